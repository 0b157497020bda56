"""A GWAS parsed once, for every study to reuse."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from mrflow.errors import MrflowError
from mrflow.files.stored import open_stored, writing_stored
from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.rsids import RsidLookup
from mrflow.sumstats.summary import Summary, Tally


def parse_gwas(
    source: Path,
    target: Path,
    entry: Mapping[str, Any],
    *,
    rsids: Path | None = None,
    threads: int = 1,
    p_only: bool = False,
) -> Summary:
    reader = GwasReader(source, entry, threads=threads, p_only=p_only)
    lookup = RsidLookup(rsids) if rsids else None
    with writing_stored(target) as writer:
        for batch in reader:
            writer.write(lookup.apply(batch) if lookup else batch)
        writer.facts = {**vars(reader.summary), "tally": vars(reader.summary.tally)}
    return reader.summary


class StoredGwas:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.table, facts = open_stored(path)
        self.summary = Summary(tally=Tally(**facts.pop("tally")), **facts)

    def require_effects(self) -> None:
        if self.summary.no_effects:
            raise MrflowError(self.summary.no_effects)

    def column(self, name: str) -> np.ndarray:
        return self.table.select(name).collect().to_series().to_numpy()

    def take(self, rows: np.ndarray, *columns: str) -> pl.DataFrame:
        """A few rows, in the order asked for, without holding whole columns."""
        wanted = pl.Series("row", rows, dtype=pl.get_index_type())
        found = (
            self.table.select(columns)
            .with_row_index("row")
            .filter(pl.col("row").is_in(wanted.implode()))
            .collect(engine="streaming")
        )
        return (
            wanted.to_frame().join(found, on="row", how="left", maintain_order="left").drop("row")
        )
