"""Draw the intercepts and genetic correlations of LD score regression."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import DrawLdScores

job = start_job(snakemake, DrawLdScores)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import read_tsv
from mrflow.jobs.running import run_job
from mrflow.report.figures.ld_score import ld_score_figure
from mrflow.report.figures.style import save
from mrflow.schemas import LDSC


def draw() -> None:
    figure = ld_score_figure(read_tsv(task.table, LDSC), task.labels)
    save([figure], task.stem, is_simulated=task.is_simulated)


run_job(job, draw)
