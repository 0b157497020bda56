"""The fonts of the figures."""

import matplotlib as mpl
import pytest
from support import need
from support.pages import pdf_text
from support.summaries import ready_route

from mrflow.report import fonts
from mrflow.report.figures.overview import overview_pages
from mrflow.report.figures.study import sensitivity_figure
from mrflow.report.figures.style import save
from mrflow.report.warnings import warnings_table

JAPANESE = "低密度コレステロール"


@pytest.fixture
def japanese(tmp_path):
    return ready_route(tmp_path, label=JAPANESE)


@pytest.mark.slow
def test_a_pdf_embeds_its_font_once_and_keeps_its_minus_signs(tmp_path):
    figure = sensitivity_figure(ready_route(tmp_path, beta=-0.3).rows["s"])
    save([figure], tmp_path / "sensitivity", is_simulated=False)
    assert (tmp_path / "sensitivity.pdf").read_bytes().count(b"/FontFile2") == 1
    assert "−0.3" in pdf_text(tmp_path / "sensitivity.pdf")


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.slow
def test_a_japanese_label_is_drawn_in_an_installed_font(japanese, tmp_path):
    need(not fonts.fonts_for(JAPANESE).missing, "a Japanese font")
    (page,) = overview_pages([japanese.rows["s"]])
    save([page], tmp_path / "overview", is_simulated=False)
    # Older releases draw such characters as shapes, which hold no text.
    if mpl.__version_info__ >= (3, 11):
        assert JAPANESE in pdf_text(tmp_path / "overview.pdf")
    assert "font" not in warnings_table(japanese)["check"]
    page.savefig(tmp_path / "again.png")  # A missing glyph would be an error here.


@pytest.mark.slow
def test_with_no_such_font_the_figure_and_a_warning_say_so(japanese, tmp_path, monkeypatch):
    own = fonts._font_files()[:1]
    monkeypatch.setattr(fonts, "_font_files", lambda: own)
    (page,) = overview_pages([japanese.rows["s"]])
    save([page], tmp_path / "overview", is_simulated=False)
    assert "no installed font" in page.texts[-1].get_text()
    ((study, check, message),) = warnings_table(japanese).filter(check="font").rows()
    assert (study, check, "密" in message) == ("s", "font", True)


def test_the_characters_taken_for_granted_are_in_matplotlibs_font():
    granted = fonts._SURELY_DRAWN.findall("".join(map(chr, range(0x3000))))
    assert {ord(it) for it in granted if it.isprintable()} <= fonts._characters(
        fonts._font_files()[0]
    )
