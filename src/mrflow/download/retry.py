"""Requests that time out, back off and give up in bounded time."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TypeVar

import requests
import urllib3

from mrflow import __version__

T = TypeVar("T")
log = logging.getLogger(__name__)
MAX_ATTEMPTS = 5
FIRST_WAIT = 0.5


class Unavailable(Exception):
    """This address will not give the file."""


class Interrupted(Exception):
    """This address may yet give the file."""

    def __init__(self, reason: str, *, wait: float = 0, progressed: bool = False) -> None:
        super().__init__(reason)
        self.wait, self.progressed = wait, progressed


@dataclass(frozen=True)
class Patience:
    timeout: float  # Seconds of silence that end a request.
    total: float  # Seconds without progress that end all attempts.

    def shared_by(self, addresses: int) -> "Patience":
        return Patience(min(self.timeout, self.total / addresses), self.total / addresses)


def with_retries(attempt: Callable[[float], T], patience: Patience) -> T:
    """Call `attempt(timeout)` until it succeeds. Progress starts the count and the clock again."""
    failures, deadline = 0, time.monotonic() + patience.total
    while True:
        try:
            return attempt(min(patience.timeout, max(1, deadline - time.monotonic())))
        except Interrupted as error:
            if error.progressed:
                failures, deadline = 0, time.monotonic() + patience.total
            wait = max(error.wait, FIRST_WAIT * 2**failures)
            failures += 1
            if failures == MAX_ATTEMPTS or time.monotonic() + wait > deadline:
                asked = f"; it asks for a wait of {error.wait:.0f} s" if error.wait else ""
                raise Unavailable(f"{error}{asked}") from None
            log.info("%s; trying again in %.1f s", error, wait)
            time.sleep(wait)


def request(
    method: str, url: str, timeout: float, headers: dict[str, str] | None = None
) -> requests.Response:
    """A streaming response. Faults that may pass raise `Interrupted`."""
    plain = {"Accept-Encoding": "identity", "User-Agent": f"mrflow/{__version__}"}
    try:
        response = requests.request(
            method, url, headers=plain | (headers or {}), stream=True, timeout=timeout
        )
    except requests.exceptions.SSLError:
        raise Unavailable("its TLS certificate could not be verified") from None
    except requests.Timeout:
        raise Interrupted(f"no answer in {timeout:.0f} s") from None
    except requests.ConnectionError:
        raise Interrupted("could not connect") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise Unavailable(str(error)) from None
    if response.status_code in (408, 425, 429, 500, 502, 503, 504):
        response.close()
        raise Interrupted(_status(response), wait=_retry_after(response))
    return response


def require_success(response: requests.Response) -> None:
    if response.status_code not in (200, 206):
        raise Unavailable(_status(response))


def _status(response: requests.Response) -> str:
    return f"HTTP {response.status_code} {response.reason}"


def _retry_after(response: requests.Response) -> float:
    value = response.headers.get("Retry-After", "0").strip()
    if value.isdigit():
        return float(value)
    try:
        return max(0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return 0
