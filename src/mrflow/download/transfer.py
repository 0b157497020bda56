"""One address into one partial file, resuming whatever an earlier attempt left."""

import json
import logging
import re
import ssl
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path

import requests
import urllib3

from mrflow import __version__
from mrflow.download.retry import Busy, Interrupted, Patience, Unavailable, with_retries
from mrflow.files.atomic import write_text
from mrflow.files.text import looks_like_web_page

log = logging.getLogger(__name__)
PROGRESS_SECONDS = 5
WEB_PAGE = "it sent a web page instead of the file"


class Transfer:
    def __init__(self, url: str, part: Path) -> None:
        self.url, self.part = url, part
        self.resumed = False
        self.length: int | None = None
        self._notes = part.with_name(f"{part.name}.json")
        self._furthest = self._size()

    def run(self, patience: Patience) -> None:
        with_retries(self._attempt, patience)

    def discard(self) -> None:
        self.part.unlink(missing_ok=True)
        self._notes.unlink(missing_ok=True)

    def _size(self) -> int:
        return self.part.stat().st_size if self.part.exists() else 0

    def _attempt(self, timeout: float) -> None:
        earlier = json.loads(self._notes.read_text()) if self._notes.exists() else None
        start = self._size() if earlier else 0
        with request(
            "GET", self.url, timeout, {"Range": f"bytes={start}-"} if start else {}
        ) as response:
            version = _version(response)
            continues = response.headers.get("Content-Range", "").startswith(f"bytes {start}-")
            if response.status_code == 416 or (
                response.status_code == 206 and not (continues and version == earlier)
            ):
                self.discard()
                raise Interrupted("the part that was kept does not continue the server's file")
            require_success(response)
            self.resumed = response.status_code == 206  # A server that ignores Range starts over.
            self.length = version["length"]
            self._receive(response, start if self.resumed else 0)

    def _receive(self, response: requests.Response, done: int) -> None:
        reported, fault = time.monotonic(), None
        with self.part.open("ab" if done else "wb") as file:
            write_text(self._notes, json.dumps(_version(response)))
            try:
                while chunk := response.raw.read1(1 << 20, decode_content=False):
                    if done == 0 and looks_like_web_page(chunk):
                        raise Unavailable(WEB_PAGE)
                    done += file.write(chunk)
                    file.flush()
                    if time.monotonic() - reported > PROGRESS_SECONDS:
                        reported = time.monotonic()
                        log.info("%s: %s", self.url, _progress(done, self.length))
            except urllib3.exceptions.HTTPError as error:
                fault = (
                    "stalled" if isinstance(error, urllib3.exceptions.TimeoutError) else "dropped"
                )
        progressed, self._furthest = done > self._furthest, max(done, self._furthest)
        if fault or self.length not in (None, done):
            raise Interrupted(
                f"the connection {fault or 'closed'} at {_progress(done, self.length)}",
                progressed=progressed,
            )


def _version(response: requests.Response) -> dict:
    """What shows that two responses are parts of one file."""
    headers = response.headers
    stated = (
        headers.get("Content-Range", "")
        if response.status_code == 206
        else headers.get("Content-Length", "")
    )
    length = re.search(r"(?:^|/)(\d+)$", stated)
    return {
        "length": int(length[1]) if length else None,
        "etag": headers.get("ETag"),
        "modified": headers.get("Last-Modified"),
    }


def _progress(done: int, length: int | None) -> str:
    of = f" of {length / 1e6:,.1f} MB ({done / length:.0%})" if length else " MB"
    return f"{done / 1e6:,.1f}{of}"


_BUSY = (429, 503, 504)
_MAY_PASS = (408, 425, 500, 502)


def request(
    method: str, url: str, timeout: float, headers: dict[str, str] | None = None
) -> requests.Response:
    """A streaming response. Faults that may pass raise `Interrupted` or `Busy`."""
    plain = {"Accept-Encoding": "identity", "User-Agent": f"mrflow/{__version__}"}
    try:
        response = requests.request(
            method, url, headers=plain | (headers or {}), stream=True, timeout=timeout
        )
    except requests.exceptions.SSLError as error:
        if _blames_certificate(error):
            raise Unavailable("its TLS certificate could not be verified") from None
        raise Interrupted("the TLS handshake broke off") from None
    except requests.Timeout:
        raise Interrupted(f"no answer in {timeout:.0f} s") from None
    except requests.ConnectionError:
        raise Interrupted("could not connect") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise Unavailable(str(error)) from None
    if response.status_code not in (*_BUSY, *_MAY_PASS):
        return response
    response.close()
    if wait := _retry_after(response):
        raise Busy(f"{_status(response)}; it asks for a wait of {wait:.0f} s", wait)
    if response.status_code in _BUSY:
        raise Busy(_status(response), 0)
    raise Interrupted(_status(response))


def require_success(response: requests.Response) -> None:
    if response.status_code not in (200, 206):
        raise Unavailable(_status(response))


def read_start(url: str, size: int, patience: Patience) -> bytes:
    """At most the first `size` bytes at an address, and none if nothing is there."""

    def attempt(timeout: float) -> bytes:
        with request("GET", url, timeout) as response:
            if response.status_code == 404:
                return b""
            require_success(response)
            start = bytearray()
            try:
                for chunk in response.iter_content(1 << 14):
                    start += chunk
                    if len(start) >= size:
                        break
            except requests.RequestException:
                raise Interrupted("the connection dropped") from None
            return bytes(start[:size])

    return with_retries(attempt, patience)


def _blames_certificate(error: BaseException | None) -> bool:
    """requests has one exception for every TLS fault. The first cause tells them apart."""
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError):
            return True
        error = error.__cause__ or error.__context__
    return False


def _status(response: requests.Response) -> str:
    return f"HTTP {response.status_code} {response.reason}"


def _retry_after(response: requests.Response) -> float:
    value = response.headers.get("Retry-After", "0").strip()
    if value.isdecimal():
        return float(value)
    try:
        return max(0, (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return 0
