"""Simulate the practice files of docs/screens.md."""

from mrflow.demo.tasks import SimulateScreens
from mrflow.jobs.starting import start_job

job = start_job(snakemake, SimulateScreens)  # type: ignore[name-defined]
task = job.task

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_screen_files
from mrflow.jobs.running import run_job

run_job(job, lambda: write_screen_files(Genome(task.variants, seed=task.seed), task.folder))
