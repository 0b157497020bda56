"""Draw the figures of one row of the design."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import DrawRow

job = start_job(snakemake, DrawRow)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import run_job
from mrflow.report.figures.rows import save_figures
from mrflow.report.study import Study

study = Study(task.result, task.presentation)
run_job(job, lambda: save_figures(study, task.folder, is_simulated=task.is_simulated))
