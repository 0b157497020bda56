"""Comparing the allele frequencies of a study's GWAS and panel, where the letters align them."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.instruments import harmonise as alleles
from mrflow.instruments.ancestry import ALIKE, DIFFERENT, MINOR, MIRRORED
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.selection import FREQUENCIES
from mrflow.instruments.sources import Sources
from mrflow.variants import minor_frequency

_SAMPLE = 2000
_COMMON = 0.05  # Rare variants are rare everywhere, and would only dilute the comparison.
# The least difference that makes a palindrome's strand come out wrong.
_FAR = alleles.AMBIGUOUS_FREQUENCIES[1] - alleles.AMBIGUOUS_FREQUENCIES[0]
_MIN_FAR, _MIN_FAR_SHARE = 3, 0.1


class _Frequencies(NamedTuple):
    aligned: np.ndarray  # Of the exposure's effect allele, or NaN.
    all_minor: bool = False  # Whether the file gives none above 0.5.
    people: float = np.inf


def compare_frequencies(sources: Sources, recipe: Recipe) -> pl.DataFrame:
    """A row for each two sources, over a sample of the exposure's variants, significant or not."""
    rows = sources.once(recipe.exposure, "sample", lambda: _sample(sources, recipe.exposure))
    sites = sources.located[recipe.exposure].sites[rows]
    pairs = sources.located[recipe.exposure].pairs[rows]
    reference = sources.alleles(recipe.exposure, rows)

    def aligned(found: np.ndarray, theirs: alleles.Alleles) -> np.ndarray:
        result = np.full(len(rows), np.nan)
        verdicts = alleles.harmonise(reference.take(found), theirs, palindromes="drop")
        result[found] = alleles.aligned_frequencies(theirs.eaf, alleles.signs(verdicts))
        return result

    def in_panel() -> _Frequencies:
        inside = np.flatnonzero(sites < sources.index.size)
        theirs = aligned(inside, sources.panel_alleles(sites[inside]))
        theirs[minor_frequency(theirs) == 0] = np.nan  # They are dropped, as not varying.
        return _Frequencies(theirs, people=sources.panel.people)

    frequencies = {}
    for role, name in recipe.roles.items():
        at = sources.rows_in(name, sites, pairs)
        theirs = sources.alleles(name, at[at >= 0])
        all_minor = not (theirs.eaf > alleles.AMBIGUOUS_FREQUENCIES[1]).any()
        frequencies[role] = _Frequencies(aligned(np.flatnonzero(at >= 0), theirs), all_minor)
    frequencies["panel"] = sources.once(recipe.exposure, "panel frequencies", in_panel)
    compared = [
        (first, second, *_compare(frequencies[first], frequencies[second]))
        for first, second in combinations(frequencies, 2)
    ]
    return pl.DataFrame(compared, FREQUENCIES, orient="row")


def _sample(sources: Sources, name: str) -> np.ndarray:
    """By each variant's identity, so that the order of the rows does not matter."""
    table, sites = sources.located[name], sources.distinct[name].sites
    stride = 1 << (len(sites) // (2 * _SAMPLE)).bit_length()
    chosen = table.sites & (stride - 1) == 0
    chosen[table.sites >= sources.index.size] = table.stray_keys & (stride - 1) == 0
    rows = np.flatnonzero(chosen & (sites >= 0))
    # Files differ on what the frequencies of a site with several alleles mean.
    return rows[pl.Series(sites[rows]).is_unique().to_numpy()]


def _compare(first: _Frequencies, second: _Frequencies) -> tuple[int, int, str | None]:
    """How many variants were compared, how many lie far apart, and the plainest explanation."""
    common = np.maximum(minor_frequency(first.aligned), minor_frequency(second.aligned)) >= _COMMON
    ours, theirs = first.aligned[common], second.aligned[common]
    if len(ours) < _MIN_FAR:
        return len(ours), 0, None
    # A small panel strays by chance: allow for one standard error beyond the limit.
    limit = _FAR + np.sqrt(ours * (1 - ours) / (2 * second.people))

    def far(one: np.ndarray, other: np.ndarray) -> int:
        return int(np.count_nonzero(np.abs(one - other) > limit))

    apart = far(ours, theirs)
    if apart < max(_MIN_FAR, _MIN_FAR_SHARE * len(ours)):
        verdict = ALIKE
    # A fault of coding explains the differences if undoing it takes most of them away.
    elif far(ours, 1 - theirs) < apart / 2 and far(ours, 1 - theirs) < 0.2 * len(ours):
        verdict = MIRRORED
    elif (first.all_minor or second.all_minor) and far(
        minor_frequency(ours), minor_frequency(theirs)
    ) < apart / 4:
        verdict = MINOR
    else:
        verdict = DIFFERENT
    return len(ours), apart, verdict
