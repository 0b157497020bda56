"""The effective N of binary traits, and effects that come from z and N alone."""

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from support import tsv
from support.study import gwas, methods, plain, restored, results_of, select, warned

from mrflow.instruments import sample_size

RARE = 4_000_000.0  # A total N of which nearly all are controls.


@pytest.mark.parametrize(("scale", "model"), [("log_odds", sm.Logit), ("risk_difference", sm.OLS)])
def test_the_se_gives_the_effective_n_of_individual_data(scale, model):
    rng = np.random.default_rng(0)
    genotype, ill = rng.binomial(2, 0.3, 100_000), np.arange(100_000) < 5000
    options = {"disp": False} if model is sm.Logit else {}
    se = model(ill.astype(float), sm.add_constant(genotype)).fit(**options).bse[1]
    size = sample_size.from_precision(scale, pl.lit(se), pl.lit(0.3), pl.lit(100_000.0))
    assert pl.select(size).item() == pytest.approx(4 / (1 / 5000 + 1 / 95_000), rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "scale", "reversed_"),
    [
        ({}, None, True),
        ({"n_effective": 60_000.0}, None, False),
        ({}, "log_odds", False),
        ({"eaf": pl.lit(None, pl.Float64)}, "log_odds", False),
    ],
    ids=["continuous", "counted", "from the SE", "from the SE and the panel"],
)
def test_a_rare_disease_can_be_the_cause(tmp_path, panel, columns, scale, reversed_):
    exposure = restored(
        tmp_path, "exposure", lambda rows: rows.with_columns(n=RARE, **columns), scale=scale
    )
    results = results_of(tmp_path, select(tmp_path, panel, exposure=exposure))
    assert ("direction" in warned(results)) == reversed_
    if "n_effective" in columns:
        rows = results.rows["s"].table("instruments").filter(pl.col("mlog10p_selection") > 7.30103)
        z2 = (rows["beta_exposure"] / rows["se_exposure"]) ** 2
        r2 = results.rows["s"].statistic("steiger", "r2_exposure", "significant")
        assert r2 == pytest.approx((z2 / (z2 + 59_998)).sum())


@pytest.mark.slow
@pytest.mark.parametrize("role", ["selection", "exposure", "outcome"])
def test_z_and_n_take_the_panels_frequency(tmp_path, panel, role):
    z = pl.col("beta") / pl.col("se")
    se = 1 / (pl.col("n") + z * z).sqrt()
    stored = restored(
        tmp_path,
        role,
        lambda rows: rows.with_columns(beta=z * se, se=se, eaf=pl.lit(None, pl.Float64)),
        standardised=True,
    )
    found = select(tmp_path, panel, recipe={"palindromes": "same_strand"}, **{role: stored})
    rows = found.instruments.join(gwas(role), on="snp")
    assert rows["eaf_panel"].has_nulls()  # Palindromes are among them.
    assert rows[f"eaf_{role}"].count() == 0
    # The simulated SEs are per allele too, from the true frequency and not that of 503 people.
    ratios = rows[f"se_{role}"] / rows["se"]
    assert ratios.median() == pytest.approx(1, abs=0.01)
    assert ratios.is_between(0.8, 1.25).all()
    wald = rows.select(abs(pl.col(f"beta_{role}") / pl.col(f"se_{role}")) - z.abs()).to_series()
    assert wald.abs().max() < 1e-9

    assert (
        "panel's allele frequencies" in found.tables()["inputs"].filter(role=role)["notes"].item()
    )
    paragraph = methods(results_of(tmp_path, found))
    assert (f"Effects on the {role} were derived" in paragraph) == (role != "selection")


@pytest.mark.parametrize("name", ["n", "TotalSampleSize"])
def test_a_sample_size_with_a_thousands_separator_is_read(tmp_path, cli, name):
    rows = plain(gwas("exposure")).head(20).drop("n").with_columns(pl.lit("12,500").alias(name))
    rows.write_csv(file := tmp_path / "gwas.tsv", separator="\t")
    assert set(tsv(cli("read", file)[0])["n"]) == {12_500}
