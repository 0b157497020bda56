"""LD between packed genotypes, and the clumping loop that uses it.

Clumping uses the r² of maximum-likelihood haplotype frequencies (Hill 1974), as PLINK 1.9 does. For
two variants, a, b, c and d count the haplotypes of known phase, whose alleles are first-first,
first-second, second-first and second-second. h counts the double heterozygotes, whose phase is
unknown. A `pair` holds the genotypes of two variants, as two rows of 64-bit words.
"""

import math

import numpy as np

from mrflow.compiled import kernel, popcount, prefetch
from mrflow.panel.genotypes import LOW_BITS, Genotypes

# `lead_of` has these values for a variant with no lead: it does not vary in the panel, it has not
# been claimed yet, or it failed its trial.
INVARIANT, FREE, REFUSED = -1, -2, -3
_ONE = np.uint64(1)
_CACHE_LINE = 64
_kernel = kernel(nogil=True, error_model="numpy")


@_kernel
def _pair_with(genotypes: Genotypes, first: int) -> np.ndarray:
    """Return a pair whose first row is filled. Its padding is missing, so no count includes it."""
    pair = np.zeros((2, -(-genotypes.packed.shape[1] // 8)), dtype=np.uint64)
    _copy_row(genotypes, first, pair.view(np.uint8), 0)
    used = np.uint64(2 * (genotypes.people % 32))
    if used:
        pair[0, -1] = pair[0, -1] & (_ONE << used) - _ONE | LOW_BITS << used
    return pair


@_kernel
def _copy_row(genotypes: Genotypes, row: int, bytes_of_pair: np.ndarray, slot: int) -> None:
    """A row is copied because those of a .bed file are not whole words."""
    for at in range(genotypes.packed.shape[1]):
        bytes_of_pair[slot, at] = genotypes.packed[row, at]


@_kernel
def _genotype_masks(word: np.uint64) -> tuple[np.uint64, np.uint64, np.uint64]:
    """Return masks of the first homozygotes, the heterozygotes and the second homozygotes."""
    low, high = word & LOW_BITS, (word >> _ONE) & LOW_BITS
    return (low | high) ^ LOW_BITS, high & ~low, high & low


@_kernel
def _haplotype_counts(pair: np.ndarray, second: int) -> tuple[float, ...]:
    """Return a, b, c, d and h for the first row and another, over those genotyped at both."""
    a = b = c = d = double_hets = 0
    for word in range(pair.shape[1]):
        x0, x1, x2 = _genotype_masks(pair[0, word])
        y0, y1, y2 = _genotype_masks(pair[second, word])
        # A double homozygote has two haplotypes of a kind, so its bit is doubled.
        a += popcount((x0 & y0) << _ONE | x0 & (y0 | y1) | x1 & y0)
        b += popcount((x0 & y2) << _ONE | x0 & (y2 | y1) | x1 & y2)
        c += popcount((x2 & y0) << _ONE | x2 & (y0 | y1) | x1 & y0)
        d += popcount((x2 & y2) << _ONE | x2 & (y2 | y1) | x1 & y2)
        double_hets += popcount(x1 & y1)
    return float(a), float(b), float(c), float(d), float(double_hets)


@_kernel
def _margin_product(a: float, b: float, c: float, d: float, h: float) -> float:
    """Return the product of the four allele counts, which is the denominator of r²."""
    return (a + b + h) * (c + d + h) * (a + c + h) * (b + d + h)


@_kernel
def _signed_r2_from_counts(a: float, b: float, c: float, d: float, h: float) -> float:
    """Return r² with the sign of r, or 0 if either variant does not vary."""
    margins = _margin_product(a, b, c, d, h)
    if margins == 0:
        return 0.0
    x = _most_likely_coupled(a, b, c, d, h) if h else 0.0
    excess = (a + x) * (d + x) - (b + h - x) * (c + h - x)
    return excess * abs(excess) / margins


@_kernel
def signed_r_squared(genotypes: Genotypes, first: int, others: np.ndarray) -> np.ndarray:
    """Return r² between one row and each of `others`, with the sign of r.

    It is positive where the two first alleles tend to lie on one haplotype. It is 0 if either
    variant does not vary among the people they share.
    """
    found, pair = np.empty(len(others)), _pair_with(genotypes, first)
    bytes_of_pair = pair.view(np.uint8)
    for at in range(len(others)):
        _copy_row(genotypes, others[at], bytes_of_pair, 1)
        found[at] = _signed_r2_from_counts(*_haplotype_counts(pair, 1))
    return found


@_kernel
def _is_linked(
    genotypes: Genotypes, first: int, second: int, counts: tuple[float, ...], threshold: float
) -> bool:
    """Return whether r² between two rows exceeds the threshold, deciding ties as PLINK does."""
    a, b, c, d, h = counts
    r2 = abs(_signed_r2_from_counts(a, b, c, d, h))
    if abs(r2 - threshold) > 1e-9 * threshold:
        return r2 > threshold
    # Whole counts can give exactly the threshold, and PLINK's verdict then depends on its rounding
    # error. Working in minor-allele frequencies, in this order, rounds in the same way.
    if _first_allele_is_major(genotypes, first):
        a, b, c, d = c, d, a, b
    if _first_allele_is_major(genotypes, second):
        a, b, c, d = b, a, d, c
    x = round(_most_likely_coupled(a, b, c, d, h), 9) if h else 0.0
    total = a + b + c + d + 2 * h
    p, q = a / total + b / total + h / total, a / total + c / total + h / total
    return (a / total + x / total - p * q) ** 2 / (p * q * (1 - p) * (1 - q)) > threshold


@_kernel
def _is_clearly_linked(a: float, b: float, c: float, d: float, h: float, threshold: float) -> bool:
    """Return True if the cubic can have no root at which r² ≤ threshold.

    This bound is cheap, and saves solving the cubic for most pairs.
    """
    margins = _margin_product(a, b, c, d, h)
    if margins == 0:
        return False
    share = 1 / (a + b + c + d + 2 * h)
    # r² is 0 at x, and over the threshold beyond `reach` of it, with room for rounding.
    x = ((b + h) * (c + h) - a * d) * share
    reach = 1.001 * math.sqrt(threshold * margins) * share + 1e-4
    k2, k1, k0 = _cubic_coefficients(a, b, c, d, h)
    slope, bend = _slope_at(x, k2, k1), 6 * x + k2
    most_change = ((2 * reach + abs(bend)) * reach + abs(slope)) * reach
    return abs(_cubic_at(x, k2, k1, k0)) > most_change


@_kernel
def _first_allele_is_major(genotypes: Genotypes, row: int) -> bool:
    first, _, _, second, _ = _haplotype_counts(_pair_with(genotypes, row), 0)
    return first > second


@_kernel
def _cubic_coefficients(
    a: float, b: float, c: float, d: float, h: float
) -> tuple[float, float, float]:
    """Return k2, k1 and k0 of 2x³ + k2·x² + k1·x + k0.

    Its roots are where the likelihood of x, the number of coupled double heterozygotes, is level.
    """
    return a + d - b - c - 3 * h, a * d + (b + h) * (c + h) - h * (a + d), -h * a * d


@_kernel
def _cubic_at(x: float, k2: float, k1: float, k0: float) -> float:
    return ((2 * x + k2) * x + k1) * x + k0


@_kernel
def _slope_at(x: float, k2: float, k1: float) -> float:
    return (6 * x + 2 * k2) * x + k1


@_kernel
def _most_likely_coupled(a: float, b: float, c: float, d: float, h: float) -> float:
    """Return the most likely number of double heterozygotes that carry haplotypes a and d.

    The likelihood peaks where the cubic rises through zero, which is left of its crest, right of
    its trough, or both. From the ends of [0, h], Newton's method reaches those roots without
    overshooting.
    """
    k2, k1, k0 = _cubic_coefficients(a, b, c, d, h)
    spread = math.sqrt(max(k2 * k2 - 6 * k1, 0.0))
    crest, trough = (-k2 - spread) / 6, (-k2 + spread) / 6
    has_left = crest >= 0 and _cubic_at(crest, k2, k1, k0) >= 0
    has_right = trough <= h and _cubic_at(trough, k2, k1, k0) <= 0
    if not has_right:
        return _newton_root(0.0, k2, k1, k0)
    right = _newton_root(h, k2, k1, k0)
    if not has_left:
        return right
    left = _newton_root(0.0, k2, k1, k0)
    return (
        left
        if _log_likelihood(left, a, b, c, d, h) >= _log_likelihood(right, a, b, c, d, h)
        else right
    )


@_kernel
def _newton_root(x: float, k2: float, k1: float, k0: float) -> float:
    for _ in range(100):
        slope = _slope_at(x, k2, k1)
        if slope <= 0:
            break
        step = _cubic_at(x, k2, k1, k0) / slope
        x -= step
        if abs(step) < 1e-7:
            break
    return x


@_kernel
def _log_likelihood(x: float, a: float, b: float, c: float, d: float, h: float) -> float:
    """Return the log-likelihood, up to a constant, that x double heterozygotes carry a and d."""
    total = h * math.log((a + x) * (d + x) + (b + h - x) * (c + h - x))
    for count, expected in ((a, a + x), (b, b + h - x), (c, c + h - x), (d, d + x)):
        if count:
            total += count * math.log(expected)
    return total


@_kernel
def _first_varies(pair: np.ndarray) -> bool:
    """Return whether the panel has both alleles of the pair's first variant."""
    first, _, _, second, heterozygotes = _haplotype_counts(pair, 0)
    return heterozygotes > 0 or (first > 0 and second > 0)


@_kernel
def greedy_leads(
    genotypes: Genotypes,
    rows: np.ndarray,
    pos: np.ndarray,
    order: np.ndarray,
    mlog10p: np.ndarray,
    abs_z: np.ndarray,
    r2: float,
    bp: int,
    unproven: np.ndarray,
    lead_of: np.ndarray,
    end: int,
) -> tuple[int, int]:
    """Clump one chromosome's `rows`, which are sorted by `pos`, by filling in `lead_of`.

    Variants take their turns from `order[end]` on. `order` is by p alone. Ties are settled by |z|
    when their turn comes, because few of them are still free by then.

    A kernel cannot call a Python trial, so it stops when an `unproven` variant would lead. It
    returns that variant and the `end` from which to resume. The variant is −1 once all are done.
    """
    while end < len(order):
        start, any_free = end, False
        while end == start or (end < len(order) and mlog10p[order[end]] == mlog10p[order[start]]):
            any_free |= lead_of[order[end]] == FREE
            end += 1
        if not any_free:
            continue
        tied = order[start:end]
        tied = np.sort(tied[lead_of[tied] == FREE])
        for lead in tied[np.argsort(-abs_z[tied], kind="mergesort")]:
            if lead_of[lead] != FREE:
                continue
            if unproven[lead]:
                return lead, start
            _claim_neighbours(genotypes, rows, pos, lead_of, lead, r2, bp)
    return -1, end


@_kernel
def _claim_neighbours(
    genotypes: Genotypes,
    rows: np.ndarray,
    pos: np.ndarray,
    lead_of: np.ndarray,
    lead: int,
    r2: float,
    bp: int,
) -> None:
    """Make `lead` a lead variant, and give it the free variants within `bp` that are in LD."""
    pair = _pair_with(genotypes, rows[lead])
    # A variant that does not vary is in LD with nothing, so every one of them comes here.
    if not _first_varies(pair):
        lead_of[lead] = INVARIANT
        return
    lead_of[lead] = lead
    width, bytes_of_pair = genotypes.packed.shape[1], pair.view(np.uint8)
    start = np.searchsorted(pos, pos[lead] - bp, side="right")
    others = start + np.flatnonzero(lead_of[start : np.searchsorted(pos, pos[lead] + bp)] == FREE)
    for at, other in enumerate(others):
        upcoming = rows[others[min(at + 8, len(others) - 1)]]
        for byte in range(0, width + _CACHE_LINE, _CACHE_LINE):
            prefetch(genotypes.packed, upcoming * width + byte)
        _copy_row(genotypes, rows[other], bytes_of_pair, 1)
        counts = _haplotype_counts(pair, 1)
        if _is_clearly_linked(*counts, r2) or _is_linked(
            genotypes, rows[lead], rows[other], counts, r2
        ):
            lead_of[other] = lead
