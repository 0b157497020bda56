"""Analyse one of the paper's studies, from the instruments that its authors deposited."""

from mrflow.jobs.starting import start_job
from mrflow.paper.tasks import AnalyseDeposit

job = start_job(snakemake, AnalyseDeposit)  # type: ignore[name-defined]
task = job.task

from mrflow.analysis.pipeline import analyse, failed_result
from mrflow.files.tsv import write_tsv
from mrflow.jobs.running import run_job
from mrflow.paper.catalogue import LEFT_OUT
from mrflow.paper.deposits import read_deposit
from mrflow.schemas import INSTRUMENTS


def analyse_deposit() -> None:
    selection, left_out = read_deposit(task.deposit, task.rows)
    analyse(task.name, task.specification, selection).save(task.folder)
    write_tsv(left_out, task.folder / LEFT_OUT)


def save_failure(message: str) -> None:
    failed_result(task.name, task.specification, message).save(task.folder)
    write_tsv(INSTRUMENTS.to_frame(), task.folder / LEFT_OUT)


run_job(job, analyse_deposit, save_failure)
