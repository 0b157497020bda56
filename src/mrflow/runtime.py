"""Setting up the process of one job or command: its threads, its log and how it fails."""

import atexit
import gc
import logging
import os
import sys
from types import TracebackType

from mrflow.errors import MrflowError

log = logging.getLogger("mrflow")
# No step gains from parallel BLAS, and with one thread its sums do not depend on the cores.
_SINGLE_THREADED = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def set_up_process(log_file: str, threads: int) -> None:
    """Call it before importing the rest, because libraries size their thread pools as they load."""
    os.environ["POLARS_MAX_THREADS"] = str(threads)
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in _SINGLE_THREADED})
    tune_memory()
    sys.setswitchinterval(0.0002)  # A thread that imports must not stall one that parses.
    log.setLevel(logging.INFO)
    log.addHandler(logging.FileHandler(log_file, mode="w", encoding="utf-8"))
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    log.addHandler(console)
    sys.excepthook = _report


def collect_garbage_seldom() -> None:
    """Collect garbage rarely, since walking the libraries' objects takes 40% of a short job."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def tune_memory() -> None:
    collect_garbage_seldom()
    # Once it has freed a block this large, glibc reuses such blocks instead of mapping each anew.
    bytes(30 << 20)


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    if isinstance(error, MrflowError):
        log.error("mrflow: %s", error)
    else:
        log.error(
            "mrflow has a fault of its own. Please report it, with this:",
            exc_info=(kind, error, trace),
        )


def few_threads() -> int:
    """Return how many threads to use outside the workflow, where nobody has said."""
    import polars as pl

    return min(4, pl.thread_pool_size())


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)
