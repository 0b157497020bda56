"""What a project of the paper's studies adds to a route, and the route `published`."""

from dataclasses import replace
from pathlib import Path

from mrflow.paper import catalogue, tasks
from mrflow.planning.analyses import Route
from mrflow.planning.graph import FilesRead, Graph
from mrflow.planning.summaries import Summaries, figure_files, table_files
from mrflow.project.project import Project
from mrflow.specification import Origin, StudyKind
from mrflow.terms import RAPS

PATTERNS = (
    *(f"studies/*/{catalogue.LEFT_OUT}", "simulation/*/*-*.tsv"),
    *("simulation.tsv", "cetp.tsv", "scorecard.tsv"),
    *table_files(catalogue.TABLES),
    *figure_files(*catalogue.FIGURES),
)
_INTRODUCTION = (
    "The instruments are those that Zhao, Chen, Wang and Small published. There is no LD score "
    "regression, because it needs whole GWAS."
)


def with_paper_methods(project: Project) -> Project:
    """The paper's own studies keep its method as their main estimate."""
    if not project.settings["paper"]:
        return project
    return replace(project, primary_methods=dict.fromkeys(catalogue.STUDIES, RAPS))


def plan_published(graph: Graph, whole: Project) -> Summaries | None:
    """Plan each study that names a deposit, from the instruments in that deposit."""
    rows = {it: whole.rows[it] for it in whole.rows_of(StudyKind.UNIVARIABLE)}
    project = replace(whole, rows={name: row for name, row in rows.items() if row.published})
    if not project.rows:
        return None
    route = Route(graph, "published", project)
    for name, row in project.rows.items():
        specification = replace(route.specifications[name], origin=Origin.DEPOSIT)
        route.specifications[name] = specification
        route.presentations[name] = replace(route.presentations[name], depositors="Zhao et al.")
        sources, entry = FilesRead(graph), project.deposits[str(row.published)]
        (deposit,), folder = sources.of_entry(entry, "the deposit"), route.folder(name)
        graph.add(
            tasks.AnalyseDeposit(name, specification, deposit, entry["rows"], folder),
            route.wildcards(study=name),
            [*route.result_files(name), folder / catalogue.LEFT_OUT],
            sources=sources,
        )
    summaries = Summaries(route, introduction=_INTRODUCTION)
    summaries.add_tables_and_figures()
    summaries.add_report(additions=add_paper_outputs(summaries))
    return summaries


def add_paper_outputs(summaries: Summaries) -> Path | None:
    """Plan the paper's tables and figures. Return the file of what they add to the page."""
    route, graph, folder = summaries.route, summaries.graph, summaries.project.settings["paper"]
    univariable = summaries.project.rows_of(StudyKind.UNIVARIABLE)
    if not folder or not (studies := [it for it in catalogue.STUDIES if it in univariable]):
        return None
    shown = replace(summaries.shown, rows={name: summaries.shown.rows[name] for name in studies})
    results, wildcards = route.result_files(*studies), route.wildcards()
    figures = figure_files(*catalogue.FIGURES)
    summaries.figures += summaries.add(tasks.DrawPaperFigures(shown), figures, results)
    simulation = _add_simulation(summaries) if catalogue.SIMULATED_STUDY in studies else None

    cetp = scorecard = None
    if not shown.is_simulated:  # The demo has no CETP, and no number that the paper printed.
        if hdl := [name for name in catalogue.CETP_STUDIES if name in studies]:
            cetp, folders = route.results / "cetp.tsv", tuple(map(route.folder, hdl))
            summaries.add(tasks.CompareCetp(folders, cetp), [cetp.name], route.result_files(*hdl))
        scorecard, sources = route.results / "scorecard.tsv", FilesRead(graph)
        for name in ("printed-values.tsv", "printed-summaries.tsv"):
            sources.at(Path(folder, name), "`paper`")
        score = tasks.Score(shown, tuple(sources.files), simulation)
        graph.add(score, wildcards, [scorecard], [*results, simulation], sources)

    sources, additions = FilesRead(graph), route.resources / "paper.json"
    sources.at(earlier := Path(folder, "earlier-studies.tsv").expanduser(), "`paper`")
    tables = [route.results / name for name in table_files(catalogue.TABLES)]
    graph.add(
        tasks.WritePaperTables(shown, earlier, simulation, cetp, scorecard, additions),
        wildcards,
        [*tables, additions],
        [*results, simulation, cetp, scorecard],
        sources,
    )
    summaries.wanted += tables
    return additions


def _add_simulation(summaries: Summaries) -> Path:
    route, settings = summaries.route, summaries.project.settings
    total, source = settings["simulation"]["replicates"], catalogue.SIMULATED_STUDY
    batches: list[Path] = []
    for setting in catalogue.SIMULATION_SETTINGS:
        for start in range(0, total, catalogue.REPLICATES_PER_JOB):
            stop = min(start + catalogue.REPLICATES_PER_JOB, total)
            batch = route.results / "simulation" / setting / f"{start}-{stop}.tsv"
            batches += route.graph.add(
                tasks.Simulate(setting, start, stop, settings["seed"], route.folder(source), batch),
                route.wildcards(setting=setting, start=start, stop=stop),
                [batch],
                route.result_files(source),
            )
    task = tasks.SummariseSimulation(tuple(batches), route.results / "simulation.tsv")
    return summaries.add(task, [task.target.name], batches)[0]
