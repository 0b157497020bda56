"""LD score regression of pairs of GWAS."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import polars as pl

from mrflow.estimators.ldsc import BLOCKS, LdscResult, ld_score_regression
from mrflow.estimators.model import two_sided_p
from mrflow.instruments.harmonise import NO_PAIR
from mrflow.instruments.locate import PanelIndex
from mrflow.instruments.scores import SUPPLIED_SHARE, Scored, on_scores
from mrflow.instruments.selection import LDSC, conformed
from mrflow.sumstats.store import StoredGwas

MIN_SNPS = 5 * BLOCKS


def regress_pairs(
    gwas: Mapping[str, StoredGwas],
    ancestries: Mapping[str, str | None],
    scores: pl.DataFrame,
    m: float,
    entry: Mapping[str, Any],
) -> pl.DataFrame:
    """Every pair, as the paper shows them. `entry` is the `ld_scores` setting."""
    names = scores.select("name").with_row_index("row").drop_nulls()
    index, ld = PanelIndex(scores, names, build=entry["build"]), scores["ld"].to_numpy()
    located = ((name, index.locate(stored)) for name, stored in gwas.items())
    scored = {name: on_scores(table, table.sites, index.size) for name, table in located}
    rows = []
    for pair in combinations(scored, 2):
        first, second = (scored[name] for name in pair)
        both = shared_variants(first, second)
        flags = [f"{name} has no signed effects" for name in pair if gwas[name].summary.no_effects]
        if not flags and len(both) < max(MIN_SNPS, SUPPLIED_SHARE * len(ld)):
            flags.append("too few SNPs")
        flags += other_ancestries(pair, ancestries, entry["ancestry"])
        row = {"dataset_1": pair[0], "dataset_2": pair[1], "flag": "; ".join(flags) or None}
        rows.append(row | regress(first, second, both, ld, m))
    return _with_stars(pl.DataFrame(rows, schema=LDSC).fill_nan(None))


def gather_pairs(overlaps: Iterable[pl.DataFrame], datasets: Sequence[str]) -> pl.DataFrame:
    """Each pair of the studies' own tables once, in the order of the datasets."""
    rows: dict[tuple[int, int], dict[str, Any]] = {}
    for table in overlaps:
        for row in conformed(table, LDSC).drop_nulls("n_snps").rows(named=True):
            first, second = (datasets.index(row[name]) for name in ("dataset_1", "dataset_2"))
            if first > second:
                for name in ("dataset", "h2"):
                    row[f"{name}_1"], row[f"{name}_2"] = row[f"{name}_2"], row[f"{name}_1"]
            rows.setdefault((min(first, second), max(first, second)), row)
    return _with_stars(pl.DataFrame([rows[pair] for pair in sorted(rows)], schema=LDSC))


def shared_variants(*gwas: Scored) -> np.ndarray:
    same = np.all([other.pair == gwas[0].pair for other in gwas], axis=0)
    return np.flatnonzero(same & (gwas[0].pair != NO_PAIR))


def other_ancestries(
    names: Iterable[str], ancestries: Mapping[str, str | None], of_scores: str
) -> list[str]:
    others = (
        name for name in names if (ancestries.get(name) or of_scores).lower() != of_scores.lower()
    )
    return [f"{name} is {ancestries[name]}, not {of_scores}" for name in others]


def regress(
    first: Scored, second: Scored, both: np.ndarray, ld: np.ndarray, m: float
) -> dict[str, Any]:
    """The numbers of a row of ldsc.tsv."""
    if len(both) < MIN_SNPS or np.ptp(ld[both]) == 0:
        return {"n_snps": len(both)}
    z1, z2, n1, n2 = (it[both].astype(float) for it in (first.z, second.z, first.n, second.n))
    with np.errstate(all="ignore"):  # Too strong a signal leaves nothing to fit, and gives NaN.
        fit = ld_score_regression(z1, z2, n1, n2, ld[both], m)
    return {name: getattr(fit, name) for name in LdscResult._fields} | {
        "n_snps": len(both),
        "h2_1": fit.h2_1 if first.has_n else None,
        "h2_2": fit.h2_2 if second.has_n else None,
        "intercept_p": two_sided_p(fit.intercept / max(fit.intercept_se, 1e-300)),
        "rg_p": two_sided_p(fit.rg / max(fit.rg_se, 1e-300)),
    }


def no_pairs() -> pl.DataFrame:
    """The columns of `regress_pairs` and no rows, for when the scores could not be had."""
    return _with_stars(LDSC.to_frame())


def _with_stars(table: pl.DataFrame) -> pl.DataFrame:
    """They allow for the number of pairs, by Bonferroni."""
    return table.with_columns(
        (pl.col(f"{name}_p") < 0.05 / pl.col(f"{name}_p").count()).alias(f"{name}_significant")
        for name in ("intercept", "rg")
    )
