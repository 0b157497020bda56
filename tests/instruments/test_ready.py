"""`mrflow estimate`, on tables from mrflow and from TwoSampleMR."""

import polars as pl
import pytest
from support import HEADLINE, tsv
from support.effects import as_instruments, simulated_effects, wide_table

import mrflow
from mrflow.instruments.ready import read_one_ready

WIDE = wide_table()
EFFECTS = simulated_effects(0, n=40)


def twosamplemr(**columns):
    table = (
        as_instruments(EFFECTS)
        .drop("mlog10p_selection")
        .rename(lambda name: name.replace("_", ".").replace("snp", "SNP"))
    )
    defaults = {
        "effect_allele.exposure": pl.lit("T"),
        "effect_allele.outcome": pl.lit("T"),
        "mr_keep": pl.lit("TRUE"),
    }
    return table.with_columns(**defaults | columns)


@pytest.fixture
def estimate(cli, tmp_path):
    def call(table, ok=True, **saving):
        table.write_csv(tmp_path / "dat.csv", **saving)
        out, err = cli("estimate", tmp_path / "dat.csv", ok=ok)
        return tsv(out).filter(method=HEADLINE) if ok else err

    return call


@pytest.mark.slow
@pytest.mark.parametrize(
    "saving", [{}, {"quote_style": "always"}, {"separator": ";", "decimal_comma": True}], ids=str
)
def test_honours_mr_keep_and_drops_unusable_and_repeated_rows(estimate, saving):
    bad = twosamplemr(SNP=pl.col("SNP") + "0x").head(3)
    rejected = bad.with_columns(
        mr_keep=pl.Series(["FALSE", "NA", "TRUE"]), **{"se.outcome": pl.Series([1.0, 1.0, None])}
    )
    fits = estimate(
        pl.concat(
            [
                rejected,
                twosamplemr(),
                twosamplemr().head(2),
                twosamplemr(SNP=pl.lit("Total")).head(1),
            ]
        ),
        **saving,
    )
    assert fits.select("n_snps", "beta").row(0) == (40, mrflow.raps(*EFFECTS).beta)
    assert fits["status"].to_list() == ["ok", *["no selection p-values"] * 2]


@pytest.mark.slow
def test_selection_p_values_split_the_sets(estimate):
    p = pl.Series(["0", "1e-999", "5e-8"] + ["5.1e-8"] * 37)
    assert estimate(twosamplemr(**{"pval.selection": p}))["n_snps"].to_list() == [40, 3, 37]


@pytest.mark.slow
def test_each_pair_of_a_table_is_estimated_apart(estimate):
    pairs = [
        twosamplemr(
            exposure=pl.lit("LDL"),
            outcome=pl.lit(name),
            **{"beta.outcome": sign * pl.col("beta.outcome")},
        )
        for name, sign in (("CAD", 1), ("IS", -1))
    ]
    fits = estimate(pl.concat(pairs)).filter(instruments="all")
    assert fits["study"].to_list() == ["LDL | CAD", "LDL | IS"]
    assert fits["beta"][0] == pytest.approx(-fits["beta"][1])


@pytest.mark.slow
def test_stacked_studies_are_refused_with_a_remedy_that_works(estimate):
    unset = dict.fromkeys(("id.exposure", "id.outcome"), pl.lit("NA"))
    stacked = pl.concat(
        twosamplemr(
            lipid=pl.lit(name), **unset, **{"beta.exposure": pl.col("beta.exposure") * size}
        )
        for name, size in (("ldl", 1), ("hdl", -0.4))
    )
    assert "`exposure` and `outcome` columns tell them apart" in estimate(stacked, ok=False)
    fits = estimate(stacked.rename({"lipid": "exposure"})).filter(instruments="all")
    assert fits.select("study", "n_snps").rows() == [("ldl", 40), ("hdl", 40)]


@pytest.mark.parametrize("more", [{}, {"exposure": pl.lit("LDL")}])
def test_a_header_alone_gives_no_instruments(estimate, more):
    assert set(estimate(twosamplemr(**more).clear())["status"]) == {"no instruments"}


def test_fates_of_a_ready_table(tmp_path):
    table = (
        twosamplemr()
        .head(4)
        .with_columns(
            mr_keep=pl.Series([True, False, True, True]),
            **{"pval.selection": pl.Series([1e-10, 1e-30, 0.1, 1e-20])},
        )
    )
    pl.concat([table, table.head(1)]).write_csv(tmp_path / "dat.csv")
    found = read_one_ready(tmp_path / "dat.csv")
    assert found.fates.rows() == [
        ("rs2", 30, "read", "not marked mr_keep"),
        ("rs4", 20, "kept", None),
        ("rs1", 10, "kept", None),
    ]
    assert found.lost_hits.select("snp", "signal_lost").rows() == [("rs2", 0.5)]


def test_cases_and_controls_give_the_effective_n(tmp_path):
    counts = {"ncase.outcome": pl.lit(4000), "ncontrol.outcome": pl.lit(396_000)}
    twosamplemr(**counts, **{"ncase.exposure": pl.lit("NA")}).write_csv(tmp_path / "dat.csv")
    row = read_one_ready(tmp_path / "dat.csv").instruments.row(0, named=True)
    assert (row["n_outcome"], row["n_effective_outcome"]) == pytest.approx((400_000, 15_840))
    assert row["n_effective_exposure"] is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (twosamplemr(**{"effect_allele.outcome": pl.lit("C")}), "different alleles"),
        (twosamplemr(**{"beta.outcome": pl.col("beta.outcome").exp()}), "like odds ratios"),
        (twosamplemr(**{"pval.selection": pl.lit(7.3)}), "mlog10p_selection"),
        (twosamplemr(SNP=pl.lit("rs1")), "rs1 more than once"),
        (twosamplemr(Phenotype=pl.Series(["ldl", "hdl"] * 20)), "`exposure` and `outcome` columns"),
        (twosamplemr(mr_keep=pl.lit("WAHR")), "'WAHR'"),
        (twosamplemr().drop("se.outcome"), "lacks the columns se_outcome"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(estimate, table, cause):
    assert cause in estimate(table, ok=False)


@pytest.mark.slow
def test_the_command_takes_a_correlation(cli, tmp_path):
    effects = simulated_effects(1)
    as_instruments(effects).write_csv(file := tmp_path / "instruments.csv")
    fits = tsv(cli("estimate", file, "--correlation", "-0.3")[0]).filter(instruments="all")
    for method, correlation in ((HEADLINE, 0), ("raps_corrected", -0.3)):
        expected = mrflow.raps(*effects, correlation=correlation).beta
        assert fits.filter(method=method)["beta"].item() == pytest.approx(expected)
    with pytest.raises(ValueError, match="between -1 and 1"):
        mrflow.raps(*effects, correlation=1)


@pytest.mark.parametrize(
    ("first", "second", "is_refused"),
    [
        ("effect_allele_x", "effect_allele_y", True),
        ("ea_a", "ea_b", True),
        ("A1", "b.A1", True),
        ("effect_allele", "effect_allele_selection", False),
        ("effect_allele", "non_effect_allele", False),
    ],
)
def test_a_merge_that_was_not_harmonised_is_refused(tmp_path, cli, first, second, is_refused):
    alleles = pl.lit("A").alias(first), pl.Series(second, ["A", "g"] * 150)
    WIDE.with_columns(alleles).write_csv(file := tmp_path / "s.csv")
    assert ("150 rows whose" in cli("estimate", file, ok=not is_refused)[1]) == is_refused


@pytest.mark.slow
def test_no_column_or_outcome_of_a_ready_table_is_passed_over_in_silence(tmp_path, cli):
    WIDE.with_columns(outcome=pl.Series(["cad", "is"] * 150)).write_csv(file := tmp_path / "s.csv")
    assert "both 'cad' and 'is' under outcome" in cli("estimate", file, ok=False)[1]
    WIDE.rename({"beta_a": "beta_exposure", "se_a": "se_exposure"}).write_csv(file)
    assert "not the beta of b" in cli("estimate", file)[1]
    assert tsv(cli("estimate", file, "--exposures", "exposure,b")[0])["exposure"][1] == "b"
    assert (
        "do not list the outcome" in cli("estimate", file, "--exposures", "b,outcome", ok=False)[1]
    )
