"""Analyse some of a screen's members. One that fails does not stop the others."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ScreenBatch

job = start_job(snakemake, ScreenBatch)  # type: ignore[name-defined]
task = job.task

from pathlib import Path
from tempfile import TemporaryDirectory

from mrflow.analysis.screen import Batch, failed_batch, failure_summary
from mrflow.jobs.running import Incomplete, announce, run_job
from mrflow.results.screen import write_members


def screen() -> None:
    with TemporaryDirectory(prefix="mrflow-") as scratch:
        members = list(Batch(job, Path(scratch)).members())
    write_members(members, task.target)
    if message := failure_summary(members):
        announce(message)
        raise Incomplete(message)


run_job(job, screen, lambda message: write_members(failed_batch(task, message), task.target))
