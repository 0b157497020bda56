"""A route's summaries, written through the package as the workflow's scripts write them."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
import polars as pl

from mrflow.analysis.pipeline import analyse
from mrflow.files.tsv import write_tsv
from mrflow.instruments.ready import read_one_ready
from mrflow.outputs import FIGURES, FOLDERS, OPTIONAL_FIGURES, TABLES
from mrflow.paper import catalogue
from mrflow.paper.cetp import compare_cetp
from mrflow.paper.page import paper_additions
from mrflow.paper.printed import read_printed
from mrflow.paper.scorecard import score
from mrflow.paper.simulation import simulate, summarise
from mrflow.paper.tables import paper_tables
from mrflow.report.figures.rows import save_drawings
from mrflow.report.page import write_page
from mrflow.report.study import RouteResults
from mrflow.report.tables import general_tables, write_tables
from mrflow.report.warnings import warnings_table
from mrflow.report.workbook import write_supplement
from mrflow.results.provenance import Provenance, RowRun
from mrflow.results.result import Result
from mrflow.specification import Origin, Presentation, RoutePresentation, Specification
from mrflow.terms import RAPS
from support import ROOT
from support.effects import as_instruments, simulated_effects

PAPER = ROOT / "config/paper"
DATE = "2001-02-03T04:05:06+00:00"


def route_of(folder, studies, *, is_simulated=False, datasets=None, cells=None, **labels):
    """Save `studies` as a route, with its provenance. They are results, or folders of them.

    Each gets the name that is its key. A label is a text, or a dict of fields of `Presentation`.
    `datasets` and `cells` are the entries and the rows of the design that provenance records.
    """
    rows, design = {}, {}
    for name, source in studies.items():
        result = _renamed(source if isinstance(source, Result) else Result.load(source), name)
        specification, given = result.specification, labels.get(name, name)
        result.save(folder / FOLDERS[specification.kind] / name)
        usual = Presentation(name, {it: it for it in specification.datasets}, scale="log_odds")
        shown = replace(usual, **given) if isinstance(given, dict) else replace(usual, label=given)
        rows[name] = specification.kind, shown
        design[name] = RowRun(DATE, (cells or {}).get(name, {"study": name}), specification)
    Provenance(DATE, {}, {}, [], design, datasets or {}).save(folder)
    return RouteResults(RoutePresentation(folder, rows, is_simulated))


def _renamed(result, name):
    """Under the name of one of the paper's studies, it has the paper's main method."""
    specification = result.specification
    if name in catalogue.STUDIES:
        specification = replace(specification, primary=RAPS)
    tables = {it: result.table(it) for it in TABLES[specification.kind]}
    renaming = pl.selectors.matches("^study$").replace(result.name, name)
    facts = msgspec.structs.replace(result.facts, name=name, specification=specification)
    facts.colocalisations = {
        name if own == result.name else own: it for own, it in facts.colocalisations.items()
    }
    return Result(facts, {it: table.with_columns(renaming) for it, table in tables.items()})


def write_general(results, ldsc=None):
    if ldsc is not None:
        write_tsv(ldsc, results.folder / "ldsc.tsv")
    write_tsv(warnings_table(results), results.folder / "warnings.tsv")
    tables = general_tables(results)
    write_tables(tables, results.folder / "tables", is_simulated=results.is_simulated)


def write_paper(results):
    """Return what the paper adds to the page."""
    folder = results.folder
    source = results.rows[catalogue.SIMULATED_STUDY].table("instruments")
    batches = [simulate(it, source, range(2), seed=1) for it in catalogue.SIMULATION_SETTINGS]
    simulation, cetp = folder / "simulation.tsv", folder / "cetp.tsv"
    write_tsv(summary := summarise(pl.concat(batches)), simulation)
    write_tsv(compare_cetp(folder / "studies" / name for name in catalogue.CETP_STUDIES), cetp)
    printed = read_printed(sorted(PAPER.glob("printed-*.tsv")))
    write_tsv(score(printed, results, summary), folder / "scorecard.tsv")
    tables = paper_tables(results, PAPER / "earlier-studies.tsv", simulation, cetp)
    write_tables(tables, folder / "tables", is_simulated=results.is_simulated)
    return paper_additions(results, tables, folder / "scorecard.tsv")


def page_of(results, additions=None, **options):
    """Write the page, the workbook and the checklist, after `write_general`. Return the page.

    Empty files stand in for the PNG figures, which are slow to draw. A failed study gets none.
    """
    figures = results.folder / "figures"
    images = [figures / f"{name}.png" for name in ("overview", "ld_score", *catalogue.FIGURES)]
    for name, study in results.rows.items():
        kind = study.specification.kind
        folder = figures / FOLDERS[kind] / name
        save_drawings(study, folder, is_simulated=results.is_simulated)
        if study.failure is None:
            images += [
                folder / file
                for file in FIGURES[kind] + OPTIONAL_FIGURES[kind]
                if file.endswith(".png")
            ]
    for image in images:
        image.parent.mkdir(parents=True, exist_ok=True)
        image.touch()
    has_ldsc = (results.folder / "ldsc.tsv").exists()
    write_supplement(results)
    write_page(results, additions=additions, has_ld_score_figure=has_ldsc, **options)
    return (results.folder / "report.html").read_text("utf-8")


def ldsc_of(*pairs):
    """Return rows of ldsc.tsv that show no overlap."""
    numbers = {"intercept": 0.01, "intercept_se": 0.02, "intercept_p": 0.6, "rg": 0.3}
    marks = {"flag": None, "intercept_significant": False, "rg_significant": True}
    return pl.DataFrame(
        [{"dataset_1": first, "dataset_2": second} | numbers | marks for first, second in pairs]
    )


def strong_instruments(beta=0.3):
    return as_instruments(simulated_effects(1, n=60, beta=beta, tau=0, strength=30))


def ready_route(folder, rows=None, *, beta=0.3, **shown):
    """Return a route whose one study, `s`, is of a ready table. `shown` sets its presentation."""
    result = _usual_result(beta) if rows is None else _analysed(rows)
    return route_of(folder / "gwas", {"s": result}, s={"scale": None} | shown)


@cache
def _usual_result(beta):
    return _analysed(strong_instruments(beta))


def _analysed(rows):
    with TemporaryDirectory() as folder:
        rows.write_csv(file := Path(folder, "ready.csv"))
        return analyse("s", Specification(origin=Origin.TABLE, resamples=20), read_one_ready(file))
