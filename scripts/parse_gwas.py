"""Parse, check and store one GWAS."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ParseGwas

job = start_job(snakemake, ParseGwas)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import leave_notes, run_job
from mrflow.runtime import log
from mrflow.sumstats.parse import parse_gwas


def parse() -> None:
    read = parse_gwas(task.files, task.target, task.reading, rsids=task.rsids, threads=job.threads)
    log.info("\n".join(read.detected() + read.counted()))


run_job(job, parse, leave_notes(job))
