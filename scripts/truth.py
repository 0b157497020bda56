"""List the effects that the demo simulates."""

from mrflow.demo.tasks import WriteTruth
from mrflow.jobs.starting import start_job

job = start_job(snakemake, WriteTruth)  # type: ignore[name-defined]
task = job.task

import polars as pl

from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.schemas import TRUTH

table = pl.DataFrame(list(task.effects.items()), TRUTH, orient="row")
run_job(job, lambda: write_tsv(table, task.target))
