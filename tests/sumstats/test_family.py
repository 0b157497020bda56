"""A file of many traits is parsed once, and each trait is then a GWAS of its own."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from support.study import gwas, plain

from mrflow.errors import InputError
from mrflow.sumstats.family import StoredFamily, parse_family
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas


def family_of(folder, rows, **entry):
    rows.write_csv(folder / "family.csv")
    parse_family([folder / "family.csv"], folder / "family", {"traits": "protein"} | entry)
    return StoredFamily(folder / "family")


def test_a_member_is_what_where_would_choose(tmp_path):
    rows = plain(gwas("exposure")).with_row_index()
    rows = rows.with_columns(
        se=pl.when(pl.col("index") % 7 > 0).then("se"),
        protein=pl.when(pl.col("index") > 0).then(pl.format("P{}", pl.col("index") % 3)),
        assay=pl.format("A{}", pl.col("index") % 3),
    )
    family = family_of(tmp_path, rows.drop("index"))
    assert family.traits == ["P1", "P2", "P0"]
    for trait in family.traits[:2]:
        parse_gwas(
            tmp_path / "family.csv", tmp_path / "own", {"where": {"assay": trait.replace("P", "A")}}
        )
        own, member = StoredGwas(tmp_path / "own"), family.gwas(trait)
        assert_frame_equal(member.read(*own.names), own.read(*own.names))
        assert member.summary.tally.dropped.items() < own.summary.tally.dropped.items()
        assert member.summary.tally.significant_dropped == own.summary.tally.significant_dropped
        assert "1 rows: of the whole file, of no known trait" in " ".join(member.summary.counted())


@pytest.mark.parametrize("column", ["phenotype", "tissue"])
def test_several_traits_within_a_member_are_refused(tmp_path, column):
    rows = plain(gwas("exposure")).head(100).with_columns(protein=pl.lit("P"))
    both = pl.concat(
        rows.with_columns(pl.lit(name).alias(column), beta=pl.col("beta") * sign)
        for name, sign in (("a", 1), ("b", -1))
    )
    with pytest.raises(InputError, match=f"several traits: {column} has 2"):
        family_of(tmp_path, both)
    assert family_of(tmp_path, both, where={column: "b"}).gwas("P").summary.tally.kept == 100


def test_a_trait_may_be_called_na_for_sodium_and_rows_with_none_are_counted(tmp_path):
    rows = plain(gwas("exposure")).head(30)
    traits = pl.Series("trait", ["Na", "None", "NA"] * 10)
    rows.with_columns(traits).write_csv(file := tmp_path / "family.tsv", separator="\t")
    parse_family([file], tmp_path / "parsed", {"traits": "trait"})
    family = StoredFamily(tmp_path / "parsed")
    assert family.traits == ["Na", "None"]
    assert "10 rows: of the whole file" in family.gwas("Na").summary.tally.lines()[-1]


@pytest.mark.slow
def test_a_family_of_too_many_traits_is_refused(tmp_path):
    rows = "".join(f"rs1,A,G,0.1,0.1,P{number}\n" for number in range(100_001))
    (file := tmp_path / "many.csv").write_text("snp,ea,oa,beta,se,protein\n" + rows)
    with pytest.raises(InputError, match="more than the 100,000 traits"):
        parse_family([file], tmp_path / "parsed", {"traits": "protein"})
