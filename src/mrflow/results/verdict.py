"""Whether a main estimate can be believed. docs/verdicts.md says what each verdict means."""

from enum import StrEnum, auto

from msgspec import Struct

from mrflow.results.findings.stored import AnyFinding
from mrflow.results.obstacles import Obstacle
from mrflow.terms import FEWEST_LEADS, FEWEST_REGIONAL_VARIANTS, LEAST_PROMINENCE, LOCUS_BP


class Standing(StrEnum):
    """The values of the column `verdict`."""

    SUPPORTED = "supported"
    DOUBTFUL = "doubtful"
    UNCHECKED = "unchecked"
    NO_EVIDENCE = "no evidence"
    NO_ESTIMATE = "no estimate"


class Limit(StrEnum):
    """Why a check could not be made, or could not decide. Each is a code of `reasons`."""

    READY_TABLE = auto()
    SEVERAL_EXPOSURES = auto()
    NO_BACKGROUND = auto()
    FEW_LOCI = auto()
    POLYGENIC_EXPOSURE = auto()
    # The rest are of colocalisation.
    WIDE_REGION = auto()
    FEW_VARIANTS = auto()
    CUT_TO_HITS = auto()
    MISSING_PEAK = auto()
    WEAK_SIGNAL = auto()
    ONE_VARIANT_ONLY = auto()
    SIGNALS_UNRESOLVED = auto()
    LOCI_DISAGREE = auto()


_LIMITS = {
    Limit.READY_TABLE: (
        "Only the instruments were available, and not the whole GWAS, so shared genetics and a "
        "reverse effect could not be ruled out."
    ),
    Limit.SEVERAL_EXPOSURES: (
        "mrflow has no check for shared genetics or a reverse effect with several exposures."
    ),
    Limit.NO_BACKGROUND: (
        "The two traits' shared genetics could not be measured, because {obstacle}."
    ),
    Limit.FEW_LOCI: (
        "The check for shared genetics needs {fewest} independent loci of the exposure at "
        "p < 5×10⁻⁵, and there are {size:.0f}."
    ),
    Limit.POLYGENIC_EXPOSURE: (
        "The exposure's loci hardly stand out from its polygenic background: their variance is "
        "{size:.1f} times the background's, and must be clearly over {least}. An effect and a "
        "genetic correlation then give the same data."
    ),
    Limit.WIDE_REGION: (
        "The instruments are spread over too wide a region for colocalisation, which takes "
        "{megabases} Mb at a time. List each locus in `region`."
    ),
    Limit.FEW_VARIANTS: (
        "Colocalisation needs {variants} variants of the region that are in both GWAS, and there "
        "are {size:.0f}. Give files that have the whole region, or widen it."
    ),
    Limit.CUT_TO_HITS: (
        "One of the GWAS seems to hold only its hits in the region, and colocalisation needs every "
        "variant. Give a file that was not cut by p-value."
    ),
    Limit.MISSING_PEAK: (
        "One trait's strongest variant is missing from the other GWAS, or lies just outside the "
        "region, so colocalisation could mislead. Give a denser GWAS, or widen the region."
    ),
    Limit.WEAK_SIGNAL: (
        "One trait's signal in the region is too weak for colocalisation to say whether it is "
        "shared. That is not evidence of distinct variants."
    ),
    Limit.ONE_VARIANT_ONLY: (
        "Colocalisation with one causal variant for each trait found no shared signal. That method "
        "misses one where a trait has several, and the LD panel did not allow conditioning."
    ),
    Limit.SIGNALS_UNRESOLVED: (
        "Both traits have a signal in the region, but colocalisation can neither show that one is "
        "shared nor rule that out."
    ),
    Limit.LOCI_DISAGREE: (
        "The instruments lie in several loci, and colocalisation came to no one conclusion in "
        "those that carry most of the estimate. Give each locus a row of its own."
    ),
}


class Gap(Struct, frozen=True):
    """A check that could not be made."""

    limit: Limit
    obstacle: Obstacle | None = None
    size: float = 0.0  # This is the number that fell short.

    @property
    def message(self) -> str:
        return _LIMITS[self.limit].format(
            obstacle=self.obstacle,
            size=self.size,
            fewest=FEWEST_LEADS,
            least=LEAST_PROMINENCE,
            variants=FEWEST_REGIONAL_VARIANTS,
            megabases=LOCUS_BP // 1_000_000,
        )


class Verdict(Struct, frozen=True):
    """Only a significant estimate has objections or a gap."""

    standing: Standing
    objections: tuple[AnyFinding, ...] = ()  # Each offers another explanation of the estimate.
    gap: Gap | None = None

    @property
    def codes(self) -> str | None:
        """The column `reasons`."""
        codes = [it.objection for it in self.objections] + [self.gap.limit if self.gap else None]
        return ",".join(dict.fromkeys(filter(None, codes))) or None

    @property
    def messages(self) -> list[str]:
        return [reason.message for reason in (*self.objections, self.gap) if reason]

    def line(self, pair: str = "") -> str:
        """Return it as one line, which names the pair if its table holds several."""
        reasons = f" ({self.codes})" if self.codes else ""
        return ": ".join(filter(None, (pair, f"{self.standing}{reasons}")))
