"""Stack a screen's members, and give each its q-value."""

from mrflow.jobs.starting import start_job
from mrflow.jobs.tasks import GatherScreen

job = start_job(snakemake, GatherScreen)  # type: ignore[name-defined]
task = job.task

from mrflow.jobs.running import run_job
from mrflow.results.screen import gather_screen, read_members


def gather() -> None:
    members = (member for batch in task.batches for member in read_members(batch))
    screen = gather_screen(
        task.name, task.specification, members, scale=task.scale, other_rows=task.similar_rows
    )
    screen.save(task.folder)


run_job(job, gather)
