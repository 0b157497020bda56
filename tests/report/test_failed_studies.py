"""Every summary is written whichever studies failed, and none shows a failure as a null result."""

import re
import sys
from itertools import combinations

import polars as pl
import pytest
from support import run, tsv
from support.study import gwas, select, write_results
from support.summaries import ldsc_of, page_of, route_of, write_general, write_paper

from mrflow import outputs
from mrflow.analysis.pipeline import failed_result
from mrflow.instruments.selection import Selection
from mrflow.paper import catalogue
from mrflow.paper.figures import paper_figures
from mrflow.report.figures.ld_score import ld_score_figure
from mrflow.report.figures.overview import overview_pages
from mrflow.report.study import RouteResults
from mrflow.report.tables import general_tables
from mrflow.report.terminal import closing_lines
from mrflow.results.overlap import ldsc_table
from mrflow.results.screen import Member, gather_screen
from mrflow.schemas import LDSC
from mrflow.specification import RoutePresentation, Specification, StudyKind
from mrflow.terms import ROLES

MESSAGE = "<b>c4d.zip</b>: is gone. Give its `path`."


@pytest.fixture(scope="module")
def made(tmp_path_factory, clean, panel):
    """The folders of a good study, a failed one, and one with no instruments."""
    folder = tmp_path_factory.mktemp("studies")
    selections = {
        "good": clean,
        "dead": Selection.failed(MESSAGE.replace(" ", "\n  ", 1)),
        "empty": select(folder, panel, outcome=gwas("outcome").clear()),
    }
    for name, selection in selections.items():
        write_results(folder / name, selection)
    return {name: folder / name for name in selections}


@pytest.fixture
def mixed(tmp_path, made):
    results = route_of(tmp_path / "gwas", made | {"dead_too": made["dead"]})
    write_general(results)
    return results


def section(page, study):
    return re.search(f'id="study-{study}".*?</details>', page, re.DOTALL)[0]


def texts(figure):
    return " ".join(text.get_text() for axes in figure.axes for text in axes.texts).replace(
        "\n", " "
    )


@pytest.mark.slow
def test_the_declared_tables_are_those_written(mixed):
    declared = set(outputs.result_files(StudyKind.UNIVARIABLE))
    for name in mixed.rows:
        assert {file.name for file in (mixed.folder / "studies" / name).iterdir()} == declared
    assert tuple(table.name for table in general_tables(mixed)) == outputs.GENERAL_TABLES


@pytest.mark.slow
def test_a_failed_study_has_one_warning(mixed):
    assert [study.failure for study in mixed.rows.values()] == [None, MESSAGE, None, MESSAGE]
    warnings = tsv(mixed.folder / "warnings.tsv")
    assert warnings.filter(study="dead").rows() == [("dead", "failed", MESSAGE)]
    assert "no_estimate" in warnings.filter(study="empty")["check"]


@pytest.mark.slow
def test_tables_and_overview_tell_failed_from_empty(mixed):
    results = tsv(mixed.folder / "tables/results.tsv")
    assert results.select("SNPs", "All SNPs").rows()[1:3] == [(None, "failed"), (0, None)]
    for name in ("detailed", "sensitivity"):
        (row,) = tsv(mixed.folder / f"tables/{name}.tsv").filter(section="dead").rows()
        assert set(row[2:]) == {"failed"}
        assert (mixed.folder / f"tables/{name}.tex").read_text().count("could not be run") == 1
    (overview,) = overview_pages(list(mixed.rows.values()))
    assert texts(overview).count("failed") == 2


@pytest.mark.slow
def test_the_page_lists_each_failure_once(mixed):
    page = page_of(mixed, failures=[MESSAGE.replace(" ", "\n"), "scores.tar: is\ngone."])
    top = re.search('id="failures".*?</div>', page, re.DOTALL)[0]
    assert "2 of 4 studies could not be run" in top
    of_studies, of_scores = re.findall("<li>(.*)</li>", top)
    assert re.findall("#study-(\\w+)", of_studies) == ["dead", "dead_too"]
    assert of_scores == "scores.tar: is gone."
    assert "<b>" not in page
    assert "There is no main estimate" in page.partition('id="tables"')[0]
    assert "c4d.zip" in section(page, "dead")
    assert not re.search("<table|<img|Methods|No check", section(page, "dead"))
    assert "left 0 instruments" in section(page, "empty")


@pytest.mark.slow
def test_a_screen_that_could_not_start_claims_no_members_and_no_methods(tmp_path):
    specification = Specification(family_roles=("exposure",))
    lost = Member.of({}, failed_result("lost", Specification(), MESSAGE))
    results = route_of(tmp_path / "gwas", {"lost": gather_screen("lost", specification, [lost])})
    write_general(results)
    screen = re.search('id="screen-lost".*?</section>', page_of(results), re.DOTALL)[0]
    assert "c4d.zip" in screen
    assert not re.search("<table|<img|Methods|member", screen)
    assert closing_lines(results)[0] == "lost: failed"


@pytest.mark.parametrize("count", [0, 1, 3])
def test_the_ld_score_figure_shows_the_pairs_that_were_regressed(count):
    ldsc = ldsc_of(*list(combinations(ROLES, 2))[:count]) if count else ldsc_table({})
    figure = ld_score_figure(ldsc, {role: role for role in ROLES})
    assert texts(figure).count(".30") == count


def test_no_pairs_has_the_usual_columns():
    assert ldsc_table({}).schema == LDSC
    assert ldsc_table({}).is_empty()


@pytest.mark.slow
def test_the_paper_with_every_study_failed(tmp_path, made):
    results = route_of(tmp_path / "published", dict.fromkeys(catalogue.STUDIES, made["dead"]))
    write_general(results, ldsc_table({}))
    page = page_of(results, write_paper(results))
    assert "None of the 15 studies could be run" in page
    assert "No check raised" not in page
    scorecard = tsv(results.folder / "scorecard.tsv")
    assert set(scorecard["verdict"]) == {"not_computed"}
    assert scorecard["note"].str.ends_with(MESSAGE).all()
    assert f"0 differ, and {scorecard.height:,} were not computed" in page
    simulation = tsv(results.folder / "simulation.tsv")
    assert simulation.is_empty()
    assert {"setting", "power_mcse", "failed"} <= set(simulation.columns)
    assert tsv(results.folder / "cetp.tsv")["n_snps"].count() == 0
    for name in catalogue.TABLES:
        assert "failed" in (results.folder / f"tables/{name}.tsv").read_text()
    figures = dict(paper_figures(results))
    assert list(figures) == list(catalogue.FIGURES)
    assert all("Failed" in texts(figure) for figure in figures.values())


@pytest.mark.slow
def test_only_a_failed_studys_numbers_are_not_computed(tmp_path, made):
    studies = {"hdl_cad": made["dead"], "hdl_mi": made["good"], "bmi_cad": made["empty"]}
    results = route_of(tmp_path / "gwas", studies | {catalogue.SIMULATED_STUDY: made["empty"]})
    additions = write_paper(results)
    scorecard = tsv(results.folder / "scorecard.tsv")
    missing = pl.col("verdict") == "not_computed"
    assert scorecard.select((missing == (pl.col("study") == "hdl_cad")).all()).item()
    assert scorecard.filter(table="simulation")["note"].str.contains("no instruments").all()
    assert additions.score_tables[0].header[-1] == "Not computed"
    cetp = tsv(results.folder / "tables/hdl_cetp.tsv")
    assert (cetp["With CETP"] == "failed").to_list() == [True, True, False, False]
    assert "no instruments" in texts(dict(paper_figures(results))["signal_strength"])


@pytest.mark.slow
def test_closing_lines(tmp_path, made):
    studies = made | {f"more{number}": made["dead"] for number in range(7)}
    results = route_of(tmp_path / "demo", studies, is_simulated=True, good="a\x1b[2J\n\x9b\u202eb")
    write_general(results)
    warnings = tsv(results.folder / "warnings.tsv").filter(pl.col("check") != "failed").height
    for file in results.folder.glob("studies/*/*"):
        if file.stem not in ("estimates", "result"):
            file.unlink()
    rows = {name: (StudyKind.UNIVARIABLE, it.presentation) for name, it in results.rows.items()}
    lines = closing_lines(RouteResults(RoutePresentation(results.folder, rows, is_simulated=True)))
    header, good, dead, empty = lines[:4]
    assert all(line.isprintable() for line in lines)
    interval = r"1\.\d+ \(1\.\d+, 1\.\d+\)"
    assert re.search(rf"unchecked +Odds ratio  {interval} +<0.001  \d+( +{interval}){{2}}", good)
    assert header.index("Measure") == good.index("Odds") == dead.index("failed")
    assert empty.endswith(results.rows["empty"].main().status)
    assert lines[9] == "and 2 more in the report"
    assert lines[10].startswith("unchecked: significant, but")
    assert "simulated" in lines[-3]
    assert lines[-2].startswith(f"{warnings} warning")
    assert lines[-1:] == [f"Report: {results.folder}/report.html"]


@pytest.mark.slow
def test_closing_loads_nothing_slow():
    loaded = run(sys.executable, "-c", "import sys, mrflow.report.terminal; print(*sys.modules)")
    assert {"matplotlib", "numba", "scipy"}.isdisjoint(loaded.split())
