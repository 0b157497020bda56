"""A simulated genome, whose LD is simple enough for every true value to be known exactly.

The genome is a run of independent blocks. The variants of a block share one allele frequency, and
every two of them have the same correlation. So GWAS can be drawn without simulating any people.
"""

import numpy as np
import polars as pl

from mrflow.variants import COMPLEMENT

# Each haplotype has a founder allele in each block. A variant copies that allele with the chance
# FIDELITY, and is otherwise drawn afresh, so two variants agree by descent if both copy it.
FIDELITY = 7 / 8
CORRELATION = FIDELITY**2
# Frequencies are multiples of 1/64, which lets the panel be drawn from whole words of random bits.
FREQUENCY_STEPS = 64

_BLOCK_SIZES = np.array([1, 1, 1, 2, 2, 3, 5, 8, 13, 21])
_CHROMOSOME_MEGABASES = np.array([
    249, 243, 198, 191, 181, 171, 159, 146, 141, 135, 135,
    134, 115, 107, 102, 90, 81, 78, 59, 63, 48, 51,
])  # fmt: skip
_INDEL_SHARE = _UNNAMED_SHARE = 0.01
_PALINDROMIC_SHARE = 0.15
# For each base, these are the two that are neither it nor its complement. A, C, G, T are 1 to 4.
_NON_PALINDROMIC_PARTNERS = np.array([[0, 0], [2, 3], [1, 4], [1, 4], [2, 3]], np.uint8)


class Genome:
    """`size` variants, spread evenly over the 22 autosomes and determined by `seed`.

    These arrays have one element for each variant, in order of position:

    - `chrom`, `pos`, `rsid`, and the base codes `ref` and `alt`;
    - `block`, the number of its LD block, of which there are `blocks`;
    - `unnamed` and `indel`, which mark the few that have no rsID or are insertions;
    - `rarity`, which is uniform on 0 to 1. A file that covers a share of the genome has the
      variants whose rarity is below that share, so smaller files are subsets of larger ones.

    `block_steps` is each block's allele frequency, in units of 1 / FREQUENCY_STEPS.
    """

    def __init__(self, size: int, seed: int) -> None:
        self.size, self.seed = size, seed
        rng = self.rng("genome")
        lengths = _CHROMOSOME_MEGABASES * 1_000_000
        spacing = lengths.sum() // size
        along = np.arange(size) * spacing + rng.integers(0, spacing, size)
        starts = np.cumsum(lengths) - lengths
        self.chrom = np.searchsorted(starts, along, side="right").astype(np.uint8)
        self.pos = (along - starts[self.chrom - 1] + 1).astype(np.uint32)

        opens_block = np.r_[True, self.chrom[1:] != self.chrom[:-1]]
        ends = np.cumsum(rng.choice(_BLOCK_SIZES, size))
        opens_block[ends[ends < size]] = True
        self.block = np.cumsum(opens_block) - 1
        self.blocks = int(self.block[-1]) + 1
        self.block_steps = rng.integers(4, FREQUENCY_STEPS - 3, self.blocks)

        self.rsid = (rng.permutation(size) * 17 + 1000).astype(np.uint32)
        self.unnamed = rng.random(size) < _UNNAMED_SHARE
        self.indel = rng.random(size) < _INDEL_SHARE
        self.ref = rng.integers(1, 5, size).astype(np.uint8)
        partner = _NON_PALINDROMIC_PARTNERS[self.ref, rng.integers(0, 2, size)]
        self.alt = np.where(rng.random(size) < _PALINDROMIC_SHARE, COMPLEMENT[self.ref], partner)
        self.rarity = rng.random(size, dtype=np.float32)

    def rng(self, purpose: str) -> np.random.Generator:
        """Return a new generator for one purpose, so that no draw depends on what else is drawn."""
        return np.random.default_rng([self.seed, *purpose.encode()])

    @property
    def frequency(self) -> np.ndarray:
        """The frequency of each variant's alternate allele."""
        return self.block_steps[self.block] / FREQUENCY_STEPS

    @property
    def ld_scores(self) -> np.ndarray:
        """Each variant's sum of squared correlations with all variants, itself included."""
        return 1 + (np.bincount(self.block)[self.block] - 1) * CORRELATION**2

    def marginal(self, causal: np.ndarray) -> np.ndarray:
        """Return the effects that a GWAS estimates: the LD matrix times the standardised ones."""
        block_totals = np.bincount(self.block, causal)[self.block]
        return (1 - CORRELATION) * causal + CORRELATION * block_totals

    def noise(self, purpose: str) -> np.ndarray:
        """Return standard normal errors of z-scores, which are correlated as the genotypes are."""
        rng = self.rng(purpose)
        shared = rng.standard_normal(self.blocks)[self.block]
        own = rng.standard_normal(self.size)
        return np.sqrt(CORRELATION) * shared + np.sqrt(1 - CORRELATION) * own

    def describe(self, rows: np.ndarray, reverse: np.ndarray | bool = False) -> pl.DataFrame:
        """Return the columns `chrom pos snp ref alt` of some variants, as a file would give them.

        The alleles of a SNP are on the reverse strand where `reverse` is true.
        """
        letters = pl.Series(list("NACGT"))
        reverse = reverse & ~self.indel[rows]
        ref, alt = (
            letters.gather(np.where(reverse, COMPLEMENT[codes[rows]], codes[rows]))
            for codes in (self.ref, self.alt)
        )
        frame = pl.DataFrame(
            {
                "chrom": self.chrom[rows],
                "pos": self.pos[rows],
                "rsid": self.rsid[rows],
                "ref": ref,
                "alt": alt,
            }
        )
        return frame.select(
            "chrom",
            "pos",
            snp=pl.when(pl.Series(self.unnamed[rows]))
            .then(pl.format("{}:{}", "chrom", "pos"))
            .otherwise(pl.format("rs{}", "rsid")),
            ref="ref",
            alt=pl.when(pl.Series(self.indel[rows]))
            .then(pl.col("ref") + pl.col("alt"))
            .otherwise("alt"),
        )

    def covered(self, share: float, *, step: int = 250_000) -> list[np.ndarray]:
        """Return the variants of a file that covers `share` of the genome, in batches of `step`."""
        rows = np.flatnonzero(self.rarity < share)
        return np.split(rows, range(step, len(rows), step))
