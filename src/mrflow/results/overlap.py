"""What is known of the people that two GWAS share, and what an analysis did about it."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum

import polars as pl
from msgspec import Struct, structs

from mrflow.results.findings.stored import AnyFinding
from mrflow.results.obstacles import Obstacle
from mrflow.schemas import OVERLAP, REGRESSION

# At this step, the corrected estimate leaves out the variants that few people were measured for.
UNEVEN_N = "sample size"
_DETECTED_Z = 3.0  # An overlap counts as found if its correlation is so many SEs from 0.


class Regression(Struct, frozen=True):
    """The LD score regression of two GWAS. A number that could not be had is None."""

    n_snps: int | None = None
    intercept: float | None = None
    intercept_se: float | None = None
    rg: float | None = None
    rg_se: float | None = None
    h2_1: float | None = None
    h2_2: float | None = None
    intercept_p: float | None = None
    rg_p: float | None = None
    flag: str | None = None


class Action(StrEnum):
    SPLIT = "split"
    CORRELATED = "correlated errors"
    NOT_NEEDED = "not needed"
    NOTHING = "none"


class Overlap(Struct, frozen=True):
    """The correlation of two GWAS's errors. If it is not known, `obstacle` says why."""

    roles: tuple[str, str]
    datasets: tuple[str | None, str | None] = (None, None)
    correlation: float | None = None
    se: float = 0.0  # It is 0 unless the correlation was measured.
    action: Action = Action.NOTHING
    obstacle: Obstacle | None = None
    regression: Regression = Regression()
    # The measurement holds only for variants with at least this N, by dataset.
    least_n: dict[str, float] = {}
    doubt: AnyFinding | None = None
    is_stated: bool = False  # It is true if the user gave the correlation.

    @property
    def is_found(self) -> bool:
        return self.correlation is not None and abs(self.correlation) > _DETECTED_Z * self.se

    @property
    def was_measured(self) -> bool:
        """True if the regression gave the correlation, and not the design or the user."""
        return self.se > 0


def overlap_table(overlaps: Iterable[Overlap]) -> pl.DataFrame:
    rows = [
        (
            *overlap.roles,
            overlap.correlation,
            None if overlap.correlation is None else overlap.se,
            overlap.action.value,
            str(overlap.obstacle) if overlap.obstacle else None,
            overlap.doubt.message if overlap.doubt else None,
            *overlap.datasets,
            *structs.astuple(overlap.regression),
        )
        for overlap in overlaps
    ]
    return pl.DataFrame(rows, OVERLAP, orient="row")


def ldsc_table(regressions: Mapping[tuple[str, str], Regression]) -> pl.DataFrame:
    """Return ldsc.tsv. Its marks of significance allow for the number of pairs, by Bonferroni."""
    rows = [(*pair, *structs.astuple(regression)) for pair, regression in regressions.items()]
    return (
        pl.DataFrame(rows, REGRESSION, orient="row")
        .fill_nan(None)
        .with_columns(
            (pl.col(f"{name}_p") < 0.05 / pl.col(f"{name}_p").count()).alias(f"{name}_significant")
            for name in ("intercept", "rg")
        )
    )


def measured_pairs(overlaps: Iterable[Overlap], datasets: Sequence[str]) -> pl.DataFrame:
    """Return ldsc.tsv for the pairs that studies measured: each once, in the datasets' order."""
    found: dict[tuple[int, int], Regression] = {}
    for overlap in overlaps:
        if (regression := overlap.regression).n_snps is None:
            continue
        first, second = (datasets.index(str(name)) for name in overlap.datasets)
        if first > second:
            regression = structs.replace(regression, h2_1=regression.h2_2, h2_2=regression.h2_1)
        found.setdefault((min(first, second), max(first, second)), regression)
    return ldsc_table({(datasets[a], datasets[b]): found[a, b] for a, b in sorted(found)})
