"""A result together with the labels under which it is shown, and all those of a route."""

import math
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import polars as pl

from mrflow.outputs import FOLDERS
from mrflow.report import words
from mrflow.results.inputs import Input
from mrflow.results.provenance import Provenance
from mrflow.results.result import Fit, Result
from mrflow.specification import Presentation, RoutePresentation, StudyKind
from mrflow.terms import RAPS

CORRECTED_TITLE = "RAPS, corrected"
_RATIOS = {"log_odds": "odds", "log_hazard": "hazard"}


class Per(NamedTuple):
    """The change in an exposure that its effects are shown for."""

    factor: float  # It is so many of the units of the GWAS.
    amount: str = "unit"  # This might be "SD", or "doubling of the odds".
    preposition: str = "of"

    def phrase(self, exposure: str = "the exposure") -> str:
        """Return words such as "per SD of LDL-C"."""
        return f"per {self.amount} {self.preposition} {exposure}"


class Study(Result):
    """One row of the design, which may be a screen, with its fits in the units that are shown.

    `raw` has them per unit of the exposure's GWAS, as every table does.
    """

    def __init__(self, source: Path | Result, presentation: Presentation) -> None:
        self.raw = Result.load(source) if isinstance(source, Path) else source
        super().__init__(self.raw.facts, {})
        self.presentation, self.label = presentation, presentation.label

    def table(self, name: str) -> pl.DataFrame:
        return self.raw.table(name)

    def as_shown(self, fit: Fit, exposure: str) -> Fit:
        return fit.times(self.per(exposure).factor)

    def label_of(self, role: str, otherwise: str | None = None) -> str:
        """Name the datasets in a role. The row of a ready table may name none."""
        by_role = self.specification.datasets_by_role | {"outcome": (self.specification.outcome,)}
        labels = self.presentation.labels
        known = ", ".join(labels[name] for name in by_role[role] if name in labels)
        return known or (f"the {role}" if otherwise is None else otherwise)

    @property
    def exposure_labels(self) -> dict[str, str]:
        labels = self.presentation.labels
        return {name: labels.get(name, "the exposure") for name in self.specification.exposures}

    def _read(self, dataset: str) -> Input | None:
        return next((read for read in self.facts.inputs if read.dataset == dataset), None)

    def _ratio_of(self, dataset: str) -> str | None:
        """Return "odds" or "hazard" if its effects are logarithms of a ratio of those."""
        read = self._read(dataset)
        if read and read.is_standardised:
            return None
        return _RATIOS.get(self.presentation.scales.get(dataset) or (read and read.scale) or "")

    def unit_of(self, dataset: str) -> str | None:
        """Return what an effect of 1 is, as it was declared or as reading the file showed."""
        if declared := self.presentation.units.get(dataset):
            return declared
        if ratio := self._ratio_of(dataset):
            return f"log {ratio}"
        return "SD" if (read := self._read(dataset)) and read.is_standardised else None

    def is_liability(self, exposure: str) -> bool:
        """True of a binary trait, of which variants can shift only the liability."""
        return self._ratio_of(exposure) is not None and not self.presentation.is_one_trait

    def per(self, exposure: str | None = None) -> Per:
        """A binary exposure is shown per doubling of the odds, unless it has a unit or a `per`."""
        exposure = exposure or self.specification.exposure
        asked, unit = self.presentation.per, self.unit_of(exposure)
        if self.is_liability(exposure) and exposure not in self.presentation.units:
            ratio = self._ratio_of(exposure)
            if asked is None:
                return Per(math.log(2), f"doubling of the {ratio}")
            fold, way = math.exp(min(abs(asked), 700)), "rise" if asked > 0 else "fall"
            return Per(asked, f"{fold:.3g}-fold {way} in the {ratio}")
        if asked in (None, 1):
            return Per(1, unit or "unit")
        times = " ×" if unit and unit[0].isdigit() else ""
        amount = f"{abs(asked):g}{times} {unit or 'unit'}"
        return Per(asked, f"{amount} {'increase' if asked > 0 else 'decrease'}", "in")

    def per_phrase(self, exposure: str | None = None) -> str:
        exposure = exposure or self.specification.exposure
        return self.per(exposure).phrase(self.exposure_labels[exposure])

    @property
    def scale_name(self) -> str | None:
        return self.presentation.scale or self.outcome_scale

    @property
    def scale(self) -> words.Scale:
        return words.scale_named(self.scale_name)

    @property
    def measure(self) -> str:
        """A failed study's files were not read, so its scale is known only if it was stated."""
        is_unknown = self.failure is not None and self.scale_name is None
        return words.ABSENT if is_unknown else self.scale.name

    @property
    def main_title(self) -> str:
        """The name of the main estimate's method, in tables and forest plots."""
        if self.main_is_ivw:
            return "IVW"
        return CORRECTED_TITLE if self.main_is_corrected else "RAPS"

    def drawn_instruments(self) -> pl.DataFrame:
        """Return the main estimate's instruments, with their effects as it took them.

        If the GWAS was split, they are those of one split.
        """
        if self.main_is_ivw:
            return self.main_instruments()
        if not self.main_has_own_instruments:
            residuals = self.table("residuals").filter(weights="shrinkage")
            rows = self.table("instruments")
            return rows.hstack(residuals.select("weight", "residual")) if residuals.height else rows
        rows = self.table("corrected_instruments").drop_nulls("fitted_beta_exposure")
        return rows.with_columns(pl.col("^fitted_.*$").name.replace("fitted_", ""))

    @property
    def is_reproduction(self) -> bool:
        """True if it keeps the method of Zhao et al., since it is one of their studies."""
        return self.specification.primary == RAPS


class RouteResults:
    """Every row of one route, in the order of the design."""

    def __init__(self, shown: RoutePresentation) -> None:
        self.folder, self.name = shown.folder, shown.folder.name
        self.is_simulated, self.introduction = shown.is_simulated, shown.introduction
        self.rows = {
            name: Study(shown.folder / FOLDERS[kind] / name, presentation)
            for name, (kind, presentation) in shown.rows.items()
        }

    def of_kind(self, kind: StudyKind) -> dict[str, Study]:
        return {name: row for name, row in self.rows.items() if row.specification.kind is kind}

    @cached_property
    def by_kind(self) -> list[Study]:
        """The same rows, with those of each kind together."""
        return [row for kind in StudyKind for row in self.of_kind(kind).values()]

    @cached_property
    def univariable(self) -> dict[str, Study]:
        """The studies that tables and figures can set side by side."""
        return self.of_kind(StudyKind.UNIVARIABLE)

    @cached_property
    def provenance(self) -> Provenance:
        return Provenance.load(self.folder)
