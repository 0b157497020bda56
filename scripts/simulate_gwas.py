"""Simulate one GWAS, in the layout and archive of its real counterpart."""

from mrflow.demo.tasks import SimulateGwas
from mrflow.jobs.starting import start_job

job = start_job(snakemake, SimulateGwas)  # type: ignore[name-defined]
task = job.task

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_gwas
from mrflow.jobs.running import run_job

run_job(job, lambda: write_gwas(Genome(task.variants, seed=task.seed), task.gwas, task.target))
