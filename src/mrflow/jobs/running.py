"""Running a job's work, and recording it.

A bad file must cost only the studies that need it. So a job that reads one ends well, and writes a
note of the failure in place of its outputs. Later jobs pass the note on until it reaches a study.
Any error that is no `MrflowError` is a fault of mrflow's, and fails the job with its traceback.
"""

import os
import platform
import sys
from collections.abc import Callable, Collection
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from mrflow import __version__
from mrflow.errors import InputError, MrflowError, SettingsNeeded
from mrflow.files.atomic import write_text
from mrflow.files.typed_json import to_json
from mrflow.jobs.job import Job
from mrflow.jobs.records import (
    Record,
    is_download,
    output_signatures,
    read_record,
    sha256_of,
    signatures,
)
from mrflow.runtime import log

_NOTE = "mrflow could not make this file, and will try again in the next run.\n"
_LIBRARIES = (
    *("snakemake", "numpy", "scipy", "numba", "polars", "pyarrow", "pysam", "pgenlib"),
    "matplotlib",
)


class Incomplete(Exception):
    """Work raises this once it has written its outputs, to be run again the next time."""

    def __init__(self, failure: str | None = None) -> None:
        self.failure = failure


def run_job(
    job: Job,
    work: Callable[[], object],
    on_failure: Callable[[str], object] | None = None,
    *,
    tolerated: Collection[Path] = (),
) -> None:
    """Do the work, and write the job's record.

    If a file is bad, `on_failure` gets the message and must write the outputs. Without it, the
    job fails. The work is not tried if an input is a note of a failure, unless it is `tolerated`.
    """
    needs, before = identities_of_needs(job), signatures(job.sources)
    notes = (failure_in(file) for file in job.inputs if on_failure and file not in tolerated)
    inherited = "\n".join(dict.fromkeys(filter(None, notes)))
    is_complete, failure = False, None
    for file in job.optional_results:  # Snakemake has removed the other outputs.
        file.unlink(missing_ok=True)
    try:
        if job.problem:
            raise MrflowError(job.problem)
        if inherited and on_failure:
            log.info("Not run: %s", inherited)
            on_failure(inherited)
        else:
            work()
            # A file that changed meanwhile may have been read in either state.
            is_complete = signatures(job.sources) == before
    except Incomplete as incomplete:
        failure = incomplete.failure
    except MrflowError as error:
        if on_failure is None:
            raise
        log.info("mrflow: %s", error)
        announce(failure := str(error) + _how_to_fetch_again(error))
        on_failure(failure)
    record = Record(
        job.key,
        datetime.now(UTC).isoformat(),
        software_versions(),
        dict(job.datasets),
        needs,
        before,
        output_signatures(job),
        {str(file): sha256_of(file) for file in job.made_sources},
        is_complete,
        failure,
    )
    write_text(job.record, to_json(record, indent=1) + "\n")


def _how_to_fetch_again(error: MrflowError) -> str:
    """A stored download is never fetched again unasked, even if it cannot be read."""
    file = getattr(error, "file", None)
    if isinstance(error, SettingsNeeded) or not (isinstance(file, Path) and is_download(file)):
        return ""
    folder = os.path.normpath(file.parent / file.readlink().parent)
    return f" If the download is incomplete or is the wrong file, delete {folder} and run again."


def identities_of_needs(job: Job) -> dict[str, str]:
    """Return the identity of each earlier job's record. Raise if its key is not the planned one.

    A job on a cluster is planned anew as it starts, so the earlier ones must still fit it.
    """
    identities = {}
    for path, key in job.needs.items():
        record = read_record(path)
        if record is None or record.key != key:
            cause = "is out of date: the configuration or mrflow changed while the workflow ran"
            raise InputError(path, cause, "Run the same command again.")
        identities[str(path)] = record.identity
    return identities


def software_versions() -> dict[str, str]:
    versions = {"mrflow": __version__, "python": platform.python_version()}
    return versions | {name: metadata.version(name) for name in _LIBRARIES}


def leave_notes(job: Job) -> Callable[[str], None]:
    """Return an `on_failure` that writes a note of the failure in place of each output."""

    def leave(message: str) -> None:
        for output in job.outputs:
            write_text(output, _NOTE + message)

    return leave


def failure_in(file: Path) -> str | None:
    """Return the message, if the file is a note of a failure."""
    try:
        with file.open("rb") as stream:
            return stream.read().decode() if stream.read(len(_NOTE)) == _NOTE.encode() else None
    except OSError:  # It is a folder, or its reader will explain.
        return None


def announce(message: str) -> None:
    """Say at once, in one line, what the end of the run will say in full."""
    line = message.partition("\n")[0]
    line = f"mrflow: {line[:200]}{'...' if len(line) > 200 else ''}"
    print(f"\r\033[K\033[31m{line}\033[0m" if sys.stderr.isatty() else line, file=sys.stderr)
