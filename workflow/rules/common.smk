import re
from functools import cache

from mrflow import outputs
from mrflow.demo import tasks as demo_tasks
from mrflow.jobs import tasks
from mrflow.jobs.ending import failure_lines
from mrflow.paper import catalogue
from mrflow.paper import tasks as paper_tasks
from mrflow.planning.demo import demo_design
from mrflow.planning.plan import Plan
from mrflow.project.project import Project
from mrflow.report.figures.captions import CAPTIONS
from mrflow.specification import StudyKind


wildcard_constraints:
    route="gwas|published|demo",
    study=r"[^/]+",
    dataset=r"[^/]+",
    panel=r"[^/]+",
    key=r"[^/]+",
    batch=r"\d+of\d+",


PROJECT = exit_on_mistake(Project.load, config)
ENVIRONMENT = "../../envs/mrflow.yaml"


@cache
def plan():
    """Plan every job. Only a rule's output shows the prefix that a module was given."""
    prefix = str(rules.fetch.output.record).removesuffix(tasks.Fetch.record)
    return exit_on_mistake(Plan, PROJECT, prefix)


def target(name):
    return lambda wildcards: exit_on_mistake(plan().target, name)


def job_of(stage):
    """Find a rule's job in the plan. `stage` is a class of tasks, which lists what the job reads."""
    return lambda wildcards: exit_on_mistake(plan().job, stage, dict(wildcards.items()))


def inputs_of(stage):
    return lambda wildcards: plan().inputs(job_of(stage)(wildcards))


def threads_of(stage):
    return lambda wildcards: job_of(stage)(wildcards).threads


def threads_beside_others(stage):
    """Leave half the cores to other jobs, since two jobs get more done than one with two threads."""
    return lambda wildcards: max(1, min(threads_of(stage)(wildcards), workflow.cores // 2))


def result_files(kind):
    folder = f"results/{{route}}/{outputs.FOLDERS[kind]}/{{study}}"
    return [f"{folder}/{name}" for name in outputs.result_files(kind)]


def one_of(names):
    """Return the constraint of a wildcard that must be one of these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def growing(first):
    """Return a resource that grows with each attempt."""
    return lambda wildcards, attempt: first * attempt
