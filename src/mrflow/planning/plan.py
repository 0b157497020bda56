"""A whole run: its routes, its downloads and its targets."""

import os
import time
from collections.abc import Mapping
from pathlib import Path

from mrflow.errors import InputError
from mrflow.jobs import tasks
from mrflow.jobs.job import Job, Task
from mrflow.jobs.ledger import Ledger
from mrflow.planning import paper
from mrflow.planning.analyses import Route
from mrflow.planning.demo import demo_design, plan_demo
from mrflow.planning.graph import Graph
from mrflow.planning.summaries import Summaries, result_patterns
from mrflow.project.project import Project

_NOTHING_TO_DO = {
    "gwas": ("has no studies", "Add a row as config/README.md shows, or run the target `demo`."),
    "published": (
        "no study has a `published` entry",
        "Make a project of Zhao et al.'s studies, with `mrflow init DIR --paper`.",
    ),
}


class Plan:
    """The methods that the rules call give paths without the prefix, which Snakemake adds."""

    def __init__(self, project: Project, prefix: str = "") -> None:
        mirror, download = project.settings["mirror"], project.settings["download"]
        self._graph = graph = Graph({"mirror": mirror, "download": download}, prefix)
        self.project = project = paper.with_paper_methods(project)
        self.downloads = graph.resources / "downloads"
        self._baseline = graph.resources / "records/baseline"
        for key, source in project.sources.items():
            fetch = tasks.Fetch(source, graph.download(key), self._baseline)
            graph.add(fetch, {"key": key}, [fetch.link])
        routes = {
            "demo": plan_demo(graph, demo_design(project)),
            "published": paper.plan_published(graph, project),
            "gwas": _plan_gwas(graph, project),
        }
        self.routes = {name: route for name, route in routes.items() if route}
        self._targets: dict[str, list[Path]] = {}
        self._add_targets()
        self.jobs = graph.jobs()

    def open_ledger(self) -> Ledger:
        return Ledger(self.jobs.values(), self._baseline, self._graph.results)

    # What the rules ask

    def target(self, name: str) -> list[str]:
        if name not in self._targets:
            cause, remedy = _NOTHING_TO_DO.get(name, _NOTHING_TO_DO["gwas"])
            raise InputError(self.project.settings["studies"], cause, remedy)
        return self._without_prefix(*self._targets[name])

    def job(self, stage: type[Task], wildcards: Mapping[str, str]) -> Job:
        record = self._graph.path(stage.record.format(**wildcards))
        if record not in self.jobs:
            asked = ", ".join(f"{name} '{value}'" for name, value in wildcards.items())
            cause = f"calls for no such file ({stage.script.removesuffix('.py')} of {asked})"
            raise InputError(
                self.project.settings["studies"],
                cause,
                "Check the name of the study or dataset in the path that you asked for.",
            )
        return self.jobs[record]

    def inputs(self, job: Job) -> list[str]:
        """Return the inputs that a rule declares.

        The user's files are among them, so that a workflow's own rules can make those.
        A job's record stands for its results, which the ledger checks. Snakemake would otherwise
        look at every table of every study again for each summary.
        """
        results = f"{self._graph.results}{os.sep}"
        resources = (file for file in job.inputs if not str(file).startswith(results))
        made = self._without_prefix(*resources, *job.needs, self._baseline)
        return [*made, *map(str, filter(self._can_declare, job.sources))]

    def _can_declare(self, file: Path) -> bool:
        """Return False for a file that would stop Snakemake.

        It takes braces for a wildcard, puts the prefix before a relative path, and refuses a file
        that is unreadable or dated ahead.
        """
        if {"{", "}"} & set(str(file)) or (self._graph.prefix and not file.is_absolute()):
            return False
        return os.access(file, os.R_OK) and file.stat().st_mtime <= time.time()

    def _without_prefix(self, *files: Path) -> list[str]:
        return [str(file).removeprefix(self._graph.prefix) for file in files]

    # Targets

    def _add_targets(self) -> None:
        links = {name: self._downloads_of(route) for name, route in self.routes.items()}
        checks = {name: self._add_address_check(name, own) for name, own in links.items() if own}
        real = [name for name in ("gwas", "published") if name in self.routes]
        targets = {name: [name] for name in self.routes} | ({"all": real} if real else {})
        for target, names in targets.items():
            routes = [self.routes[name] for name in names]
            files = [file for route in routes for file in route.wanted]
            self._add_finish(target, files, [checks[it] for it in names if it in checks], routes)
        files = list(dict.fromkeys(link for name in real for link in links[name]))
        self._add_finish("download", files, [checks[it] for it in real if it in checks], [])

    def _downloads_of(self, route: Summaries) -> list[Path]:
        sources = set(self._graph.sources_behind(route.wanted))
        return [link for link in map(self._graph.download, self.project.sources) if link in sources]

    def _add_address_check(self, route: str, links: list[Path]) -> Path:
        sources = tuple(self.project.sources[link.parent.name] for link in links)
        target = self._graph.resources / route / "addresses.json"
        task = tasks.CheckAddresses(sources, self.downloads, target)
        return self._graph.add(task, {"route": route}, [target])[0]

    def _add_finish(
        self, target: str, files: list[Path], checks: list[Path], routes: list[Summaries]
    ) -> None:
        graph, folders = self._graph, [route.shown.folder for route in routes]
        task = tasks.Finish(
            tuple(route.shown for route in routes),
            (*result_patterns(), *paper.PATTERNS),
            tuple(graph.files_in_use(folders)),
            self._baseline,
            graph.resources / "finished" / f"{target}.txt",
        )
        self._targets[target] = [
            *files,
            *graph.add(task, {"target": target}, [task.target], [*files, *checks]),
        ]


def _plan_gwas(graph: Graph, project: Project) -> Summaries | None:
    """Plan each row from its own GWAS, or from its ready table."""
    route = Route(graph, "gwas", project)
    route.add_analyses()
    if not project.rows:
        return None
    summaries = Summaries(route)
    summaries.add_tables_and_figures(regresses_every_pair=bool(project.settings["paper"]))
    summaries.add_report(additions=paper.add_paper_outputs(summaries))
    return summaries
