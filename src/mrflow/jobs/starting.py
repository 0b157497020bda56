"""The first step of every script."""

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from mrflow.jobs.job import Job, Task
from mrflow.runtime import set_up_process

T = TypeVar("T", bound=Task)


def start_job(snakemake: Any, kind: type[T]) -> Job[T]:
    """Set up the process, and return its job. Call it before importing the numerical libraries."""
    set_up_process(snakemake.log[0], snakemake.threads)
    job: Job[T] = snakemake.params.job
    assert isinstance(job.task, kind), f"the rule passed {job.task} to a script of {kind}"
    declared, planned = set(map(Path, snakemake.output)), {*job.outputs, job.record}
    assert declared == planned, f"the rule and the plan differ on {declared ^ planned}"
    return replace(job, threads=snakemake.threads)
