"""Put the findings of every row into words."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import GatherWarnings

job = start_job(snakemake, GatherWarnings)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.report.study import RouteResults
from mrflow.report.warnings import warnings_table

target = task.route.folder / "warnings.tsv"
run_job(job, lambda: write_tsv(warnings_table(RouteResults(task.route)), target))
