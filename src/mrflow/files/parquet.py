"""A Parquet file as a column source."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from mrflow.errors import InputError
from mrflow.files.columns import DTYPES, SAMPLE_ROWS, Kind, Wanted, from_text

_BATCH_ROWS = 200_000


class ParquetTable:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.sample = next(self.batches(), pl.DataFrame()).head(SAMPLE_ROWS)
        self.names: list[str] = self.sample.columns

    def batches(self) -> Iterator[pl.DataFrame]:
        try:
            with pq.ParquetFile(self.path, pre_buffer=False) as file:
                for batch in file.iter_batches(_BATCH_ROWS):
                    yield pl.DataFrame(batch)
        except (pa.ArrowException, OSError) as error:
            remedy = "Fetch it again, and do not put Parquet in an archive."
            raise InputError(self.path, f"is not whole Parquet ({error})", remedy) from None

    def parse(self, batch: pl.DataFrame, wanted: Wanted) -> tuple[pl.DataFrame, int]:
        def column(index: int, kind: Kind) -> pl.Expr:
            if kind is not Kind.TEXT and batch.dtypes[index] == pl.Float64:
                return pl.nth(index).cast(DTYPES[kind], strict=False)
            # Through text, a 32-bit float becomes the decimal that it was meant to be.
            return from_text(pl.nth(index).cast(pl.String), kind)

        return batch.select(column(*where).alias(name) for name, where in wanted.items()), 0
