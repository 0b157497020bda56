"""The table that gives each trait of a family its region."""

import pytest

from mrflow.errors import InputError
from mrflow.instruments.trait_regions import read_regions


def test_the_table_of_regions(tmp_path):
    file = tmp_path / "genes.csv"
    file.write_text('Trait;Chr;Start;End\nA;chrX;-5;"1,000"\nA;2;1e3;2000\nB;KI270728.1;1;5\n')
    assert read_regions(file) == {"A": "X:0-1000 2:1000-2000"}
    for row, cause in (("A;1;9;5", "ends before"), ("A;1;;5", "lacks"), ("A;1;1.5;2.5", "lacks")):
        file.write_text(f"trait;chrom;start;end\n{row}\n")
        with pytest.raises(InputError, match=f"genes.csv: .*of A.*{cause}"):
            read_regions(file)
