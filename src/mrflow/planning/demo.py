"""The route `demo`: the project's design, or else the paper's, on files that are simulated."""

from dataclasses import replace

from mrflow.demo import tasks
from mrflow.demo.plan import plan_datasets, true_effects
from mrflow.demo.project import PANEL, SCORES, UKB_VARIANTS, simulated_project
from mrflow.planning.analyses import Route
from mrflow.planning.graph import Graph
from mrflow.planning.paper import add_paper_outputs, with_paper_methods
from mrflow.planning.summaries import Summaries
from mrflow.project.project import Project
from mrflow.project.shipped import ROOT
from mrflow.specification import StudyKind

_INTRODUCTION = "Every number and figure on this page comes from simulated data. None is a finding."


def demo_design(project: Project) -> Project:
    """Return the studies of GWAS. The demo simulates neither screens nor ready tables."""
    studies = set(project.rows_of(StudyKind.UNIVARIABLE, StudyKind.MULTIVARIABLE))
    if rows := {
        name: row for name, row in project.rows.items() if name in studies and row.datasets
    }:
        return replace(project, rows=rows)
    files = {"studies": "studies.tsv", "datasets": "datasets.yaml", "paper": "paper"}
    shipped = {key: str(ROOT / "config" / name) for key, name in files.items()}
    paper = with_paper_methods(Project.load({**project.settings, **shipped}))
    # The rules know a study's kind by its name, so no name may be of two kinds.
    ours, theirs = project.specifications, paper.specifications
    clashes = {name for name in studies & theirs.keys() if ours[name].kind is not theirs[name].kind}
    return replace(paper, rows={name: it for name, it in paper.rows.items() if name not in clashes})


def plan_demo(graph: Graph, design: Project) -> Summaries:
    genome = design.settings["demo"]["variants"], design.settings["seed"]
    folder = graph.resources / "demo/simulated"
    reference = [folder / name for name in (PANEL, SCORES, UKB_VARIANTS)]
    graph.add(tasks.SimulateReference(*genome, *reference), {}, reference)
    screens = graph.resources / "demo/screens"
    graph.add(tasks.SimulateScreens(*genome, screens), {}, [screens / "proteins.tsv"])
    for name, gwas in plan_datasets(design).items():
        simulate = tasks.SimulateGwas(*genome, gwas, folder / name / gwas.file)
        graph.add(simulate, {"dataset": name, "file": gwas.file}, [simulate.target])

    route = Route(graph, "demo", simulated_project(design, folder))
    route.add_analyses()
    summaries = Summaries(route, is_simulated=True, introduction=_INTRODUCTION)
    summaries.add_tables_and_figures(regresses_every_pair=bool(design.settings["paper"]))
    truth = route.results / "truth.tsv"
    summaries.add(tasks.WriteTruth(true_effects(design), truth), [truth.name], [])
    summaries.add_report(additions=add_paper_outputs(summaries), truth=truth, unrecorded=())
    return summaries
