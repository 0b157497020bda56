"""Comparing the allele frequencies of a study's GWAS and panel, where the letters align them.

The comparison says whether frequencies can be trusted to tell the strand of palindromic variants.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl

from mrflow.instruments import harmonise as alleles
from mrflow.instruments.ancestry import declared_to_differ
from mrflow.schemas import FREQUENCIES
from mrflow.specification import Specification
from mrflow.variants import minor_frequency

if TYPE_CHECKING:  # A ready table has no sources, and should not wait for their kernels to load.
    from mrflow.instruments.sources import Sources

# Comparing two sources gives one of these verdicts.
ALIKE, MIRRORED, MINOR, DIFFERENT = "alike", "mirrored", "minor allele", "different"
PARTLY_MIRRORED = "partly mirrored"
_CAUSES = {
    DIFFERENT: "they differ between the GWAS as between ancestries",
    MIRRORED: "one GWAS gives those of the other allele",
    PARTLY_MIRRORED: "one GWAS gives some of them for the other allele",
    MINOR: "one GWAS gives those of the minor allele",
}

_SAMPLE = 2000  # The stride is a power of two, so the sample can have up to twice as many.
_COMMON = 0.05  # Rare variants are rare everywhere, and would only dilute the comparison.
# A difference this large can make a palindrome's strand come out wrong.
_FAR = alleles.AMBIGUOUS_FREQUENCIES[1] - alleles.AMBIGUOUS_FREQUENCIES[0]
# Two sources disagree if so many variants, and this share of them, are far apart. Two European
# populations do not.
_MIN_FAR, _MIN_FAR_SHARE = 3, 0.1
# Between ancestries, a frequency that is far from the other seldom lies this near to its mirror.
_NEAR_MIRROR, _LEAST_MIRRORED_SHARE, _FEWEST_FOR_MIRROR = 0.05, 0.7, 10


class Comparison(NamedTuple):
    """A row of frequencies.tsv. `verdict` is None if too few frequencies could be compared."""

    first: str
    second: str
    variants: int
    far_apart: int
    verdict: str | None


class Frequencies(NamedTuple):
    """The comparisons of each two sources, which go by their role or by `panel`."""

    comparisons: tuple[Comparison, ...] = ()
    ancestries: Mapping[str, str | None] = {}  # They are as declared, by role.
    palindromes: str = "infer"

    def table(self) -> pl.DataFrame:
        return pl.DataFrame(list(self.comparisons), FREQUENCIES, orient="row")

    def between(self, *roles: str) -> Comparison:
        found = (it for it in self.comparisons if {it.first, it.second} == set(roles))
        return next(found, Comparison(roles[0], roles[1], 0, 0, None))

    def strand_doubt(self, role: str) -> str | None:
        """Return why frequencies cannot align this GWAS's palindromes to the exposure's, if so."""
        if declared_to_differ(self.ancestries.get("exposure"), self.ancestries.get(role)):
            return "the GWAS are of different ancestries"
        return _CAUSES.get(self.between("exposure", role).verdict or ALIKE)

    def panel_tells_strand(self, role: str) -> bool:
        """True if frequencies can align this GWAS's palindromes to the panel's."""
        if self.palindromes == "drop" or self.strand_doubt(role):
            return False
        return self.between(role, "panel").verdict in (ALIKE, None)


class _Aligned(NamedTuple):
    aligned: np.ndarray  # These are of the exposure's effect allele, or NaN.
    all_minor: bool = False  # It is true if the file gives none above 0.5.
    people: float = np.inf


def compare_frequencies(
    sources: "Sources", specification: Specification, datasets: Mapping[str, str]
) -> Frequencies:
    """Compare `datasets`, which are by role, over a sample of all the exposure's variants."""
    exposure = datasets["exposure"]
    rows = sources.once(exposure, "sample", lambda: _sample(sources, exposure))
    sites = sources.located[exposure].sites[rows]
    pairs = sources.located[exposure].pairs[rows]
    reference = sources.alleles(exposure, rows)

    def aligned(found: np.ndarray, theirs: alleles.Alleles) -> np.ndarray:
        result = np.full(len(rows), np.nan)
        verdicts = alleles.harmonise(reference.take(found), theirs, palindromes="drop")
        result[found] = alleles.aligned_frequencies(theirs.eaf, alleles.signs(verdicts))
        return result

    def in_panel() -> _Aligned:
        inside = np.flatnonzero(sites < sources.index.size)
        theirs = aligned(inside, sources.panel_alleles(sites[inside]))
        theirs[minor_frequency(theirs) == 0] = np.nan  # Variants that do not vary are dropped.
        return _Aligned(theirs, people=sources.panel.people)

    frequencies = {}
    for role, name in datasets.items():
        at = sources.rows_in(name, sites, pairs)
        theirs = sources.alleles(name, at[at >= 0])
        all_minor = not (theirs.eaf > alleles.AMBIGUOUS_FREQUENCIES[1]).any()
        frequencies[role] = _Aligned(aligned(np.flatnonzero(at >= 0), theirs), all_minor)
    if sources.has_panel:
        frequencies["panel"] = sources.once(exposure, "panel frequencies", in_panel)
    comparisons = tuple(
        Comparison(first, second, *_compare(frequencies[first], frequencies[second]))
        for first, second in combinations(frequencies, 2)
    )
    ancestries = {role: specification.ancestries.get(name) for role, name in datasets.items()}
    return Frequencies(comparisons, ancestries, specification.palindromes)


def _sample(sources: "Sources", name: str) -> np.ndarray:
    """Sample rows by each variant's identity, so that their order does not matter."""
    table, sites = sources.located[name], sources.distinct[name].sites
    stride = 1 << (len(sites) // (2 * _SAMPLE)).bit_length()
    chosen = table.sites & (stride - 1) == 0
    chosen[table.sites >= sources.index.size] = table.stray_keys & (stride - 1) == 0
    rows = np.flatnonzero(chosen & (sites >= 0))
    # Files differ on what the frequencies of a site with several alleles mean.
    return rows[pl.Series(sites[rows]).is_unique().to_numpy()]


def _compare(first: _Aligned, second: _Aligned) -> tuple[int, int, str | None]:
    """Return how many were compared, how many lie far apart, and the plainest explanation."""
    common = np.maximum(minor_frequency(first.aligned), minor_frequency(second.aligned)) >= _COMMON
    ours, theirs = first.aligned[common], second.aligned[common]
    if len(ours) < _MIN_FAR:
        return len(ours), 0, None
    # A small panel strays by chance: allow for one standard error beyond the limit.
    limit = _FAR + np.sqrt(ours * (1 - ours) / (2 * second.people))

    def far(one: np.ndarray, other: np.ndarray) -> int:
        return int(np.count_nonzero(np.abs(one - other) > limit))

    apart = far(ours, theirs)
    is_near_mirror = np.abs(ours + theirs - 1) < limit - _FAR + _NEAR_MIRROR
    mirrored = np.count_nonzero(is_near_mirror & (np.abs(ours - theirs) > limit))
    if apart < max(_MIN_FAR, _MIN_FAR_SHARE * len(ours)):
        verdict = ALIKE
    # A fault of coding explains the differences if undoing it takes most of them away.
    elif far(ours, 1 - theirs) < apart / 2 and far(ours, 1 - theirs) < 0.2 * len(ours):
        verdict = MIRRORED
    elif (first.all_minor or second.all_minor) and far(
        minor_frequency(ours), minor_frequency(theirs)
    ) < apart / 4:
        verdict = MINOR
    elif apart >= _FEWEST_FOR_MIRROR and mirrored > _LEAST_MIRRORED_SHARE * apart:
        verdict = PARTLY_MIRRORED
    else:
        verdict = DIFFERENT
    return len(ours), apart, verdict
