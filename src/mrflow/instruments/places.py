"""Where the variants of a table that is written as text lie."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.project.regions import MHC, Region, parse_region
from mrflow.terms import CHROMOSOME_SPAN, LOCUS_BP


def places_of(rows: pl.DataFrame) -> pl.Series:
    """Take them from `chrom` and `pos`, or from an ID such as 1:123:A:G. An unknown one is 0."""
    chrom, pos = variants.parse_loci(rows["snp"])
    if {"chrom", "pos"} <= set(rows.columns):
        chrom = variants.encode_chromosomes(rows["chrom"]).fill_null(chrom)
        pos = rows["pos"].cast(pl.UInt32, strict=False).fill_null(pos)
    return (chrom.cast(pl.Int64) * CHROMOSOME_SPAN + pos).fill_null(0).alias("place")


def within(places: np.ndarray, regions: Sequence[Region]) -> np.ndarray:
    inside = np.zeros(len(places), dtype=bool)
    for first, last in (region.places for region in regions):
        inside |= (places >= first) & (places <= last)
    return inside


def is_one_locus(places: np.ndarray) -> bool:
    return bool(len(places) > 0 and places.min() > 0 and np.ptp(places) <= LOCUS_BP)


def in_mhc(places: np.ndarray) -> np.ndarray:
    """The MHC's LD reaches far beyond the window of an LD score, so published scores omit it."""
    return within(places, [parse_region(MHC)])
