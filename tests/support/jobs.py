"""Running a project's jobs in this process, which is ten times as quick as through Snakemake."""

import runpy
import shutil
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import yaml

from mrflow.planning.plan import Plan
from mrflow.project.project import Project
from mrflow.project.shipped import init_project
from support import ROOT

DATA = ROOT / "tests/cases/reruns"
DATASETS = {name: {"path": f"data/{name}.tsv"} for name in ("s", "x", "y", "y2")} | {
    "many": {"path": "data/many.tsv", "traits": "protein"},
    "each": {"path": "data/each/{trait}.tsv"},
}
SETTINGS = {"panel": {"path": "data/panel"}, "resamples": 20}
COLUMNS = ("study", "selection", "exposure", "outcome", "label", "instruments")


def new_project(folder, *rows, datasets=None, **settings):
    """Make a project of the files in cases/reruns. Each row has the first cells of `COLUMNS`."""
    init_project(folder, paper=False)
    shutil.copytree(DATA, folder / "data")
    configure(folder, *rows, datasets=datasets, **settings)
    return folder


def configure(project, *rows, datasets=None, **settings):
    lines = ("\t".join(cells) + "\n" for cells in (COLUMNS, *rows))
    (project / "config/studies.tsv").write_text("".join(lines))
    (project / "config/datasets.yaml").write_text(yaml.safe_dump(DATASETS | (datasets or {})))
    (project / "config/config.yaml").write_text(yaml.safe_dump(SETTINGS | settings))


def plan_here():
    return Plan(Project.load(yaml.safe_load(Path("config/config.yaml").read_text())))


def jobs_behind(plan, *files):
    """Return the jobs that lead to these files or targets, each after those that it needs."""
    paths = {Path(it) for name in files for it in ([name] if "/" in name else plan.target(name))}
    wanted = {job.record for job in plan.jobs.values() if paths.intersection(job.outputs)}
    for job in reversed(plan.jobs.values()):
        if job.record in wanted:
            wanted.update(job.needs)
    return [job for job in plan.jobs.values() if job.record in wanted]


def stale_jobs(project, *files):
    with chdir(project):
        ledger = (plan := plan_here()).open_ledger()
        return [job for job in jobs_behind(plan, *files) if not ledger.is_current(job)]


def run_jobs(project, *files, after_each=lambda job: None):
    """Run the scripts of the jobs that the ledger finds stale. Return what went wrong."""
    with chdir(project), patch("mrflow.jobs.starting.set_up_process"):
        ledger = (plan := plan_here()).open_ledger()
        ledger.prepare_run()
        for job in [job for job in jobs_behind(plan, *files) if not ledger.is_current(job)]:
            _run(job, plan)
            after_each(job)
        return ledger.new_problems()


def _run(job, plan):
    for earlier in map(plan.jobs.get, job.needs):  # Snakemake too makes a deleted input again.
        if not all(file.exists() for file in earlier.outputs):
            _run(earlier, plan)
    outputs = (*job.outputs, job.record)
    for file in outputs:
        file.unlink(missing_ok=True)
        file.parent.mkdir(parents=True, exist_ok=True)
    params = SimpleNamespace(job=job)
    snakemake = SimpleNamespace(log=[""], threads=1, output=outputs, params=params)
    runpy.run_path(str(ROOT / "scripts" / job.task.script), {"snakemake": snakemake})


def stages(jobs):
    return {type(job.task).__name__ for job in jobs}
