"""Reading a study's result files, for the warnings, tables and figures."""

import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import polars as pl

from mrflow.analysis.names import CORRECTED, HEADLINE, IVW_CORRELATED, NOT_NEEDED, SPLIT
from mrflow.files.tsv import read_tsv
from mrflow.instruments.ancestry import STRAND_IN_DOUBT
from mrflow.instruments.attrition import failure_of
from mrflow.instruments.recipe import Recipe


class Fit(NamedTuple):
    method: str = HEADLINE
    n_snps: int = 0
    beta: float = math.nan
    se: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    p: float = math.nan
    status: str = "not estimated"

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls._make(math.nan if row[name] is None else row[name] for name in cls._fields)

    @property
    def ok(self) -> bool:
        return self.status == "ok"


class StudyResults:
    """`about` is from `Project.describe`. Each file is read when first needed."""

    def __init__(self, folder: Path, about: Mapping[str, Any]) -> None:
        self.folder, self.about = folder, about
        self.name, self.label = folder.name, about["label"]
        self._tables: dict[str, pl.DataFrame] = {}

    def table(self, name: str) -> pl.DataFrame:
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def _read(self, name: str) -> pl.DataFrame:
        return read_tsv(self.folder / f"{name}.tsv")

    def fit(self, instruments: str, method: str = HEADLINE) -> Fit:
        return self._fits.get((instruments, method), Fit(method))

    def paper_fit(self, instruments: str = "all") -> Fit:
        """The paper's RAPS fit, or the Wald ratio of a lone instrument."""
        fit = self.fit(instruments)
        return self.fit(instruments, "ivw") if fit.n_snps == 1 else fit

    def corrected(self) -> Fit:
        return self.fit("all", CORRECTED)

    def headline(self) -> Fit:
        """The estimate to quote. The paper's own studies keep the paper's method."""
        if self.about["leads_with_corrected"] and self.corrected().n_snps > 1:
            return self.corrected()
        return self.paper_fit()

    @cached_property
    def overlaps(self) -> list[dict[str, Any]]:
        """For each pair of its GWAS, what was measured and what was done."""
        return self.table("overlap").rows(named=True)

    @property
    def overlaps_found(self) -> list[dict[str, Any]]:
        """Those that the regression showed, and not the design or the user."""
        return [row for row in self.overlaps if row["se"] and row["action"] != NOT_NEEDED]

    @property
    def was_selected(self) -> bool:
        """Whether mrflow chose its instruments from GWAS."""
        return "instruments" not in self.table("inputs")["role"]

    @property
    def allows_for_ld(self) -> bool:
        return ("all", IVW_CORRELATED) in self._fits

    @property
    def was_split(self) -> bool:
        return any(row["action"] == SPLIT for row in self.overlaps)

    def value(self, table: str, column: str, **where: str) -> float:
        """One number from a table, or NaN."""
        rows = (
            row for row in self.table(table).iter_rows(named=True) if where.items() <= row.items()
        )
        found = next(rows, {}).get(column)
        return math.nan if found is None else found

    @cached_property
    def failure(self) -> str | None:
        """Why the study could not be run. One that merely has no instruments has not failed."""
        return failure_of(self.table("funnel"))

    @cached_property
    def scale(self) -> str | None:
        """Of the estimate: stated for the outcome, or else detected when it was read."""
        detected = [
            row["scale"]
            for row in self.table("inputs").iter_rows(named=True)
            if row["role"] == "outcome"
        ]
        return self.about["scale"] or next(iter(detected), None)

    @cached_property
    def selected_on_exposure(self) -> bool:
        rows = self.table("instruments")
        same = rows.height > 0 and bool(
            rows["mlog10p_selection"].eq_missing(rows["mlog10p_exposure"]).all()
        )
        return self.about["conventional"] or same

    @cached_property
    def palindromes_not_inferred(self) -> int | None:
        """How many were dropped, if `infer` could not trust the frequencies."""
        steps = self.table("funnel").select("reason", "removed").rows()
        return next((count for why, count in steps if why.startswith(STRAND_IN_DOUBT)), None)

    @cached_property
    def _fits(self) -> dict[tuple[str, str], Fit]:
        rows = self.table("estimates").iter_rows(named=True)
        return {(row["instruments"], row["method"]): Fit.of(row) for row in rows}


class HeldResults(StudyResults):
    """Those of a study whose tables were never written."""

    def __init__(self, tables: Mapping[str, pl.DataFrame], about: Mapping[str, Any]) -> None:
        super().__init__(Path(), about)
        self._held = tables

    def _read(self, name: str) -> pl.DataFrame:
        table = self._held[name]
        return table.fill_nan(None) if pl.Float64 in table.dtypes else table


def about_lone_table(**facts: Any) -> dict[str, Any]:
    """For a ready table that belongs to no project."""
    nothing_chosen = vars(Recipe(None, "exposure", "outcome"))
    usual: dict[str, Any] = {"label": "", "scale": None, "ready": True, "conventional": False}
    usual |= {"labels": {}, "units": {}, "exposures": {}, "leads_with_corrected": True}
    return nothing_chosen | usual | facts


class JointResults(StudyResults):
    """Of a multivariable study, which has only its own tables and no fit of one exposure."""

    def direct(self, exposure: str, method: str = "raps", instruments: str = "all") -> Fit:
        return Fit.of(self.row(exposure, method, instruments))

    def row(self, exposure: str, method: str = "raps", instruments: str = "all") -> dict[str, Any]:
        where = {"exposure": exposure, "method": method, "instruments": instruments}
        return self.table("multivariable").filter(**where).row(0, named=True)

    def _read(self, name: str) -> pl.DataFrame:
        return read_tsv(self.folder / f"{name}.tsv", "exposure")
