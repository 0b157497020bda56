"""The authors' deposited instrument tables."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import polars as pl
import rdata

from mrflow.errors import InputError
from mrflow.instruments.ready import read_columns, ready_selection
from mrflow.instruments.table import Selection

_ZERO_P = "given a selection p of 0, outside the paper's interval (0, 1)"


def read_deposit(path: Path, rows: Mapping[str, str]) -> tuple[Selection, pl.DataFrame]:
    """A study as the paper analysed it, and the instruments that the paper left out."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Old R files state no encoding.
            (table,) = rdata.read_rda(path.resolve()).values()
        for column, value in rows.items():
            table = table[table[column].astype(str).str.lower() == value.lower()]
    except (KeyError, ValueError, NotImplementedError, EOFError) as error:
        raise InputError(
            path, f"is not the deposit that was expected ({error})", "Check deposits.yaml."
        ) from None
    columns, _ = read_columns(path, iter([table.to_csv(sep="\t", index=False).encode()]))
    instruments, funnel, inputs = ready_selection(path.resolve(), columns)

    underflowed = pl.col("snp").is_in(columns.filter(pl.col("p_selection") == 0)["snp"].implode())
    kept, left_out = instruments.filter(~underflowed), instruments.filter(underflowed)
    step = pl.DataFrame(
        [("paper", _ZERO_P, left_out.height, kept.height)], funnel.schema, orient="row"
    )
    return Selection(kept, funnel.vstack(step), inputs), left_out
