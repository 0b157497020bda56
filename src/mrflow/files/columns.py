"""This module defines how chosen columns of a large table are read, in batches.

`ColumnSource` is the interface. `ParquetTable` implements it here, and `delimited.py` does so for
text. Both convert cells with `from_text`, so that they agree on what is a number.
"""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from mrflow.errors import InputError
from mrflow.files.header import MISSING

SAMPLE_ROWS = 2000
# A source may add a column of this name. It is true where a row has too few cells, so that its
# values may have shifted.
SHORT_ROW = "short_row"
# In delimited text these cells are null, even in a column of text. Other spellings of a missing
# value may be names, and are left to `present`.
NULL_CELLS = ("NA", "#NA", ".")
# Journals print numbers as 1.2 × 10⁻⁸, and use a dash for a minus sign.
_TIMES_TEN = r" ?[×xX*] ?10\^?"
_TYPESET = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻–‐", "0123456789---", strict=True))
_TYPESET |= dict(zip("０１２３４５６７８９．－", "0123456789.-", strict=True))

_BATCH_ROWS = 200_000


class Kind(Enum):
    """A column is read as one of these kinds of value."""

    TEXT = auto()
    NUMBER = auto()
    COUNT = auto()  # A count may have thousands separators.
    WHOLE = auto()  # This is a count that is stored as an integer.


# This maps the name of each output column to the index and kind of the file's column.
Wanted = Mapping[str, tuple[int, Kind]]
DTYPES = {
    Kind.TEXT: pl.String,
    Kind.NUMBER: pl.Float64,
    Kind.COUNT: pl.Float64,
    Kind.WHOLE: pl.UInt32,
}


class ColumnSource(Protocol):
    """A column source yields raw batches in order, which can then be parsed in any thread."""

    path: Path
    names: list[str]
    sample: Any  # This batch holds the first rows.

    def batches(self) -> Iterator[Any]: ...

    def parse(self, batch: Any, wanted: Wanted) -> tuple[pl.DataFrame, int]:
        """Return the wanted columns, and the number of malformed rows that were left out."""
        ...


def present(text: pl.Expr) -> pl.Expr:
    """Return the text, with null in place of every usual spelling of a missing value."""
    return pl.when(~text.str.to_uppercase().is_in(MISSING)).then(text)


def from_text(text: pl.Expr, kind: Kind, *, decimal_comma: bool = False) -> pl.Expr:
    """Convert cells as people and spreadsheets write them. A cell that does not fit is null.

    This accepts decimal commas, `<0.001`, `1.2 × 10⁻⁸` and, in counts, thousands separators. With
    `decimal_comma`, a point in a count separates thousands.
    """
    text = text.str.strip_chars(' \t"')
    if kind is Kind.TEXT:
        return pl.when(text != "").then(text)
    if kind is not Kind.NUMBER:
        mark = "[. ']" if decimal_comma else "[, ']"
        grouped = text.str.contains(rf"^\d{{1,3}}({mark}\d{{3}})+([.,]\d+)?$")
        text = pl.when(grouped).then(text.str.replace_all(mark, "")).otherwise(text)
    text = text.str.strip_chars_start("<'").str.replace(",", ".", literal=True)
    text = text.str.replace(_TIMES_TEN, "e").str.replace_many(_TYPESET)
    return text.cast(pl.Float64, strict=False).cast(DTYPES[kind], strict=False)


class ParquetTable:
    """This column source reads a Parquet file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        first = next(self._record_batches())
        self.names: list[str] = first.schema.names
        self.sample = _as_frame(first).head(SAMPLE_ROWS)

    def batches(self) -> Iterator[pl.DataFrame]:
        return map(_as_frame, self._record_batches())

    def _record_batches(self) -> Iterator[Any]:
        """Yield the file's Arrow batches, or an empty one if it has no rows."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            with pq.ParquetFile(self.path, pre_buffer=False) as file:
                batch = None
                for batch in file.iter_batches(_BATCH_ROWS):
                    batch.validate(full=True)  # Polars would panic on text that is not UTF-8.
                    yield batch
                if batch is None:
                    yield pa.RecordBatch.from_pylist([], file.schema_arrow)
        except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
            remedy = "Fetch it again, and do not put Parquet in an archive."
            raise InputError(
                self.path, f"is not a complete Parquet file ({error})", remedy
            ) from None

    def parse(self, batch: pl.DataFrame, wanted: Wanted) -> tuple[pl.DataFrame, int]:
        def column(index: int, kind: Kind) -> pl.Expr:
            if kind is not Kind.TEXT and batch.dtypes[index] == pl.Float64:
                return pl.nth(index).cast(DTYPES[kind], strict=False)
            # Through text, a 32-bit float becomes the decimal that it was meant to be.
            return from_text(pl.nth(index).cast(pl.String), kind)

        return batch.select(column(*where).alias(name) for name, where in wanted.items()), 0


def _as_frame(batch: Any) -> pl.DataFrame:
    """Convert an Arrow batch. Its columns are named by index, because their names may repeat."""
    return pl.DataFrame({str(at): _as_series(column) for at, column in enumerate(batch.columns)})


def _as_series(column: Any) -> pl.Series:
    """Return an Arrow array as numbers or text.

    A column that is neither, such as one of lists, is read as empty. It can play no role in a GWAS,
    and is no reason to refuse the file.
    """
    import pyarrow as pa

    is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if is_number or column.type in (pa.string(), pa.large_string(), pa.string_view()):
        return pl.Series(column)
    try:
        return pl.Series(column.cast(pa.large_string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pl.Series(dtype=pl.String).clear(len(column))
