"""How many variants each step removed, and why."""

from typing import SupportsInt

import polars as pl


class Funnel:
    def __init__(self, source: str, rows: int) -> None:
        self.remaining = rows
        self._steps = [("start", source, 0, rows)]

    def remove(self, step: str, reason: str, count: SupportsInt) -> None:
        self.remaining -= int(count)
        self._steps.append((step, reason, int(count), self.remaining))

    def table(self) -> pl.DataFrame:
        return pl.DataFrame(
            self._steps, schema=["step", "reason", "removed", "remaining"], orient="row"
        )


def why_empty(funnel: pl.DataFrame) -> str | None:
    """The status of a study whose last variant was removed."""
    emptied = funnel.filter(pl.col("remaining") == 0)
    if emptied.is_empty():
        return None
    step, reason = emptied.row(0)[:2]
    plain = {"start": "no instruments", "intersect": "no shared variants"}
    return plain.get(step, f"no instruments: the last were lost as {reason}")
