"""Fetch the chain file that a GWAS Catalog file proves to need, if it needs one."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import CatalogChain

job = start_job(snakemake, CatalogChain)  # type: ignore[name-defined]
task = job.task

from mrflow.download.downloader import Downloader
from mrflow.instruments.catalog_chain import write_catalog_chain
from mrflow.jobs.running import leave_notes, run_job

run_job(job, lambda: write_catalog_chain(task, Downloader(job.fetching)), leave_notes(job))
