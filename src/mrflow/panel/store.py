"""Opening a panel that `parse_panel` has stored."""

import mmap
from pathlib import Path

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.stored import Stored
from mrflow.panel.genotypes import BED_MAGIC, Genotypes, first_allele_frequencies

_MAPPED_BYTES = 32 << 20


class Panel(Stored):
    """A table of variants, with their genotypes mapped from disk.

    `variants` has the identity columns of a stored GWAS, in which `effect` is the first allele.
    The genotypes are in the user's own .bed file, if the facts name one.
    """

    def __init__(self, variants_path: Path, genotypes_path: Path) -> None:
        super().__init__(variants_path)
        self.variants = self.read("rsid", "chrom", "pos", "effect", "other")
        self.people: int = self.facts["people"]
        self.not_found: int = self.facts.get("not_found", 0)  # These are people of the sample list.
        if bed := self.facts.get("bed"):
            self._file, self._start, self._width = Path(bed), len(BED_MAGIC), -(-self.people // 4)
            cause, remedy = "has changed since it was parsed", "Run the same command again."
        else:
            self._file, self._start, self._width = genotypes_path, 0, 8 * -(-self.people // 32)
            cause, remedy = "is damaged", "Delete it, and it will be parsed again."
        size = self._start + self.variants.height * self._width
        if not self._file.is_file() or self._file.stat().st_size != size:
            raise InputError(self._file, cause, remedy)

    def genotypes(self) -> Genotypes:
        """Map the file anew, so that the pages that were read leave memory with the result."""
        with self._file.open("rb") as file:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        packed = np.frombuffer(mapped, np.uint8, offset=self._start)
        return Genotypes(packed.reshape(-1, self._width), self.people)

    def describe(self, rows: np.ndarray) -> pl.DataFrame:
        """Return the identity columns of some rows, and any name that is not an rsID."""
        return self.take(rows, *self.variants.columns, "name")

    def frequencies(self, rows: np.ndarray) -> np.ndarray:
        """Return the frequency of each row's first allele, or NaN if nobody is genotyped."""
        frequencies = np.empty(len(rows))
        # Read one stretch at a time, since scattered rows would bring the whole file into memory.
        stretches = rows // max(1, _MAPPED_BYTES // self._width)
        for stretch in np.unique(stretches):
            own = stretches == stretch
            frequencies[own] = first_allele_frequencies(self.genotypes().words(rows[own]))
        return frequencies
