"""The account of every variant: how many each step removed, and why. It is funnel.tsv."""

from typing import SupportsInt

import numpy as np
import polars as pl

from mrflow.results.inputs import SelectionNotes
from mrflow.schemas import FUNNEL
from mrflow.terms import FAILED

KEPT = "kept"
NO_INSTRUMENTS = "no instruments"
INVARIANT_IN_PANEL = "without variation in the LD panel"
OTHER_ALLELES_IN_PANEL = "in the LD panel only with other alleles"

_NO_KEYS = np.empty(0, dtype=np.int64)
# A study whose last variant is lost at one of these steps gets this status.
_STATUS_OF_STEPS = {FAILED: FAILED, "start": NO_INSTRUMENTS, "intersect": "no shared variants"}


class Attrition:
    """`why_empty` is the status of a study once its last variant has been removed."""

    def __init__(self, source: str, rows: int, *, step: str = "start") -> None:
        self.remaining, self.notes = rows, SelectionNotes()
        self.why_empty: str | None = None
        self._steps: list[tuple[str, str, int, int]] = []
        self._keys: list[np.ndarray] = []
        self.remove(step, source, 0)

    def remove(
        self, step: str, reason: str, count: SupportsInt, keys: np.ndarray = _NO_KEYS
    ) -> None:
        """`keys` number those of the removed variants whose fate will be asked for."""
        self.remaining -= int(count)
        self._steps.append((step, reason, int(count), self.remaining))
        self._keys.append(keys)
        if self.remaining == 0 and self.why_empty is None:
            otherwise = f"{NO_INSTRUMENTS}: the last variants were removed ({reason})"
            self.why_empty = _STATUS_OF_STEPS.get(step, otherwise)

    @property
    def last_removed(self) -> int:
        return self._steps[-1][2]

    def table(self) -> pl.DataFrame:
        return pl.DataFrame(self._steps, FUNNEL, orient="row")

    def with_fates(self, variants: pl.DataFrame) -> pl.DataFrame:
        """Add the `step` and `reason` of each variant, which the table gives by its `key`."""
        steps = np.repeat(np.arange(len(self._keys)), [len(keys) for keys in self._keys])
        removals = self.table()[steps, :2].with_columns(key=np.concatenate(self._keys))
        fates = variants.cast({"key": pl.Int64}).join(
            removals, on="key", how="left", maintain_order="left"
        )
        return fates.with_columns(pl.col("step").fill_null(KEPT))


def attrition_lines(funnel: pl.DataFrame) -> list[str]:
    """Return a line for the terminal for each step that removed anything."""
    return [
        f"removed {removed:,}, leaving {remaining:,}: {reason}"
        for _, reason, removed, remaining in funnel.iter_rows()
        if removed
    ]
