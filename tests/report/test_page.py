"""What the report says of one study, and the workbook and fonts beside it."""

import math
import re
from xml.etree import ElementTree

import matplotlib as mpl
import openpyxl
import polars as pl
import pytest
from mrflow.report.answers import answer
from mrflow.report.doubts import doubts
from support import need
from support.effects import as_instruments, simulated_effects
from support.pages import pdf_text
from support.study import results_of
from support.summaries import page_of, write_general

from mrflow.instruments.ready import read_one_ready
from mrflow.report import fonts
from mrflow.report.figures.drawings import save_drawings, study_drawings
from mrflow.report.figures.overview import overview_pages
from mrflow.report.figures.study import sensitivity_figure
from mrflow.report.figures.style import save
from mrflow.report.workbook import Sheet, write_workbook

JAPANESE = "低密度コレステロール"


def ready(folder, rows=None, *, beta=0.3, **about):
    if rows is None:
        rows = as_instruments(simulated_effects(1, n=60, beta=beta, tau=0, strength=30))
    rows.write_csv(folder / "ready.csv")
    return results_of(folder, read_one_ready(folder / "ready.csv"), ready=True, **about)


def drawn(study, folder, name):
    save_drawings(study_drawings(study), folder, simulated=False)
    return ElementTree.parse(folder / f"{name}.svg").getroot()


@pytest.mark.parametrize(
    ("beta", "claim"),
    [(0.3, "to raise the odds"), (-0.3, "to lower the odds"), (0, "no clear evidence")],
)
def test_the_answer_has_the_estimates_direction_and_the_exposures_unit(tmp_path, beta, claim):
    study = ready(tmp_path, beta=beta, scale="log_odds", units={"exposure": "mmol/L"}).studies["s"]
    assert claim in answer(study)
    ratio = re.search(r"odds ratio per mmol/L of exposure is ([\d.]+) \(95% CI", answer(study))[1]
    assert float(ratio) == pytest.approx(math.exp(study.corrected().beta), abs=0.005)


def test_no_unit_and_no_odds_are_claimed_where_none_is_known(tmp_path):
    assert "effect per unit of exposure, as its GWAS measured it" in answer(
        ready(tmp_path).studies["s"]
    )


def test_an_outlier_is_named_among_the_doubts(tmp_path):
    rows = as_instruments(simulated_effects(1, n=60, tau=0, strength=30))
    assert "PRESSO" not in " ".join(doubts(ready(tmp_path, rows).studies["s"]))
    rows[6, "beta_outcome"] += 0.3
    said = " ".join(doubts(ready(tmp_path, rows).studies["s"]))
    assert "MR-PRESSO finds 1 outlier: rs7." in said
    assert "Cochran's Q" in said


def test_the_page_of_one_study_has_nothing_empty(tmp_path):
    results = ready(tmp_path)
    write_general(results)
    page = page_of(results)
    assert page.index('class="answer"') < page.index("drawing forest") < page.index("<table")
    assert not re.search('id="(figures|studies)"|>NA</td>|Non-significant', page)
    assert len(re.findall(r'<td class="text">rs\d+</td>', page)) == 60


def test_each_point_is_named_for_its_own_variant(tmp_path):
    rows = as_instruments(simulated_effects(1, n=60, strength=30))
    rows[0, "snp"] = "<b>&"
    study = ready(tmp_path, rows).studies["s"]
    residuals = study.table("residuals").filter(weights="shrinkage")
    upright = pl.col("beta_outcome") * pl.col("beta_exposure").sign()
    for name, expected in (
        ("scatter", rows.sort(upright)),
        ("residuals", residuals.sort("residual")),
    ):
        points = drawn(study, tmp_path, name).findall(".//{*}circle")
        heights = {point[0].text: -float(point.get("cy")) for point in points}
        in_order = [heights.pop(snp) for snp in expected["snp"]]
        assert (in_order, heights) == (sorted(in_order), {})


def test_the_forest_puts_a_protective_effect_left_of_the_null(tmp_path):
    forest = drawn(ready(tmp_path, beta=-0.3, scale="log_odds").studies["s"], tmp_path, "forest")
    (null,) = forest.findall("{*}line[@stroke-dasharray]")
    marks = [float(mark.get("cx")) for mark in forest.findall("{*}circle")]
    # Of the nine methods, the mode of these mostly weak ratios runs off both ends of the axis.
    assert (len(marks), len(forest.findall("{*}path"))) == (8, 2)
    assert max(marks) < float(null.get("x1"))
    assert "Odds ratio per unit of exposure" in forest.itertext()


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    texts = [
        "=1+1",
        "-2+3",
        "@SUM(A1)",
        "#N/A",
        "007",
        JAPANESE,
        "a\x07b",
        "<r>a</r>",
        "_x0041_",
        "+1",
    ]
    rows = pl.DataFrame({"=text": texts, "p": [1e-300, math.nan] * 5, "none": None})
    sheets = [Sheet("Full", "", rows), Sheet("Empty", "", rows.clear())]
    write_workbook(sheets, tmp_path / "book.xlsx", simulated=False)
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames == ["Contents", "Full"]
    text, numbers = book["Full"].columns
    assert {cell.data_type for cell in text} == {"s"}
    assert text[1].quotePrefix
    assert [openpyxl.utils.escape.unescape(cell.value) for cell in text] == ["=text", *texts]
    assert [cell.value for cell in numbers[:3]] == ["p", 1e-300, None]


@pytest.fixture
def japanese(tmp_path):
    results = ready(tmp_path)
    results.studies["s"].label = results.about["s"]["label"] = JAPANESE
    return results


def test_a_pdf_embeds_its_font_once_and_keeps_its_minus_signs(tmp_path):
    figure = sensitivity_figure(ready(tmp_path, beta=-0.3).studies["s"])
    save([figure], tmp_path / "sensitivity", simulated=False)
    assert (tmp_path / "sensitivity.pdf").read_bytes().count(b"/FontFile2") == 1
    assert "−0.3" in pdf_text(tmp_path / "sensitivity.pdf")


@pytest.mark.filterwarnings("error:Glyph")
def test_a_japanese_label_is_drawn_in_an_installed_font(japanese, tmp_path):
    need(not fonts.cover(JAPANESE).missing, "a Japanese font")
    (page,) = overview_pages([japanese.studies["s"]])
    save([page], tmp_path / "overview", simulated=False)
    # Older releases draw such characters as shapes, which hold no text.
    if mpl.__version_info__ >= (3, 11):
        assert JAPANESE in pdf_text(tmp_path / "overview.pdf")
    assert not list(fonts.font_warnings(japanese))
    page.savefig(tmp_path / "again.png")  # A missing glyph would be an error here.


def test_with_no_such_font_the_figure_and_a_warning_say_so(japanese, tmp_path, monkeypatch):
    own = fonts._font_files()[:1]
    monkeypatch.setattr(fonts, "_font_files", lambda: own)
    (page,) = overview_pages([japanese.studies["s"]])
    save([page], tmp_path / "overview", simulated=False)
    assert "no installed font" in page.texts[-1].get_text()
    ((study, check, message),) = fonts.font_warnings(japanese)
    assert (study, check, "密" in message) == ("s", "font", True)


def test_the_characters_taken_for_granted_are_in_matplotlibs_font():
    granted = fonts._SURELY_DRAWN.findall("".join(map(chr, range(0x3000))))
    assert {ord(it) for it in granted if it.isprintable()} <= fonts._characters(
        fonts._font_files()[0]
    )
