"""A route's summaries, written through the package as the workflow's scripts write them."""

import shutil

import polars as pl
from mrflow.analysis.route_results import RouteResults
from mrflow.analysis.warnings import find_warnings
from mrflow.instruments.recipe import Recipe
from mrflow.report.table_files import write_tables

from mrflow.files.tsv import read_tsv, read_tsvs, write_tsv
from mrflow.instruments.selection import read_instruments
from mrflow.paper import catalogue
from mrflow.paper.cetp import compare_cetp
from mrflow.paper.page import paper_extras
from mrflow.paper.printed import read_printed
from mrflow.paper.scorecard import score
from mrflow.paper.simulation import simulate, summarise
from mrflow.paper.tables import paper_tables
from mrflow.report.accounts import accounts_of
from mrflow.report.checklist import strobe_checklist
from mrflow.report.figures.drawings import save_drawings, study_drawings
from mrflow.report.page import Extras, render_page
from mrflow.report.tables import general_tables
from support import ROOT
from support.study import ROLES

PAPER = ROOT / "config/paper"


def route_of(folder, studies, **labels):
    """`studies` are folders of results, by the name that each is to have."""
    about = {}
    for name, source in studies.items():
        shutil.copytree(source, folder / "studies" / name)
        about[name] = vars(Recipe(*ROLES)) | {
            "label": labels.get(name, name),
            "labels": {role: role for role in ROLES},
            "exclude_labels": [],
            "exposures": {},
            "units": {},
            "conventional": False,
            "ready": False,
            "leads_with_corrected": name not in catalogue.STUDIES,
            "scale": "log_odds",
            "panel": "the panel",
        }
    return RouteResults(folder, about)


def write_general(results, ldsc=None):
    if ldsc is not None:
        write_tsv(ldsc, results.folder / "ldsc.tsv")
    write_tsv(find_warnings(results), results.folder / "warnings.tsv")
    write_tables(general_tables(results, {}), results.folder / "tables", simulated=False)


def write_paper(results):
    """Returns what the paper adds to the page."""
    folder = results.folder
    source = read_instruments(folder / "studies" / catalogue.SIMULATED_STUDY / "instruments.tsv")
    batches = [folder / f"simulation/{setting}.tsv" for setting in catalogue.SIMULATION_SETTINGS]
    for batch in batches:
        write_tsv(simulate(batch.stem, source, range(2), seed=1), batch)
    simulation, cetp = folder / "simulation.tsv", folder / "cetp.tsv"
    write_tsv(summarise(read_tsvs(batches)), simulation)
    hdl = [folder / "studies" / name / "instruments.tsv" for name in catalogue.CETP_STUDIES]
    write_tsv(compare_cetp(hdl), cetp)
    printed = read_printed(sorted(PAPER.glob("printed-*.tsv")))
    write_tsv(score(printed, results, read_tsv(simulation), resamples=20), folder / "scorecard.tsv")
    tables = paper_tables(results, PAPER / "earlier-studies.tsv", simulation, cetp)
    write_tables(tables, folder / "tables", simulated=False)
    return paper_extras(results, tables, folder / "scorecard.tsv")


def page_of(results, extras=None, **options):
    """Empty files stand in for the figures that were not drawn. A failed study gets none."""
    names = ["overview", "ld_score", *catalogue.FIGURES]
    for name, study in results.studies.items():
        if study.fit("all").status != "failed":
            names += [f"studies/{name}/diagnostics", f"studies/{name}/sensitivity"]
    for name in names:
        figure = results.folder / "figures" / f"{name}.png"
        figure.parent.mkdir(parents=True, exist_ok=True)
        figure.touch()
    for name, study in results.studies.items():
        save_drawings(
            study_drawings(study), results.folder / "figures/studies" / name, simulated=False
        )
    provenance = {"versions": {}, "settings": {"resamples": 20}, "inputs": []}
    warnings = read_tsv(results.folder / "warnings.tsv")
    accounts = accounts_of(results, warnings, provenance["settings"])
    return render_page(
        results,
        accounts,
        checklist=strobe_checklist(results, accounts, {}, provenance),
        datasets={},
        provenance=provenance,
        has_ldsc=(results.folder / "ldsc.tsv").exists(),
        truth={},
        extras=extras or Extras(),
        **options,
    )


def ldsc_of(*pairs):
    """Rows of ldsc.tsv that show no overlap."""
    numbers = {"intercept": 0.01, "intercept_se": 0.02, "intercept_p": 0.6, "rg": 0.3}
    marks = {"flag": None, "intercept_significant": False, "rg_significant": True}
    return pl.DataFrame(
        [{"dataset_1": first, "dataset_2": second} | numbers | marks for first, second in pairs]
    )
