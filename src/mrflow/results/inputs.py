"""What reading and selecting showed, beside the tables of the instruments."""

from collections.abc import Iterable

import polars as pl
from msgspec import Struct

from mrflow.results.obstacles import Obstacle
from mrflow.schemas import INPUTS


class BuildFit(Struct, frozen=True):
    """How many of a file's positions match the panel, on its declared build and as written."""

    as_declared: int
    as_written: int
    compared: int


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
    build_misfit: BuildFit | None = None  # It is given only if the declared build seems wrong.
    n: int | None = None  # These two are the greatest of any row.
    n_cases: int | None = None


class MissedHit(Struct, frozen=True):
    """A hit outside the study's region, which suggests that the region is on another build."""

    snp: str
    kb_outside: float
    is_inside_as_written: bool  # It is true if the file's own position lies in the region.


class SelectionNotes(Struct):
    """What the steps of selection noticed, or could not do as they were asked."""

    unmatched_drops: tuple[str, ...] = ()
    drops_without_ld: tuple[str, ...] = ()  # Their LD was to be dropped, but the panel lacks them.
    # Each is a dropped variant, an instrument that leads in its place, and their r².
    replacements: tuple[tuple[str, str, float], ...] = ()
    # These variants have a significant beta/SE, but a p-value that kept them from selection.
    contradicted_hits: tuple[str, ...] = ()
    missed_hit: MissedHit | None = None
    people_not_found: tuple[int, int] | None = None  # These count the absent, and the used.
    # Each of these columns of a ready table divides its rows into blocks with these labels.
    possible_traits: dict[str, tuple[str, ...]] = {}
    # So many palindromes were dropped because the datasets are on different builds.
    palindromes_across_builds: int = 0
    roles_without_n: tuple[str, ...] = ()  # The Steiger filter lacked their sample sizes.
    # So many palindromes were dropped because frequencies could not tell their strand.
    palindromes_in_doubt: int | None = None
    # Selection for several exposures shared people with a trait, and so kept to the hits.
    is_dependent: bool = False
    why_unsplit: Obstacle | None = None  # It says why such a study could not be split.


def inputs_table(inputs: Iterable[Input]) -> pl.DataFrame:
    rows = [
        {name: getattr(read, name) for name in INPUTS}
        | {"significant_dropped": ", ".join(read.significant_dropped) or None}
        for read in inputs
    ]
    return pl.DataFrame(rows, INPUTS)
