"""The tables that describe a study's instruments, whichever route made them."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from mrflow.files.tsv import read_tsv, write_tsv

INSTRUMENTS = pl.Schema(
    dict.fromkeys(("snp", "effect_allele", "other_allele"), pl.String)
    | dict.fromkeys(
        ("beta_exposure", "se_exposure", "beta_outcome", "se_outcome", "mlog10p_selection"),
        pl.Float64,
    )
    | {"chrom": pl.String, "pos": pl.Int64}
    | dict.fromkeys(
        (
            *("beta_selection", "se_selection", "mlog10p_exposure", "mlog10p_outcome"),
            *(
                "eaf_selection",
                "eaf_exposure",
                "eaf_outcome",
                "eaf_panel",
                "n_exposure",
                "n_outcome",
            ),
        ),
        pl.Float64,
    )
)
INPUTS = pl.Schema(
    dict.fromkeys(("role", "dataset", "format", "scale", "build"), pl.String)
    | dict.fromkeys(("rows", "kept", "faulty", "by_id", "by_position", "lost_to_build"), pl.Int64)
    | dict.fromkeys(("significant_dropped", "notes"), pl.String)
)


class Selection(NamedTuple):
    instruments: pl.DataFrame
    funnel: pl.DataFrame
    inputs: pl.DataFrame

    def write(self, instruments: Path, funnel: Path, inputs: Path) -> None:
        for table, path in zip(self, (instruments, funnel, inputs), strict=True):
            write_tsv(table, path)


def conformed(table: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    """Exactly the schema's columns, missing where the table has none."""
    absent = [pl.lit(None).alias(name) for name in schema if name not in table.columns]
    return table.with_columns(absent).select(schema.names()).cast(schema).fill_nan(None)


def read_instruments(path: Path) -> pl.DataFrame:
    return conformed(read_tsv(path), INSTRUMENTS)
