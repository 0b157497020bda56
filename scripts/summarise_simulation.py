"""Summarise the replicates of the paper's simulation."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import SummariseSimulation

job = start_job(snakemake, SummariseSimulation)  # type: ignore[name-defined]
task = job.task

import polars as pl

from mrflow.files.tsv import read_tsv, write_tsv
from mrflow.jobs.running import run_job
from mrflow.paper.schemas import REPLICATES
from mrflow.paper.simulation import summarise

batches = (read_tsv(batch, REPLICATES) for batch in task.batches)
run_job(job, lambda: write_tsv(summarise(pl.concat(batches)), task.target))
