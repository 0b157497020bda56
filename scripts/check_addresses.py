"""Ask for all of a route's files at once, and list those that cannot be had."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import CheckAddresses

job = start_job(snakemake, CheckAddresses)  # type: ignore[name-defined]
task = job.task

import json

from mrflow.download.downloader import Downloader, unreachable
from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.jobs.running import Incomplete, announce, run_job


def check() -> None:
    wanted = [(source, task.downloads / source.key) for source in task.sources]
    try:
        dead = unreachable(Downloader(job.fetching), wanted)
    except InputError:  # A stored file is at fault, which its own job will say.
        dead = {}
    write_text(task.target, json.dumps(dead, indent=2) + "\n")
    if dead:
        names = (source.name for source in task.sources if source.key in dead)
        announce(f"cannot download {', '.join(names)}. The rest of the run goes on.")
        raise Incomplete


run_job(job, check)
