"""Analyse one study, of one exposure or several, from its GWAS or its ready table."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import AnalyseStudy

job = start_job(snakemake, AnalyseStudy)  # type: ignore[name-defined]
task = job.task

from mrflow.analysis.data import open_data
from mrflow.analysis.pipeline import analyse, failed_result
from mrflow.jobs.running import run_job


def analyse_study() -> None:
    data = open_data(task.data, task.specification, job.threads)
    analyse(task.name, task.specification, data).save(task.folder)


def save_failure(message: str) -> None:
    failed_result(task.name, task.specification, message).save(task.folder)


run_job(job, analyse_study, save_failure)
