"""Standard normal noise for each variant, correlated as the variants are in the panel."""

import numpy as np

from mrflow.panel.genotypes import standardised

REGION_BP = 10_000_000  # Each has draws of its own, since a panel has chance LD at any distance.
_BLOCK_CELLS = 1 << 19


def region_draws(people: int, count: int, seed: int, region: int) -> np.ndarray:
    """A row for each person. They depend only on the seed and the region's number."""
    drawn = np.random.default_rng([seed, region]).standard_normal((people, count))
    # Genotypes are centred, so they span people − 1 directions. At that length the variance is 1.
    drawn -= drawn.mean(axis=0)
    return (drawn * np.sqrt(people - 1) / np.linalg.norm(drawn, axis=0)).astype(np.float32)


def region_noise(
    genotypes: np.ndarray, rows: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A column of noise for each of `draws`, for the first allele, and that allele's frequency."""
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
    """The rank correlation of |z| between neighbours that the panel takes to be unlinked.

    It is about their true r². The variants are in genome order. 0 if there are too few to tell.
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
