"""Parsed inputs: Parquet written in batches, with a format version and facts in its metadata."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from mrflow.errors import InputError
from mrflow.files.atomic import atomic
from mrflow.files.versions import FORMAT_VERSION, require_known_format

_KEY = "mrflow"


class StoredWriter:
    def __init__(self, path: Path) -> None:
        self.facts: dict[str, Any] = {}
        self._path = path
        self._writer: Any = None

    def write(self, frame: pl.DataFrame) -> None:
        import pyarrow.parquet as pq  # Readers do without it.

        table = frame.to_arrow()
        if self._writer is None:
            # Effects hardly compress, and these options halve the time to write and to read.
            self._writer = pq.ParquetWriter(
                self._path,
                table.schema,
                compression="none",
                use_dictionary=False,
                write_statistics=False,
                store_schema=False,
            )
        self._writer.write_table(table)

    def close(self) -> None:
        if self._writer is not None:
            facts = {"format_version": FORMAT_VERSION, **self.facts}
            self._writer.add_key_value_metadata({_KEY: json.dumps(facts)})
            self._writer.close()


@contextmanager
def writing_stored(path: Path) -> Iterator[StoredWriter]:
    with atomic(path) as scratch:
        writer = StoredWriter(scratch)
        try:
            yield writer
        finally:
            writer.close()


def open_stored(path: Path) -> tuple[pl.LazyFrame, dict[str, Any]]:
    try:
        with path.open("rb") as file:
            facts = json.loads(pl.read_parquet_metadata(file)[_KEY])
    except (pl.exceptions.PolarsError, OSError, KeyError):
        cause = "is damaged, or was not written by mrflow"
        raise InputError(path, cause, "Delete it, and it will be parsed again.") from None
    require_known_format(path, facts.pop("format_version"))
    return pl.scan_parquet(path, glob=False), facts
