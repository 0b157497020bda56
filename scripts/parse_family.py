"""Parse, check and store a file of many traits."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ParseFamily

job = start_job(snakemake, ParseFamily)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import leave_notes, run_job
from mrflow.runtime import log
from mrflow.sumstats.family import parse_family


def parse() -> None:
    read = parse_family(
        task.files, task.target, task.reading, rsids=task.rsids, threads=job.threads
    )
    log.info("\n".join(read.detected() + read.counted()))


run_job(job, parse, leave_notes(job))
