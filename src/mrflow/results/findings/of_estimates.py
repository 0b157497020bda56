"""Findings about an estimate: other explanations of it, and doubts about its size."""

from mrflow.results.findings.base import Finding
from mrflow.terms import WEAK_F

# The main estimate


class NoEstimate(Finding, frozen=True):
    check = "no_estimate"
    status: str
    instruments: int
    only_corrected: bool = False  # It is true if the uncorrected RAPS estimate does exist.
    several_exposures: bool = False

    def _words(self) -> str:
        text = f"There is no {'corrected' if self.only_corrected else 'main'} estimate"
        if self.several_exposures:
            return f"{text}: {self.status}."
        if self.instruments:
            hint = "This often means that the instruments point to different effects."
        else:
            hint = "The file funnel.tsv counts the variants that each step removed."
        return f"{text}: {self.status}. {hint}"


class ReverseDirection(Finding, frozen=True):
    check = "direction"
    r2_exposure: float
    r2_outcome: float

    @property
    def objection(self) -> str:
        return "reverse_effect"

    def _words(self) -> str:
        return (
            f"The significant instruments explain more of the outcome (r² = {self.r2_outcome:.2g}) "
            f"than of the exposure ({self.r2_exposure:.2g}), by the Steiger test. The outcome may "
            "be the cause."
        )


class ReverseEffect(Finding, frozen=True):
    check = "direction"
    beta: float
    se: float

    @property
    def objection(self) -> str:
        return "reverse_effect"

    def _words(self) -> str:
        return (
            "The outcome seems to affect the exposure: with the two swapped, the background check "
            f"finds a slope of {self.beta:.3g} (SE {self.se:.2g}). That alone could give this "
            "estimate."
        )


class SharedGenetics(Finding, frozen=True):
    check = "shared_genetics"
    beta: float
    se: float
    main: float

    @property
    def objection(self) -> str:
        return "shared_genetics"

    def _words(self) -> str:
        return (
            "Genetics that the two traits share could give this estimate. Once that is allowed "
            f"for, the exposure's own loci give a slope of {self.beta:.3g} (SE {self.se:.2g}), "
            f"which does not confirm the main estimate's {self.main:.3g}."
        )


class OpposingInstruments(Finding, frozen=True):
    check = "opposing_instruments"
    share: float
    theirs: float
    others: float

    @property
    def objection(self) -> str:
        return "opposing_instruments"

    def _words(self) -> str:
        return (
            f"The exposure's loci point both ways: about {self.share:.0%} give a slope of "
            f"{self.theirs:.3g}, and the rest {self.others:.3g}. A robust estimate follows one "
            "side, so its sign may be chance."
        )


class SizeInDoubt(Finding, frozen=True):
    check = "heterogeneity"
    beta: float
    se: float
    main: float

    def _words(self) -> str:
        return (
            "The size of the effect is in doubt. Once the genetics that the two traits share is "
            f"allowed for, the slope is {self.beta:.3g} (SE {self.se:.2g}), and not the main "
            f"estimate's {self.main:.3g}."
        )


class WeakInstruments(Finding, frozen=True):
    check = "weak_instruments"
    mean_f: float
    instruments: int
    needed_f: float

    @property
    def objection(self) -> str:
        return "weak_instruments"

    def _words(self) -> str:
        return (
            "The instruments are too weak to identify the effect: their mean F is "
            f"{self.mean_f:.2f}, where pure noise gives 1 and {self.instruments:,} instruments "
            f"need {self.needed_f:.2f}. The interval may be far too narrow."
        )


class ExposuresAlike(Finding, frozen=True):
    check = "weak_instruments"
    instruments: str  # This is the set in which they were judged.
    conditional_f: tuple[tuple[str, float], ...]

    @property
    def objection(self) -> str:
        return "weak_instruments"

    def _words(self) -> str:
        among = "all" if self.instruments == "all" else "the significant"
        values = ", ".join(f"{value:.1f} for {name}" for name, value in self.conditional_f)
        return (
            f"The exposures can hardly be told apart: among {among} instruments, the conditional F "
            f"is {values}, where over {WEAK_F} is wanted. IVW and Egger are then biased, and RAPS "
            "may be unstable. Leave out an exposure that the others nearly determine."
        )


class FewInstruments(Finding, frozen=True):
    check = "weak_instruments"
    instruments: int
    exposures: int

    def _words(self) -> str:
        return (
            f"With {self.instruments} instruments for {self.exposures} exposures, pleiotropy can "
            "hardly be estimated, and the intervals may be much too narrow."
        )


class StrongAndWeakDisagree(Finding, frozen=True):
    """Each p-value is None unless its test rejects."""

    check = "heterogeneity"
    strong: float
    weak: float
    contrast_p: float | None
    trend_p: float | None
    has_overlap: bool
    strong_agree: (
        bool  # It is true if the strong instruments alone show the main estimate's effect.
    )

    @property
    def objection(self) -> str | None:
        return None if self.strong_agree else "strong_weak_disagree"

    def _words(self) -> str:
        signs = []
        if self.contrast_p is not None:
            signs.append(
                f"significant instruments give a slope of {self.strong:.3g} and the others "
                f"{self.weak:.3g} (p = {self.contrast_p:.1g})"
            )
        if self.trend_p is not None:
            signs.append(f"residuals vary with instrument strength (trend p = {self.trend_p:.1g})")
        meaning = "No single causal effect fits them all."
        if self.strong_agree:
            meaning += " The strong ones show an effect too, so only its size is in doubt."
        if self.has_overlap:
            meaning = "That is before correcting for the sample overlap, which may be the cause."
        return f"Strong and weak instruments disagree: {', and '.join(signs)}. {meaning}"


class RivalSolution(Finding, frozen=True):
    check = "heterogeneity"
    effects: tuple[tuple[str, float], ...]

    def _words(self) -> str:
        values = ", ".join(f"{value:.3g} for {name}" for name, value in self.effects)
        return f"RAPS has another solution that fits nearly as well: {values}."


class InfluentialVariant(Finding, frozen=True):
    check = "influential_variant"
    snp: str | None
    without: tuple[float, float]  # These two are each an estimate and its SE.
    whole: tuple[float, float]
    with_its_region: bool = False

    def _words(self) -> str:
        what = f"the region of {self.snp}" if self.with_its_region else self.snp
        return (
            f"The estimate or its precision rests on one "
            f"{'region' if self.with_its_region else 'variant'}: without {what} the main slope is "
            f"{self.without[0]:.3g} (SE {self.without[1]:.2g}), not {self.whole[0]:.3g} (SE "
            f"{self.whole[1]:.2g})."
        )


# Colocalisation


class DistinctVariants(Finding, frozen=True):
    check = "colocalisation"
    of_exposure: str | None
    of_outcome: str | None

    @property
    def objection(self) -> str:
        return "distinct_variants"

    def _words(self) -> str:
        return (
            f"The two traits have distinct causal variants in the region, such as "
            f"{self.of_exposure} for the exposure and {self.of_outcome} for the outcome. LD "
            "between them could give this estimate even if there is no effect."
        )


class SharedSignalOpposes(Finding, frozen=True):
    check = "colocalisation"
    snp: str | None

    @property
    def objection(self) -> str:
        return "opposing_instruments"

    def _words(self) -> str:
        return (
            f"The signal that the two traits share, at {self.snp}, points the other way from this "
            "estimate. So the estimate's sign comes from variants that do not colocalise."
        )


class PartlyShared(Finding, frozen=True):
    check = "colocalisation"
    concerns_exposure: bool  # Otherwise it concerns the outcome.

    def _words(self) -> str:
        unshared = "the outcome also has a signal of its own"
        if self.concerns_exposure:
            unshared = "the exposure's strongest signal is not"
        return (
            f"A signal is shared, but {unshared}. "
            "Instruments that do not colocalise can bias the size of the estimate."
        )


class UnevenSampleSizes(Finding, frozen=True):
    check = "colocalisation"
    role: str

    def _words(self) -> str:
        return (
            f"In the {self.role} GWAS, some of the region's variants were measured in far fewer "
            "people than others. Colocalisation errs more often then."
        )


class ManySignals(Finding, frozen=True):
    check = "colocalisation"
    role: str
    leads: int

    def _words(self) -> str:
        return (
            f"The {self.role} has at least {self.leads} signals in the region. Colocalisation errs "
            "more often with so many, and they can also mean that the LD panel does not fit."
        )


# Pooled outcomes, mediation and the further methods


class OutcomesDisagree(Finding, frozen=True):
    check = "heterogeneity"
    p: float
    have_both_signs: bool  # It is true if two of them are significant in opposite directions.

    @property
    def objection(self) -> str | None:
        return "outcomes_disagree" if self.have_both_signs else None

    def _words(self) -> str:
        return (
            f"The outcome GWAS give different estimates (p = {self.p:.1g}), so the pooled one may "
            "describe none of them. Check that they measure one trait in the same units."
        )


class MediatorInDoubt(Finding, frozen=True):
    check = "mediation"
    reasons: str | None

    def _words(self) -> str:
        return (
            f"The exposure's effect on the mediator is doubtful ({self.reasons}). The mediator may "
            "be a common cause, and the indirect effect is then spurious."
        )


class DirectEffectsInDoubt(Finding, frozen=True):
    check = "mediation"
    checks: tuple[str, ...]

    def _words(self) -> str:
        return (
            f"The multivariable fit behind the mediation has warnings ({', '.join(self.checks)}). "
            "The report gives them beside its table."
        )


class MethodCaveat(Finding, frozen=True):
    check = "method"
    title: str
    caveat: str

    def _words(self) -> str:
        return f"{self.title}: {self.caveat}"
