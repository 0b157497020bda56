"""Gathering provenance.json from the records of the jobs behind a route's results."""

import os
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

from mrflow.download.store import read_receipt
from mrflow.entries import DatasetEntry
from mrflow.files.atomic import write_text
from mrflow.files.typed_json import digest
from mrflow.jobs.job import Job
from mrflow.jobs.records import HASHED_BYTES, Record, is_download, lineage, sha256_of, signature_of
from mrflow.jobs.running import failure_in, software_versions
from mrflow.jobs.tasks import WriteProvenance
from mrflow.outputs import FACTS, FOLDERS
from mrflow.results.provenance import InputFile, Provenance, RowRun
from mrflow.results.result import read_facts


def gather_provenance(job: Job[WriteProvenance]) -> Provenance:
    """Only labels and project-wide settings are this job's own. The rest is as it was recorded."""
    task, records = job.task, list(lineage(job.needs).values())
    made_on = {output: _to_the_second(it.date) for it in records for output in it.outputs}
    design = {}
    for name, (kind, _) in task.route.rows.items():
        folder = task.route.folder / FOLDERS[kind] / name
        date = made_on[str(folder / FACTS)]
        design[name] = RowRun(date, task.cells[name], read_facts(folder).specification)
    read = task.unread | {name: entry for it in records for name, entry in it.datasets.items()}
    datasets: dict[str, DatasetEntry] = {
        name: {**description, **read[name]} for name, description in task.descriptions.items()
    }
    signatures = {name: it for record in records for name, it in record.sources.items()}
    checksums = {
        name: _checksum(Path(name), signature, task.checksums)
        for name, signature in signatures.items()
        if _was_used(Path(name))
    }
    checksums |= {name: it for record in records for name, it in record.made_sources.items()}
    used = filter(_was_used, map(Path, sorted(checksums)))
    inputs = [describe_input(file, checksums[str(file)]) for file in used]
    # This comes last, so that no checksum above can be of a file that the jobs did not read.
    for record in records:
        for error in record.changed_sources():
            raise error
    date = max(row.date for row in design.values())
    return Provenance(date, _versions(records), task.settings, inputs, design, datasets)


def _to_the_second(date: str) -> str:
    return datetime.fromisoformat(date).isoformat(timespec="seconds")


def _versions(records: Iterable[Record]) -> dict[str, str]:
    """A library that was upgraded between two jobs is listed with both versions."""
    used: list[Mapping[str, str]] = [*(record.versions for record in records), software_versions()]
    return {name: ", ".join(dict.fromkeys(it[name] for it in used)) for name in used[-1]}


def _was_used(file: Path) -> bool:
    """Return False for a file that could not be had, and for a chain that was not needed."""
    return os.access(file, os.R_OK) and file.stat().st_size > 0 and not failure_in(file)


def describe_input(file: Path, sha256: str) -> InputFile:
    """A download goes by the address that it came from."""
    if is_download(file) and (receipt := read_receipt(file.parent)):
        return InputFile(receipt["url"], receipt["bytes"], sha256)
    return InputFile(str(file), file.stat().st_size, sha256)


def _checksum(file: Path, signature: str, cache: Path) -> str:
    """Return the SHA-256 of a user's file. A large one is read only if it has changed."""
    if file.stat().st_size <= HASHED_BYTES:
        return signature
    kept = cache / digest((file, signature))
    if not kept.exists():
        checksum = sha256_of(file)
        if signature_of(file) != signature:
            return "changed"
        write_text(kept, checksum)
    return kept.read_text()
