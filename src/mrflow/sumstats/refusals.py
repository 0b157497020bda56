"""Reasons not to trust a file's columns, found from its header and first rows."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import ColumnSource, Kind
from mrflow.files.header import name_key
from mrflow.sumstats.detect import Detection
from mrflow.sumstats.roles import AMBIGUOUS_ALLELES, ROLES
from mrflow.sumstats.statistics import with_columns_or_null, with_mlog10p, z_of_mlog10p

_MIN_ROWS = 3
LIKE_ODDS_RATIOS = "its values are all positive and near 1, like odds ratios"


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


def why_no_effects(
    table: ColumnSource, found: Detection, entry: Mapping[str, Any]
) -> InputError | None:
    """Why the file can only select instruments, if it cannot give their effects."""
    named = entry.get("columns", {})
    if not found.has("effect_allele"):
        return _unknown_effect_allele(table)
    if "effect_allele" not in named and (problem := _rival_effect_allele(table, found)):
        return problem
    if found.has("beta", "odds_ratio"):
        return None if "beta" in named else _opposed_z(table, found)
    has_n = entry.get("n") or found.has("n") or (found.has("n_cases") and found.has("n_controls"))
    if not (found.has("z") and found.has("eaf") and has_n):
        cause = "has no effect: it needs beta, an odds ratio, or z with a frequency and N"
        return InputError(table.path, cause, f"{how_to_name(beta='NAME')} Or give its `n`.")
    if entry.get("scale", "continuous") != "continuous":
        cause = f"has only z-scores, which give effects in SD and not as {entry['scale']}"
        return InputError(table.path, cause, "Use a file with effects, or remove its `scale`.")
    return None


def unused_frequency(table: ColumnSource, found: Detection | None = None) -> str | None:
    """The name of a column that looks like a frequency, if none is in use."""
    names = (name for name in table.names if re.search(r"fre?q|^af", name_key(name)))
    return None if found and found.has("eaf") else next(names, None)


def _unknown_effect_allele(table: ColumnSource) -> InputError:
    keys = {name_key(name): name for name in table.names}
    pair = next((pair for pair in AMBIGUOUS_ALLELES if keys.keys() >= set(pair)), None)
    first, second = (keys[key] for key in pair) if pair else ("NAME", "NAME")
    among = f"{first} or {second}" if pair else ", ".join(table.names[:30])
    remedy = f"Which column is it: {among}? {how_to_name(effect_allele=first, other_allele=second)}"
    remedy += " Swap the two if the file's documentation says so."
    if frequency := unused_frequency(table):
        remedy += f" If {frequency} is that allele's frequency, add `eaf: {frequency}` too."
    return InputError(
        table.path, "its layout is unknown, and mrflow never guesses the effect allele", remedy
    )


def _rival_effect_allele(table: ColumnSource, found: Detection) -> InputError | None:
    """A known layout, to which someone added a column that says otherwise."""
    stated = set(map(name_key, ROLES["effect_allele"].names.split()))
    rival = next((at for at, name in enumerate(table.names) if name_key(name) in stated), None)
    used = found.columns.get("effect_allele")
    # The GWAS Catalog's older layout keeps the original alleles by design.
    if rival is None or used is None or found.layout.name == "gwas_catalog_hm":
        return None
    rows = table.parse(table.sample, {"used": (used, Kind.TEXT), "rival": (rival, Kind.TEXT)})[0]
    if (rows["used"].str.to_uppercase() == rows["rival"].str.to_uppercase()).all():
        return None
    cause = (
        f"in the format {found.layout.name} the effect allele is {table.names[used]}, but "
        f"{table.names[rival]} differs from it"
    )
    return InputError(table.path, cause, how_to_name(effect_allele="NAME", other_allele="NAME"))


def _opposed_z(table: ColumnSource, found: Detection) -> InputError | None:
    if not (found.has("beta") and found.has("z")):
        return None
    rows = _numbers(table, found, "beta", "z").filter(pl.col("z").abs() > 0.5)
    if rows.filter(pl.col("beta") * pl.col("z") < 0).height <= rows.height / 10:
        return None
    beta, z = (table.names[found.columns[role]] for role in ("beta", "z"))
    remedy = f"If the sign of {beta} is the right one, say so. {how_to_name(beta=beta)}"
    return InputError(table.path, f"{beta} and {z} disagree in sign", remedy)


def refuse_odds_ratios_as_beta(table: ColumnSource, found: Detection) -> None:
    if "beta" in found.columns and are_odds_ratios(
        _numbers(table, found, "beta", "se", "p", "mlog10p")
    ):
        name = table.names[found.columns["beta"]]
        cause = f"'{name}' is given as beta, but {LIKE_ODDS_RATIOS}"
        raise InputError(table.path, cause, how_to_name(odds_ratio=name))


def are_odds_ratios(rows: pl.DataFrame) -> bool:
    """Whether `beta` holds ratios, judged with any of `se`, `p` and `mlog10p`."""
    rows = with_mlog10p(with_columns_or_null(rows, "se").filter(pl.col("beta").is_finite()))
    beta = rows["beta"].to_numpy()
    if len(beta) < _MIN_ROWS or beta.min() <= 0 or not 0.5 < np.median(beta) < 2:
        return False
    # Effects can be positive and near 1. The p-values tell which reading is right.
    implied = z_of_mlog10p(rows["mlog10p"].to_numpy()) * rows["se"].to_numpy()
    usable = np.isfinite(implied)
    as_beta = np.abs(implied - beta) < np.abs(implied - np.abs(np.log(beta)))
    return bool(as_beta[usable].sum() <= usable.sum() / 2)


def _numbers(table: ColumnSource, found: Detection, *roles: str) -> pl.DataFrame:
    wanted = {role: (found.columns[role], Kind.NUMBER) for role in roles if role in found.columns}
    return table.parse(table.sample, wanted)[0]
