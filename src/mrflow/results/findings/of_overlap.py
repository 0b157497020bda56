"""Findings about sample overlap and winner's curse."""

from mrflow.results.findings.base import Finding
from mrflow.results.obstacles import Hindrance, Obstacle
from mrflow.terms import CORRECTED

# Splitting could be done after this change. A separate selection GWAS always serves.
_CURES = {
    Hindrance.SWITCHED_OFF: "`correct: auto`",
    Hindrance.ONLY_INSTRUMENTS: "the whole GWAS",
    Hindrance.TOO_FEW_VARIANTS: "the whole GWAS",
    Hindrance.ONLY_HITS: "the whole GWAS",
    Hindrance.IN_LD: "a smaller `r2`",
    Hindrance.STEIGER_FILTERED: "`steiger_filter: no`",
}


class OneDataset(Finding, frozen=True):
    check = "sample_overlap"
    role: str

    def _words(self) -> str:
        return f"The {self.role} and the outcome are one dataset, so their samples overlap fully."


class SharedPeople(Finding, frozen=True):
    check = "sample_overlap"
    roles: tuple[str, str]
    datasets: tuple[str | None, str | None]
    intercept: float
    se: float
    obstacle: Obstacle | None  # With none, the corrected estimate allows for the overlap.
    flag: str | None

    def _words(self) -> str:
        done = f"The corrected estimate ({CORRECTED}) allows for that, and the usual ones do not."
        if self.obstacle:
            done = f"No estimate allows for that, because {self.obstacle}."
        return (
            f"The {self.roles[0]} GWAS ({self.datasets[0]}) and the {self.roles[1]} GWAS "
            f"({self.datasets[1]}) seem to share people: their LD score intercept is "
            f"{self.intercept:.3f} (SE {self.se:.3f}), not 0. Overlap biases an estimate, most of "
            f"all with weak instruments. {done}"
            + (f" The test is less sure here: {self.flag}." if self.flag else "")
        )


class ImpreciseOverlap(Finding, frozen=True):
    check = "sample_overlap"
    datasets: tuple[str, str]
    intercept: float
    se: float

    def _words(self) -> str:
        return (
            f"{' and '.join(self.datasets)} may share people, but their LD score intercept is too "
            f"imprecise to correct with: {self.intercept:.2f} (SE {self.se:.2f}). Give "
            "`error_correlation` if you know it, and use no selection GWAS that may overlap."
        )


class PanelMisfit(Finding, frozen=True):
    check = "sample_overlap"
    dataset: str
    r2: float

    def _words(self) -> str:
        return (
            f"The panel does not seem to fit {self.dataset}: neighbouring variants that it takes "
            f"to be unlinked have related z-scores (r² about {self.r2:.2f}). Clumping and the "
            "corrected estimate rely on its LD. Use a panel of the GWAS's ancestry."
        )


class SmallPanel(Finding, frozen=True):
    check = "sample_overlap"
    people: int

    def _words(self) -> str:
        return (
            f"The panel has only {self.people:,} people, which is few for splitting a GWAS of such "
            "dense variants. Some winner's curse may remain, so that the estimate is a little too "
            "near zero and its interval too narrow. Use a larger panel."
        )


class ContradictoryCorrelations(Finding, frozen=True):
    check = "sample_overlap"
    shrinkage: float

    def _words(self) -> str:
        return (
            "The GWAS's error correlations contradict each other, so each was made "
            f"{self.shrinkage:.0%} smaller. Check any `error_correlation`, and that no exposure "
            "is nearly a sum of the others."
        )


class ExposureOverlapUnknown(Finding, frozen=True):
    check = "sample_overlap"
    obstacle: Obstacle

    def _words(self) -> str:
        return (
            f"The exposures' errors were taken as uncorrelated, because {self.obstacle}. If their "
            "GWAS share people, the conditional F is wrong, and weak instruments bias RAPS too."
        )


class OutcomesSharePeople(Finding, frozen=True):
    check = "sample_overlap"
    datasets: tuple[str | None, str | None]
    correlation: float

    def _words(self) -> str:
        first, second = self.datasets
        return (
            f"The outcome GWAS {first} and {second} seem to share people: their errors have a "
            f"correlation of {self.correlation:.2f}. The pooled estimate allows for that, but one "
            "is not an independent replication of the other."
        )


class OutcomeOverlapUnknown(Finding, frozen=True):
    check = "sample_overlap"
    obstacle: Obstacle

    def _words(self) -> str:
        return (
            f"The outcome GWAS were pooled as if they shared no people, because {self.obstacle}. "
            "If they do, the pooled interval is too narrow."
        )


class WinnersCurse(Finding, frozen=True):
    check = "winners_curse"
    inflation: float  # The instruments' effects are too large by about this share.
    obstacle: Obstacle | None
    was_split: bool = False
    is_one_locus: bool = False  # No change of files or settings lets such a study be split.
    is_in_screen: bool = False

    def _words(self) -> str:
        return (
            "Instruments were chosen in the exposure GWAS itself. Winner's curse may inflate their "
            f"effects by about {self.inflation:.0%}, which biases the estimate toward zero. "
            + ("The corrected RAPS estimate avoids it." if self.was_split else self._cure())
        )

    def _cure(self) -> str:
        cause = self.obstacle.cause if self.obstacle else None
        why = f"It could not be corrected, because {self.obstacle or 'no overlap was found'}."
        if self.is_one_locus:
            why = "It cannot be corrected in a region or a single locus."
        elif cause is Hindrance.IN_SCREEN:
            return f"{why} A row of its own, outside the screen, can avoid it."
        cures = [_CURES[cause]] if cause in _CURES and not self.is_one_locus else []
        where = " study this trait alone, and" if self.is_in_screen else ""
        return (
            f"{why} To avoid it,{where} use {' or '.join([*cures, 'a separate selection GWAS'])}."
        )


class DependentSelection(Finding, frozen=True):
    check = "winners_curse"
    max_p: float | None
    # With none, the study was split, but IVW is its main estimate.
    why_unsplit: Obstacle | None = None

    def _words(self) -> str:
        cure = "Multivariable RAPS was split, and avoids it."
        if self.why_unsplit:
            cure = (
                f"The study could not be split, because {self.why_unsplit}. Separate selection "
                "GWAS, for every exposure, can avoid it."
            )
        kept = f"p ≤ {self.max_p:g}" if self.max_p else "genome-wide significance"
        return (
            "Instruments were chosen in GWAS that share people with those of the estimate, so "
            f"they were kept to {kept}. Winner's curse still inflates their effects, and biases "
            f"the estimates. {cure}"
        )
