"""Parse and store one LD panel."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ParsePanel

job = start_job(snakemake, ParsePanel)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import leave_notes, run_job
from mrflow.panel.parse import parse_panel
from mrflow.runtime import log


def parse() -> None:
    variants, genotypes = task.target.variants, task.target.genotypes
    counts = parse_panel(
        task.files, variants, genotypes, member=task.member, sample_list=task.samples
    )
    log.info("%(people)d people, %(variants)d variants; %(unplaced)d had no position", counts)


run_job(job, parse, leave_notes(job))
