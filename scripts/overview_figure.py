"""Draw the forest plot of every study of one exposure."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import DrawOverview

job = start_job(snakemake, DrawOverview)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import run_job
from mrflow.report.figures.overview import overview_pages
from mrflow.report.figures.style import save
from mrflow.report.study import RouteResults


def draw() -> None:
    results = RouteResults(task.route)
    pages = overview_pages(list(results.univariable.values()))
    save(pages, results.folder / "figures/overview", is_simulated=results.is_simulated)


run_job(job, draw)
