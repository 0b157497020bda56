"""The jobs that summarise a route's results, from the stacked tables to the report."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from mrflow.jobs import tasks
from mrflow.jobs.job import Task
from mrflow.outputs import (
    FIGURES,
    FOLDERS,
    GENERAL_TABLES,
    OPTIONAL_FIGURES,
    OPTIONAL_TABLES,
    STACKED,
    has_table,
    optional_tables,
    result_files,
)
from mrflow.planning.analyses import Route
from mrflow.planning.graph import FilesRead
from mrflow.specification import Origin, RoutePresentation, StudyKind

_STUDIES = (StudyKind.UNIVARIABLE, StudyKind.MULTIVARIABLE)


class Summaries:
    """`wanted` collects what the route's target makes, and `figures` what its page shows."""

    def __init__(self, route: Route, *, is_simulated: bool = False, introduction: str = "") -> None:
        self.route, self.graph, self.project = route, route.graph, route.project
        rows = {
            row: (it.kind, route.presentations[row]) for row, it in route.specifications.items()
        }
        self.shown = RoutePresentation(route.results, rows, is_simulated, introduction)
        self.every_result = route.result_files(*rows)
        self.wanted: list[Path] = []
        self.figures: list[Path] = []
        self._ldsc: Path | None = None
        self._has_ld_score_figure = False

    def add(self, task: Task, names: Collection[str], inputs: Collection[Path]) -> list[Path]:
        """Add a job of the whole route, which makes these files in its folder."""
        outputs = [self.route.results / name for name in names]
        return list(self.graph.add(task, self.route.wildcards(), outputs, inputs))

    def add_tables_and_figures(self, *, regresses_every_pair: bool = False) -> None:
        route = self.route
        for name, table in STACKED.items():
            every = self.project.rows_of(*StudyKind)
            if rows := [row for row in every if has_table(route.specifications[row], table)]:
                target, folders = route.results / f"{name}.tsv", tuple(map(route.folder, rows))
                stack, inputs = tasks.StackTables(table, folders, target), route.result_files(*rows)
                self.wanted += self.graph.add(stack, route.wildcards(table=name), [target], inputs)
        for row in route.specifications:
            self._add_figures(row)
        if studies := self.project.rows_of(StudyKind.UNIVARIABLE):
            shown = replace(self.shown, rows={row: self.shown.rows[row] for row in studies})
            names, inputs = figure_files("overview"), route.result_files(*studies)
            self.figures += self.add(tasks.DrawOverview(shown), names, inputs)
        self._add_ld_score_regression(regresses_every_pair)

    def _add_figures(self, row: str) -> None:
        route, kind = self.route, self.route.specifications[row].kind
        folder = route.results / "figures" / FOLDERS[kind] / row
        stage = tasks.DrawScreen if kind is StudyKind.SCREEN else tasks.DrawRow
        self.figures += self.graph.add(
            stage(route.folder(row), route.presentations[row], self.shown.is_simulated, folder),
            route.wildcards(study=row),
            [folder / name for name in FIGURES[kind]],
            route.result_files(row),
            optional_results=[folder / name for name in OPTIONAL_FIGURES[kind]],
        )

    def _add_ld_score_regression(self, regresses_every_pair: bool) -> None:
        route, project = self.route, self.project
        studies = project.rows_of(*_STUDIES)
        from_gwas = [row for row in studies if route.specifications[row].origin is Origin.GWAS]
        if not (datasets := project.datasets_of(from_gwas)):
            return
        self._ldsc = target = route.results / "ldsc.tsv"
        sources, inputs = FilesRead(self.graph), route.result_files(*from_gwas)
        pairs: tasks.StudiedPairs | tasks.EveryPair
        pairs = tasks.StudiedPairs(tuple(map(route.folder, from_gwas)), tuple(datasets))
        if regresses_every_pair and (scores := route.supplied_scores(sources)):
            gwas = {name: route.parsed(name) for name in datasets}
            declared = {name: project.datasets[name].get("ancestry") for name in datasets}
            ancestries = {name: ancestry for name, ancestry in declared.items() if ancestry}
            pairs, inputs = tasks.EveryPair(gwas, ancestries, scores), list(gwas.values())
        regress = tasks.RegressPairs(pairs, target)
        self.graph.add(regress, route.wildcards(), [target], inputs, sources)
        if project.settings["ld_scores"]:
            labels = {name: project.label(name) for name in datasets}
            stem = route.results / "figures/ld_score"
            draw = tasks.DrawLdScores(target, labels, self.shown.is_simulated, stem)
            self.figures += self.add(draw, figure_files("ld_score"), [target])
            self._has_ld_score_figure = True

    def add_report(
        self,
        *,
        additions: Path | None = None,
        truth: Path | None = None,
        unrecorded: Collection[str] = ("demo",),
    ) -> None:
        """`unrecorded` are the settings that this route does not use."""
        project, shown = self.project, self.shown
        unrecorded = {"mirror", "download", "screen_jobs", *unrecorded}
        record = tasks.WriteProvenance(
            shown,
            {key: value for key, value in project.settings.items() if key not in unrecorded},
            {name: row.cells for name, row in project.rows.items()},
            {name: project.description(name) for name in project.used_datasets},
            self.graph.resources / "checksums",
            unread={name: project.file_entry(name) for name in self._unread_datasets()},
        )
        behind = [*self.every_result, *filter(None, [self._ldsc])]
        made = filter(self.graph.makes, self.graph.sources_behind(behind))
        provenance = self.add(record, ["provenance.json"], [*behind, *made])
        warnings = self.add(tasks.GatherWarnings(shown), ["warnings.tsv"], self.every_result)
        inputs = [*self.every_result, *provenance]
        fillable = {it for row in self.route.specifications.values() for it in optional_tables(row)}
        self.wanted += self.graph.add(
            tasks.WriteTables(shown),
            self.route.wildcards(),
            [shown.folder / name for name in table_files(GENERAL_TABLES)],
            inputs,
            optional_results=[shown.folder / name for name in table_files(sorted(fillable))],
        )
        self.wanted += self.add(
            tasks.WriteSupplement(shown), ["supplement.xlsx", "strobe_mr.tsv"], [*inputs, *warnings]
        )
        self.wanted += self.add(
            tasks.WriteReport(shown, project.layout, self._has_ld_score_figure, additions, truth),
            ["report.html"],
            [*inputs, *warnings, *self.figures, *filter(None, [self._ldsc, additions, truth])],
        )

    def _unread_datasets(self) -> list[str]:
        """Return those that the design names, but whose files this route does not read."""
        specifications = self.route.specifications
        from_gwas = [row for row, it in specifications.items() if it.origin is Origin.GWAS]
        read = self.project.datasets_of(from_gwas)
        return [name for name in self.project.used_datasets if name not in read]


def figure_files(*names: str) -> list[str]:
    return [f"figures/{name}.{kind}" for name in names for kind in ("png", "pdf")]


def table_files(names: Collection[str]) -> list[str]:
    return [f"tables/{name}.{kind}" for name in names for kind in ("tsv", "tex")]


def result_patterns() -> list[str]:
    """Return a pattern for each file of a route's folder that only some designs have."""
    of_rows = [
        pattern
        for kind, folder in FOLDERS.items()
        for pattern in (
            *(f"{folder}/*/{name}" for name in result_files(kind)),
            *(f"figures/{folder}/*/{name}" for name in FIGURES[kind] + OPTIONAL_FIGURES[kind]),
        )
    ]
    of_route = [
        *(f"{name}.tsv" for name in (*STACKED, "ldsc")),
        *figure_files("overview", "ld_score"),
        *table_files(OPTIONAL_TABLES),
    ]
    return list(dict.fromkeys([*of_rows, *of_route]))
