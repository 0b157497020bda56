"""A parsed panel: a table of variants, and their genotypes mapped from disk."""

from pathlib import Path

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.stored import Stored
from mrflow.panel.genotypes import FIRST_HOMOZYGOTE, HETEROZYGOTE, MISSING, unpack


class Panel(Stored):
    """Its variants have the identity columns of a stored GWAS. `effect` is the first allele."""

    def __init__(self, variants_path: Path, genotypes_path: Path) -> None:
        super().__init__(variants_path)
        self.variants = self.read("rsid", "chrom", "pos", "effect", "other")
        self._genotypes_path = genotypes_path
        self._shape = (self.variants.height, -(-self.facts["people"] // 32))
        if genotypes_path.stat().st_size != 8 * self._shape[0] * self._shape[1]:
            raise InputError(
                genotypes_path, "is damaged", "Delete it, and it will be parsed again."
            )

    def genotypes(self) -> np.ndarray:
        """A row of words for each variant. The pages that are read leave memory with the array."""
        return np.asarray(np.memmap(self._genotypes_path, dtype="<u8", mode="r", shape=self._shape))

    def describe(self, rows: np.ndarray) -> pl.DataFrame:
        return self.take(rows, *self.variants.columns, "name")

    def frequencies(self, rows: np.ndarray) -> np.ndarray:
        """Of the first allele. NaN where nobody is genotyped."""
        codes = unpack(self.genotypes()[rows].view(np.uint8))
        copies = 2 * (codes == FIRST_HOMOZYGOTE).sum(axis=1) + (codes == HETEROZYGOTE).sum(axis=1)
        with np.errstate(invalid="ignore"):
            return copies / (2 * (codes != MISSING).sum(axis=1))
