"""Timing whole commands."""

import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # The peak resident memory of the largest process.
    processor_seconds: float


def measure(*command: object, cwd: Path | None = None, env: dict[str, str] | None = None) -> Cost:
    """Run it through a small process, since a child's peak memory starts at its parent's."""
    done = subprocess.run(
        [sys.executable, __file__, *map(str, command)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        check=False,
    )
    if done.returncode:
        sys.exit(done.stderr.decode()[-3000:])
    return Cost(*map(float, done.stdout.split()))


def snakemake(project: Path, *arguments: object) -> Cost:
    return measure(sys.executable, "-m", "snakemake", "--cores", 2, *arguments, cwd=project)


def median_and_range(values: Iterable[float], digits: int = 2) -> str:
    ordered = sorted(values)
    shown = statistics.median(ordered), ordered[0], ordered[-1]
    return "{} ({}-{})".format(*(f"{value:.{digits}f}" for value in shown))


def gigabytes_under(folder: Path) -> float:
    return sum(file.lstat().st_size for file in folder.rglob("*") if file.is_file()) / 1e9


def _run(command: list[str]) -> Cost:
    start = time.perf_counter()
    if status := subprocess.call(command, stdout=sys.stderr):
        sys.exit(status)
    seconds, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e9, usage.ru_utime + usage.ru_stime)


if __name__ == "__main__":
    print(*_run(sys.argv[1:]))
