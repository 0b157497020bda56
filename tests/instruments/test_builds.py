"""Files and regions that are on another build than the panel, or than they are said to be."""

import polars as pl
import pytest
from support import tsv
from support.study import CASES, select_case, warned

import mrflow

pytestmark = pytest.mark.slow  # Each test analyses a whole study.

INVERTED = CASES / "inverted-palindrome"
FILES = {"x": INVERTED / "protein.tsv", "y": INVERTED / "disease.tsv", "palindromes": "same_strand"}
GRCH38 = {"build": "GRCh38"}


def inverted(folder, **options):
    return select_case(folder, INVERTED.name, **FILES | options)


def test_a_palindrome_is_not_on_the_same_strand_across_builds(tmp_path):
    selection, results = inverted(tmp_path, region="1:19000000-21000000")
    assert "rs9000000" not in selection.instruments["snp"]
    assert results.rows["s"].fit("all", "ivw").beta == pytest.approx(0.487, abs=0.02)
    assert "state each dataset's `build`" in warned(results)["genome_build"]


def test_nor_is_it_in_a_file_of_one_locus(tmp_path):
    tsv(FILES["x"]).head(4).write_csv(file := tmp_path / "protein.csv")
    assert inverted(tmp_path, x=file)[1].rows["s"].fit("all", "ivw").beta > 0


def test_positions_in_only_one_dataframe_show_no_build():
    outcome = tsv(FILES["y"]).rename({"rsid": "snp", "chr": "chrom"}).drop("eaf").to_pandas()
    exposure = outcome.drop(columns=["chrom", "pos"])
    assert len(mrflow.harmonise(exposure, outcome, palindromes="same_strand")) == len(outcome)


def test_lifting_turns_the_palindrome(tmp_path):
    selection, results = inverted(tmp_path, region="1:19000000-21000000", entry=GRCH38)
    assert selection.instruments["snp"].to_list() == ["rs9000000"]
    assert results.rows["s"].fit("all", "ivw").beta == pytest.approx(0.487, abs=5e-4)
    assert "genome_build" not in warned(results)


def test_two_files_of_one_other_build_keep_their_palindromes(tmp_path):
    selection, results = inverted(tmp_path, y=FILES["x"])
    assert "rs9000000" in selection.instruments["snp"]
    assert "genome_build" not in warned(results)


def test_a_declared_build_that_loses_the_variants_is_named(tmp_path):
    selection, results = select_case(tmp_path, "wrong-build-unnamed", entry=GRCH38)
    assert selection.instruments.is_empty()
    assert "only 0 of 32 positions match the panel, while 32" in warned(results)["genome_build"]
    selection, results = select_case(tmp_path, "wrong-build-unnamed", entry={"build": "GRCh37"})
    assert selection.instruments.height == 8
    assert "genome_build" not in warned(results)


def test_so_is_the_panels_build_if_it_is_declared_wrongly(tmp_path):
    moved = tsv(CASES / "wrong-build-unnamed/x.tsv").with_columns(pl.col("pos") + 465_000)
    moved.write_csv(file := tmp_path / "x.csv")
    _, results = select_case(tmp_path, "wrong-build-unnamed", x=file, entry={"build": "GRCh37"})
    assert "If it is on GRCh38" in warned(results)["genome_build"]


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("2:20400000-20600000", "lies in it by its file's position"),
        ("2:21000000-21100000", "It has no significant variant"),
        ("2:19900000-20100000", None),
        ("2:70000000-71000000", None),
    ],
)
def test_a_region_on_the_wrong_build(tmp_path, region, words):
    found = warned(inverted(tmp_path, region=region, entry=GRCH38)[1]).get("genome_build")
    assert words in found if words else found is None
