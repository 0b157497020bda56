"""Parsed inputs are stored as Arrow IPC files, which are written in batches and memory-mapped.

Each file also has *facts*: a JSON object with the format version and whatever its writer adds.
Counts are known only after the last row, so the facts are the metadata of an empty last batch.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from mrflow.errors import InputError
from mrflow.files.atomic import atomic
from mrflow.files.versions import FORMAT_VERSION, require_known_format

_KEY = b"mrflow"


class StoredWriter:
    """This writes frames of one schema, and then `facts`. It needs at least one frame."""

    def __init__(self, file: pa.NativeFile) -> None:
        self.facts: dict[str, Any] = {}
        self._file = file
        self._writer: Any = None

    def write(self, frame: pl.DataFrame) -> None:
        # Text columns are mostly null, and then take least room with 32-bit offsets and no views.
        table = frame.rechunk().to_arrow(compat_level=pl.CompatLevel.oldest())
        types = (pa.string() if it == pa.large_string() else it for it in table.schema.types)
        table = table.cast(pa.schema(zip(table.schema.names, types, strict=True)))
        if self._writer is None:
            self._writer = pa.ipc.new_file(self._file, table.schema)
            self._empty = pa.record_batch(
                [pa.nulls(0, field.type) for field in table.schema], table.schema
            )
        self._writer.write_table(table)

    def finish(self) -> None:
        """Write the facts, and complete the file."""
        facts = json.dumps({"format_version": FORMAT_VERSION, **self.facts})
        self._writer.write_batch(self._empty, custom_metadata={_KEY: facts})
        self._writer.close()


@contextmanager
def writing_stored(path: Path) -> Iterator[StoredWriter]:
    """Yield a writer whose file appears at `path` only if the block succeeds."""
    with atomic(path) as scratch, pa.OSFile(str(scratch), "wb") as file:
        writer = StoredWriter(file)
        yield writer
        writer.finish()


class Stored:
    """This reads columns or rows of a stored table.

    Each read maps the file afresh, so that memory holds only what is still in use. Arrays pass
    through Polars, because PyArrow's own conversions import pandas, which is slow.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            file = self._open()
            self.names: list[str] = file.schema.names
            count = file.num_record_batches
            last = file.get_batch_with_custom_metadata(count - 1) if count else None
        except (pa.ArrowException, OSError, UnicodeDecodeError):
            raise _damaged(path) from None
        metadata = (last and last.custom_metadata) or {}
        try:
            self.facts: dict[str, Any] = json.loads(metadata.get(_KEY, b""))
        except ValueError:
            raise _damaged(path) from None
        if "format_version" not in self.facts:
            raise _damaged(path)
        require_known_format(path, self.facts.pop("format_version"))

    def read(self, *columns: str) -> pl.DataFrame:
        """Return the named columns, whole."""
        return pl.DataFrame(self._open().read_all().select(columns).combine_chunks())

    def is_empty(self, name: str) -> bool:
        """Return whether a column is all null. Only the file's metadata is read."""
        column = self._open().read_all()[name]
        return column.null_count == len(column)

    def column(self, name: str, missing: int | None = None) -> np.ndarray:
        """Return a column of numbers as an array. A null becomes `missing`, or else NaN."""
        batches = self._in_batches(name)
        if missing is not None:
            batches = (batch.fill_null(missing) for batch in batches)
        # NumPy asks for huge pages, so it fills a long array much faster than Arrow or Polars do.
        return np.concatenate([batch.to_numpy() for batch in batches])

    def _in_batches(self, name: str) -> Iterator[pl.Series]:
        yield from map(pl.Series, self._open().read_all()[name].chunks)

    def take(self, rows: np.ndarray, *columns: str) -> pl.DataFrame:
        """Return the named columns at the given row numbers, in that order."""
        file, order = self._open(), np.argsort(rows)
        if len(rows) == 0:
            return pl.DataFrame(file.get_batch(file.num_record_batches - 1).select(columns))
        ordered = rows[order]
        ends = np.searchsorted(ordered, self._starts)
        within = pl.Series(ordered - np.repeat(self._starts[:-1], np.diff(ends))).to_arrow()
        parts = [
            file.get_batch(number).select(columns).take(within[ends[number] : ends[number + 1]])
            for number in np.flatnonzero(np.diff(ends)).tolist()
        ]
        return pl.DataFrame(pa.Table.from_batches(parts).combine_chunks())[np.argsort(order)]

    @cached_property
    def _starts(self) -> np.ndarray:
        """Return the number of the first row of each batch, followed by the number of rows."""
        file = self._open()
        sizes = (len(file.get_batch(number)) for number in range(file.num_record_batches))
        return np.cumsum([0, *sizes])

    def filled(self, name: str) -> pl.DataFrame:
        """Return the values of a sparse column that are not null, with their numbers as `row`."""
        table = self._open().read_all().select([name])
        batches = table.to_batches()
        starts = np.cumsum([0, *map(len, batches)]).tolist()
        parts = [pl.DataFrame(schema={"row": pl.Int64, **pl.Schema(table.schema)})]
        for batch, start in zip(batches, starts, strict=False):
            if batch[name].null_count < len(batch):
                values = pl.DataFrame(batch).to_series()
                rows = values.is_not_null().arg_true().cast(pl.Int64) + start
                parts.append(pl.DataFrame({"row": rows, name: values.drop_nulls()}))
        return pl.concat(parts)

    def _open(self) -> Any:
        return pa.ipc.open_file(pa.memory_map(str(self.path)))


def _damaged(path: Path) -> InputError:
    cause = "is damaged, or was not written by mrflow"
    return InputError(path, cause, "Delete it, and it will be parsed again.")
