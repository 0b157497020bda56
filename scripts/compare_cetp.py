"""Fit the paper's HDL studies with and without the CETP variant."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import CompareCetp

job = start_job(snakemake, CompareCetp)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.paper.cetp import compare_cetp

run_job(job, lambda: write_tsv(compare_cetp(task.studies), task.target))
