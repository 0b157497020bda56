"""Random noise with the panel's LD, and a check that a GWAS has no LD beyond the panel's.

Splitting adds this noise to z-scores (docs/overlap.md). It works only if the noise is correlated
between variants as the errors of the GWAS are.
"""

import numpy as np

from mrflow.panel.genotypes import standardised

# Each region of this length has its own draws, because a panel shows chance LD at any distance.
REGION_BP = 10_000_000
_BLOCK_CELLS = 1 << 19


def region_draws(people: int, count: int, seed: int, region: int) -> np.ndarray:
    """Return `count` columns of random values, with a row for each person of the panel.

    They depend only on the seed and the region's number, and so not on the order of the work.
    """
    drawn = np.random.default_rng([seed, region]).standard_normal((people, count))
    # Centred genotypes span people − 1 directions, so draws of this length give a variance of 1.
    drawn -= drawn.mean(axis=0)
    return (drawn * np.sqrt(people - 1) / np.linalg.norm(drawn, axis=0)).astype(np.float32)


def region_noise(
    genotypes: np.ndarray, rows: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return standard normal noise for each variant's first allele, and that allele's frequency.

    The noise has a column for each column of `draws`. It is the product of genotypes and draws, so
    it is correlated as the genotypes are.
    """
    noise, frequencies = [], []
    size = max(1, _BLOCK_CELLS // len(draws))
    for start in range(0, len(rows), size):
        values, own = standardised(genotypes, rows[start : start + size])
        noise.append(values[:, : len(draws)] @ draws)
        frequencies.append(own)
    return np.concatenate(noise), np.concatenate(frequencies)


_MOST_PAIRS, _LEAST_PAIRS = 20_000, 2000
_NEAR_BP, _UNLINKED_R2 = 50_000, 0.05
_PAIR_BLOCK_CELLS = 1 << 21


def unexplained_ld(
    genotypes: np.ndarray, rows: np.ndarray, places: np.ndarray, z: np.ndarray
) -> float:
    """Estimate the true r² between neighbouring variants that the panel takes to be unlinked.

    The estimate is the rank correlation of their |z|, or 0 if there are too few such pairs. The
    variants must be in genome order.
    """
    first = np.flatnonzero((np.diff(places) < _NEAR_BP) & np.isfinite(z[1:] + z[:-1]))
    first = first[:: max(1, -(-len(first) // _MOST_PAIRS))]
    is_unlinked = []
    for block in np.array_split(
        first, 1 + len(first) * 32 * genotypes.shape[1] // _PAIR_BLOCK_CELLS
    ):
        left, right = (standardised(genotypes, rows[at])[0] for at in (block, block + 1))
        vary = left.any(axis=1) & right.any(axis=1)
        is_unlinked.append(vary & (np.einsum("ij,ij->i", left, right) ** 2 < _UNLINKED_R2))
    first = first[np.concatenate(is_unlinked)]
    if len(first) < _LEAST_PAIRS:
        return 0.0
    ranks = (np.abs(z[at]).argsort(kind="stable").argsort() for at in (first, first + 1))
    return float(np.corrcoef(*ranks)[0, 1])
