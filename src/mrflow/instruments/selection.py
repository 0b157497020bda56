"""A study's instruments, however they were found, and the sets into which they are divided."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from mrflow.instruments.attrition import Attrition
from mrflow.instruments.frequencies import Frequencies
from mrflow.results.inputs import Input, inputs_table
from mrflow.results.overlap import Overlap
from mrflow.results.result import Facts, conventional_set
from mrflow.schemas import CORRELATIONS, FATES, INSTRUMENTS, LOST_HITS
from mrflow.specification import Specification
from mrflow.terms import FAILED, GENOME_WIDE_MLOG10P, SETS


class LdBlock(NamedTuple):
    """Instruments that lie together, by their rows, and the correlations of their genotypes."""

    rows: np.ndarray
    r: np.ndarray  # These are between effect alleles.
    signed: np.ndarray  # It is false where the strand is in doubt, so that only |r| is known.
    se: float  # This is the standard error of a correlation.


class Exposure(NamedTuple):
    """The instruments as one exposure sees them, and how its allele frequencies compare."""

    instruments: pl.DataFrame
    frequencies: Frequencies = Frequencies()


@dataclass(frozen=True)
class Selection:
    """Every exposure has the same variants and alleles. `correlations` and `loci` need a panel."""

    exposures: Sequence[Exposure]
    attrition: Attrition
    inputs: Sequence[Input] = ()
    fates: pl.DataFrame = field(default_factory=FATES.to_frame)
    lost_hits: pl.DataFrame = field(default_factory=LOST_HITS.to_frame)
    correlations: pl.DataFrame = field(default_factory=CORRELATIONS.to_frame)
    loci: list[LdBlock] | None = None  # They are found only where clumping may have left LD.
    is_one_locus: bool = False
    failure: str | None = None

    @classmethod
    def failed(cls, message: str, exposures: int = 1) -> Self:
        """Return the empty selection of a study that could not be run."""
        failure, empty = " ".join(message.split()), Exposure(INSTRUMENTS.to_frame())
        return cls([empty] * exposures, Attrition(failure, 0, step=FAILED), failure=failure)

    @property
    def instruments(self) -> pl.DataFrame:
        """The instruments, with their effects on the first exposure."""
        return self.exposures[0].instruments

    @property
    def frequencies(self) -> Frequencies:
        """How the first exposure's allele frequencies compare with the others."""
        return self.exposures[0].frequencies

    @property
    def funnel(self) -> pl.DataFrame:
        return self.attrition.table()

    def tables(self) -> dict[str, pl.DataFrame]:
        return {
            "instruments": self.instruments,
            "funnel": self.funnel,
            "inputs": inputs_table(self.inputs),
            "fates": self.fates,
            "lost_hits": self.lost_hits,
            "correlations": self.correlations,
            "frequencies": self.frequencies.table(),
        }

    def facts(self, name: str, specification: Specification, overlaps: list[Overlap]) -> Facts:
        """Return the facts that a study of any kind has, before its findings are added."""
        return Facts(
            name,
            specification,
            failure=self.failure,
            inputs=list(self.inputs),
            notes=self.attrition.notes,
            overlaps=overlaps,
            conventional_set=conventional_set(specification, self.instruments),
        )

    def why_no_estimate(self, instruments: str) -> str | None:
        """Return a better status for a set's failed fits than that it has too few instruments."""
        rows = self.instruments
        if instruments != "all" and rows.height and not rows["mlog10p_selection"].count():
            return "no selection p-values"
        return self.attrition.why_empty


def set_members(instruments: pl.DataFrame) -> dict[str, np.ndarray]:
    """Mark the instruments of each set. One with no selection p-value is only in `all`."""
    mlog10p = instruments["mlog10p_selection"].cast(pl.Float64).to_numpy()
    members = (
        np.ones(len(mlog10p), dtype=bool),
        mlog10p >= GENOME_WIDE_MLOG10P,
        mlog10p < GENOME_WIDE_MLOG10P,
    )
    return dict(zip(SETS, members, strict=True))


def instrument_sets(instruments: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {name: instruments.filter(members) for name, members in set_members(instruments).items()}
