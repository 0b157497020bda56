"""What a ready table must satisfy, and the p-values that it implies."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.header import name_key
from mrflow.sumstats import questions, statistics
from mrflow.terms import ROLES

REQUIRED = ["beta_exposure", "se_exposure", "beta_outcome", "se_outcome"]
PAIR_COLUMNS = ("exposure", "outcome", "id_exposure", "id_outcome")
# Columns that name a trait, but do not say which side it is on or do not belong to TwoSampleMR.
TRAIT_COLUMNS = (
    *("trait", "phenotype", "pheno", "protein"),
    *("gwas.exposure", "gwas.outcome", "exposure_name", "outcome_name"),
)
_TELL_STUDIES_APART = (
    "If it holds several studies, add or rename columns so that `exposure` and `outcome` columns "
    "tell them apart."
)
_EFFECT_ALLELE = re.compile(r"(?i)(?<![a-z0-9])(effect[\W_]?allele|ea|a1)(?![a-z0-9])")
# TwoSampleMR keeps a proxy's alleles beside the target's, and the other allele has many names.
_OF_ANOTHER_VARIANT = re.compile(r"(?i)proxy|target|orig|non|other")


def require_one_study(path: Path, rows: pl.DataFrame) -> None:
    require_one_pair(
        path, rows, TRAIT_COLUMNS, f"{_TELL_STUDIES_APART} If not, remove that column."
    )


def is_true(path: Path, flags: pl.Series) -> pl.Expr:
    words = flags.str.to_uppercase()
    true, false = ["TRUE", "T", "1", "1.0", "YES", "Y"], ["FALSE", "F", "0", "0.0", "NO", "N"]
    if len(odd := flags.filter(~words.is_in(true + false))):
        raise InputError(path, f"has '{odd[0]}' under mr_keep", "Write TRUE or FALSE.")
    return pl.lit(words.is_in(true))


def require_one_pair(path: Path, rows: pl.DataFrame, columns: Sequence[str], remedy: str) -> None:
    for name in columns:
        if name in rows.columns and len(traits := rows[name].drop_nulls().unique().sort()) > 1:
            raise InputError(path, f"has both '{traits[0]}' and '{traits[1]}' under {name}", remedy)


def allele_columns(names: Sequence[str], traits: Collection[str]) -> list[int]:
    """Those of an effect allele, however a merge named them, but not that of an unused trait."""
    betas = (re.fullmatch(r"(?i)beta[\W_](.+)", name) for name in names)
    used = {*map(name_key, traits), "exposure", "outcome", "x", "y"}
    unused = {name_key(it[1]) for it in betas if it} | {"selection", "panel"}
    unused -= used
    found = []
    for at, name in enumerate(names):
        rest, count = _EFFECT_ALLELE.subn("", name, count=1)
        if count and name_key(rest) not in unused and not _OF_ANOTHER_VARIANT.search(rest):
            found.append(at)
    return found


def require_harmonised(path: Path, rows: pl.DataFrame) -> None:
    """Of the columns that `allele_columns` found, only cells that hold bases, or I or D, count."""
    cells = pl.col("^allele_.*$").str.to_uppercase()
    if (
        alleles := rows.select(pl.when(cells.str.contains("^([ACGT]+|[ID])$")).then(cells))
    ).width > 1:
        kinds = alleles.select(pl.concat_list(pl.all()).list.drop_nulls().list.n_unique())
        if differing := (kinds.to_series() > 1).sum():
            cause = (
                f"has {differing} rows whose exposure and outcome effects are for different alleles"
            )
            raise InputError(path, cause, "Harmonise it first, or give mrflow the GWAS files.")


def require_plausible(path: Path, rows: pl.DataFrame) -> None:
    for role in ROLES:
        own = _columns_of(rows, role)
        if not own["p"].fill_nan(None).is_between(0, 1).all():
            remedy = f"If they are −log10 p, call the column mlog10p_{role}."
            raise InputError(path, f"the {role} p-values are not all between 0 and 1", remedy)
        if role != "selection" and questions.are_odds_ratios(own):
            cause = f"the {role} effect is given as beta, but {questions.LIKE_ODDS_RATIOS}"
            raise InputError(path, cause, "Give log odds, with their standard errors.")


def require_distinct(path: Path, rows: pl.DataFrame) -> None:
    if (twice := rows.drop_nulls("snp").filter(pl.col("snp").is_duplicated())).height:
        cause = f"lists {twice['snp'][0]} more than once, with different effects"
        remedy = f"{_TELL_STUDIES_APART} If not, keep one row for each variant."
        raise InputError(path, cause, remedy)


def _columns_of(rows: pl.DataFrame, role: str) -> pl.DataFrame:
    """One GWAS's statistics, under the names that `sumstats` uses."""
    names = {f"{name}_{role}": name for name in ("mlog10p", "p", "beta", "se")}
    own = statistics.with_columns_or_null(rows, *names).rename(names)
    return own if role == "selection" else own.drop("p_text", strict=False)


def mlog10p_of(rows: pl.DataFrame, role: str) -> pl.Series:
    derived = statistics.with_missing_p_from_z(
        statistics.with_mlog10p(_columns_of(rows, role)), Counter()
    )
    return derived["mlog10p"].alias(f"mlog10p_{role}")
