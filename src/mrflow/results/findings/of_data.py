"""Findings about a study's files, and about the instruments that were chosen from them."""

from mrflow.results.findings.base import Finding
from mrflow.results.inputs import BuildFit, MissedHit
from mrflow.terms import CORRECTED, IVW_CORRELATED

# Alleles and ancestry

_OF_THE_OTHER_ALLELE = (
    "Either its effect allele is wrong, which reverses the sign of its effects, or its frequency "
    "is the other allele's. Check its documentation, and set `columns` or `palindromes`."
)
_OF_THE_MINOR_ALLELE = (
    "Its frequency is probably the minor allele's, which cannot align palindromic variants. Check "
    "its documentation, and set `columns` or `palindromes`."
)


class OpposedFrequencies(Finding, frozen=True):
    check = "effect_allele"
    role: str
    share: float
    against: tuple[str, ...]  # These are roles, or `panel`.
    seems_minor: bool

    @property
    def objection(self) -> str | None:
        return None if self.seems_minor or self.role == "selection" else self.check

    def _words(self) -> str:
        sources = ("the LD panel" if it == "panel" else f"the {it} GWAS" for it in self.against)
        return (
            f"In the {self.role} GWAS, {self.share:.0%} of allele frequencies lie on the other "
            f"side of 0.5 from {' and '.join(sources)}. "
            + (_OF_THE_MINOR_ALLELE if self.seems_minor else _OF_THE_OTHER_ALLELE)
        )


class OpposedFiles(Finding, frozen=True):
    check = "effect_allele"
    seems_minor: bool

    @property
    def objection(self) -> str | None:
        return None if self.seems_minor else self.check

    def _words(self) -> str:
        return (
            "Many allele frequencies of the exposure and outcome GWAS lie on opposite sides of "
            "0.5, so one of them is at fault. "
            + (_OF_THE_MINOR_ALLELE if self.seems_minor else _OF_THE_OTHER_ALLELE)
        )


class OutcomesMirrored(Finding, frozen=True):
    check = "effect_allele"
    datasets: tuple[str, str]

    @property
    def objection(self) -> str:
        return "effect_allele"

    def _words(self) -> str:
        return (
            f"The allele frequencies of {' and '.join(self.datasets)}, which were pooled, lie on "
            f"opposite sides of 0.5, so one of them is at fault. {_OF_THE_OTHER_ALLELE}"
        )


class OpposedEffects(Finding, frozen=True):
    check = "effect_allele"
    opposed: int
    clear: int

    @property
    def objection(self) -> str:
        return "effect_allele"

    def _words(self) -> str:
        return (
            f"For {self.opposed} of {self.clear} clear instruments, the selection and exposure "
            "GWAS give opposite effects. If they measure one trait, one has the wrong effect "
            "allele; if that is the exposure, the estimate has the wrong sign."
        )


class UnsignedEffects(Finding, frozen=True):
    check = "effect_allele"
    role: str
    dataset: str

    def _words(self) -> str:
        return (
            f"In the {self.role} GWAS ({self.dataset}), no effect is negative. That is right only "
            "if its effect allele is always the one that raises the trait. Otherwise its signs "
            "were lost."
        )


def _far_apart(count: int, compared: int) -> str:
    return f"{count:,} of {compared:,} allele frequencies that were compared lie far apart"


class SomeMirrored(Finding, frozen=True):
    check = "effect_allele"
    sources: tuple[str, str]  # These are roles, or `panel`.
    far_apart: int
    compared: int

    def _words(self) -> str:
        first, second = (
            "the LD panel" if it == "panel" else f"the {it} GWAS" for it in self.sources
        )
        return (
            f"Between {first} and {second}, {_far_apart(self.far_apart, self.compared)}, and most "
            "of those are mirrored: one is 1 minus the other. So in those rows, one file gives "
            "the other allele's frequency, or has its alleles swapped. Check its documentation."
        )


class AncestriesDiffer(Finding, frozen=True):
    """The exposure and the outcome differ as declared, or else by their frequencies."""

    check = "ancestry"
    palindromes_dropped: int | None
    declared: tuple[str, str] | None = None
    far_apart: int = 0
    compared: int = 0

    def _words(self) -> str:
        if self.declared:
            evidence = "differ in ancestry: {}, and {}".format(*self.declared)
        else:
            evidence = f"seem to differ in ancestry: {_far_apart(self.far_apart, self.compared)}"
        text = (
            f"The exposure and outcome GWAS {evidence}. Two-sample MR assumes one population: "
            "where LD differs, the estimate can be biased. Frequencies cannot tell the strand of "
            "palindromic variants either"
        )
        if not self.palindromes_dropped:
            return f"{text}."
        return (
            f"{text}, so those were dropped ({self.palindromes_dropped:,}). If both files are on "
            "one strand, set `palindromes` to `same_strand` to keep them."
        )


class PanelAncestryDiffers(Finding, frozen=True):
    check = "ancestry"
    roles: tuple[str, ...]
    far_apart: int
    compared: int

    def _words(self) -> str:
        return (
            f"The {' and '.join(self.roles)} GWAS and the LD panel seem to differ in ancestry: "
            f"{_far_apart(self.far_apart, self.compared)}. Clumping may then keep instruments "
            "that are in LD. Check the ancestry of each GWAS, and give a `panel` of the same."
        )


# The files

_CHECK_THE_TEST = (
    "Check that the three columns belong to one test, and that the SE is on beta's scale."
)


class InstrumentsAtOdds(Finding, frozen=True):
    check = "p_values"
    role: str
    at_odds: int
    compared: int
    typical_ratio: float | None  # It is given only if it is far from 1.

    def _words(self) -> str:
        typical = ""
        if self.typical_ratio is not None:
            typical = (
                f" Typically beta/SE is {self.typical_ratio:.2f} times the z-score that p implies."
            )
        return (
            f"In the {self.role} GWAS, p-values are at odds with beta and SE for {self.at_odds} "
            f"of {self.compared} instruments.{typical} {_CHECK_THE_TEST}"
        )


class RowsAtOdds(Finding, frozen=True):
    check = "p_values"
    role: str
    dataset: str
    at_odds: int
    compared: int

    def _words(self) -> str:
        return (
            f"In the {self.role} GWAS ({self.dataset}), the effect, its SE and p disagree in "
            f"{self.at_odds:,} of {self.compared:,} rows that were checked. {_CHECK_THE_TEST}"
        )


class ContradictedHits(Finding, frozen=True):
    check = "p_values"
    variants: tuple[str, ...]
    has_more: bool

    def _words(self) -> str:
        return (
            "Some variants have a genome-wide significant beta/SE, but a far larger p-value, by "
            f"which they were ranked: {', '.join(self.variants)}{', ...' * self.has_more}. If "
            "their p-values are wrong, blank those, and mrflow will derive them."
        )


class PossibleTraits(Finding, frozen=True):
    check = "several_traits"
    column: str
    values: tuple[str, ...]

    def _words(self) -> str:
        return (
            f"The table's rows stand in blocks by {self.column} ({', '.join(self.values)}), and "
            "were pooled. If those are different traits, call that column `exposure` or `outcome`."
        )


class WrongBuild(Finding, frozen=True):
    check = "genome_build"
    dataset: str
    build: str | None
    panel_build: str
    fit: BuildFit

    def _words(self) -> str:
        fit, other = self.fit, "GRCh38" if self.build == "GRCh37" else "GRCh37"
        text = (
            f"{self.dataset} is declared to be on {self.build}, but then only {fit.as_declared:,} "
            f"of {fit.compared:,} positions match the panel"
        )
        if fit.as_written > fit.as_declared:
            return (
                f"{text}, while {fit.as_written:,} match as they are written. Give "
                f"`build: {self.panel_build}` in datasets.yaml."
            )
        return f"{text}. If it is on {other}, give that as its `build`."


class RegionOnOtherBuild(Finding, frozen=True):
    check = "genome_build"
    hit: MissedHit
    panel_build: str

    def _words(self) -> str:
        snp, gap = self.hit.snp, f"{self.hit.kb_outside:,.0f} kb"
        evidence = f"It has no significant variant, but {snp} is one, and lies {gap} outside it"
        if self.hit.is_inside_as_written:
            evidence = f"{snp} lies in it by its file's position, but {gap} outside by the panel's"
        return (
            f"The region may have been written on another build. {evidence}. Regions are read on "
            f"the panel's build, {self.panel_build}."
        )


class StrandAcrossBuilds(Finding, frozen=True):
    check = "genome_build"
    dropped: int

    def _words(self) -> str:
        return (
            "The exposure and outcome GWAS are on different builds, and some stretches are "
            "inverted between those. So palindromic variants could not be taken to be on the same "
            f"strand, and those whose frequencies do not tell it were dropped ({self.dropped:,}). "
            "To keep them, state each dataset's `build`, so that it is lifted over."
        )


class OtherBuild(Finding, frozen=True):
    check = "genome_build"
    dataset: str
    lost: int
    build: str | None
    panel_build: str

    def _words(self) -> str:
        other = "GRCh38" if self.panel_build == "GRCh37" else "GRCh37"
        remedy = f"To have them lifted over, add `build: {other}` to it in datasets.yaml"
        if self.build == "NCBI36":
            remedy = "They are on NCBI36, which mrflow cannot lift: use a file with rsIDs"
        elif self.build != other:
            remedy += ", if that is its build"
        return (
            f"The positions of {self.dataset} do not seem to be on the panel's build "
            f"({self.panel_build}), so its {self.lost:,} variants with no rsID were not matched. "
            f"{remedy}."
        )


class BuildsDiffer(Finding, frozen=True):
    """GWAS that were matched to each other, with no panel, are on different builds."""

    check = "genome_build"

    def _words(self) -> str:
        return (
            "Variants with no rsID were lost, because the two GWAS are on different builds. Give "
            "both files rsIDs, or run the workflow, which can lift positions over."
        )


# The variants that were lost


class SignalLost(Finding, frozen=True):
    check = "variant_loss"
    share: float
    costliest: tuple[tuple[str | None, str], ...]  # Each is a variant and why it was lost.
    others: int

    def _words(self) -> str:
        named = "; ".join(f"{snp} ({reason})" for snp, reason in self.costliest)
        if self.others:
            named += f"; and {self.others:,} more"
        return (
            f"{self.share:.0%} of the selection signal was lost, because top hits were removed and "
            f"no variant as strong remained in their loci: {named}. Any estimate rests on the "
            "other loci. The workflow's file fates.tsv says what became of every hit."
        )


class LostAtOneStep(Finding, frozen=True):
    check = "variant_loss"
    removed: int
    before: int
    reason: str

    def _words(self) -> str:
        return (
            f"{self.removed:,} of {self.before:,} variants ({self.removed / self.before:.0%}) "
            f"were lost at one step: {self.reason}."
        )


class UnusableRows(Finding, frozen=True):
    check = "variant_loss"
    dataset: str
    faulty: int
    rows: int
    notes: str | None

    def _words(self) -> str:
        return (
            f"{self.faulty:,} of the {self.rows:,} rows of {self.dataset} could not be used "
            f"({self.notes})."
        )


class RowsOfNoTrait(Finding, frozen=True):
    check = "variant_loss"
    dataset: str
    rows: int

    def _words(self) -> str:
        return f"{self.rows:,} rows of {self.dataset} name no trait, and were not used."


class UnusableHits(Finding, frozen=True):
    check = "variant_loss"
    dataset: str
    variants: tuple[str, ...]

    def _words(self) -> str:
        return (
            f"Genome-wide significant rows of {self.dataset} could not be used: "
            f"{', '.join(self.variants)}."
        )


# The user's choice of instruments


class ChoicesNotApplied(Finding, frozen=True):
    check = "choices"
    settings: tuple[str, ...]

    def _words(self) -> str:
        named = " and ".join(f"`{name}`" for name in self.settings)
        return f"The instruments were given as a table, so {named} could not be applied."


class UnmatchedDrops(Finding, frozen=True):
    check = "choices"
    variants: tuple[str, ...]

    def _words(self) -> str:
        return (
            "`drop` names variants that are in none of the study's GWAS: "
            f"{' '.join(self.variants)}. They removed nothing. Check their spelling, or give a "
            "region instead, such as 6:25000000-34000000 or MHC."
        )


class DropsWithoutLd(Finding, frozen=True):
    check = "choices"
    variants: tuple[str, ...]

    def _words(self) -> str:
        return (
            f"The panel lacks {', '.join(self.variants)}, so nothing was dropped for its LD. Drop "
            "a region instead."
        )


class DropsReplaced(Finding, frozen=True):
    check = "choices"
    replacements: tuple[tuple[str, str, float], ...]

    def _words(self) -> str:
        pairs = (f"{lead} for {snp} (r² {r2:.2f})" for snp, lead, r2 in self.replacements)
        return (
            "A variant in LD with a dropped one became an instrument in its place, and carries the "
            f"same signal: {'; '.join(pairs)}. To drop a variant with all that is in LD with it, "
            f"write {self.replacements[0][0]}+LD."
        )


class PeopleNotFound(Finding, frozen=True):
    check = "choices"
    absent: int
    used: int

    def _words(self) -> str:
        return (
            f"The panel lacks {self.absent:,} of the people whom `samples` lists, so its LD is "
            f"that of {self.used:,}. Check that their IDs are spelt as in the panel."
        )


class SteigerLacksSizes(Finding, frozen=True):
    check = "choices"
    roles: tuple[str, ...]

    def _words(self) -> str:
        return (
            f"`steiger_filter` was not applied: the {' and '.join(self.roles)} GWAS has no sample "
            "size. Give its `n` in datasets.yaml."
        )


class SteigerNeedsOneExposure(Finding, frozen=True):
    check = "choices"

    def _words(self) -> str:
        return "`steiger_filter` is for one exposure, and was not applied."


class SteigerOnWeakInstruments(Finding, frozen=True):
    check = "choices"
    removed: int

    def _words(self) -> str:
        return (
            f"The Steiger filter removed {self.removed:,} instruments. Among weak ones it mostly "
            "selects on noise, which biases the estimate toward zero. Set `max_p` too."
        )


# LD between instruments


class InstrumentsInLd(Finding, frozen=True):
    check = "correlated_instruments"
    pairs: int
    closest: tuple[str, str]
    r2: float
    se_ratio: float
    is_allowed_for: bool

    @property
    def objection(self) -> str | None:
        return None if self.is_allowed_for else self.check

    def _words(self) -> str:
        count = "1 pair" if self.pairs == 1 else f"{self.pairs:,} pairs"
        remedy = "Clump with a smaller `r2` or a longer `kb`."
        if self.is_allowed_for:
            remedy = f"Only {CORRECTED} and {IVW_CORRELATED} allow for it: quote those."
        return (
            f"Instruments are in LD with each other in the panel: {count}, up to r² = "
            f"{self.r2:.2f} ({' and '.join(self.closest)}). If they are taken as independent, the "
            f"SE is too small: the true one may be {self.se_ratio:.2f} times as large. {remedy}"
        )


class Unclumped(Finding, frozen=True):
    check = "correlated_instruments"
    close: int
    placed: int
    kb: int
    closest: tuple[str | None, str | None]
    bases_apart: int

    @property
    def objection(self) -> str:
        return "correlated_instruments"

    def _words(self) -> str:
        first, second = self.closest
        return (
            f"The instruments look unclumped: {self.close:,} of {self.placed:,} lie next to "
            f"another, within {self.kb} kb of the one before ({first} and {second} are "
            f"{self.bases_apart:,} bases apart). If they are in LD, the SE and p-value are too "
            "small. Clump the table first, or give mrflow the GWAS files."
        )
