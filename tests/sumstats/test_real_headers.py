"""Made-up rows under the headers of real sources. cases/files/expected.tsv has the answers."""

import polars as pl
import pytest
from support import ROOT, tsv
from support.reading import flags, proposed

from mrflow.sumstats.layouts import layouts
from mrflow.sumstats.roles import ALL_ROLES

FILES = ROOT / "tests/cases/files"
EXPECTED = {
    row["file"]: row
    for row in pl.read_csv(
        FILES / "expected.tsv", separator="\t", null_values="NA", infer_schema=False
    ).rows(named=True)
}
KEPT = {"pgc_mdd_howard.txt": 12, "mvp_dbgap.tsv": 12, "harmonised_empty_se.tsv": 2}
KEPT |= {"spaces_in_header.tsv": 3, "gene_name_column.tsv": 3}
# With one population there is nothing to ask.
NOT_ASKED = {"panukb.tsv"}


def cases(outcome):
    return [name for name, row in EXPECTED.items() if row["outcome"] == outcome]


def assert_right(name, out):
    table, expected = tsv(out), EXPECTED[name]
    first = table.row(0, named=True)
    for column in ("effect_allele", "other_allele"):
        assert first[column] == expected[column]
    # The expected values are printed to this precision.
    for column, precision in (("eaf", 1e-9), ("beta", 5e-6), ("se", 5e-5), ("mlog10p", 1e-3)):
        if expected[column] is None:
            assert first[column] is None
        elif expected[column] != "any":
            assert first[column] == pytest.approx(float(expected[column]), abs=precision), column
    assert table.height == KEPT.get(name, 10)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*cases("read"), *NOT_ASKED])
def test_read_with_no_help(cli, name):
    assert_right(name, cli("read", FILES / name)[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(cases("ask")) - NOT_ASKED))
def test_read_after_one_question(cli, name):
    answer = proposed(cli("read", FILES / name, ok=False)[1])
    alleles = dict(pair.split("=") for pair in EXPECTED[name]["alleles"].split())
    assert answer["columns"].items() >= alleles.items()
    assert_right(name, cli("read", FILES / name, *flags(answer))[0])
    assert_right(name, cli("read", FILES / name, *flags({"columns": alleles}))[0])


REFUSALS = {
    "many_traits.tsv": ("EXPOSURE has 3 values", "`where`", "`traits: EXPOSURE`"),
    "eqtl_catalogue_two_genes.tsv": ("molecular_trait_id has 2 values", "`where`"),
    "eqtlgen.tsv": ("z and N but no frequency", "LD panel"),
    "ldsc_sumstats.tsv": ("z and N but no frequency", "LD panel"),
    "harmonised_hazard.tsv": ("hazard_ratio", "swaps alleles", "submitted"),
    "stacked_studies.csv": ("`exposure`", "`outcome`"),
}


@pytest.mark.parametrize("name", cases("refuse"))
def test_refused_with_cause_and_remedy(cli, name):
    command = "estimate" if name == "stacked_studies.csv" else "read"
    out, err = cli(command, FILES / name, ok=False)
    assert out == ""
    assert [words for words in (name, *REFUSALS[name]) if words not in err] == []


def test_one_gene_of_the_eqtl_catalogue(cli):
    file = FILES / "eqtl_catalogue_two_genes.tsv"
    out, err = cli("read", file, "--where", "molecular_trait_id=ENSG00000000002")
    assert tsv(out).select("effect_allele", "eaf", "beta", "n").row(0) == (
        "A",
        0.71,
        0.0266667,
        50000,
    )
    assert "dropped 5: not chosen" in err


@pytest.mark.parametrize(
    ("name", "n", "build"),
    [
        ("covid_hgi.tsv", 50_000, None),
        ("ukb_ppp_by_chromosome.tar", 50_000, "GRCh38"),
        ("gtex.tsv", None, "GRCh38"),
        ("neale_round1.tsv", 50_000, "GRCh37"),
        ("pgc_vcf_tsv.tsv", 50_000, None),
    ],
)
def test_sample_size_and_build(cli, name, n, build):
    out, err = cli("read", FILES / name)
    assert tsv(out)["n"][0] == n
    assert (f"build {build}" in err) if build else ("build" not in err)
    assert tsv(out)["pos"][0] == (1_000_000 if "neale" in name or "pgc" in name else 1_064_620)


def test_several_populations_are_a_question(cli, tmp_path):
    rows = tsv(FILES / "panukb.tsv")
    african = rows.select(pl.col("^.*_EUR$").name.map(lambda name: name.replace("EUR", "AFR")))
    african = african.with_columns(-pl.col("beta_AFR"), af_AFR=0.5)
    african.hstack(rows).write_csv(file := tmp_path / "pan.tsv", separator="\t")
    message = cli("read", file, ok=False)[1]
    assert "beta_EUR, beta_AFR" in message
    assert_right("panukb.tsv", cli("read", file, *flags(proposed(message)))[0])
    chosen = tsv(cli("read", file, "--column", "beta=beta_AFR")[0])
    assert chosen.select("eaf", "beta").row(0) == (0.5, 0.08)


@pytest.mark.parametrize("extra", ["Pval_GWAS3", "eff_freq", "AF_Allele2", "Freq2"])
def test_metal_does_not_claim_a_source_that_differs(cli, tmp_path, extra):
    file = tmp_path / "gwas.txt"
    file.write_text(f"MarkerName Allele1 Allele2 Effect StdErr P {extra}\nrs1 a g .1 .02 6e-7 .3\n")
    assert "effect allele confirmed" in cli("read", file, ok=False)[1]


@pytest.mark.parametrize("name", layouts())
def test_a_layout_is_whole(name):
    layout = layouts()[name]
    assert {"effect_allele"} <= set(layout.roles) <= set(ALL_ROLES)
    assert all(isinstance(text, str) for text in (*layout.roles.values(), layout.evidence))
    assert layout.build in (None, "GRCh37", "GRCh38", "NCBI36")
