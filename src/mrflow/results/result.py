"""The result of one row of the design, which saves and loads itself."""

import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import polars as pl
from msgspec import Struct, field

from mrflow import __version__
from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.files.tsv import read_tsv, write_tsv
from mrflow.files.typed_json import from_json, to_json
from mrflow.outputs import FACTS, TABLES
from mrflow.results.colocalisation import Colocalisation
from mrflow.results.findings.stored import AnyFinding
from mrflow.results.inputs import Input, SelectionNotes
from mrflow.results.overlap import Action, Overlap
from mrflow.results.verdict import Verdict
from mrflow.schemas import VERDICTS, WARNINGS, schema_of
from mrflow.specification import Origin, Specification
from mrflow.terms import (
    ALPHA,
    CORRECTED,
    GENOME_WIDE_MLOG10P,
    IVW,
    IVW_CORRELATED,
    LEAST_PROMINENCE,
    RAPS,
    TRAIT_ROLES,
)


class Fit(NamedTuple):
    """One method's estimate. Unless it is `ok`, its numbers are NaN and `status` says why."""

    method: str = RAPS
    n_snps: int = 0
    beta: float = math.nan
    se: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    p: float = math.nan
    status: str = "not estimated"

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        """Take it from a row of any table that has these columns."""
        return cls._make(math.nan if row[name] is None else row[name] for name in cls._fields)

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    @property
    def is_significant(self) -> bool:
        return self.ok and self.p < ALPHA

    def times(self, factor: float) -> "Fit":
        """Return it per `factor` units of the exposure, which may be negative."""
        limits = self.ci_low * factor, self.ci_high * factor
        low, high = limits if factor > 0 else limits[::-1]
        se = self.se * abs(factor)
        return self._replace(beta=self.beta * factor, se=se, ci_low=low, ci_high=high)

    def agrees_with(self, other: "Fit") -> bool:
        """True if it is significant, and has the other's sign."""
        return self.is_significant and self.beta * other.beta > 0


class Comparator(Struct, frozen=True):
    """A method that was run beside RAPS, as it describes itself."""

    name: str
    title: str
    phrase: str
    citation: str
    sets: tuple[str, ...]


class Pooling(Struct, frozen=True):
    """What pooling several GWAS of the outcome showed."""

    overlaps: list[Overlap]
    unaligned: dict[str, int]  # So many variants of each GWAS could not be aligned to the others'.
    mirrored: list[str]  # The frequencies of these GWAS are 1 minus the first one's.


class Mediation(Struct, frozen=True):
    """The two steps of an indirect effect, and what counts against them."""

    on_mediator: Fit
    verdict_on_mediator: Verdict
    of_mediator: Fit  # This is its effect on the outcome, with the exposure held fixed.
    conditional_f: tuple[float, ...]  # These are the exposure's and the mediator's.
    findings_of_direct_effects: list[AnyFinding]
    was_split: bool


class Facts(Struct):
    """The part of a result that is not a table. It is stored as result.json."""

    name: str
    specification: Specification
    version: str = __version__
    failure: str | None = None  # A study that merely has no instruments has not failed.
    inputs: list[Input] = []
    notes: SelectionNotes = field(default_factory=SelectionNotes)
    overlaps: list[Overlap] = []
    conventional_set: str = "significant"
    comparators: list[Comparator] = []
    findings: list[AnyFinding] = []
    verdicts: dict[str, Verdict] = {}  # They are by exposure, or in a screen by member.
    colocalisations: dict[str, Colocalisation] = {}  # They are by study, or by member.
    pooling: Pooling | None = None
    mediation: Mediation | None = None


class Result:
    """Facts and tables. It reads the same whether it was just computed or loaded from a folder."""

    def __init__(
        self, facts: Facts, tables: Mapping[str, pl.DataFrame], folder: Path | None = None
    ) -> None:
        self.facts, self._folder = facts, folder
        self.name, self.specification = facts.name, facts.specification
        self.failure, self.overlaps = facts.failure, facts.overlaps
        self._given, self._tables = dict(tables), dict[str, pl.DataFrame]()

    @staticmethod
    def load(folder: Path) -> "Result":
        """Read the facts now, and each table when it is first needed."""
        return Result(read_facts(folder), {}, folder)

    def save(self, folder: Path) -> None:
        for name in TABLES[self.specification.kind]:
            write_tsv(self.table(name), folder / f"{name}.tsv")
        write_text(folder / FACTS, to_json(self.facts, indent=1) + "\n")

    def table(self, name: str) -> pl.DataFrame:
        if name not in self._tables:
            if self._folder:
                table = read_tsv(self._folder / f"{name}.tsv", schema_of(name, self.specification))
            else:
                table = self._given[name] if name in self._given else self._findings_table(name)
            self._tables[name] = table.fill_nan(None) if pl.Float64 in table.dtypes else table
        return self._tables[name]

    def add_table(self, name: str, table: pl.DataFrame) -> None:
        self._given[name] = table

    def _findings_table(self, name: str) -> pl.DataFrame:
        if name == "verdicts":
            return self._verdicts_table()
        if name != "warnings":
            raise KeyError(name)
        rows = [(self.name, found.check, found.message) for found in self.facts.findings]
        return pl.DataFrame(rows, WARNINGS, orient="row")

    def _verdicts_table(self) -> pl.DataFrame:
        rows = []
        for exposure, fit in self.main_fits().items():
            verdict = self.facts.verdicts[exposure]
            judged = verdict.standing.value, verdict.codes
            rows.append((self.name, fit.method, fit.beta, fit.se, fit.p, *judged, exposure))
        return pl.DataFrame(rows, VERDICTS, orient="row")

    def warnings(self) -> pl.DataFrame:
        """Return its rows of warnings.tsv. Those of a screen are its members'."""
        if "warnings" in TABLES[self.specification.kind]:
            return self.table("warnings")
        return self._findings_table("warnings")

    # Estimates

    def estimates(self) -> pl.DataFrame:
        """Return its rows of multivariable.tsv if it has that table, or else of estimates.tsv."""
        return self.table("multivariable" if self._has_direct_effects else "estimates")

    def fit(self, instruments: str, method: str = RAPS) -> Fit:
        fit = self._fits.get((instruments, method), Fit(method))
        return self.as_shown(fit, self.specification.exposure)

    def as_shown(self, fit: Fit, exposure: str) -> Fit:
        """Every fit passes through here, so that the report can put it in other units."""
        return fit

    @property
    def conventional_set(self) -> str:
        return self.facts.conventional_set

    def uncorrected(self, instruments: str = "all") -> Fit:
        """Return RAPS with no correction for overlap, or the Wald ratio of a lone instrument."""
        fit = self.fit(instruments)
        return self.fit(instruments, "ivw") if fit.n_snps == 1 else fit

    def corrected(self) -> Fit:
        return self.fit("all", CORRECTED)

    def main(self) -> Fit:
        """Return the estimate to quote, of a study of one exposure."""
        if self.main_is_ivw:
            return self.fit(self.conventional_set, IVW)
        return self.corrected() if self.main_is_corrected else self.uncorrected()

    def main_fits(self) -> dict[str, Fit]:
        """Return the estimate to quote for each exposure."""
        if self._has_direct_effects:
            chosen = (IVW, self.conventional_set) if self.main_is_ivw else ()
            return {name: self.direct(name, *chosen) for name in self.specification.exposures}
        return {self.specification.exposure: self.main()}

    @property
    def _has_direct_effects(self) -> bool:
        return "multivariable" in TABLES[self.specification.kind]

    def direct(self, exposure: str, method: str = "raps", instruments: str = "all") -> Fit:
        """Return the effect of one of several exposures, with the others held fixed."""
        where = {"exposure": exposure, "method": method, "instruments": instruments}
        row = self.table("multivariable").filter(**where).row(0, named=True)
        return self.as_shown(Fit.of(row), exposure)

    @cached_property
    def _fits(self) -> dict[tuple[str, str], Fit]:
        rows = self.table("estimates").iter_rows(named=True)
        return {(row["instruments"], row["method"]): Fit.of(row) for row in rows}

    # The main estimate of one exposure

    @property
    def verdict(self) -> Verdict:
        return self.facts.verdicts[self.specification.exposure]

    @property
    def main_is_ivw(self) -> bool:
        return self.specification.primary == IVW

    @property
    def main_is_corrected(self) -> bool:
        return self.specification.primary == CORRECTED and self.corrected().n_snps > 0

    @property
    def main_set(self) -> str:
        """The set of instruments that the main estimate is fitted to."""
        return self.conventional_set if self.main_is_ivw else "all"

    @property
    def main_was_split(self) -> bool:
        is_robust = not self.main_is_ivw if self._has_direct_effects else self.main_is_corrected
        return is_robust and self.was_split

    @property
    def main_has_own_instruments(self) -> bool:
        """True if it has other instruments than the other methods, or other errors for them."""
        return self.main_is_corrected and self.table("corrected_instruments").height > 0

    def main_instruments(self) -> pl.DataFrame:
        if self.main_is_ivw:
            return self.conventional_instruments()
        return self.table(
            "corrected_instruments" if self.main_has_own_instruments else "instruments"
        )

    def conventional_instruments(self) -> pl.DataFrame:
        rows, is_significant = (
            self.table("instruments"),
            pl.col("mlog10p_selection") >= GENOME_WIDE_MLOG10P,
        )
        return rows.filter(is_significant) if self.conventional_set == "significant" else rows

    def main_left_out(self, exposure: str | None = None) -> pl.DataFrame:
        """Return it without each instrument in turn, or after a split without each region."""
        if self._has_direct_effects:
            return self.table("leave_one_out").filter(exposure=exposure).drop("exposure")
        if self.main_is_ivw:
            return self.table("ivw_leave_one_out")
        return self.table(
            "corrected_leave_one_out" if self.main_has_own_instruments else "leave_one_out"
        )

    @property
    def main_mean_f(self) -> float:
        if self.main_is_corrected:
            return self.statistic(CORRECTED, "corrected_mean_f")
        return self.statistic("strength", "mean_f", self.main_set)

    def main_by_strength(self) -> tuple[Fit, Fit]:
        """Return it from the genome-wide significant instruments alone, and from the others."""
        if not self.main_is_corrected:
            return self.uncorrected("significant"), self.uncorrected("nonsignificant")

        def of_set(name: str) -> Fit:
            count, *numbers = (
                self.statistic(CORRECTED, f"{name}_{it}") for it in Fit._fields[1:-1]
            )
            if math.isnan(count):
                return Fit(CORRECTED)
            fit = Fit._make((CORRECTED, int(count), *numbers, "ok"))
            return self.as_shown(fit, self.specification.exposure)

        return of_set("strong"), of_set("weak")

    @property
    def colocalisation(self) -> Colocalisation | None:
        return self.facts.colocalisations.get(self.name)

    @property
    def is_cis(self) -> bool:
        """True if it rests on the loci that were colocalised, and not on the whole genome."""
        found = self.colocalisation
        return found is not None and (not self.main_was_split or found.share_of_split > 0.5)

    def has_prominent_loci(self, method: str) -> bool:
        """True if a background fit can tell an effect from a genetic correlation."""
        return self.statistic(method, "prominence_low") >= LEAST_PROMINENCE

    # Single numbers. Each is NaN if it was not computed.

    def statistic(self, method: str, quantity: str, instruments: str = "all") -> float:
        where = {"instruments": instruments, "method": method, "quantity": quantity}
        return self._number("sensitivity", "value", **where)

    def trend_p(self, weights: str) -> float:
        """Return the p-value of the test that residuals do not vary with instrument strength."""
        return self._number("heterogeneity", "p", weights=weights)

    def prior(self, parameter: str, instruments: str) -> float:
        return self._number("priors", parameter, instruments=instruments)

    def conditional_f(self, exposure: str, instruments: str = "all") -> float:
        where = {"exposure": exposure, "instruments": instruments}
        return self._number("multivariable", "conditional_f", **where)

    def _number(self, table: str, column: str, **where: str) -> float:
        rows = self.table(table).iter_rows(named=True)
        found = next((row[column] for row in rows if where.items() <= row.items()), None)
        return math.nan if found is None else found

    # How the instruments were chosen

    @property
    def was_split(self) -> bool:
        return any(overlap.action is Action.SPLIT for overlap in self.overlaps)

    @property
    def overlap_of_traits(self) -> Overlap:
        """That of the outcome and the first exposure."""
        return next(it for it in self.overlaps if it.roles == TRAIT_ROLES)

    @property
    def overlaps_of_files(self) -> list[Overlap]:
        """The overlaps of datasets that the user gave, of which a pooled outcome is none."""
        if self.facts.pooling is None:
            return self.overlaps
        others = [it for it in self.overlaps if self.specification.outcome not in it.datasets]
        return others + self.facts.pooling.overlaps

    @property
    def overlaps_found(self) -> list[Overlap]:
        """The overlaps that LD score regression detected."""
        return [it for it in self.overlaps if it.was_measured and it.is_found]

    @property
    def allows_for_ld(self) -> bool:
        return ("all", IVW_CORRELATED) in self._fits

    @property
    def outcome_scale(self) -> str | None:
        """The scale that the outcome's file was read on."""
        return next((read.scale for read in self.facts.inputs if read.role == "outcome"), None)

    @cached_property
    def selected_on_exposure(self) -> bool:
        return is_selected_on_exposure(self.specification, self.table("instruments"))

    def outliers(self) -> list[str]:
        """Return the instruments that MR-PRESSO marks."""
        return self.table("outliers").filter("outlier")["snp"].fill_null("unnamed").to_list()


def conventional_set(specification: Specification, instruments: pl.DataFrame) -> str:
    """Return the set that conventional MR would use: the significant instruments.

    That is all of them if the user chose a threshold, or if they have no p-values.
    """
    has_own_threshold = specification.max_p and specification.origin is Origin.GWAS
    has_no_p = instruments.height and not instruments["mlog10p_selection"].count()
    return "all" if has_own_threshold or has_no_p else "significant"


def is_selected_on_exposure(specification: Specification, instruments: pl.DataFrame) -> bool:
    """True if the exposure chose its instruments, which a ready table shows by its p-values."""
    selection, exposure = instruments["mlog10p_selection"], instruments["mlog10p_exposure"]
    is_same = instruments.height > 0 and bool(selection.eq_missing(exposure).all())
    return specification.lacks_selection_gwas or is_same


def read_facts(folder: Path) -> Facts:
    try:
        return from_json((folder / FACTS).read_text("utf-8"), Facts)
    except ValueError as error:
        cause = f"is not the file that mrflow wrote ({error})"
        raise InputError(folder / FACTS, cause, "Delete it, and run the workflow again.") from None
