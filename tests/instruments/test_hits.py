"""What became of each top hit, and when losing them deserves a warning."""

import numpy as np
import polars as pl
import pytest
from support import tsv
from support.study import (
    CASES,
    ROLES,
    gwas,
    methods,
    removed,
    restored,
    results_of,
    select,
    select_case,
    warned,
)

from mrflow.report.accounts.kinds import account_of
from mrflow.report.blocks import Folded, Table
from mrflow.report.figures.study import diagnostics_figure, sensitivity_figure

pytestmark = pytest.mark.slow  # Each test selects the instruments of a whole study.

SNP = pl.col("snp")


def table_of(results, title):
    """Return the one table with this title in the study's section of the page."""
    blocks = account_of(results.rows["s"]).blocks()
    blocks += [inner for it in blocks if isinstance(it, Folded) for inner in it.blocks]
    (table,) = (it for it in blocks if isinstance(it, Table) and it.title.startswith(title))
    return table


def reasons(selection):
    return dict(selection.fates.select("snp", "reason").rows())


@pytest.mark.parametrize("recipe", [{}, {"selection": None}, {"exclude": ("hdl",)}], ids=str)
def test_every_hit_has_one_true_fate(tmp_path, panel, recipe):
    tables = {
        name: gwas(name).sample(fraction=0.9, shuffle=True, seed=at)
        for at, name in enumerate((*ROLES, "hdl"))
    }
    found = select(tmp_path, panel, recipe=recipe, **tables)
    hits = tables["exposure" if "selection" in recipe else "selection"].filter(pl.col("p") <= 5e-8)
    fates = found.fates
    assert sorted(fates["snp"]) == sorted(hits["snp"])
    assert fates["mlog10p_selection"].is_sorted(descending=True)
    instruments = found.instruments.filter(SNP.is_in(hits["snp"].implode()))
    assert fates.filter(step="kept")["snp"].to_list() == instruments["snp"].to_list()

    shared = set(tables["exposure"]["snp"]) & set(tables["outcome"]["snp"])
    assert set(fates.filter(step="intersect")["snp"]) == set(hits["snp"]) - shared
    counts = {(step, why): count for step, why, count, _ in found.funnel.rows()}
    for step, why, count in (
        fates.filter(pl.col("step") != "kept").group_by("step", "reason").len().rows()
    ):
        assert count == counts[step, why] if "selection" in recipe else count <= counts[step, why]


def test_lost_hits_are_named_with_their_reasons(tmp_path):
    found, results = select_case(tmp_path, "lost-hits-unnamed")
    lost = {snp: why for snp, why in reasons(found).items() if why}
    assert "no valid rsID" in lost.pop("rs104*")
    assert lost == dict.fromkeys(("rs100", "rs101"), "not in the LD panel") | dict.fromkeys(
        ("rs106", "rs109"), "not in the outcome GWAS (outcome)"
    )
    given = tsv(CASES / "lost-hits-unnamed/x.tsv")
    signal, is_lost = -np.log10(given["p"]), given["snp"].is_in([*lost, "rs104*"])
    share = signal.filter(is_lost).sum() / signal.sum()
    assert found.lost_hits["signal_lost"].sum() == pytest.approx(share)
    assert f"{share:.0%} of the selection signal" in warned(results)["variant_loss"]
    table = table_of(results, "Top hits that were lost")
    assert {row[0].text for row in table.sections[0][1]} == {*lost, "rs104*"}


def test_rows_dropped_at_reading_are_said_to_be(tmp_path, panel, clean):
    top = clean.instruments["snp"].head(4).to_list()

    def without_se(role, *snps):
        return gwas(role).with_columns(se=pl.when(~SNP.is_in(snps)).then("se"))

    # Reading names only the significant rows that it drops.
    p = pl.when(top[0] == SNP).then(1e-9).when(top[3] == SNP).then(0.1).otherwise("p")
    found = select(
        tmp_path,
        panel,
        outcome=without_se("outcome", top[0], top[3]).with_columns(p=p),
        exposure=without_se("exposure", top[1]),
        selection=without_se("selection", top[2]),
    )
    assert [reasons(found)[snp] for snp in top] == [
        "dropped when the outcome GWAS (outcome) was read: SE zero, negative or missing",
        "dropped when the exposure GWAS (exposure) was read: SE zero, negative or missing",
        "SE zero, negative or missing",
        "not in the outcome GWAS (outcome), or in a row of it that could not be used",
    ]
    assert found.funnel["removed"].sum() + found.instruments.height == gwas("selection").height


def test_one_lost_locus_warns_unless_a_neighbour_stands_in(tmp_path):
    case = "correlated-instruments"  # Twelve variants of one signal, led by rs200.
    tsv(CASES / case / "y.tsv").filter(SNP != "rs200").write_csv(y := tmp_path / "y.csv")
    x = tsv(CASES / case / "x.tsv").drop("p")

    def with_neighbour(beta):
        rows = x.with_columns(beta=pl.when(SNP == "rs202").then(beta).otherwise(pl.col("beta") / 2))
        rows = rows.with_columns(beta=pl.when(SNP == "rs200").then(0.2).otherwise("beta"))
        z = rows["beta"] / rows["se"]
        rows.with_columns(p=(-z * z / 2).exp() / z * 0.8).write_csv(tmp_path / "x.csv")
        return select_case(tmp_path, case, x=tmp_path / "x.csv", y=y)

    found, results = with_neighbour(0.195)
    assert found.lost_hits.select("snp", "stand_in").rows() == [("rs200", "rs202")]
    assert "variant_loss" not in warned(results)
    assert "rs200 (not in the outcome" in warned(with_neighbour(0.1)[1])["variant_loss"]


def test_exclusion_is_no_loss(tmp_path, panel):
    recipe = {"exclude": ("hdl",)}
    found = select(tmp_path, panel, recipe=recipe, hdl=gwas("hdl"))
    assert found.fates.filter(step="exclude").height > 0.8 * found.fates.height
    assert "variant_loss" not in warned(results_of(tmp_path, found, **recipe))


def test_variants_that_do_not_vary_in_the_panel_are_dropped(tmp_path):
    found, results = select_case(tmp_path, "monomorphic-in-panel")
    assert (found.instruments.height, removed(found, "without variation")) == (4, 12)
    assert found.fates.filter(step="panel").height == 12
    assert "without variation in the LD panel" in warned(results)["variant_loss"]
    found, results = select_case(tmp_path, "monomorphic-in-panel", panel="seen.vcf")
    assert (found.instruments.height, set(warned(results))) == (5, set())


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("recipe", [{}, {"selection": None}], ids=str)
def test_a_gwas_with_no_rows_gives_no_instruments(tmp_path, panel, role, recipe):
    if role == "selection" and recipe:
        role, recipe = "hdl", {"exclude": ("hdl",)}
    empty = restored(tmp_path, role, pl.DataFrame.clear)
    results = results_of(
        tmp_path, select(tmp_path, panel, recipe=recipe, **{role: empty}), **recipe
    )
    study = results.rows["s"]
    expected = (
        "no instruments: the last variants were removed (not in hdl)"
        if role == "hdl"
        else "no instruments"
    )
    assert study.main().status == expected
    assert expected in warned(results)["no_estimate"]
    assert "left 0 instruments" in methods(results)
    assert table_of(results, "How each GWAS was read").sections
    assert diagnostics_figure([study]) and sensitivity_figure(study)


def test_hits_that_nothing_places_do_not_each_count_as_a_locus(tmp_path, panel):
    hits = gwas("selection").filter(pl.col("p") <= 5e-8).drop("chrom", "pos")
    unknown = hits.gather_every(2).with_columns(snp=SNP + "00")
    found = select(tmp_path, panel, selection=pl.concat([hits, unknown]))
    signal = -np.log10(unknown["p"]).sum()
    as_loci = signal / (signal + found.instruments["mlog10p_selection"].sum())
    assert found.lost_hits["signal_lost"].sum() < as_loci / 2
