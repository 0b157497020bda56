"""Summing r² over many variants at once, by counting bits, as LD scores need.

This r is the plain correlation of genotypes, with a missing genotype taken as the mean. A genotype
is coded as −1, 0 or 1, so the product of two variants over 64 people takes two counts of bits.
"""

from typing import NamedTuple

import numpy as np

from mrflow.compiled import kernel, popcount
from mrflow.panel.genotypes import LOW_BITS, to_words

_ONE = np.uint64(1)
_kernel = kernel(nogil=True, error_model="numpy", fastmath={"reassoc"})


class Dosages(NamedTuple):
    """Some variants. Each mask has a column for each variant, and a row for every 64 people."""

    homozygous: np.ndarray
    negative: np.ndarray  # Among the homozygotes, it marks those of the second allele.
    missing: np.ndarray
    mean: np.ndarray
    spread: np.ndarray  # This is the sum of squares about the mean.
    people: int

    @classmethod
    def of(cls, words: np.ndarray, people: int) -> "Dosages":
        """Take them from rows of 64-bit words."""
        padding = to_words(np.zeros((1, -(-people // 4)), dtype=np.uint8), people)[0]
        return cls._make((*_masks_and_moments(words, padding, people), people))

    @property
    def minor_frequency(self) -> np.ndarray:
        """It is NaN where nobody is genotyped."""
        # Rounding keeps a frequency that equals a threshold from falling short of it.
        return ((1 - np.abs(self.mean)) / 2).round(12)


@_kernel
def _masks_and_moments(words: np.ndarray, padding: np.ndarray, people: int) -> tuple:
    shape = (words.shape[1] + 1) // 2, len(words)
    homozygous, negative = np.zeros(shape, np.uint64), np.zeros(shape, np.uint64)
    missing, mean, spread = np.zeros(shape, np.uint64), np.empty(len(words)), np.empty(len(words))
    for variant in range(len(words)):
        called, total, squares = people, 0, 0
        for at in range(words.shape[1]):
            low, high = words[variant, at] & LOW_BITS, words[variant, at] >> _ONE & LOW_BITS
            is_homozygous, is_missing = low ^ high ^ LOW_BITS, low & ~high & ~padding[at]
            # A word has 32 people, so two words share a mask: one its even bits, and one its odd.
            shift = np.uint64(at % 2)
            homozygous[at // 2, variant] |= is_homozygous << shift
            negative[at // 2, variant] |= high << shift
            missing[at // 2, variant] |= is_missing << shift
            called -= popcount(is_missing)
            squares += popcount(is_homozygous)
            total += popcount(is_homozygous) - 2 * popcount(low & high)
        mean[variant] = total / called
        spread[variant] = squares - total * mean[variant]
    return homozygous, negative, missing, mean, spread


@_kernel
def summed_r_squared(scored: Dosages, others: Dosages, counts: np.ndarray) -> np.ndarray:
    """Sum each scored variant's r² with those of the others that `counts` marks."""
    varies = counts & (others.spread > 1e-9)
    weight, mean = np.where(varies, 1 / others.spread, 0), np.where(varies, others.mean, 0)
    # With its mean in each gap, a variant is its coded genotypes plus the mean times `missing`.
    coded, gaps = (
        (others.homozygous, others.negative),
        (others.missing, np.zeros_like(others.missing)),
    )
    others_have_gaps, sums = others.missing.any(), np.zeros(len(scored.mean))
    for at in np.flatnonzero(scored.spread > 1e-9):
        own_mean, own_missing = scored.mean[at], scored.missing[:, at]
        own_coded = scored.homozygous[:, at], scored.negative[:, at]
        covariance = _products(own_coded, coded) - scored.people * own_mean * mean
        if others_have_gaps:
            covariance += mean * _products(own_coded, gaps)
        if own_missing.any():
            own_gaps = own_missing, np.zeros_like(own_missing)
            covariance += own_mean * (_products(own_gaps, coded) + mean * _products(own_gaps, gaps))
        total = 0.0
        for other in range(len(weight)):
            total += covariance[other] ** 2 * weight[other]
        sums[at] = total / scored.spread[at]
    return sums


@_kernel
def _products(
    one: tuple[np.ndarray, np.ndarray], many: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """Multiply one vector of −1, 0 and 1 by many. Each is a mask of non-zeros and one of signs."""
    nonzero, negative = many
    products = np.zeros(nonzero.shape[1], dtype=np.int64)
    for word in range(len(nonzero)):
        own_nonzero, own_negative = one[0][word], one[1][word]
        for at in range(len(products)):
            both = own_nonzero & nonzero[word, at]
            products[at] += popcount(both) - 2 * popcount(
                both & (own_negative ^ negative[word, at])
            )
    return products
