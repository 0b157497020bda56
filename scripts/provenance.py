"""Gather what the jobs behind a route's results recorded."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import WriteProvenance

job = start_job(snakemake, WriteProvenance)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.provenance import gather_provenance
from mrflow.jobs.running import run_job

run_job(job, lambda: gather_provenance(job).save(task.route.folder))
