"""This module gives access to a parsed GWAS, in a file or in memory."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from mrflow.errors import MrflowError
from mrflow.files.stored import Stored
from mrflow.sumstats.statistics import with_columns_or_null
from mrflow.sumstats.summary import Summary


class StoredGwas(Stored):
    """This reads a file that `parse_gwas` wrote. Its columns are those of `normalise.SCHEMA`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.summary = Summary.from_facts(self.facts)

    def values(self, rows: np.ndarray) -> pl.DataFrame:
        """Return the statistics of some rows. `n_effective` is null unless cases were counted."""
        wanted = ("rsid", "eaf", "beta", "se", "mlog10p", "n", "n_effective")
        values = self.take(rows, *(name for name in wanted if name in self.names))
        return with_columns_or_null(values, "n_effective")

    def z_scores(self) -> np.ndarray:
        """Return each row's z-score, or NaN. Only a file with no effects has `z` stored."""
        if "z" in self.names:
            return self.column("z")
        if self.is_empty("beta"):
            return np.full(self.summary.tally.kept, np.nan, dtype=np.float32)
        with np.errstate(divide="ignore", invalid="ignore"):
            z = self.column("beta")
            z /= self.column("se")
        z[np.isinf(z)] = np.nan
        return z

    def require_effects(self) -> None:
        """Raise an error that gives the cause if the GWAS cannot be an exposure or outcome."""
        if self.summary.no_effects:
            raise MrflowError(self.summary.no_effects)


class HeldGwas(StoredGwas):
    """This is a parsed GWAS that is held in memory, and has no file."""

    def __init__(self, rows: pl.DataFrame, summary: Summary) -> None:
        self._rows, self.names, self.summary = rows, rows.columns, summary

    def read(self, *columns: str) -> pl.DataFrame:
        return pl.DataFrame([self._rows[name] for name in columns])

    def _in_batches(self, name: str) -> Iterator[pl.Series]:
        yield self._rows[name]

    def is_empty(self, name: str) -> bool:
        return not self._rows[name].count()

    def take(self, rows: np.ndarray, *columns: str) -> pl.DataFrame:
        return self.read(*columns)[rows]

    def filled(self, name: str) -> pl.DataFrame:
        return self.read(name).with_row_index("row").cast({"row": pl.Int64}).drop_nulls()
