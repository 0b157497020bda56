"""Write the paper's own tables, and what the reproduction adds to the page."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import WritePaperTables

job = start_job(snakemake, WritePaperTables)  # type: ignore[name-defined]
task = job.task

from mrflow.files.atomic import write_text
from mrflow.files.typed_json import to_json
from mrflow.jobs.running import run_job
from mrflow.paper.page import paper_additions
from mrflow.paper.tables import paper_tables
from mrflow.report.study import RouteResults
from mrflow.report.tables import write_tables


def write() -> None:
    results = RouteResults(task.route)
    tables = paper_tables(results, task.earlier, task.simulation, task.cetp)
    write_tables(tables, results.folder / "tables", is_simulated=results.is_simulated)
    write_text(task.additions, to_json(paper_additions(results, tables, task.scorecard)))


run_job(job, write)
