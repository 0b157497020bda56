"""What a study is: a specification that decides its numbers, and a presentation that names them.

Planning and jobs exchange these, so this module imports no numerical library.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum, auto
from functools import cache
from numbers import Integral
from pathlib import Path
from statistics import NormalDist

from mrflow.errors import ArgumentError, suggest
from mrflow.terms import CORRECTED, GENOME_WIDE_P, ROLES, SPLIT_NOISE, SPLIT_P, SPLIT_P_OF_SEVERAL


@cache
def extra_method_names() -> list[str]:
    """Each is a module of `estimators/extra`. They are only listed, since they import NumPy."""
    return sorted(it.stem for it in (Path(__file__).parent / "estimators/extra").glob("[a-z]*.py"))


def listed_methods(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return the names in a list, or in a text with commas, as a specification has them."""
    text = given if isinstance(given, str) else " ".join(map(str, given or ()))
    return tuple(sorted(set(re.findall(r"[^\s,;]+", text.lower()))))


class StudyKind(StrEnum):
    UNIVARIABLE = auto()
    MULTIVARIABLE = auto()
    SCREEN = auto()


class Origin(StrEnum):
    """Where a study's instruments come from."""

    GWAS = auto()  # mrflow selects them.
    TABLE = auto()  # The user has harmonised and clumped them.
    DEPOSIT = auto()  # The authors of a published study have.


@dataclass(frozen=True)
class ColocPriors:
    """The chance that a variant is causal for the exposure alone, the outcome alone, or both."""

    p1: float = 1e-4
    p2: float = 1e-4
    p12: float = 1e-5


@dataclass(frozen=True)
class Specification:
    """Everything that decides a study's numbers and warnings, apart from its files.

    A study is run again whenever its specification changes, so no label belongs here. Datasets
    are given by name, and config/README.md describes the fields that are also settings.
    """

    exposures: tuple[str, ...] = ("exposure",)
    outcome: str = "outcome"
    selections: tuple[str, ...] = ()  # With none, the exposures select their own instruments.
    _: KW_ONLY
    exclude: tuple[str, ...] = ()
    # These GWAS of one trait are pooled, and `outcome` is then the name of the pooled GWAS.
    pooled_outcomes: tuple[str, ...] = ()
    mediator: str | None = None
    origin: Origin = Origin.GWAS
    family_roles: tuple[str, ...] = ()  # In a screen, the datasets in these roles are families.
    wants_direct_effects: bool = False  # It makes a study multivariable even with one exposure.

    exclude_p: float = 0.5
    palindromes: str = "infer"
    r2: float = 0.001
    kb: float = 10_000
    max_p: float | None = None
    region: str | None = None  # An empty text is a region in which nothing lies.
    drop: str | None = None
    min_maf: float | None = None
    proxy_r2: float | None = None
    steiger_filter: bool = False
    panel_build: str | None = "GRCh37"  # It is None if there is no panel.
    ancestries: dict[str, str] = field(default_factory=dict)  # They are as declared, by dataset.

    measures_overlap: bool = True  # It is false if the user set `correct: no`.
    # Splitting selects on z-scores with noise added (docs/overlap.md). A screen does without it.
    may_split: bool = True
    # One number holds between each exposure and the outcome. A matrix has the outcome last.
    error_correlation: float | tuple[tuple[float, ...], ...] | None = None

    coloc: ColocPriors = ColocPriors()
    sds: dict[str, float] = field(default_factory=dict)  # These are the traits' stated SDs.

    primary: str = CORRECTED  # This is the method of the main estimate.
    extra_methods: tuple[str, ...] = ()
    runs_slow_checks: bool = True  # They change no estimate, so a part of a study may do without.
    tukey: bool = False
    resamples: int = 1000
    seed: int = 1

    def __post_init__(self) -> None:
        for name, least in (("resamples", 2), ("seed", 0)):
            if not isinstance(value := getattr(self, name), Integral) or value < least:
                raise ArgumentError(f"{name} must be a whole number from {least} up, not {value!r}")
        if unknown := [name for name in self.extra_methods if name not in extra_method_names()]:
            remedy = suggest(unknown[0], extra_method_names())
            raise ArgumentError(f"'{unknown[0]}' is not one of the extra methods. {remedy}")

    @property
    def kind(self) -> StudyKind:
        if self.family_roles:
            return StudyKind.SCREEN
        is_multivariable = len(self.exposures) > 1 or self.wants_direct_effects
        return StudyKind.MULTIVARIABLE if is_multivariable else StudyKind.UNIVARIABLE

    @property
    def exposure(self) -> str:
        """The first exposure. Every effect is aligned to its effect allele."""
        return self.exposures[0]

    @property
    def selectors(self) -> tuple[str, ...]:
        """The datasets whose p-values choose the instruments."""
        return self.selections or self.exposures

    @property
    def selector(self) -> str:
        """The name of the one GWAS that selects, into which several selectors are combined."""
        return ",".join(self.selectors)

    @property
    def lacks_selection_gwas(self) -> bool:
        """True if the exposures chose their own instruments. A ready table does not say."""
        return not self.selections and self.origin is not Origin.TABLE

    @property
    def roles(self) -> dict[str, str]:
        """The dataset in each role. There is no `selection` if the one exposure selects."""
        traits = {"exposure": self.exposure, "outcome": self.outcome}
        has_selector = self.selections or len(self.exposures) > 1
        return {"selection": self.selector} | traits if has_selector else traits

    @property
    def datasets_by_role(self) -> dict[str, tuple[str, ...]]:
        """Every dataset that the row names, under the column that names it."""
        return {
            "selection": self.selections,
            "exposure": self.exposures,
            "outcome": self.pooled_outcomes or (self.outcome,),
            "mediator": (self.mediator,) if self.mediator else (),
            "exclude": self.exclude,
        }

    @property
    def datasets(self) -> list[str]:
        names = (name for own in self.datasets_by_role.values() for name in own)
        return list(dict.fromkeys(names))

    @property
    def selection_p(self) -> float | None:
        """The largest selection p of an instrument, if there is a limit."""
        return self.max_p or (None if self.selections else GENOME_WIDE_P)

    @property
    def split_z_threshold(self) -> float:
        """A split selects only the variants whose |z|, with its noise added, is over this."""
        largest_p = SPLIT_P_OF_SEVERAL if self.kind is StudyKind.MULTIVARIABLE else SPLIT_P
        usual, chosen = (-NormalDist().inv_cdf(p / 2) for p in (largest_p, self.max_p or 1))
        return max(round(usual, 3) * math.hypot(1, SPLIT_NOISE), chosen)

    def without_threshold(self) -> "Specification":
        """Return the same with no limit on the selection p, even if the exposures select."""
        return replace(self, selections=self.selectors, max_p=None)

    def stated_correlation(self, first: int, second: int) -> float | None:
        """Return the user's correlation of two traits' errors. The outcome has the last number."""
        if isinstance(self.error_correlation, tuple):
            return self.error_correlation[first][second]
        return self.error_correlation if second == len(self.exposures) else None

    @property
    def may_leave_ld(self) -> bool:
        """True if clumping is looser than the default, which leaves instruments independent."""
        return self.r2 > Specification.r2 or self.kb < Specification.kb


@dataclass(frozen=True)
class Presentation:
    """What the report calls a study and its datasets. No estimate depends on it."""

    label: str
    labels: dict[str, str] = field(default_factory=dict)  # A dataset that is not named has none.
    units: dict[str, str] = field(default_factory=dict)
    _: KW_ONLY
    scale: str | None = None  # This is the scale of the estimate, if the configuration tells it.
    scales: dict[str, str] = field(default_factory=dict)  # These are as declared, by dataset.
    is_one_trait: bool = False  # The exposure and the outcome are GWAS of the same trait.
    per: float | None = None  # Effects are shown per this many units of the exposure.
    panel: str = "the supplied reference panel"
    depositors: str = "its authors"  # They are named if the instruments come from a deposit.


@dataclass(frozen=True)
class DesignLayout:
    """How the user wrote the design table, so that a suggested row can fit it."""

    columns: tuple[str, ...] = ("study", *ROLES)
    separator: str = "\t"


@dataclass(frozen=True)
class RoutePresentation:
    """The presentations of all the studies whose results lie in `folder`."""

    folder: Path
    rows: dict[str, tuple[StudyKind, Presentation]]
    is_simulated: bool = False
    introduction: str = ""  # The page opens with this.
