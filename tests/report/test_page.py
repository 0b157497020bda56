"""The page of a route, and the tables, workbook and checklist that go with it."""

import html
import json
import re
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest
from support import tsv
from support.pages import compile_latex
from support.summaries import (
    DATE,
    page_of,
    ready_route,
    route_of,
    strong_instruments,
    write_general,
)

from mrflow.analysis.pipeline import failed_result
from mrflow.outputs import GENERAL_TABLES, TABLES
from mrflow.results.result import Comparator, Result

MARKED_UP = r'=1+1 <i id="mine">&amp; 50% $x_1$ \newpage{} #2'


def cells_of(results, sheet):
    return list(openpyxl.load_workbook(results.folder / "supplement.xlsx")[sheet].values)


def test_the_page_of_one_study_has_nothing_empty(tmp_path):
    results = ready_route(tmp_path)
    write_general(results)
    page = page_of(results)
    assert page.index('class="answer"') < page.index("drawing forest") < page.index("<table")
    assert not re.search('id="(figures|studies)"|>NA</td>|Non-significant', page)
    assert len(re.findall(r'<td class="text">rs\d+</td>', page)) == 60


def test_a_comparator_that_the_report_does_not_know_is_shown_and_cited(tmp_path):
    study = ready_route(tmp_path).rows["s"]
    novel = Comparator("novel", "Novel mean", "the novel mean", "Nobody N. 2030.", ("significant",))
    numbers = {"beta": 0.312, "se": 0.045, "ci_low": 0.22, "ci_high": 0.4, "method": novel.name}
    tables = {name: study.table(name) for name in TABLES[study.specification.kind]}
    row = tables["estimates"].filter(instruments="significant", method="ivw")
    row = row.with_columns(pl.lit(value).alias(name) for name, value in numbers.items())
    tables["estimates"] = tables["estimates"].vstack(row)
    study.facts.comparators.append(novel)
    results = route_of(tmp_path / "novel", {"s": Result(study.facts, tables)}, s={"scale": None})
    write_general(results)
    page = page_of(results)

    (detailed,) = tsv(results.folder / "tables/detailed.tsv").filter(row=novel.title).to_dicts()
    assert (detailed["All SNPs: MLE"], detailed["Significant SNPs: MLE"]) == (None, "0.312 (0.045)")
    assert re.search(r">Novel mean</td><td[^>]*>0\.312 \(0\.045\)<", page)
    forest = list(
        ElementTree.parse(results.folder / "figures/studies/s/forest.svg").getroot().itertext()
    )
    assert forest[forest.index(novel.title) :][:3] == [novel.title, "60", "0.31 (0.22, 0.40)"]
    references = re.findall("<li>(.*?)</li>", page.partition('id="references"')[2])
    number = int(re.search(r"the novel mean \[(\d+)\]", page)[1])
    assert references[number - 1] == novel.citation
    assert (number, novel.citation) in cells_of(results, "References")
    assert {int(it) for it in re.findall(r" \[(\d+)\]", page.partition("<script")[0])} == set(
        range(1, len(references) + 1)
    )


@pytest.mark.slow
def test_the_report_gives_the_run_as_it_was_recorded(tmp_path):
    study = ready_route(tmp_path).rows["s"]
    study.facts.version = "0.0.7"
    datasets = {"outcome": {"path": "then.tsv", "citation": "Then et al.", "n": 1234}}
    cells = {"s": {"study": "s", "instruments": "then.csv"}}
    results = route_of(tmp_path / "then", {"s": study}, datasets=datasets, cells=cells)
    write_general(results)
    page = page_of(results)
    for text in (DATE, "mrflow 0.0.7", "used 20 draws", "then.tsv", "then.csv", "Then et al."):
        assert text in page
    assert tsv(results.folder / "tables/datasets.tsv")["Sample size"].item() == "1,234"
    assert cells_of(results, "Rows as run")[1] == ("s", DATE, json.dumps(cells["s"]))
    assert json.loads(cells_of(results, "Datasets as read")[1][1]) == datasets["outcome"]
    assert "the paper" not in page.lower()  # A reader would take it for their own.


@pytest.fixture
def marked_up(tmp_path):
    """A route with markup in every text that a user chooses."""
    rows = strong_instruments()
    rows[0, "snp"] = MARKED_UP
    study = ready_route(tmp_path, rows).rows["s"]
    named = dict.fromkeys(study.specification.datasets, MARKED_UP)
    shown = {"label": MARKED_UP, "labels": named, "units": named}
    results = route_of(
        tmp_path / "marked",
        {"s": study, "lost": failed_result("lost", study.specification, MARKED_UP)},
        datasets={"outcome": dict.fromkeys(("label", "trait", "citation", "path"), MARKED_UP)},
        cells={"s": {"notes": MARKED_UP}},
        s=shown,
        lost=shown,
    )
    write_general(results)
    return results


@pytest.mark.slow
def test_a_users_text_stays_text_on_the_page_and_in_the_workbook(marked_up):
    page = page_of(marked_up)
    assert "<i " not in page
    assert f"<strong>{MARKED_UP}</strong>" in html.unescape(page)
    book = openpyxl.load_workbook(marked_up.folder / "supplement.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Findings"]["B2"].value == MARKED_UP


@pytest.mark.slow
def test_a_users_text_stays_text_in_latex(marked_up, tmp_path):
    for name in GENERAL_TABLES:
        text = compile_latex(marked_up.folder / f"tables/{name}.tex", tmp_path)
        assert r"&amp; 50% $x_1$ \newpage{} #2" in text
