"""The authors' deposited instrument tables."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import polars as pl
import rdata

from mrflow.errors import InputError
from mrflow.files.frames import FrameTable
from mrflow.instruments.ready import read_columns, ready_selection
from mrflow.instruments.ready_traits import OTHER
from mrflow.instruments.selection import Exposure, Selection
from mrflow.sumstats.summary import MALFORMED

_ZERO_P = "given a selection p of 0, outside the paper's interval (0, 1)"


def read_deposit(path: Path, rows: Mapping[str, str]) -> tuple[Selection, pl.DataFrame]:
    """Return a study as the paper analysed it, and the instruments that the paper left out."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Old R files state no encoding.
            (table,) = rdata.read_rda(path.resolve()).values()
        for column, value in rows.items():
            table = table[table[column].astype(str).str.lower() == value.lower()]
    except (KeyError, ValueError, NotImplementedError, EOFError) as error:
        raise InputError(
            path,
            f"is not the file of instruments that was expected ({error})",
            "Check deposits.yaml.",
        ) from None
    columns, _ = read_columns(FrameTable(path, table))
    # Only one deposit counts cases. The studies are all described from the columns that they share.
    columns = columns.drop(pl.selectors.starts_with("n_cases_", "n_controls_", OTHER))
    whole = ready_selection(path.resolve(), columns, {MALFORMED: 0})

    underflowed = pl.col("snp").is_in(columns.filter(pl.col("p_selection") == 0)["snp"].implode())
    kept, left_out = whole.instruments.filter(~underflowed), whole.instruments.filter(underflowed)
    whole.attrition.remove("paper", _ZERO_P, left_out.height)
    fates = whole.fates.with_columns(
        pl.when(underflowed).then(pl.lit(text)).otherwise(name).alias(name)
        for name, text in (("step", "paper"), ("reason", _ZERO_P))
    )
    return replace(whole, exposures=[Exposure(kept)], fates=fates), left_out
