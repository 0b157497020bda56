"""Random noise with the panel's LD, and a check that a GWAS has no LD beyond the panel's.

Splitting adds this noise to z-scores (docs/overlap.md). It works only if the noise is correlated
between variants as the errors of the GWAS are.
"""

import math
from typing import NamedTuple

import numpy as np

from mrflow.panel.genotypes import Genotypes, standardised
from mrflow.terms import CHROMOSOME_SPAN

# Each region of this length has its own draws, because a panel shows chance LD at any distance.
REGION_BP = 10_000_000
_BLOCK_CELLS = 1 << 17  # A block of this size stays in the processor's cache.


def regions_of(places: np.ndarray) -> np.ndarray:
    """Return the number of the region that each place is in."""
    return places // CHROMOSOME_SPAN * 1000 + places % CHROMOSOME_SPAN // REGION_BP


def region_draws(people: int, count: int, seed: int, region: int) -> np.ndarray:
    """Return `count` columns of random values, with a row for each person of the panel.

    They depend only on the seed and the region's number, and so not on the order of the work.
    """
    drawn = np.random.default_rng([seed, region]).standard_normal((people, count))
    # Centred genotypes span people − 1 directions, so draws of this length give a variance of 1.
    drawn -= drawn.mean(axis=0)
    return (drawn * np.sqrt(people - 1) / np.linalg.norm(drawn, axis=0)).astype(np.float32)


def region_noise(
    genotypes: Genotypes, rows: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return standard normal noise for each variant's first allele, and that allele's frequency.

    The noise has a column for each column of `draws`. It is the product of genotypes and draws, so
    it is correlated as the genotypes are.
    """
    noise, frequencies = [], []
    size = max(1, _BLOCK_CELLS // len(draws))
    for start in range(0, len(rows), size):
        values, own = standardised(genotypes.words(rows[start : start + size]))
        noise.append(values[:, : len(draws)] @ draws)
        frequencies.append(own)
    return np.concatenate(noise), np.concatenate(frequencies)


# The panel's fit is checked on at most the first number of pairs, and not on under the second.
_MOST_PAIRS, _LEAST_PAIRS = 100_000, 2000
# A pair is two neighbours that lie this near, but have under this r² in the panel.
_NEIGHBOURS, _NEAR_BP, _UNLINKED_R2 = 4, 50_000, 0.05
_PAIR_BLOCK_CELLS = 1 << 21
# The panel does not fit if such pairs have more than this r², at so many SEs from 0. The limit was
# chosen with two GWAS in view: on a European panel of chromosome 22, UK Biobank's height gives
# 0.01, and East Asian BMI gives 0.13.
_TOLERATED_R2, _TOLERATED_Z = 0.1, 3


class UnexplainedLd(NamedTuple):
    """The true r² between neighbours that the panel takes to be unlinked. It may be unknown."""

    r2: float = math.nan
    se: float = math.nan

    @property
    def is_too_much(self) -> bool:
        return self.r2 > max(_TOLERATED_R2, _TOLERATED_Z * self.se)


def unexplained_ld(
    genotypes: Genotypes, rows: np.ndarray, places: np.ndarray, z: np.ndarray
) -> UnexplainedLd:
    """Estimate it from the angle of each pair's z-scores. The variants must be in genome order.

    Two independent z-scores point in any direction, however much signal their region has. A
    correlation r of either sign draws them to the diagonals, so that cos(4 × angle) has a mean of
    about −r²/4. With too few pairs there is no estimate.
    """
    step = max(1, -(-len(rows) * _NEIGHBOURS // _MOST_PAIRS))
    first = np.repeat(np.arange(0, len(rows) - _NEIGHBOURS, step), _NEIGHBOURS)
    second = first + 1 + np.arange(len(first)) % _NEIGHBOURS
    usable = (places[second] - places[first] < _NEAR_BP) & (np.abs(z[first] * z[second]) > 0)
    pairs = np.array([first[usable], second[usable]])
    blocks = 1 + pairs.shape[1] * genotypes.people // _PAIR_BLOCK_CELLS
    is_unlinked = []
    for block in np.array_split(pairs, blocks, axis=1):
        left, right = (standardised(genotypes.words(rows[at]))[0] for at in block)
        vary = left.any(axis=1) & right.any(axis=1)
        is_unlinked.append(vary & (np.einsum("ij,ij->i", left, right) ** 2 < _UNLINKED_R2))
    first, second = pairs[:, np.concatenate(is_unlinked)]
    if len(first) < _LEAST_PAIRS:
        return UnexplainedLd()
    terms = -4 * np.cos(4 * np.arctan2(z[first], z[second], dtype=float))
    return UnexplainedLd(min(float(terms.mean()), 1.0), float(terms.std()) / math.sqrt(len(terms)))
