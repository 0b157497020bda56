"""The SVG plots of the page."""

from xml.etree import ElementTree

import polars as pl
import pytest
from support.effects import as_instruments, simulated_effects
from support.summaries import ready_route

from mrflow.report.figures.rows import save_drawings


def drawn(study, folder, name):
    save_drawings(study, folder)
    return ElementTree.parse(folder / f"{name}.svg").getroot()


@pytest.mark.slow
def test_each_point_is_named_for_its_own_variant(tmp_path):
    rows = as_instruments(simulated_effects(1, n=60, strength=30))
    rows[0, "snp"] = "<b>&"
    study = ready_route(tmp_path, rows).rows["s"]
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
    forest = drawn(ready_route(tmp_path, beta=-0.3, scale="log_odds").rows["s"], tmp_path, "forest")
    (null,) = forest.findall("{*}line[@stroke-dasharray]")
    marks = [float(mark.get("cx")) for mark in forest.findall("{*}circle")]
    # Of the nine methods, the mode of these mostly weak ratios runs off both ends of the axis.
    assert (len(marks), len(forest.findall("{*}path"))) == (8, 2)
    assert max(marks) < float(null.get("x1"))
    assert "Odds ratio per unit of exposure" in forest.itertext()


@pytest.mark.parametrize("name", ["scatter", "residuals"])
def test_the_points_fill_the_plot(tmp_path, name):
    plot = drawn(ready_route(tmp_path).rows["s"], tmp_path, name)
    across = [float(point.get("cx")) for point in plot.findall(".//{*}circle")]
    assert max(across) - min(across) > 0.7 * float(plot.get("viewBox").split()[2])
