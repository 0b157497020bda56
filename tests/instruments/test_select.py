"""Matching variants between GWAS and the panel."""

import re

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from support.study import ROLES, gwas, make_panel, removed, select

from mrflow.errors import MrflowError
from mrflow.panel.ld import signed_r_squared

COMPLEMENT = dict(zip("ACGT", "TGCA", strict=True))


def slow_instruments(panel, tables, exclude):
    """The paper's recipe, one variant at a time."""
    selection, exposure, outcome, excluded = (
        {row["snp"]: row for row in table.rows(named=True)} for table in (*tables, exclude)
    )
    in_panel = {f"rs{rsid}": row for row, rsid in enumerate(panel.variants["rsid"])}
    leads, genotypes = [], panel.genotypes()
    for snp in sorted(
        selection,
        key=lambda snp: (
            selection[snp]["p"],
            -abs(selection[snp]["beta"] / selection[snp]["se"]),
            selection[snp]["chrom"],
            selection[snp]["pos"],
        ),
    ):
        if (
            not all(snp in table for table in (exposure, outcome, excluded, in_panel))
            or excluded[snp]["p"] <= 0.5
        ):
            continue
        x, y = exposure[snp], outcome[snp]
        if len(x["effect"] + x["other"]) > 2:
            continue
        if COMPLEMENT[x["effect"]] == x["other"]:
            if any(0.42 < row["eaf"] < 0.58 for row in (x, y)):
                continue
            same = (x["eaf"] > 0.5) == (y["eaf"] > 0.5)
        else:
            same = y["effect"] in (x["effect"], COMPLEMENT[x["effect"]])
        near = (
            lead
            for lead, *_ in leads
            if exposure[lead]["chrom"] == x["chrom"] and abs(exposure[lead]["pos"] - x["pos"]) < 1e7
        )
        others = np.array([in_panel[lead] for lead in near], dtype=int)
        if (abs(signed_r_squared(genotypes, in_panel[snp], others)) <= 0.001).all():
            leads.append((snp, x["effect"], x["beta"], y["beta"] if same else -y["beta"]))
    return leads


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_equals_the_slow_recipe(tmp_path, panel, seed):
    names = (*ROLES, "hdl")
    tables = [
        gwas(name).sample(fraction=0.9, shuffle=True, seed=10 * seed + at)
        for at, name in enumerate(names)
    ]
    tables = [
        table.with_columns(pl.col("p").round_sig_figs(1).clip(1e-99)) for table in tables
    ]  # Ties, and p = 0.5.
    found = select(
        tmp_path, panel, recipe={"exclude": ("hdl",)}, **dict(zip(names, tables, strict=True))
    )
    assert found.instruments.select(
        "snp", "effect_allele", "beta_exposure", "beta_outcome"
    ).rows() == slow_instruments(panel, tables[:3], tables[3])
    assert found.funnel["removed"].sum() + found.instruments.height == tables[0].height


def test_each_loss_is_counted_under_its_own_reason(tmp_path, panel):
    def table(rows):
        frame = pl.DataFrame(
            [row.split() for row in rows], ["snp", "effect", "other", "eaf", "beta"], orient="row"
        )
        return frame.with_columns(se=1, p=0.1, z=0)

    known = [
        f"rs{rsid}"
        for rsid in panel.variants.filter(pl.col("chrom").is_first_distinct())["rsid"].drop_nulls()
    ]
    cases = {
        known[0]: ("A G .2 1", "I D .2 1"),
        known[1]: ("AT A .2 1", "AT A .2 1"),
        known[2]: ("A G .2 1", "A C .2 1"),
        known[3]: ("A T .2 1", "A T NA 1"),
        known[4]: ("A T .45 1", "A T .2 1"),
        known[5]: ("A G .2 1", "A G .2 1", "A G .2 -1"),
        known[6]: ("A G .2 1",),
        "rs7": ("A G .2 1", "A G .2 1"),
        "custom": ("A G .2 1", "A G .2 1"),
        known[7]: ("A G .2 1", "A C .1 5", "G A .8 3", "A G .2 -3", "A T .1 7"),
    }
    exposure = table(f"{snp} {rows[0]}" for snp, rows in cases.items())
    outcome = table(f"{snp} {row}" for snp, rows in cases.items() for row in rows[1:])
    found = select(tmp_path, panel, selection=exposure, exposure=exposure, outcome=outcome)
    reasons = (
        "not in the outcome",
        "different effects",
        "indels",
        "different alleles",
        "palindromic",
        "not in the LD panel",
        "in LD with",
    )
    assert [removed(found, reason) for reason in reasons] == [1, 1, 2, 1, 2, 2, 0]
    assert found.instruments.select("snp", "beta_outcome").rows() == [(known[7], -3)]


@pytest.mark.slow
def test_several_alternate_alleles_give_one_instrument_and_the_right_one(tmp_path, panel, clean):
    def with_decoys(rows):
        # The base that completes neither this pair nor its complement's.
        pair = pl.concat_str("effect", "other")
        decoys = rows.filter(pair.is_in(["AG", "GA", "CT", "TC"])).with_columns(
            effect=pl.lit("A"), other=pl.lit("C"), beta=9.0, se=900.0, p=1.0
        )
        return pl.concat([decoys, rows]).sample(fraction=1, shuffle=True, seed=0)

    found = select(tmp_path, panel, **{role: with_decoys(gwas(role)) for role in ROLES})
    assert_frame_equal(found.instruments, clean.instruments)
    assert found.funnel["removed"].sum() + found.instruments.height == found.funnel["remaining"][0]


@pytest.mark.slow
def test_a_panel_with_no_rsids_is_matched_by_position(tmp_path, clean):
    panel = make_panel(tmp_path, lambda bim: re.sub(r"rs\d+", ".", bim))
    assert_frame_equal(select(tmp_path, panel).instruments, clean.instruments)


@pytest.mark.slow
def test_a_conventional_study_takes_significant_exposure_variants(tmp_path, panel):
    found = select(tmp_path, panel, recipe={"selection": None}).instruments
    assert found.height > 10
    assert found["mlog10p_selection"].min() >= -np.log10(5e-8)
    assert found["mlog10p_selection"].to_list() == found["mlog10p_exposure"].to_list()


@pytest.mark.slow
def test_no_shared_variants_is_a_status(tmp_path, panel):
    found = select(
        tmp_path, panel, exposure=gwas("exposure").head(50), outcome=gwas("outcome").tail(50)
    )
    assert (found.instruments.height, found.attrition.why_empty) == (0, "no shared variants")


@pytest.mark.slow
def test_unknown_alleles_can_select_but_not_give_effects(tmp_path, panel, clean):
    gwas("selection").rename({"effect": "A1", "other": "A2"}).write_csv(
        file := tmp_path / "unknown.csv"
    )
    assert (
        select(tmp_path, panel, selection=file).instruments["snp"].equals(clean.instruments["snp"])
    )
    with pytest.raises(MrflowError, match="effect_allele: A1"):
        select(tmp_path, panel, outcome=file)
