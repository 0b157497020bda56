"""The record that each job leaves of what it ran, read and made."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from mrflow.download.store import LINK, read_receipt
from mrflow.entries import DatasetEntry
from mrflow.errors import InputError
from mrflow.files.catalog_meta import meta_file
from mrflow.files.typed_json import digest, from_json
from mrflow.jobs.job import Job

HASHED_BYTES = 1 << 20


class Record(Struct, frozen=True):
    key: str
    date: str
    versions: dict[str, str]
    datasets: dict[str, DatasetEntry]
    needs: dict[str, str]  # It has the `identity` of each earlier job's record, as it was used.
    sources: dict[str, str]  # These are the signatures of the user's files that the job read,
    outputs: dict[str, str]  # and these of the files that it made.
    made_sources: dict[str, str]  # It has the SHA-256 of each, for provenance.
    is_complete: bool = True
    failure: str | None = None  # A job that only inherited a failure has no message of its own.

    @property
    def identity(self) -> str:
        """A hash of the job's key and files, which repeating the job leaves unchanged."""
        return digest((self.key, self.needs, self.sources, self.outputs, self.is_complete))

    def changed_sources(self) -> list[InputError]:
        """Return a message for each file that is no longer as the job read it."""
        cause = "changed while the workflow ran, so the results may not be of this file"
        return [
            InputError(name, cause, "Run the same command again.")
            for name, signature in self.sources.items()
            if signature_of(Path(name)) != signature
        ]


def read_record(path: Path) -> Record | None:
    """Return None if there is none, or none that this release wrote."""
    try:
        return from_json(path.read_text("utf-8"), Record)
    except (OSError, ValueError):
        return None


def lineage(paths: Iterable[Path]) -> dict[Path, Record]:
    """Return these records and those of every job before them, the earliest first."""
    found: dict[Path, Record] = {}

    def visit(path: Path) -> None:
        if path not in found and (record := read_record(path)):
            for earlier in record.needs:
                visit(Path(earlier))
            found[path] = record

    for path in paths:
        visit(path)
    return found


def failures_in(records: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(record.failure for record in records if record.failure))


def signatures(paths: Iterable[Path]) -> dict[str, str]:
    """Return the signature of each file, or each file in a folder, and of its metadata."""
    found: dict[str, str] = {}
    for path in paths:
        try:
            files = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
            files += filter(Path.is_file, [meta_file(path)])
        except PermissionError:  # The job that reads it will say so.
            files = [path]
        found |= {str(file): signature_of(file) for file in files}
    return found


def signature_of(file: Path) -> str:
    """Return a text that changes whenever the file does, whatever its date and size.

    It is the SHA-256 of a small file. A large file is known by the time of its last
    change, which no program can set back.
    """
    try:
        status = file.stat()
        if status.st_size <= HASHED_BYTES:
            return sha256_of(file)
    except OSError:  # The job that reads it will say what is wrong.
        return "unreadable"
    return f"{status.st_size} bytes, modified {status.st_mtime_ns}, changed {status.st_ctime_ns}"


def output_signatures(job: Job) -> dict[str, str]:
    """A result is known by its content, but a parsed file, which may be huge, only by its size."""
    results = filter(Path.is_file, (*job.results, *job.optional_results))
    found = {str(file): sha256_of(file) for file in results}
    for file in filter(Path.is_file, job.resources):
        size = f"{file.stat().st_size} bytes"
        found[str(file)] = sha256_of(file) if is_download(file) else size
    return found


def is_download(file: Path) -> bool:
    return file.name == LINK and file.is_symlink()


def sha256_of(file: Path) -> str:
    """Return it in hexadecimal. That of a download is in its receipt, which saves reading it."""
    if is_download(file):
        with suppress(InputError):  # The job that fetches it will say what is wrong.
            if receipt := read_receipt(file.parent):
                return receipt["sha256"]
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
