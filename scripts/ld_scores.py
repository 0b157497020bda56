"""Store the LD scores of a panel's variants: those supplied, or else its own."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import ScorePanel

job = start_job(snakemake, ScorePanel)  # type: ignore[name-defined]
task = job.task

from mrflow.instruments.scores import write_own_scores, write_supplied_scores
from mrflow.jobs.running import failure_in, leave_notes, run_job
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.panel.store import Panel
from mrflow.runtime import log


def from_genotypes(why: str) -> None:
    """Supplied scores that cannot be had cost no study, but a panel that cannot be had does."""
    if failure := failure_in(task.panel.variants):
        leave_notes(job)(failure)
        return
    log.info("Computing LD scores from the panel: %s", why)
    panel = Panel(task.panel.variants, task.panel.genotypes)
    write_own_scores(panel, task.target, threads=job.threads)


def score() -> None:
    if task.supplied is None:
        from_genotypes("none were supplied")
        return
    panel = Panel(task.panel.variants, task.panel.genotypes)
    scores, m = read_ld_scores(task.supplied.file)
    if not write_supplied_scores(panel, task.target, scores, m, task.supplied.ancestry):
        from_genotypes("it has too few of the rsIDs of the supplied scores")


run_job(job, score, from_genotypes)
