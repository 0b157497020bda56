"""Try again with exponential backoff, and give up in bounded time.

`with_retries` repeats a request to one address for some seconds. `first_success` goes through a
file's addresses, and then waits minutes for those whose servers said that they were busy.
"""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from mrflow.download.source import Address
from mrflow.entries import DownloadSettings

T = TypeVar("T")
log = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
# Times are in seconds. The setting `download.patience` replaces the last two.
FIRST_WAIT = 0.5
LONGEST_WAIT = 60
PATIENCE = 45
PATIENCE_IF_BUSY = 600


class Unavailable(Exception):
    """This address will not give the file."""


class Interrupted(Exception):
    """An attempt failed, but the next may succeed. It `progressed` if it received new bytes."""

    def __init__(self, reason: str, *, progressed: bool = False) -> None:
        super().__init__(reason)
        self.progressed = progressed


class Busy(Unavailable):
    """The server said to come back later, after `asked_wait` seconds if that is not 0."""

    def __init__(self, reason: str, asked_wait: float) -> None:
        super().__init__(reason)
        self.asked_wait = asked_wait
        self.last_progress: float | None = None  # This is a reading of `time.monotonic`.


class Exhausted(Exception):
    """No address gave the file. `faults` has the last fault of each URL."""

    def __init__(self, faults: Mapping[str, Unavailable]) -> None:
        super().__init__("; ".join(f"{url}: {fault}" for url, fault in faults.items()))
        self.faults = faults


@dataclass(frozen=True)
class Patience:
    """How many seconds to wait.

    A request ends after `timeout` seconds of silence. All attempts end after `total` seconds
    without progress, or after `if_busy` seconds if the server says that it is busy.
    """

    timeout: float
    total: float
    if_busy: float

    @classmethod
    def of(cls, settings: DownloadSettings) -> Self:
        chosen = settings["patience"]
        return cls(settings["timeout"], chosen or PATIENCE, chosen or PATIENCE_IF_BUSY)

    def shared_by(self, addresses: int) -> Self:
        """Return one address's share, so that a file with alternates takes no longer to fail."""
        share = self.total / addresses
        return replace(self, timeout=min(self.timeout, share), total=share)

    def not_waiting_if_busy(self) -> Self:
        return replace(self, if_busy=0)


def with_retries(attempt: Callable[[float], T], patience: Patience) -> T:
    """Call `attempt(timeout)` until it succeeds, or else raise `Unavailable`.

    Progress restarts the count of attempts and the clock, so a large file can arrive over a
    connection that keeps dropping.
    """
    failures, last_progress = 0, None
    deadline = time.monotonic() + patience.total
    while True:
        try:
            return attempt(min(patience.timeout, max(1, deadline - time.monotonic())))
        except Interrupted as error:
            if error.progressed:
                failures, last_progress = 0, time.monotonic()
                deadline = last_progress + patience.total
            fault, wait = Unavailable(str(error)), _backoff(failures)
        except Busy as busy:
            busy.last_progress = last_progress
            if not patience.if_busy:
                raise
            fault, wait = busy, max(busy.asked_wait, _backoff(failures))
        failures += 1
        if failures == MAX_ATTEMPTS or time.monotonic() + wait > deadline:
            raise fault
        log.info("%s; trying again in %.1f s", fault, wait)
        time.sleep(wait)


def first_success(
    addresses: Sequence[Address], use: Callable[[Address, Patience], T], patience: Patience
) -> T:
    """Return the result of `use` for the first address where it works, or else raise `Exhausted`.

    Every address is tried before any long wait, since an alternate may answer at once. After
    that, each busy address is asked once a round until its time is up.
    """
    faults: dict[str, Unavailable] = {}
    deadlines: dict[str, float] = {}
    # The backoff carries on from where `with_retries` leaves it in the first round.
    share, failures = patience.shared_by(len(addresses)), MAX_ATTEMPTS - 1
    while True:
        waits = {}
        for address in addresses:
            deadlines.setdefault(address.url, time.monotonic() + patience.if_busy)
            try:
                return use(address, share)
            except Busy as busy:
                faults[address.url] = busy
                if busy.last_progress is not None:
                    deadlines[address.url] = busy.last_progress + patience.if_busy
                wait = max(busy.asked_wait, _backoff(failures))
                if time.monotonic() + wait <= deadlines[address.url]:
                    waits[address] = wait
            except Unavailable as fault:
                faults[address.url] = fault
        if not waits:
            raise Exhausted(faults)
        addresses, wait = list(waits), max(waits.values())
        url = addresses[0].url
        log.info("%s: %s; trying again in %.0f s", url, faults[url], wait)
        time.sleep(wait)
        share, failures = share.not_waiting_if_busy(), failures + 1


def _backoff(failures: int) -> float:
    return min(FIRST_WAIT * 2**failures, LONGEST_WAIT)
