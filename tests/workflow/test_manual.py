"""The manual's tasks, done as they are written. test_screens.py has those of screens."""

import math

import polars as pl
import pytest
from support import tsv
from support.manual import follow

from mrflow.demo.plan import LIABILITY

pytestmark = pytest.mark.slow

_, LDL_ON_CAD, HDL_ON_CAD, *_ = LIABILITY
LDL_ON_STROKE = math.log(1.28)


def test_the_tutorial_and_then_a_standard_paper(tmp_path):
    output = follow("tutorial", cwd=tmp_path)
    results = tmp_path / "my-study/results/gwas"
    fits = tsv(results / "estimates.tsv").filter(method="raps_corrected")
    assert fits["study"].to_list() == ["ldl_stroke", "ldl_stroke_selected"]
    page = (results / "report.html").read_text()
    for fit, words in zip(fits.rows(named=True), ("splits, which had", "left"), strict=True):
        assert fit["beta"] == pytest.approx(LDL_ON_STROKE, abs=3 * fit["se"])
        assert f"{words} {fit['n_snps']:,} instruments" in page
    assert "\tsupported\t" in output
    assert output.count("\tnot needed") == 3
    assert tsv(results / "warnings.tsv").rows() == []
    assert tsv(results / "ldsc.tsv").height == 3
    assert not (tmp_path / "my-study/resources/downloads").exists()
    assert not (results / "scorecard.tsv").exists()

    output = follow("manuscript", cwd=tmp_path / "my-study")
    assert set(tsv(results / "verdicts.tsv")["method"]) == {"ivw"}
    listed = tsv(results / "studies/ldl_stroke_selected/instruments.tsv")
    used = listed.filter(pl.col("mlog10p_selection") > -math.log10(5e-8))
    mean_f = ((used["beta_exposure"] / used["se_exposure"]) ** 2).mean()
    checklist = (results / "strobe_mr.tsv").read_text()
    assert f"Mean F: {mean_f:.1f};" in checklist  # It is that of IVW's instruments, and not of all.
    assert f"on {used.height - 1} df" in checklist
    assert f"on {listed.height - 1} df" not in checklist
    assert "cML, perturbed\t0." in output  # A decrease in LDL has an odds ratio under 1.


def test_several_exposures_and_then_mediation_and_pooling(tmp_path):
    follow("multivariable", "mediation", cwd=tmp_path)
    results = tmp_path / "my-lipids/results/gwas"
    direct = tsv(results / "multivariable.tsv").filter(method="raps", instruments="all")
    mediated = tsv(results / "mediation.tsv").filter(quantity="proportion")
    pooled = tsv(results / "pooling.tsv").filter(outcome="pooled")
    fits = [
        row for table in (direct, mediated, pooled) for row in table.select("beta", "se").rows()
    ]
    for (beta, se), truth in zip(fits, (LDL_ON_CAD, HDL_ON_CAD, 1, LDL_ON_CAD), strict=True):
        assert beta == pytest.approx(truth, abs=3 * se)
