"""Show how far a run has come: a bar on a terminal, and a few lines anywhere else."""

import json
import shutil
import threading
import time
from pathlib import Path
from typing import TextIO

_BAR_WIDTH = 20
_SECONDS_BETWEEN_REDRAWS = 0.25
_ERASE_LINE = "\r\033[K"
# With no terminal, a line is written after each quarter of the steps, and each minute of downloads.
_QUARTERS = 4
_SECONDS_BETWEEN_DOWNLOAD_LINES = 60


class Progress:
    """A display of a run's `total` steps, and of the downloads under way in the folder `downloads`.

    A background thread keeps it current until the last step, or until `stop` is called.
    """

    def __init__(self, stream: TextIO, downloads: Path, total: int) -> None:
        self._stream, self._downloads = stream, downloads
        self._done, self._total = 0, total
        self._started = time.time()
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._on_terminal = stream.isatty()
        threading.Thread(target=self._keep_showing, daemon=True).start()

    def advance(self, done: int, total: int) -> None:
        """Record that `done` of `total` steps have finished."""
        passed_a_quarter = _QUARTERS * done // total > _QUARTERS * self._done // total
        self._done, self._total = done, total
        if done == total:
            self.stop()
        elif passed_a_quarter and not self._on_terminal:
            self._write(f"{done} of {total} steps done, {self._elapsed()}\n")

    def erase(self) -> None:
        """Erase the bar until its next redraw, so that a message can start on a clean line."""
        if self._on_terminal:
            self._write(_ERASE_LINE)

    def stop(self) -> None:
        """Erase the bar, and write nothing more."""
        self.erase()
        self._stopped.set()

    def _keep_showing(self) -> None:
        pause = _SECONDS_BETWEEN_REDRAWS if self._on_terminal else _SECONDS_BETWEEN_DOWNLOAD_LINES
        while not self._stopped.wait(pause):
            downloads = self._describe_downloads()
            if self._on_terminal:
                steps = f"{_bar(self._done / self._total)} {self._done}/{self._total} steps"
                line = "  ".join([steps, self._elapsed(), *downloads])
                self._write(_ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            elif downloads:
                self._write(f"Downloading {', '.join(downloads)}\n")

    def _describe_downloads(self) -> list[str]:
        """Say how far each download has come.

        Downloads run in other processes, so this reads their partial files, and the lengths that
        `mrflow.download.transfer` notes beside them.
        """
        found = []
        for part in sorted(self._downloads.glob("*/.*.part")):
            try:
                status = part.stat()
                length = json.loads(part.with_name(f"{part.name}.json").read_text())["length"]
            except (OSError, json.JSONDecodeError):  # The download has just begun, or just ended.
                continue
            if status.st_mtime >= self._started:  # An older file was left by an earlier run.
                name, size = part.parent.name[:14], f"{status.st_size / 1e6:,.0f}"
                if length:
                    share = status.st_size / length
                    bar = _bar(share, _BAR_WIDTH // 2) if self._on_terminal else "at"
                    size = f"{bar} {size}/{length / 1e6:,.0f}"
                found.append(f"{name} {size} MB")
        return found

    def _elapsed(self) -> str:
        minutes, seconds = divmod(int(time.time() - self._started), 60)
        return f"{minutes}:{seconds:02d}"

    def _write(self, text: str) -> None:
        with self._lock:
            if not self._stopped.is_set():
                self._stream.write(text)
                self._stream.flush()


def _bar(share: float, width: int = _BAR_WIDTH) -> str:
    return f"[{'#' * int(share * width):<{width}}]"
