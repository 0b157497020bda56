"""Run one batch of replicates of one setting of the paper's simulation."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import Simulate

job = start_job(snakemake, Simulate)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.paper.simulation import simulate
from mrflow.results.result import Result


def run_batch() -> None:
    instruments, replicates = (
        Result.load(task.study).table("instruments"),
        range(task.start, task.stop),
    )
    write_tsv(simulate(task.setting, instruments, replicates, seed=task.seed), task.target)


run_job(job, run_batch)
