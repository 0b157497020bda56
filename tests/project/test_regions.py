"""Regions and lists of variants, as people write them."""

import pytest

from mrflow.project.regions import MalformedRegion, Region, intersection, parse_drop, parse_regions


def test_regions_as_people_write_them():
    assert parse_regions("chr1:1,000–2,000; X:5-5,2:7-9") == [
        Region(1, 1000, 2000),
        Region(23, 5, 5),
        Region(2, 7, 9),
    ]
    assert parse_drop("1:5:A:G, 1:5_A_G 2:3-A-G mhc") == (
        ["1:5:A:G", "1:5_A_G", "2:3-A-G"],
        [Region(6, 25_000_000, 34_000_000)],
    )
    assert intersection("1:1-9 X:1-9", "X:5-20 1:10-20") == "X:5-9"


@pytest.mark.parametrize(
    "text", ["1:9-5", "1:5-", "6:25Mb-35Mb", "40:1-5", "1:5..9", "1:1-9999999999"]
)
def test_a_malformed_region_is_no_id(text):
    for parse in (parse_regions, parse_drop):
        with pytest.raises(MalformedRegion, match=text):
            parse(text)
