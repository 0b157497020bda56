"""A user's DataFrame as a GWAS that the workflow's steps can take."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl

from mrflow.errors import ArgumentError, MrflowWarning
from mrflow.files.frames import FrameTable
from mrflow.files.titles import TITLE_COLUMN, TitledBatch, with_titles
from mrflow.results.findings.base import Finding
from mrflow.runtime import say
from mrflow.sumstats.agreement import measure_agreement
from mrflow.sumstats.detection import Detection, is_per_cent
from mrflow.sumstats.layouts import PLAIN
from mrflow.sumstats.normalise import SCHEMA, normalise
from mrflow.sumstats.questions import Question, consistency_questions, ignore_doubtful_beta
from mrflow.sumstats.roles import ALL_ROLES, P_ROLES
from mrflow.sumstats.sample import Sample, TableWithParts
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import Summary
from mrflow.sumstats.traits import TraitWatcher

_ROLES = (
    *("snp", "chrom", "pos", "effect_allele", "other_allele"),
    *("eaf", "beta", "se", "p", "mlog10p", "n"),
)
_REMEDY = "Use the names snp, chrom, pos, effect_allele, other_allele, eaf, beta, se, p and n."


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
    source = TableWithParts(with_titles(FrameTable(Path(name), table)))
    names = {role: columns.get(role, role) for role in _ROLES}
    roles = {role: table.columns.get_loc(it) for role, it in names.items() if it in table.columns}
    found = Detection(Sample(source, source.sample), PLAIN, named=set(), columns=dict(roles))
    if not needs_effects and found.has(*P_ROLES):
        ignore_doubtful_beta(found)
    traits = TraitWatcher(found, {})
    wanted = {role: (at, ALL_ROLES[role].kind) for role, at in found.columns.items()}
    (batch,) = source.batches()
    rows, met = traits.apply_where(source.parse(batch, {**wanted, **traits.wanted})[0])
    frame = pl.DataFrame([rows[role] for role in wanted])
    filled = {column.name for column in frame if column.count() or not len(table)}
    if "snp" not in filled and not {"chrom", "pos"} <= filled:
        raise ArgumentError(f"{name}: needs `snp`, or `chrom` and `pos`. {_REMEDY}")
    if needs_effects and (absent := {"effect_allele", "beta", "se"} - filled):
        raise ArgumentError(f"{name}: has no values of {', '.join(sorted(absent))}. {_REMEDY}")
    if not filled & {"p", "mlog10p"} and not {"beta", "se"} <= filled:
        raise ArgumentError(f"{name}: needs `p`, `mlog10p`, or `beta` and `se`. {_REMEDY}")

    _refuse(name, found, traits.watch(rows, met) or traits.check_repeats())
    if needs_effects:
        _refuse(name, found, next(consistency_questions(found), None))
    agreement = measure_agreement(found.sample.values(found.result()))

    if "eaf" in filled and len(table) and is_per_cent(frame["eaf"].to_numpy()):
        say(f"{name}: eaf is taken to be in per cent.")
        frame = frame.with_columns(pl.col("eaf") / 100)

    is_titled = isinstance(batch, TitledBatch)
    numbers = (~batch.is_title).arg_true().to_numpy() if is_titled else np.arange(len(table))
    numbered = frame.select(sorted(filled)).with_columns(member=numbers)
    marked, tally = normalise(
        numbered, filled=filled, needs_effects=needs_effects, trusts_se=not agreement.fails
    )
    tally.checked, tally.at_odds = agreement.rows, agreement.odd
    tally.notes = +tally.notes  # This drops the notes that count no row.
    kept = marked.filter(pl.col("reason").is_null())
    if needs_effects:
        tally.note_signs(kept.height, has_negative=(kept["beta"] < 0).any())
    build, scale = table.attrs.get("build"), table.attrs.get("scale")
    summary = Summary(name, "DataFrame", {}, build, scale, None, tally)
    say(*(f"{name}: dropped {count:,}: {why}" for why, count in tally.dropped.items() if count))
    return Held(HeldGwas(kept.select(SCHEMA.names()), summary), kept["member"].to_numpy())


def warn(findings: Iterable[Finding], pair: str = "") -> None:
    """Raise each as a warning of the line that called the public function."""
    for finding in findings:
        warnings.warn(finding.line(pair), MrflowWarning, stacklevel=3)


def _refuse(name: str, found: Detection, question: Question | None) -> None:
    """Raise the question that a file would get, with the remedy that suits a DataFrame."""
    if question is None:
        return
    if question.where:
        (column,) = question.where
        what = "the rows that hold only a title" if column == TITLE_COLUMN else "that column"
        remedy = f"Pass one trait at a time. If all rows are of one trait, drop {what}."
    elif "odds_ratio" in (question.columns or {}):
        remedy = "If they are odds ratios, take their logarithms."
        if not found.has(*P_ROLES):
            remedy += " If they are effects, confirm it with a column `p` of their p-values."
    else:
        remedy = f"{_REMEDY} If its p-values are of another analysis, drop them."
    raise ArgumentError(f"{name}: {question.cause}. {remedy}")
