"""Instruments that are not independent."""

import numpy as np
import polars as pl
import pysam
import pytest
from support import shared_data, tsv
from support.effects import as_instruments, simulated_effects
from support.study import CASES, results_of, select, select_case, specification_of, warned

from mrflow.analysis.checks import check_selection, se_ratio
from mrflow.instruments.ready import read_one_ready

CASE = "correlated-instruments"


def test_the_pairs_and_the_se_are_those_of_the_genotypes(tmp_path):
    swap = pl.col("snp").is_in(["rs201", "rs205"])
    x = tsv(CASES / CASE / "x.tsv").with_columns(
        effect_allele=pl.when(swap).then("other_allele").otherwise("effect_allele"),
        other_allele=pl.when(swap).then("effect_allele").otherwise("other_allele"),
        eaf=pl.when(swap).then(1 - pl.col("eaf")).otherwise("eaf"),
        beta=pl.when(swap).then(-pl.col("beta")).otherwise("beta"),
    )
    x.write_csv(tmp_path / "x.csv")
    found, results = select_case(tmp_path, CASE, x=tmp_path / "x.csv", r2=0.8)
    rows, effect = found.instruments, dict(x.select("snp", "effect_allele").rows())
    with pysam.VariantFile(str(CASES / CASE / "panel.vcf")) as vcf:
        copies = {
            site.id: [person.alleles.count(effect[site.id]) for person in site.samples.values()]
            for site in vcf
        }
    assert found.correlations.height > 50
    for first, second, r, r2 in found.correlations.rows():
        expected = np.corrcoef(copies[first], copies[second])[0, 1]
        assert (r, r2) == pytest.approx((expected, expected**2))

    weights = (rows["beta_exposure"] / rows["se_outcome"]).to_numpy()
    matrix = np.corrcoef([copies[snp] for snp in rows["snp"]])
    ratio = np.sqrt(weights @ matrix @ weights / (weights @ weights))
    # Pairs within the reach of chance are left out, so the ratio can only fall a little short.
    assert 0.95 * ratio < se_ratio(rows, found.correlations) <= ratio + 1e-9
    assert "SE is too small" in warned(results)["correlated_instruments"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("recipe", "warns"),
    [({}, False), ({"r2": 0.02}, False), ({"r2": 0.8}, True), ({"kb": 1}, True)],
)
def test_a_loose_r2_or_a_short_window_warns(tmp_path, panel, recipe, warns):
    recipe = recipe | {"selection": None}
    results = results_of(tmp_path, select(tmp_path, panel, recipe=recipe), **recipe)
    assert ("correlated_instruments" in warned(results)) == warns


@pytest.mark.slow
def test_ld_by_chance_in_a_small_panel_does_not_warn(tmp_path):
    lines = (CASES / CASE / "panel.vcf").read_text().splitlines()
    rng = np.random.default_rng(0)
    for at, fields in enumerate(line.split("\t") for line in lines):
        if not fields[0].startswith("#"):
            lines[at] = "\t".join([*fields[:9], *rng.permutation(fields[9:])])
    (tmp_path / "shuffled.vcf").write_text("\n".join(lines) + "\n")
    found, results = select_case(tmp_path, CASE, panel=tmp_path / "shuffled.vcf", r2=0.8)
    assert found.instruments.height == 12
    assert "correlated_instruments" not in warned(results)


@pytest.mark.parametrize("placed_by", ["columns", "ID"])
def test_an_unclumped_ready_table_warns(tmp_path, placed_by):
    table = tsv(CASES / "unclumped-ready-table/ready.tsv")
    if placed_by == "ID":
        ids = pl.format("chr{}:{}:A:G", "chr.exposure", "pos.exposure")
        table = table.with_columns(SNP=ids).drop("chr.exposure", "pos.exposure")
    table.write_csv(tmp_path / "ready.csv")
    results = results_of(tmp_path, read_one_ready(tmp_path / "ready.csv"), ready=True)
    assert "look unclumped: 11 of 12" in warned(results)["correlated_instruments"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # Old R files state no encoding.
@pytest.mark.parametrize("largest_p", [1, 5e-8])
@pytest.mark.parametrize("name", ["bmi.cad.rda", "bmi.ais.rda"])
def test_real_clumped_instruments_do_not_lie_side_by_side(tmp_path, name, largest_p):
    import rdata

    (table,) = rdata.read_rda(shared_data(f"mirror/{name}")).values()
    table = table[table["pval.selection"] <= largest_p]
    places = zip(table["CHR.selection"], table["POS.selection"], strict=True)
    ids = [f"{int(chrom)}:{int(pos)}" for chrom, pos in places]
    rows = as_instruments(simulated_effects(0, n=len(ids))).with_columns(snp=pl.Series(ids))
    rows.write_csv(tmp_path / "ready.csv")
    found = read_one_ready(tmp_path / "ready.csv")
    assert found.instruments.height == len(ids)
    findings = check_selection(specification_of(ready=True), found)
    assert "correlated_instruments" not in {finding.check for finding in findings}
