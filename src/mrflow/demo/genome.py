"""A genome of LD blocks. In a block, variants share a frequency and are equally correlated."""

import numpy as np
import polars as pl

from mrflow.variants import COMPLEMENT

# Each allele copies its block's founder allele with this chance, and is otherwise drawn afresh.
FIDELITY = 7 / 8
CORRELATION = FIDELITY**2
FREQUENCY_STEPS = 64
_BLOCK_SIZES = np.array([1, 1, 1, 2, 2, 3, 5, 8, 13, 21])
_MEGABASES = np.array(
    [
        249,
        243,
        198,
        191,
        181,
        171,
        159,
        146,
        141,
        135,
        135,
        134,
        115,
        107,
        102,
        90,
        81,
        78,
        59,
        63,
        48,
        51,
    ]
)
_INDEL_SHARE = _UNNAMED_SHARE = 0.01
_PALINDROMIC_SHARE = 0.15


class Genome:
    def __init__(self, size: int, seed: int) -> None:
        self.size, self.seed = size, seed
        rng = self.rng("genome")
        lengths = _MEGABASES * 1_000_000
        along = np.arange(size) * (lengths.sum() // size) + rng.integers(
            0, lengths.sum() // size, size
        )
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
        unrelated = np.array([[0, 0], [2, 3], [1, 4], [1, 4], [2, 3]], np.uint8)[
            self.ref, rng.integers(0, 2, size)
        ]
        self.alt = np.where(rng.random(size) < _PALINDROMIC_SHARE, COMPLEMENT[self.ref], unrelated)
        self.rarity = rng.random(
            size, dtype=np.float32
        )  # A file that covers a share has those below it.

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, *purpose.encode()])

    @property
    def frequency(self) -> np.ndarray:
        """Of the alternate allele."""
        return self.block_steps[self.block] / FREQUENCY_STEPS

    @property
    def ld_scores(self) -> np.ndarray:
        return 1 + (np.bincount(self.block)[self.block] - 1) * CORRELATION**2

    def marginal(self, causal: np.ndarray) -> np.ndarray:
        """What a GWAS sees of standardised causal effects, through LD."""
        return (1 - CORRELATION) * causal + CORRELATION * np.bincount(self.block, causal)[
            self.block
        ]

    def noise(self, purpose: str) -> np.ndarray:
        """Standard normal errors, correlated as the genotypes are."""
        rng = self.rng(purpose)
        shared = rng.standard_normal(self.blocks)[self.block]
        return np.sqrt(CORRELATION) * shared + np.sqrt(1 - CORRELATION) * rng.standard_normal(
            self.size
        )

    def describe(self, rows: np.ndarray, reverse: np.ndarray | bool = False) -> pl.DataFrame:
        """`chrom pos snp ref alt` as text, on the other strand where `reverse`."""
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
        """The rows of a file that covers `share` of the genome, in batches."""
        rows = np.flatnonzero(self.rarity < share)
        return np.split(rows, range(step, len(rows), step))
