"""Deciding which jobs are current, and making Snakemake repeat the others.

A job is current if its record shows that it ended well, with today's key, files and earlier jobs.
Dates play no part in that, and nor does `.snakemake/`. But dates are what Snakemake obeys, so the
verdict is passed on as one: the record of a stale job, which is one of its outputs, is dated before
the *baseline*, a file that is an input of every job. All other outputs are later than the baseline.
"""

import os
import shutil
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.jobs.ending import problems_in
from mrflow.jobs.job import Job
from mrflow.jobs.leftovers import place_aside
from mrflow.jobs.records import (
    Record,
    output_signatures,
    read_record,
    sha256_of,
    signatures,
)
from mrflow.runtime import say

_DAY = 24 * 3600
_STALE_DATE, _BASELINE_DATE = _DAY, 2 * _DAY  # Both are in January 1970.


class Ledger:
    """The state of every job as a run starts. `results` is the folder that holds the routes'."""

    def __init__(self, jobs: Iterable[Job], baseline: Path, results: Path) -> None:
        self._jobs = {job.record: job for job in jobs}
        self._baseline, self._results = baseline, results
        self._records = {path: read_record(path) for path in self._jobs}
        self._outputs = {path: output_signatures(job) for path, job in self._jobs.items()}
        self._verdicts: dict[Path, bool] = {}

    def is_current(self, job: Job) -> bool:
        if job.record not in self._verdicts:
            self._verdicts[job.record] = self._judge(job)
        return self._verdicts[job.record]

    def _judge(self, job: Job) -> bool:
        record, outputs = self._records[job.record], self._outputs[job.record]
        if record is None or not record.is_complete or record.key != job.key:
            return False
        if not all(self.is_current(self._jobs[path]) for path in job.needs):
            return False
        used = {str(path): it.identity for path in job.needs if (it := self._records[path])}
        return (
            record.needs == used
            and record.sources == signatures(job.sources)
            # A download or a parsed file may have been deleted to save space, but not a result.
            and outputs.items() <= record.outputs.items()
            and all(str(file) in outputs for file in job.results)
            and all(it in outputs for it in map(str, job.optional_results) if it in record.outputs)
        )

    def prepare_run(self) -> None:
        """Date the records. Call it before Snakemake looks at any file, since it remembers them."""
        for file in self.edited_results():
            self._copy_aside(file)
        # Snakemake passes over a small input whose content is as it was, however new it is.
        write_text(self._baseline, datetime.now(UTC).isoformat())
        _set_date(self._baseline, _BASELINE_DATE)
        now = time.time()
        for job in self._jobs.values():
            files = (*job.outputs, job.record)
            dates = {file: file.stat().st_mtime for file in files if file.exists()}
            # Snakemake refuses an output that is older than an input, so none may be dated ahead.
            for file in (file for file, date in dates.items() if date > now):
                _set_date(file, now)
            if not self.is_current(job):
                if dates:
                    job.record.parent.mkdir(parents=True, exist_ok=True)
                    job.record.touch()
                    _set_date(job.record, _STALE_DATE)
            elif dates[job.record] == _STALE_DATE:  # An edit was undone before the job had run.
                made = (date for file, date in dates.items() if file != job.record)
                _set_date(job.record, min(now, max(made, default=now)))

    def edited_results(self) -> list[Path]:
        """Return the results that may be the user's work, which a job would overwrite.

        Raise if a study reads one that was edited, since it would then get other instruments.
        """
        read = {file for job in self._jobs.values() for file in job.made_sources}
        edited = []
        for path, job in self._jobs.items():
            record = self._records[path]
            for file in (*job.results, *job.optional_results):
                signature = self._outputs[path].get(str(file))
                recorded = record.outputs.get(str(file)) if record else None
                if signature in (None, recorded):
                    continue
                if recorded and file in read:
                    cause = "has your edits and is a study's input, but this run would overwrite it"
                    raise InputError(
                        file, cause, "Copy it out of results/, and give the study the copy's path."
                    )
                if recorded or file in read:
                    edited.append(file)
        return edited

    def _copy_aside(self, file: Path) -> None:
        copy = place_aside(file, self._results, f"edited-{sha256_of(file)[:8]}")
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, copy)
            say(f"mrflow: {file} may have been edited, and will be made again. Its copy is {copy}.")

    def new_problems(self) -> list[str]:
        """Return what went wrong in the jobs that have run since this ledger was opened."""
        new: list[Record] = [
            record
            for path, before in self._records.items()
            if (record := read_record(path)) and (before is None or record.date != before.date)
        ]
        return problems_in(new)


def start_of_run(baseline: Path) -> datetime:
    """Return when the run was planned, in whole seconds, which is how provenance dates a job."""
    return datetime.fromisoformat(baseline.read_text("utf-8")).replace(microsecond=0)


def _set_date(file: Path, date: float) -> None:
    os.utime(file, (date, date))
    if file.is_symlink():
        os.utime(file, (date, date), follow_symlinks=False)
