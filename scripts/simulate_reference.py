"""Simulate the LD panel, the LD scores and UK Biobank's variant file."""

from mrflow.demo.tasks import SimulateReference
from mrflow.jobs.starting import start_job

job = start_job(snakemake, SimulateReference)  # type: ignore[name-defined]
task = job.task

from mrflow.demo import reference
from mrflow.demo.genome import Genome
from mrflow.jobs.running import run_job


def simulate() -> None:
    genome = Genome(task.variants, seed=task.seed)
    reference.write_panel_archive(genome, task.panel)
    reference.write_ld_scores(genome, task.scores)
    reference.write_ukb_variants(genome, task.ukb_variants)


run_job(job, simulate)
