"""From the records of a screen's members to its tables."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from mrflow.analysis.estimates import ESTIMATES
from mrflow.analysis.warnings import WARNINGS
from mrflow.instruments.attrition import FUNNEL
from mrflow.instruments.selection import OVERLAP
from mrflow.screens.records import Record

SCREEN = pl.Schema(
    dict.fromkeys(("study", "exposure", "outcome", "method"), pl.String)
    | {"n_snps": pl.Int64}
    | dict.fromkeys(("beta", "se", "ci_low", "ci_high", "p", "q"), pl.Float64)
    | dict.fromkeys(("status", "warnings", "scale", "region"), pl.String)
)
_STUDY = {"study": pl.String}


def screen_tables(records: Iterable[Record]) -> dict[str, pl.DataFrame]:
    """In the order of the members' names, whichever batch each was in."""
    by_name = {record["study"]: record for record in records}
    members = [by_name[name] for name in sorted(by_name)]

    def stacked(table: str, schema: pl.Schema) -> pl.DataFrame:
        rows = [(member["study"], *row) for member in members for row in member[table]]
        return pl.DataFrame(rows, _STUDY | dict(schema), orient="row")

    estimates = [row for member in members for row in member["estimates"]]
    rows = (
        member | member["headline"] | {"warnings": _checks(member["warnings"]), "q": None}
        for member in members
    )
    screen = pl.DataFrame([[row[name] for name in SCREEN] for row in rows], SCREEN, orient="row")
    return {
        "members": screen.with_columns(q=benjamini_hochberg(screen["p"].to_numpy())),
        "estimates": pl.DataFrame(estimates, ESTIMATES, orient="row"),
        "warnings": stacked("warnings", WARNINGS),
        "funnel": stacked("funnel", FUNNEL),
        "overlap": stacked("overlap", OVERLAP),
    }


def benjamini_hochberg(p: np.ndarray) -> np.ndarray:
    """q-values (Benjamini and Hochberg 1995). A NaN is no test, and stays NaN."""
    tested = np.flatnonzero(~np.isnan(p))
    order = tested[np.argsort(-p[tested])]
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(p[order] * len(order) / np.arange(len(order), 0, -1))
    return q


def _checks(warnings: Iterable[tuple[str, str]]) -> str | None:
    return ",".join(dict.fromkeys(check for check, _ in warnings)) or None
