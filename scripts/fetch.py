"""Link to a whole, verified file, which is downloaded unless it is already stored."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import Fetch

job = start_job(snakemake, Fetch)  # type: ignore[name-defined]
task = job.task

from mrflow.download.downloader import Downloader, known_fault
from mrflow.download.store import make_link
from mrflow.errors import DownloadError
from mrflow.jobs.running import leave_notes, run_job


def fetch() -> None:
    checks = task.link.parents[2].glob("*/addresses.json")
    if account := known_fault(task.source.key, checks, since=task.baseline.stat().st_ctime):
        raise DownloadError(account)
    # Snakemake deletes outputs before a rerun. With a link as the output, the download survives.
    make_link(task.link, Downloader(job.fetching).fetch(task.source, task.link.parent))


run_job(job, fetch, leave_notes(job))
