"""Parse a variant file, which gives rsIDs to a GWAS that has none."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ParseRsids

job = start_job(snakemake, ParseRsids)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import leave_notes, run_job
from mrflow.sumstats.parse import parse_rsids

run_job(job, lambda: parse_rsids(task.files[0], task.target), leave_notes(job))
