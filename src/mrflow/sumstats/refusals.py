"""Reasons not to trust a file's columns, found from its header and first rows."""

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import ColumnSource, Kind
from mrflow.files.header import name_key
from mrflow.sumstats.detect import Detection
from mrflow.sumstats.roles import AMBIGUOUS_ALLELES
from mrflow.sumstats.statistics import z_of_mlog10p

_MIN_ROWS = 3


def how_to_name(**columns: str) -> str:
    entry = ", ".join(f"{role}: {name}" for role, name in columns.items())
    flags = " ".join(f"--column {role}={name}" for role, name in columns.items())
    return f"Add `columns: {{{entry}}}` to its entry in datasets.yaml, or pass {flags}."


def require_ids_and_p(table: ColumnSource, found: Detection) -> None:
    among = f"among its columns ({', '.join(table.names[:30])[:400]})"
    if not found.has("snp", "locus") and not (found.has("chrom") and found.has("pos")):
        raise InputError(
            table.path, f"has no variant ID or position {among}", how_to_name(snp="NAME")
        )
    has_wald = found.has("beta", "odds_ratio") and found.has("se", "ci_low")
    if not found.has("p", "mlog10p", "z") and not has_wald:
        raise InputError(table.path, f"has no p-value {among}", how_to_name(p="NAME"))
    p = _numbers(table, found, "p")["p"].drop_nans().drop_nulls() if found.has("p") else None
    if p is not None and len(p) >= _MIN_ROWS and ((p > 1) | (p < 0)).sum() > max(1, len(p) / 20):
        name = table.names[found.columns["p"]]
        cause = f"the values of '{name}' are not all between 0 and 1, so they are not p-values"
        raise InputError(table.path, cause, f"Are they −log10 p? {how_to_name(mlog10p=name)}")


def why_no_effects(table: ColumnSource, found: Detection, *, has_n: bool) -> InputError | None:
    """Why the file can only select instruments, if it cannot give their effects."""
    if not found.has("effect_allele"):
        keys = {name_key(name): name for name in table.names}
        pair = next((pair for pair in AMBIGUOUS_ALLELES if keys.keys() >= set(pair)), None)
        first, second = (keys[key] for key in pair) if pair else ("NAME", "NAME")
        which = f"{first} or {second}" if pair else f"which of {', '.join(table.names[:30])}"
        cause = f"its layout is unknown, and mrflow never guesses: is the effect allele in {which}?"
        remedy = how_to_name(effect_allele=first, other_allele=second)
        remedy += (
            " Swap the two if the file's documentation says so. Name `eaf` too, if it has one."
        )
        return InputError(table.path, cause.rstrip("?"), remedy)
    has_n = has_n or found.has("n", "n_cases")
    if not found.has("beta", "odds_ratio") and not (found.has("z") and found.has("eaf") and has_n):
        cause = "has no effect: it needs beta, an odds ratio, or z with a frequency and N"
        return InputError(table.path, cause, how_to_name(beta="NAME"))
    return None


def refuse_odds_ratios_as_beta(table: ColumnSource, found: Detection) -> None:
    if "beta" not in found.columns:
        return
    rows = _numbers(table, found, "beta", "se", "p", "mlog10p").filter(pl.col("beta").is_finite())
    beta = rows["beta"].to_numpy()
    if len(beta) < _MIN_ROWS or beta.min() <= 0 or not 0.5 < np.median(beta) < 2:
        return
    # Effects can be positive and near 1. The p-values tell which reading is right.
    if "se" in rows.columns and found.has("p", "mlog10p"):
        mlog10p = rows["mlog10p"] if found.has("mlog10p") else -rows["p"].log(10)
        implied = z_of_mlog10p(mlog10p.to_numpy()) * rows["se"].to_numpy()
        usable = np.isfinite(implied)
        as_beta = np.abs(implied - beta) < np.abs(implied - np.abs(np.log(beta)))
        if as_beta[usable].sum() > usable.sum() / 2:
            return
    name = table.names[found.columns["beta"]]
    cause = (
        f"'{name}' is given as beta, but its values are all positive and near 1, like odds ratios"
    )
    raise InputError(table.path, cause, how_to_name(odds_ratio=name))


def _numbers(table: ColumnSource, found: Detection, *roles: str) -> pl.DataFrame:
    wanted = {role: (found.columns[role], Kind.NUMBER) for role in roles if role in found.columns}
    return table.parse(table.sample, wanted)[0]
