"""The verdict on planted regions. benchmarks/colocalisation.py has its error rates."""

import numpy as np
import polars as pl
import pytest
from support.pages import pdf_text
from support.regions import (
    SIZE,
    START,
    STEP,
    allele_counts,
    cis_result,
    regional_gwas,
    regional_panel,
    variants,
)
from support.summaries import page_of, route_of, write_general

from mrflow.report.accounts.kinds import account_of
from mrflow.report.figures.rows import save_figures
from mrflow.specification import ColocPriors

pytestmark = pytest.mark.slow

ROW, BETA = pl.int_range(pl.len()), pl.col("beta")
PROTEIN = regional_gwas({100: 25}, 1)
AFFECTED, NEARBY = regional_gwas({100: 9}, 2), regional_gwas({105: 14}, 2)


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    return regional_panel(tmp_path_factory.mktemp("dense"))


def judged(result):
    (conclusion,) = set(result.table("coloc")["conclusion"])
    return conclusion, result.verdict.standing, result.verdict.codes


def test_a_shared_signal_is_supported_with_no_warning(panel):
    result = cis_result(panel, PROTEIN, AFFECTED)
    assert judged(result) == ("shared", "supported", None)
    assert result.warnings().is_empty()
    rows = result.table("coloc").select("method", "n_snps", "exposure_signal", "outcome_signal")
    assert rows.rows() == [(it, SIZE, "rs101", "rs101") for it in ("abf", "conditional")]
    assert result.table("coloc")["shared_variant"].to_list() == ["rs101"] * 2


def test_a_variant_of_the_outcomes_own_is_doubtful(panel):
    result = cis_result(panel, PROTEIN, NEARBY)
    assert result.main().p < 1e-8
    assert judged(result) == ("distinct", "doubtful", "distinct_variants")
    assert "rs101 for the exposure and rs106 for the outcome" in result.verdict.messages[0]
    assert result.table("coloc")["shared_variant"].count() == 0


def test_instruments_in_one_locus_need_no_region(panel):
    assert judged(cis_result(panel, PROTEIN, NEARBY, region=None))[1] == "doubtful"


def test_conditioning_finds_the_shared_signal_that_one_variant_misses(panel, tmp_path):
    outcome = regional_gwas({100: 10, 30: 16}, 2)
    result = cis_result(panel, PROTEIN, outcome)
    assert result.table("coloc").filter(method="abf")["h3"].item() > 0.99
    assert judged(result) == ("shared", "supported", None)
    assert "the outcome also has a signal of its own" in result.warnings()["message"].item()

    alone = cis_result(regional_panel(tmp_path, people=88), PROTEIN, outcome)
    assert alone.table("coloc")["method"].to_list() == ["abf"]
    assert judged(alone) == ("inconclusive", "unchecked", "one_variant_only")


def test_want_of_power_is_never_distinct(panel):
    weak = cis_result(panel, PROTEIN, regional_gwas({100: 5}, 2))
    assert weak.main().p < 0.01
    assert judged(weak) == ("inconclusive", "unchecked", "weak_signal")
    # The effect is too small to be a signal, and the outcome's own variant is not in LD with it.
    hidden = cis_result(panel, PROTEIN, regional_gwas({100: 3.5, 20: 15}, 2))
    assert hidden.table("coloc")["h3"].min() > 0.99
    assert judged(hidden) == ("inconclusive", "unchecked", "signals_unresolved")


def test_a_shared_signal_cannot_support_the_other_sign(panel):
    exposure, outcome = regional_gwas({100: 25, 30: 12}, 1), regional_gwas({105: 25, 30: -10}, 2)
    result = cis_result(panel, exposure, outcome, max_p=1e-60)
    assert result.main().beta > 0
    assert judged(result) == ("shared", "doubtful", "opposing_instruments")


@pytest.mark.parametrize(
    ("outcome", "settings", "reason"),
    [
        (AFFECTED[80:120], {}, "few_variants"),
        (
            regional_gwas({100: 9, 70: 9, 130: 9}, 2).filter((BETA / pl.col("se")).abs() > 2),
            {},
            "cut_to_hits",
        ),
        (NEARBY, {"region": f"1:{START}-{START + 101 * STEP}"}, "missing_peak"),
    ],
)
def test_unfit_data_get_no_conclusion(panel, outcome, settings, reason):
    result = cis_result(panel, PROTEIN, outcome, **settings)
    assert judged(result) == ("inconclusive", "unchecked", reason)


def test_a_peak_that_the_other_gwas_lacks_gets_no_conclusion(panel):
    result = cis_result(panel, PROTEIN.filter(~ROW.is_between(102, 112)), NEARBY)
    assert result.table("coloc")["h4"].min() > 0.8  # This is the error that the rule prevents.
    assert judged(result) == ("inconclusive", "unchecked", "missing_peak")


def test_palindromes_indels_and_variants_outside_the_panel_are_kept(panel, tmp_path):
    def recoded(rows):
        other = pl.when(ROW % 10 == 1).then(pl.lit("T")).when(ROW % 10 == 2).then(pl.lit("AGG"))
        return rows.with_columns(other_allele=other.otherwise("other_allele"))

    absent = ROW % 10 == 3
    sparse = regional_panel(
        tmp_path, rows=recoded(variants()).with_columns(snp=pl.when(~absent).then("snp"))
    )
    unnamed = recoded(AFFECTED).with_columns(snp=pl.when(~absent).then("snp"))
    result = cis_result(sparse, recoded(PROTEIN), unnamed, palindromes="drop", min_maf=0.25)
    whole = cis_result(panel, PROTEIN, AFFECTED)
    abf = (
        it.table("coloc").filter(method="abf").select("n_snps", "^h\\d$") for it in (result, whole)
    )
    assert next(abf).row(0) == pytest.approx(next(abf).row(0))
    assert result.colocalisation.loci[0].with_ld == 0.8 * SIZE


def test_neither_row_order_nor_effect_allele_changes_anything(panel):
    exposure, outcome = regional_gwas({100: 25, 30: 12}, 1), regional_gwas({100: 12, 30: 8}, 2)
    swapped = outcome.with_columns(
        -BETA, eaf=1 - pl.col("eaf"), effect_allele="other_allele", other_allele="effect_allele"
    )
    mixed = pl.concat([outcome.gather_every(2), swapped.gather_every(2, 1)]).reverse()
    usual, other = (cis_result(panel, exposure, it) for it in (outcome, mixed))
    assert usual.table("coloc").height == 5
    for table, column in (("coloc", "h4"), ("coloc_variants", "z_outcome")):
        assert other.table(table)[column].to_list() == pytest.approx(
            usual.table(table)[column].to_list()
        )


def test_the_units_of_a_trait_change_nothing(panel):
    usual = cis_result(panel, PROTEIN, AFFECTED).table("coloc")["h3"].to_list()
    scaled = PROTEIN.with_columns(pl.col("beta", "se") * 40)
    for settings in ({}, {"sds": {"exposure": 40}}):
        found = cis_result(panel, scaled, AFFECTED, **settings).table("coloc")["h3"].to_list()
        assert found == pytest.approx(usual, rel=1e-6)


def test_the_conclusion_changes_at_the_prior_that_is_given(panel):
    outcome = regional_gwas({100: 5}, 2)
    changing = cis_result(panel, PROTEIN, outcome).colocalisation.loci[0].changing_p12
    results = (
        cis_result(panel, PROTEIN, outcome, coloc=ColocPriors(p12=it * changing))
        for it in (0.99, 1.01)
    )
    assert [judged(result)[0] for result in results] == ["inconclusive", "shared"]


def test_uneven_sample_sizes_are_warned_of(panel):
    uneven = AFFECTED.with_columns(n=pl.when(ROW < 30).then(1000).otherwise("n"))
    assert "far fewer people" in cis_result(panel, PROTEIN, uneven).warnings()["message"].item()


def test_winners_curse_is_warned_of_only_near_the_threshold(panel):
    result = cis_result(panel, regional_gwas({100: 6}, 1), AFFECTED)
    (message,) = result.warnings().filter(check="winners_curse")["message"]
    assert message.endswith("To avoid it, use a separate selection GWAS.")


def test_the_report_shows_the_region(panel, tmp_path):
    studies = {"true": (PROTEIN, AFFECTED), "decoy": (PROTEIN, NEARBY)}
    results = route_of(
        tmp_path / "gwas",
        {name: cis_result(panel, *gwas) for name, gwas in studies.items()},
        true={"labels": {"exposure": "<b>IL$6$", "outcome": "CAD"}},
    )
    write_general(results)
    page, true = page_of(results), account_of(results.rows["true"])
    assert "finds a shared signal, at rs101" in true.beside()
    assert "That allowance is mrflow's own" in true.methods()
    assert "Colocalisation finds distinct variants" in page and "<b>IL" not in page

    save_figures(results.rows["true"], tmp_path)
    drawn = pdf_text(tmp_path / "colocalisation.pdf")
    assert all(text in drawn for text in ("z for <b>IL$6$", "Lead, rs101", "chromosome 1"))
    r2 = results.rows["true"].table("coloc_variants")["r2"].to_numpy()
    from_counts = np.corrcoef(allele_counts())[100] ** 2
    assert r2 == pytest.approx(from_counts)
