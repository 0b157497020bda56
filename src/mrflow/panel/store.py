"""A parsed panel: a table of variants, and their genotypes mapped from disk."""

from pathlib import Path

import numpy as np

from mrflow.errors import InputError
from mrflow.files.stored import open_stored
from mrflow.panel.genotypes import FIRST_HOMOZYGOTE, HETEROZYGOTE, MISSING, unpack


class Panel:
    """`variants` has the identity columns of a stored GWAS. `effect` is the first allele."""

    def __init__(self, variants_path: Path, genotypes_path: Path) -> None:
        table, facts = open_stored(variants_path)
        self.variants = table.collect()
        shape = (self.variants.height, -(-facts["people"] // 32))
        if genotypes_path.stat().st_size != 8 * shape[0] * shape[1]:
            raise InputError(
                genotypes_path, "is damaged", "Delete it, and it will be parsed again."
            )
        self.genotypes = np.asarray(np.memmap(genotypes_path, dtype="<u8", mode="r", shape=shape))

    def frequencies(self, rows: np.ndarray) -> np.ndarray:
        """Of the first allele. NaN where nobody is genotyped."""
        codes = unpack(self.genotypes[rows].view(np.uint8))
        copies = 2 * (codes == FIRST_HOMOZYGOTE).sum(axis=1) + (codes == HETEROZYGOTE).sum(axis=1)
        with np.errstate(invalid="ignore"):
            return copies / (2 * (codes != MISSING).sum(axis=1))
