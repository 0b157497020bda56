"""Regions of the genome, and the lists of what to drop, as users write them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from mrflow.terms import CHROMOSOME_SPAN

# The extended MHC lies within these limits on both builds.
MHC = "6:25000000-34000000"
REGION_FORM = "Write CHROM:START-END, such as 1:55000000-56000000, with no space inside it."
_LETTERS = {"X": 23, "Y": 24, "XY": 25, "MT": 26}
_NUMBER = r"\d{1,10}|\d{1,3}(?:,\d{3}){1,3}"
_REGION = re.compile(rf"(?i)(?:chr)?(\d\d?|XY?|Y|MT):({_NUMBER})[-–]({_NUMBER})")
_WITH_LD = re.compile(r"(?i)(?<=.)\+LD$")
_MEANT_AS_REGION = re.compile(r"(?i)(chr)?(\d+|X|Y):[^:]*([-–]|\.\.)[^:ACGT]*")


class Region(NamedTuple):
    """A stretch of one chromosome, with both ends included."""

    chrom: int
    start: int
    end: int

    def __str__(self) -> str:
        name = next((name for name, code in _LETTERS.items() if code == self.chrom), self.chrom)
        return f"{name}:{self.start}-{self.end}"

    @property
    def places(self) -> tuple[int, int]:
        return self.chrom * CHROMOSOME_SPAN + self.start, self.chrom * CHROMOSOME_SPAN + self.end


class MalformedRegion(ValueError):
    """A region cannot be understood. The caller adds the file and the remedy."""


def parse_region(text: str) -> Region:
    if not (found := _REGION.fullmatch(MHC if text.upper() == "MHC" else text)):
        raise MalformedRegion(f"'{text}' is not a region")
    chrom = _LETTERS.get(found[1].upper()) or int(found[1])
    start, end = (int(number.replace(",", "")) for number in found.groups()[1:])
    if not 0 < chrom <= max(_LETTERS.values()) or end >= CHROMOSOME_SPAN:
        raise MalformedRegion(f"'{text}' is on no chromosome")
    if start > end:
        raise MalformedRegion(f"'{text}' ends before it starts")
    return Region(chrom, start, end)


def parse_regions(text: str) -> list[Region]:
    return [parse_region(word) for word in _words(text)]


def parse_drop(text: str) -> tuple[list[str], list[Region]]:
    """Return the IDs and the regions that `drop` lists."""
    ids, regions = [], []
    for word in dict.fromkeys(_words(text)):
        if word.upper() == "MHC" or _MEANT_AS_REGION.fullmatch(word):
            regions.append(parse_region(word))
        else:
            ids.append(_WITH_LD.sub("", word))
    return list(dict.fromkeys(ids)), regions


def ids_with_ld(text: str) -> list[str]:
    """Return the IDs that `drop` lists as ID+LD, to leave out all that is in LD with them too."""
    return [_WITH_LD.sub("", word) for word in dict.fromkeys(_words(text)) if _WITH_LD.search(word)]


def region_faults(entry: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the key and the cause of each fault in the `region` and `drop` of a row or settings."""
    for key, parse in (("region", parse_regions), ("drop", parse_drop)):
        try:
            parse(entry.get(key) or "")
        except MalformedRegion as error:
            yield key, str(error)


def intersection(first: str | None, second: str | None) -> str | None:
    """Return what two lists of regions share. None stands for the whole genome."""
    if first is None or second is None:
        return second if first is None else first
    shared = (
        Region(one.chrom, max(one.start, other.start), min(one.end, other.end))
        for one in parse_regions(first)
        for other in parse_regions(second)
        if one.chrom == other.chrom
    )
    return " ".join(str(region) for region in shared if region.start <= region.end)


def _words(text: str) -> list[str]:
    """A comma separates too, unless it marks thousands."""
    return [word for word in re.split(r"[\s;]+|,(?!\d{3}\b)", text) if word]
