"""A user's DataFrame as a GWAS that the workflow's steps can take."""

import warnings
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl

from mrflow.errors import ArgumentError, MrflowWarning
from mrflow.files.frames import typed_column
from mrflow.files.header import name_key
from mrflow.instruments.ready import PAIR_COLUMNS, TRAIT_COLUMNS
from mrflow.results.findings import Finding
from mrflow.runtime import say
from mrflow.sumstats.detection import is_per_cent
from mrflow.sumstats.normalise import SCHEMA, normalise
from mrflow.sumstats.roles import ALL_ROLES
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import FEWEST_UNSIGNED, UNSIGNED, Summary

_ROLES = (
    *("snp", "chrom", "pos", "effect_allele", "other_allele"),
    *("eaf", "beta", "se", "p", "mlog10p", "n"),
)
_TRAIT_KEYS = set(map(name_key, (*PAIR_COLUMNS, *TRAIT_COLUMNS)))
_REMEDY = "Name its columns as mrflow.read_gwas does."


class Held(NamedTuple):
    gwas: HeldGwas
    rows: np.ndarray  # Each of the GWAS's rows is this row of the DataFrame.


def checked_frame(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Refuse what is no usable DataFrame, and turn an index of IDs into a column."""
    if not isinstance(table, pd.DataFrame):
        raise ArgumentError(f"{name} must be a pandas DataFrame, not {type(table).__name__}")
    if not table.columns.is_unique:
        raise ArgumentError(f"{name}: has two columns of one name. Drop one.")
    has_ids = table.index.name is not None and table.index.name not in table.columns
    return table.reset_index() if has_ids else table


def held_gwas(
    table: pd.DataFrame, name: str, *, needs_effects: bool, columns: Mapping[str, str] = {}
) -> Held:
    """Check and count a DataFrame's rows as those of a file are. `columns` are names by role."""
    _require_one_trait(table, name)
    names = {role: columns.get(role, role) for role in _ROLES}
    frame = pl.DataFrame(
        {
            role: typed_column(table[it], ALL_ROLES[role].kind)
            for role, it in names.items()
            if it in table.columns
        }
    )
    filled = {column.name for column in frame if column.count() or not len(table)}
    if "snp" not in filled and not {"chrom", "pos"} <= filled:
        raise ArgumentError(f"{name}: needs `snp`, or `chrom` and `pos`. {_REMEDY}")
    if needs_effects and (absent := {"effect_allele", "beta", "se"} - filled):
        raise ArgumentError(f"{name}: has no values of {', '.join(sorted(absent))}. {_REMEDY}")
    if not filled & {"p", "mlog10p"} and not {"beta", "se"} <= filled:
        raise ArgumentError(f"{name}: needs `p`, `mlog10p`, or `beta` and `se`. {_REMEDY}")

    if "eaf" in filled and len(table) and is_per_cent(frame["eaf"].to_numpy()):
        say(f"{name}: eaf is taken to be in per cent.")
        frame = frame.with_columns(pl.col("eaf") / 100)

    numbered = frame.select(sorted(filled)).with_row_index("member")
    marked, tally = normalise(numbered, filled=filled, needs_effects=needs_effects)
    tally.notes = +tally.notes  # This drops the notes that count no row.
    kept = marked.filter(pl.col("reason").is_null())
    if needs_effects and kept.height >= FEWEST_UNSIGNED and not (kept["beta"] < 0).any():
        tally.notes[UNSIGNED] = kept.height
    build, scale = table.attrs.get("build"), table.attrs.get("scale")
    summary = Summary(name, "DataFrame", {}, build, scale, None, tally)
    say(*(f"{name}: dropped {count:,}: {why}" for why, count in tally.dropped.items() if count))
    return Held(HeldGwas(kept.select(SCHEMA.names()), summary), kept["member"].to_numpy())


def warn(findings: Iterable[Finding], pair: str = "") -> None:
    """Raise each as a warning of the line that called the public function."""
    for finding in findings:
        warnings.warn(finding.line(pair), MrflowWarning, stacklevel=3)


def _require_one_trait(table: pd.DataFrame, name: str) -> None:
    for column in table.columns:
        if (
            name_key(str(column)) in _TRAIT_KEYS
            and len(traits := table[column].dropna().unique()) > 1
        ):
            raise ArgumentError(
                f"{name}: has both '{traits[0]}' and '{traits[1]}' under {column}. Take one trait "
                "at a time. If they are one, drop that column."
            )
