"""What reading and selecting showed, beside the tables of the instruments."""

from collections.abc import Iterable

import polars as pl
from msgspec import Struct

from mrflow.schemas import INPUTS


class Input(Struct, frozen=True):
    """How one of a study's files was read. A ready table has no counts."""

    role: str
    dataset: str
    format: str
    scale: str | None = None
    build: str | None = None
    rows: int | None = None
    kept: int | None = None
    faulty: int | None = None
    by_id: int | None = None
    by_position: int | None = None
    lost_to_build: int | None = None
    significant_dropped: tuple[str, ...] = ()
    notes: str | None = None  # These are for readers. The fields below hold what code needs.
    is_standardised: bool = False  # Its effects were derived from z and N, and so are in SD.
    is_unsigned: bool = False
    at_odds: tuple[int, int] | None = None  # So many of so many rows contradict their p-value.
    rows_of_no_trait: int = 0


class SelectionNotes(Struct):
    """The steps of selection that could not do as they were asked."""

    unmatched_drops: tuple[str, ...] = ()
    roles_without_n: tuple[str, ...] = ()  # The Steiger filter lacked their sample sizes.
    # So many palindromes were dropped because frequencies could not tell their strand.
    palindromes_in_doubt: int | None = None
    # Selection for several exposures shared people with a trait, and so kept to the hits.
    is_dependent: bool = False


def inputs_table(inputs: Iterable[Input]) -> pl.DataFrame:
    rows = [
        {name: getattr(read, name) for name in INPUTS}
        | {"significant_dropped": ", ".join(read.significant_dropped) or None}
        for read in inputs
    ]
    return pl.DataFrame(rows, INPUTS)
