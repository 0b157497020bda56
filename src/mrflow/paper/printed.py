"""The numbers that the paper prints."""

from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import polars as pl

from mrflow.errors import InputError
from mrflow.paper.catalogue import GROUPS

_DETAILED_TABLE = {
    study: f"detailed_{group}" for group, studies in GROUPS.items() for study in studies
}


class Printed(NamedTuple):
    table: str
    study: str  # In the simulation's table, it is the setting.
    instruments: str | None
    method: str
    quantity: str
    text: str
    decimals: int

    @property
    def is_bound(self) -> bool:
        return self.text.startswith("<")

    @property
    def value(self) -> float:
        return float(self.text.removeprefix("<"))

    def gap(self, computed: float) -> float:
        """Return how far `computed` lies outside the values that round to this one."""
        if self.is_bound:
            return max(computed - self.value, 0.0)
        return max(abs(computed - self.value) - 0.5 * 10**-self.decimals, 0.0)


def read_printed(files: Iterable[Path]) -> list[Printed]:
    """The paper drops trailing zeros, so a number has the most decimals of any of its kind."""
    rows = []
    for file in files:
        try:
            for row in pl.read_csv(
                file, separator="\t", infer_schema=False, null_values="NA"
            ).iter_rows(named=True):
                table = row.get("table") or _DETAILED_TABLE.get(row["study"], row["study"])
                decimals = (
                    0
                    if row["value"].startswith("<")
                    else -int(Decimal(row["value"]).as_tuple().exponent)
                )
                rows.append(
                    Printed(
                        table,
                        row["study"],
                        row["instruments"],
                        row["method"],
                        row["quantity"],
                        row["value"],
                        decimals,
                    )
                )
        except (pl.exceptions.PolarsError, KeyError, ArithmeticError, AttributeError):
            raise InputError(
                file, "is not a table of printed numbers", "Restore it from `mrflow init --paper`."
            ) from None

    def kind(row: Printed) -> tuple[str, ...]:
        return row.table, row.method.split("_")[0], row.quantity

    most: dict[tuple[str, ...], int] = {}
    for number in rows:
        most[kind(number)] = max(most.get(kind(number), 0), number.decimals)
    return [row._replace(decimals=most[kind(row)]) for row in rows]


def read_earlier_studies(file: Path) -> pl.DataFrame:
    """Return the rows that the paper quotes from others, as text."""
    try:
        rows = pl.read_csv(file, separator="\t", infer_schema=False)
        return rows.select("table", "section", "source", "study", "estimate", "low", "high")
    except pl.exceptions.PolarsError:
        cause = "is not the table of earlier studies"
        raise InputError(file, cause, "Restore it from `mrflow init DIR --paper`.") from None
