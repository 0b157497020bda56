"""Write the page."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import WriteReport

job = start_job(snakemake, WriteReport)  # type: ignore[name-defined]
task = job.task

from mrflow.files.tsv import read_tsv
from mrflow.files.typed_json import from_json
from mrflow.jobs.records import failures_in, lineage
from mrflow.jobs.running import run_job
from mrflow.report.page import Additions, write_page
from mrflow.report.study import RouteResults
from mrflow.schemas import TRUTH


def write() -> None:
    write_page(
        RouteResults(task.route),
        additions=from_json(task.additions.read_text(), Additions) if task.additions else None,
        truth=dict(read_tsv(task.truth, TRUTH).rows()) if task.truth else None,
        failures=failures_in(lineage(job.needs).values()),
        layout=task.layout,
        has_ld_score_figure=task.has_ld_score_figure,
    )


run_job(job, write)
