"""Stack one table of several rows of the design."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import StackTables

job = start_job(snakemake, StackTables)  # type: ignore[name-defined]
task = job.task

import polars as pl

from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.results.result import Result

tables = (Result.load(folder).table(task.table) for folder in task.folders)
run_job(job, lambda: write_tsv(pl.concat(tables), task.target))
