"""What reading found is available as typed fields, and stays in the stored format."""

import pytest
from support import ROOT

from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.store import StoredGwas
from mrflow.sumstats.summary import Tally


@pytest.mark.parametrize(
    ("at_odds", "checked", "expected"), [(2, 2, False), (3, 30, False), (3, 29, True)]
)
def test_statistics_are_at_odds_in_three_rows_and_over_a_tenth(at_odds, checked, expected):
    tally = Tally(checked=checked, at_odds=at_odds)
    line = f"the effect, its SE and p disagree in {at_odds} of {checked} rows that were checked"
    assert tally.is_at_odds == expected
    assert tally.lines() == [line] * expected


def test_the_first_releases_summary_can_be_stored_again():
    gwas = StoredGwas(ROOT / "tests/stored/1/x.arrow")
    again = gwas.summary.facts()
    assert {key: again["tally"][key] for key in gwas.facts["tally"]} == gwas.facts["tally"]
    assert gwas.summary.from_facts(again) == gwas.summary


@pytest.mark.parametrize(
    ("text", "is_of_unused_column"),
    [
        ("snp ea oa freq beta se\nrs1 A G 0.2 1 1\n", True),
        ("snp ea oa eaf beta se\nrs1 A G 20 1 1\n", False),
        ("snp n p\n" + "rs1 3 0.1\n" * 6, True),
        (
            "Chrom Pos Name rsids effectAllele otherAllele Beta Pval SE N ImpMAF\n"
            "chr1 5 x rs1 A G 1 0.32 1 900 0.2\n",
            True,
        ),
    ],
    ids=["frequency of no allele", "per cent", "count of studies", "deCODE"],
)
def test_a_remark_says_whether_it_is_of_an_unused_column(tmp_path, text, is_of_unused_column):
    (tmp_path / "gwas").write_text(text)
    (remark,) = GwasReader(tmp_path / "gwas", {}).remarks
    assert remark.is_of_unused_column == is_of_unused_column
