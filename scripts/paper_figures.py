"""Draw the paper's own figures."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import DrawPaperFigures

job = start_job(snakemake, DrawPaperFigures)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import run_job
from mrflow.paper.figures import paper_figures
from mrflow.report.figures.style import save
from mrflow.report.study import RouteResults


def draw() -> None:
    results = RouteResults(task.route)
    for name, figure in paper_figures(results):
        save([figure], results.folder / "figures" / name, is_simulated=results.is_simulated)


run_job(job, draw)
