"""Set every number that the paper computed beside mrflow's."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import Score

job = start_job(snakemake, Score)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import read_tsv, write_tsv
from mrflow.jobs.running import run_job
from mrflow.paper.printed import read_printed
from mrflow.paper.schemas import SIMULATION
from mrflow.paper.scorecard import score
from mrflow.report.study import RouteResults


def write() -> None:
    simulation = read_tsv(task.simulation, SIMULATION) if task.simulation else None
    table = score(read_printed(task.printed), RouteResults(task.route), simulation)
    write_tsv(table, task.route.folder / "scorecard.tsv")


run_job(job, write)
