"""How many variants each step removed, and what became of those that are followed by name."""

from typing import SupportsInt

import numpy as np
import polars as pl

from mrflow.terms import FAILED

KEPT = "kept"
NO_ROWS = "has no usable rows"
INVARIANT_IN_PANEL = "without variation in the LD panel"
# The starts of the reasons of steps that did not do as they were asked.
UNMATCHED, NOT_APPLIED = "in none of the study's GWAS", "not applied"

FUNNEL = pl.Schema(
    {"step": pl.String, "reason": pl.String, "removed": pl.Int64, "remaining": pl.Int64}
)

_NONE = np.empty(0, dtype=np.int64)


class Funnel:
    def __init__(self, source: str, rows: int, *, step: str = "start") -> None:
        self.remaining = rows
        self._steps = [(step, source, 0, rows)]
        self._keys = [_NONE]  # Of each step.

    def remove(self, step: str, reason: str, count: SupportsInt, keys: np.ndarray = _NONE) -> None:
        """`keys` are the numbers of those among them whose fate will be asked for."""
        self.remaining -= int(count)
        self._steps.append((step, reason, int(count), self.remaining))
        self._keys.append(keys)

    def table(self) -> pl.DataFrame:
        return pl.DataFrame(self._steps, FUNNEL, orient="row")

    def with_fates(self, variants: pl.DataFrame) -> pl.DataFrame:
        """Adds `step` and `reason` to a table that has a `key` for each variant."""
        steps = np.repeat(np.arange(len(self._keys)), [len(keys) for keys in self._keys])
        removals = self.table()[steps, :2].with_columns(key=np.concatenate(self._keys))
        fates = variants.cast({"key": pl.Int64}).join(
            removals, on="key", how="left", maintain_order="left"
        )
        return fates.with_columns(pl.col("step").fill_null(KEPT))


def funnel_lines(funnel: pl.DataFrame) -> list[str]:
    return [
        f"removed {removed:,}, leaving {remaining:,}: {reason}"
        for _, reason, removed, remaining in funnel.iter_rows()
        if removed
    ]


def failure_of(funnel: pl.DataFrame) -> str | None:
    """The message of a study that could not be run."""
    step, reason = funnel.row(0)[:2]
    return str(reason) if step == FAILED else None


def why_empty(funnel: pl.DataFrame) -> str | None:
    """The status of a study whose last variant was removed."""
    emptied = funnel.filter(pl.col("remaining") == 0)
    if emptied.is_empty():
        return None
    step, reason = emptied.row(0)[:2]
    if step == FAILED:
        return FAILED
    if step == "start" or reason.endswith(NO_ROWS):
        return "no instruments"
    if step == "intersect":
        return "no shared variants"
    return f"no instruments: the last were lost as {reason}"
