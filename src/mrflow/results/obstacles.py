"""Why sample overlap was not measured, or a GWAS was not split."""

from enum import StrEnum, auto

from msgspec import Struct


class Hindrance(StrEnum):
    """Why an overlap was not measured, or was not corrected for."""

    SWITCHED_OFF = auto()
    ONLY_INSTRUMENTS = auto()
    UNSIGNED = auto()
    TOO_FEW_VARIANTS = auto()
    CUSTOM_ARRAY = auto()
    ONLY_HITS = auto()
    NOT_REGRESSED = auto()
    IMPRECISE = auto()
    TRAITS_UNMEASURED = auto()
    IN_SCREEN = auto()
    IN_REGION = auto()
    IN_LD = auto()
    STEIGER_FILTERED = auto()
    NOTHING_TO_SPLIT = auto()
    SPLITS_FAILED = auto()


_HINDRANCES = {
    Hindrance.SWITCHED_OFF: "`correct` is no",
    Hindrance.ONLY_INSTRUMENTS: "only the instruments were available",
    Hindrance.UNSIGNED: "{} has no signed effects",
    Hindrance.TOO_FEW_VARIANTS: (
        "too few SNPs across the genome are in the panel, {} and the other files"
    ),
    Hindrance.ONLY_HITS: "{} holds only its hits",
    Hindrance.CUSTOM_ARRAY: "{} has most of its SNPs in a few regions, as a custom array does",
    Hindrance.NOT_REGRESSED: "LD score regression could not be fitted to the two GWAS",
    Hindrance.IMPRECISE: "the regression is too imprecise",
    Hindrance.TRAITS_UNMEASURED: "the overlap of exposure and outcome could not be measured",
    Hindrance.IN_SCREEN: "a screen does not split its GWAS",
    Hindrance.IN_REGION: "a study of a region is not split",
    Hindrance.IN_LD: "its instruments are in LD",
    Hindrance.STEIGER_FILTERED: "the Steiger filter selects on the effects",
    Hindrance.NOTHING_TO_SPLIT: "too few variants pass the threshold once noise is added",
    Hindrance.SPLITS_FAILED: "most splits of the GWAS gave no estimate",
}


class Obstacle(Struct, frozen=True):
    """A hindrance, with the dataset that causes it. As text, it can follow "because"."""

    cause: Hindrance
    dataset: str | None = None

    def __str__(self) -> str:
        return _HINDRANCES[self.cause].format(self.dataset)
