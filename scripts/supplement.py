"""Write the workbook and the checklist."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import WriteSupplement

job = start_job(snakemake, WriteSupplement)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import run_job
from mrflow.report.study import RouteResults
from mrflow.report.workbook import write_supplement

run_job(job, lambda: write_supplement(RouteResults(task.route)))
