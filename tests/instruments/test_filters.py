"""The steps by which users choose their instruments."""

import re

import polars as pl
import pytest
from support import program, run, tsv
from support.study import (
    CASES,
    GENOME,
    gwas,
    make_panel,
    methods,
    plain,
    removed,
    results_of,
    select,
    select_case,
    warned,
)

from mrflow.demo.reference import write_plink

SNP = pl.col("snp")


@pytest.mark.slow
@pytest.mark.parametrize("selection", ["selection", None])
@pytest.mark.parametrize(("max_p", "r2"), [(1e-3, 0.001), (0.05, 0.1), (1e-10, 0.5)])
def test_leads_are_plinks_under_the_same_limits(tmp_path, panel, selection, max_p, r2):
    start, end = GENOME.pos[GENOME.chrom == 2][[40, -60]]
    recipe = {"selection": selection, "max_p": max_p, "r2": r2, "region": f"2:{start}-{end}"}
    recipe["palindromes"] = "same_strand"
    tables = {
        role: gwas(role).filter(
            pl.col("effect").str.len_chars() + pl.col("other").str.len_chars() == 2
        )
        for role in ("selection", "exposure", "outcome")
    }
    found = select(tmp_path, panel, recipe=recipe, **tables)

    write_plink(GENOME, tmp_path / "panel")
    tables[selection or "exposure"].select(SNP="snp", P="p").write_csv(
        tmp_path / "p", separator=" "
    )
    options = f"--chr 2 --from-bp {start} --to-bp {end} --clump-p1 {max_p} --clump-r2 {r2}"
    options += " --bfile panel --clump p --clump-kb 10000 --out leads"
    run(program("plink1.9"), *options.split(), cwd=tmp_path)
    lines = (tmp_path / "leads.clumped").read_text().split("\n")[1:]
    assert set(found.instruments["snp"]) == {line.split()[2] for line in lines if line}


@pytest.mark.slow
def test_each_choice_is_a_step_a_fate_and_a_sentence(tmp_path, panel, clean):
    top = clean.instruments.row(0, named=True)
    recipe = {
        "max_p": 1e-4,
        "region": " ".join(f"chr{chrom}:1-200,000,000" for chrom in {*range(1, 16), top["chrom"]}),
        "drop": f"{top['snp']} 3:1-90000000 MHC",
        "min_maf": 0.2,
    }
    found = select(tmp_path, panel, recipe=recipe)
    hits = gwas("selection").filter(pl.col("p") <= 1e-4).join(found.fates, on="snp")
    assert hits.height == found.fates.height == gwas("selection").height - removed(found, "p over")
    chrom, pos = pl.col("chrom"), pl.col("pos")
    outside = ((chrom > 15) & (chrom != int(top["chrom"]))) | (pos > 200e6)
    dropped = (top["snp"] == SNP) | ((chrom == 3) & (pos <= 90e6))
    dropped |= (chrom == 6) & pos.is_between(25e6, 34e6)
    assert set(hits.filter(step="region")["snp"]) == set(hits.filter(outside)["snp"])
    assert set(hits.filter(step="drop")["snp"]) == set(hits.filter(dropped, ~outside)["snp"])
    rare = set(gwas("exposure").filter(abs(pl.col("eaf") - 0.5) > 0.3)["snp"])
    assert set() < set(hits.filter(step="maf")["snp"]) <= rare
    assert rare.isdisjoint(found.instruments["snp"])
    assert found.funnel["removed"].sum() + found.instruments.height == gwas("selection").height

    results = results_of(tmp_path, found, **recipe)
    for words in ("p ≤ 0.0001", "chr2:1-200,000,000", top["snp"], "the MHC", "at least 0.2"):
        assert words in methods(results)
    assert list(warned(results)) == ["choices"]  # What the user left out is no loss.
    assert f"for {top['snp']} (r²" in warned(results)["choices"]


@pytest.mark.slow
def test_the_panel_gives_a_frequency_that_the_exposure_lacks(tmp_path, panel):
    exposure = gwas("exposure").with_columns(eaf=pl.lit(None, pl.Float64))
    found = select(tmp_path, panel, recipe={"min_maf": 0.3}, exposure=exposure)
    assert found.instruments.height > 50
    assert found.instruments["eaf_panel"].is_between(0.3, 0.7).all()


@pytest.mark.slow
def test_drop_knows_a_variant_by_any_of_its_names(tmp_path, panel, clean):
    first, second = clean.instruments.head(2).rows(named=True)
    recipe = {"drop": f"{first['snp'].upper()},chr{second['chrom']}:{second['pos']} rs1 nothing"}
    by_position = gwas("selection").with_columns(snp=pl.format("v{}", pl.int_range(pl.len())))
    found = select(tmp_path, panel, recipe=recipe, selection=by_position)
    assert removed(found, "named in") == 2
    assert {first["snp"], second["snp"]}.isdisjoint(found.instruments["snp"])
    results = results_of(tmp_path, found, **recipe)
    assert "GWAS: rs1 nothing." in warned(results)["choices"]
    assert f"We left out {recipe['drop'].split()[0].replace(',', ' and ')}." in methods(results)


@pytest.mark.slow
def test_the_steiger_filter(tmp_path, panel):
    recipe = {"selection": None, "palindromes": "drop"}
    before = select(tmp_path, panel, recipe=recipe).instruments
    reverse = SNP.is_in(before["snp"].head(2).implode())
    outcome = gwas("outcome").with_columns(
        beta=pl.when(reverse).then(pl.col("beta") * 9).otherwise("beta")
    )
    outcome = plain(outcome).drop("p")
    recipe["steiger_filter"] = True

    def filtered(rows):
        rows.write_csv(tmp_path / "y.csv")
        return select(tmp_path, panel, recipe=recipe, outcome=tmp_path / "y.csv")

    found = filtered(outcome)
    assert found.instruments["snp"].equals(before["snp"][2:])
    assert found.fates.filter(step="steiger")["snp"].equals(before["snp"][:2])
    assert "explained more of the outcome" in methods(results_of(tmp_path, found, **recipe))

    unsized = results_of(tmp_path, filtered(outcome.drop("n")), **recipe)
    assert "outcome GWAS has no sample size" in warned(unsized)["choices"]
    assert "explained more of the outcome" not in methods(unsized)


@pytest.mark.slow
def test_a_variant_is_in_the_panel_only_with_its_own_alleles(tmp_path, cli):
    selection, results = select_case(tmp_path, "panel-other-allele", r2=0.01)
    assert (selection.instruments.height, removed(selection, "only with other alleles")) == (10, 6)
    assert results.rows["s"].fit("all", "ivw").se == pytest.approx(0.0191, abs=1e-3)
    folder = CASES / "panel-other-allele"
    out, _ = cli("clump", folder / "x.tsv", "--panel", folder / "panel.vcf", "--r2", "0.01")
    assert tsv(out)["snp"].to_list() == selection.instruments["snp"].to_list()


@pytest.mark.slow
def test_a_panel_whose_alleles_are_numbers_is_matched_by_id(tmp_path, clean):
    numbered = make_panel(tmp_path, lambda text: re.sub(r"(?m)\S+\s\S+$", "1\t2", text))
    assert removed(selection := select(tmp_path, numbered), "only with other alleles") == 0
    assert selection.instruments.height >= 0.9 * clean.instruments.height
