"""A file server on loopback that misbehaves on request."""

import hashlib
import re
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PAGE = b"<!DOCTYPE html><html><body>Please sign in</body></html>"


class Handler(BaseHTTPRequestHandler):
    """Each GET of a path takes the next of that path's faults. HEAD is always honest."""

    def log_message(self, *_):
        pass

    def do_HEAD(self):
        self.reply(200 if self.path in self.server.files else 404, b"")

    def do_GET(self):
        server, faults = self.server, self.server.faults[self.path]
        server.requests.append((self.path, self.headers.get("Range")))
        fault = faults.pop(0) if faults else None
        if self.path not in server.files or isinstance(fault, int):
            return self.reply(
                fault or 404, PAGE, {"Retry-After": server.retry_after} if fault == 429 else {}
            )
        if fault == "page":
            return self.reply(200, PAGE)
        if fault == "silence":
            return server.released.wait(30)
        data = server.files[self.path]
        headers = {"ETag": hashlib.md5(data).hexdigest()}
        wanted = (
            None
            if fault == "no range"
            else re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        )
        if wanted:
            start = int(wanted[1])
            if start >= len(data):
                return self.reply(416, b"")
            headers["Content-Range"], data = (
                f"bytes {start}-{len(data) - 1}/{len(data)}",
                data[start:],
            )
        if fault != "drop with no length":
            headers["Content-Length"] = len(data)
        cut = fault in ("drop", "stall", "drop with no length")
        self.reply(206 if wanted else 200, data[: len(data) // 2] if cut else data, headers)
        return fault == "stall" and server.released.wait(30)

    def reply(self, status, body, headers=None):
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in (headers or {}).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.requests = {}, defaultdict(list), []
        server.retry_after, server.released = "1", threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.released.set()
            server.shutdown()
