"""Each warning fires on its planted fault, and on nothing else."""

import numpy as np
import polars as pl
import pytest
from support.study import gwas, results_of, select

from mrflow.sumstats.statistics import mlog10p_of_z

pytestmark = pytest.mark.slow  # Each test analyses a whole study.

BETA, EAF, SE = map(pl.col, ("beta", "eaf", "se"))


@pytest.fixture
def warnings(tmp_path, panel):
    def call(**options):
        results = results_of(
            tmp_path, select(tmp_path, panel, **options), **options.get("recipe", {})
        )
        return results.rows["s"].warnings().select("check", "message").rows()

    return call


def with_beta(rows, beta):
    rows = rows.with_columns(beta=beta)
    return rows.with_columns(
        p=10 ** -mlog10p_of_z((rows["beta"] / rows["se"]).to_numpy()).clip(max=300)
    )


def assert_only(found, check, *words):
    assert {name for name, _ in found} == {check}, found
    assert all(word in " ".join(message for _, message in found) for word in words), found


def test_clean_data_raises_none(warnings):
    assert warnings() == []


def test_a_wrong_effect_allele_in_the_outcome(warnings):
    swapped = gwas("outcome").rename({"effect": "other", "other": "effect"})
    found = [row for row in warnings(outcome=swapped) if row[0] == "effect_allele"]
    assert len(found) == 1
    assert_only(found, "effect_allele", "outcome GWAS", "LD panel", "reverses the sign")


def test_a_minor_allele_frequency(warnings):
    found = warnings(
        exposure=gwas("exposure").with_columns(eaf=pl.min_horizontal(EAF, 1 - EAF)),
        recipe={"palindromes": "drop"},
    )
    assert_only(found, "effect_allele", "exposure GWAS", "minor allele")


def test_exposure_effects_of_the_wrong_sign(warnings):
    assert_only(
        warnings(exposure=gwas("exposure").with_columns(-BETA)), "effect_allele", "opposite effects"
    )


@pytest.mark.parametrize(
    "fault", [SE * 2, pl.col("p").shuffle(seed=0)], ids=["SE doubled", "p shuffled"]
)
def test_p_values_at_odds(warnings, fault):
    insisted = {"outcome": {"columns": {name: name for name in ("beta", "se", "p")}}}
    found = warnings(outcome=gwas("outcome").with_columns(fault), entries=insisted)
    assert_only(found, "p_values", "outcome GWAS")


def test_instruments_too_weak(warnings):
    noise = np.random.default_rng(0).standard_normal(gwas("exposure").height)
    assert "weak_instruments" in dict(warnings(exposure=with_beta(gwas("exposure"), SE * noise)))


def test_strong_and_weak_instruments_disagree(warnings):
    weak = gwas("selection")["p"] > 5e-8
    assert_only(
        warnings(outcome=with_beta(gwas("outcome"), pl.when(weak).then(-BETA).otherwise(BETA))),
        "heterogeneity",
    )


def test_one_variant_drives_the_result(warnings, clean):
    top = pl.col("snp") == clean.instruments["snp"][0]
    planted = {
        role: with_beta(gwas(role), pl.when(top).then(BETA * size).otherwise(BETA))
        for role, size in (("exposure", 12), ("outcome", 9))
    }
    assert clean.instruments["snp"][0] in dict(warnings(**planted))["influential_variant"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda rows: rows.gather_every(3), "not in the outcome GWAS"),
        (
            lambda rows: rows.with_columns(se=pl.when(pl.col("pos") % 5 > 0).then(SE)),
            "could not be used",
        ),
    ],
)
def test_a_large_loss(warnings, fault, words):
    assert_only(warnings(outcome=fault(gwas("outcome"))), "variant_loss", words)


def test_winners_curse(warnings):
    assert_only(warnings(recipe={"selection": None}), "winners_curse")


def test_another_build(warnings):
    found = dict(warnings(outcome=gwas("outcome").drop("snp").with_columns(pl.col("pos") + 777)))
    assert "`build: GRCh38`" in found["genome_build"]
    assert "no shared variants" in found["no_estimate"]


def test_effects_with_no_sign(warnings):
    found = dict(warnings(outcome=gwas("outcome").with_columns(BETA.abs())))
    assert "no effect is negative" in found["effect_allele"]


def test_exposure_and_outcome_the_wrong_way_round(warnings):
    assert "direction" in dict(warnings(exposure=gwas("outcome"), outcome=gwas("exposure")))


def test_p_values_at_odds_in_a_gwas_that_only_excludes(warnings):
    other = gwas("outcome").with_columns(SE * 3)
    found = warnings(other=other, recipe={"exclude": ("other",), "exclude_p": 1e-300})
    assert "exclude GWAS (other)" in dict(found)["p_values"]
