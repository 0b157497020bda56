"""The tables that describe a study's instruments, whichever route made them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from mrflow.files.tsv import read_tsv
from mrflow.instruments.attrition import Funnel
from mrflow.terms import FAILED, SELECTION_TABLES

INSTRUMENTS = pl.Schema(
    dict.fromkeys(("snp", "effect_allele", "other_allele"), pl.String)
    | dict.fromkeys(
        ("beta_exposure", "se_exposure", "beta_outcome", "se_outcome", "mlog10p_selection"),
        pl.Float64,
    )
    | {"chrom": pl.String, "pos": pl.Int64}
    | dict.fromkeys(
        (
            *("beta_selection", "se_selection", "mlog10p_exposure", "mlog10p_outcome"),
            *(
                "eaf_selection",
                "eaf_exposure",
                "eaf_outcome",
                "eaf_panel",
                "n_exposure",
                "n_outcome",
                "n_effective_exposure",
                "n_effective_outcome",
            ),
        ),
        pl.Float64,
    )
    | {"proxy": pl.String, "proxy_r2": pl.Float64}
)
INPUTS = pl.Schema(
    dict.fromkeys(("role", "dataset", "format", "scale", "build"), pl.String)
    | dict.fromkeys(("rows", "kept", "faulty", "by_id", "by_position", "lost_to_build"), pl.Int64)
    | dict.fromkeys(("significant_dropped", "notes"), pl.String)
)
FATES = pl.Schema(
    {"snp": pl.String, "mlog10p_selection": pl.Float64, "step": pl.String, "reason": pl.String}
)
LOST_HITS = pl.Schema(FATES | {"stand_in": pl.String, "signal_lost": pl.Float64})
CORRELATIONS = pl.Schema(
    dict.fromkeys(("snp_1", "snp_2"), pl.String) | dict.fromkeys(("r", "r2"), pl.Float64)
)
FREQUENCIES = pl.Schema(
    dict.fromkeys(("first", "second"), pl.String)
    | dict.fromkeys(("variants", "far_apart"), pl.Int64)
    | {"verdict": pl.String}
)
LDSC = pl.Schema(
    dict.fromkeys(("dataset_1", "dataset_2"), pl.String)
    | {"n_snps": pl.Int64}
    | dict.fromkeys(("intercept", "intercept_se", "rg", "rg_se", "h2_1", "h2_2"), pl.Float64)
    | {"intercept_p": pl.Float64, "rg_p": pl.Float64, "flag": pl.String}
)
OVERLAP = pl.Schema(
    dict.fromkeys(("first", "second"), pl.String)
    | dict.fromkeys(("correlation", "se"), pl.Float64)
    | dict.fromkeys(("action", "reason", "doubt"), pl.String)
    | LDSC
)
SCALED_BY_PANEL = "effects derived from z and N with the LD panel's allele frequencies, in SD"


class Locus(NamedTuple):
    """Instruments that lie together, by their rows, and the correlations of their genotypes."""

    rows: np.ndarray
    r: np.ndarray  # Between effect alleles.
    signed: np.ndarray  # False where the strand is in doubt, so that only |r| is known.
    se: float  # Of a correlation.


@dataclass(frozen=True)
class Selection:
    """Each table is written to the file of its name. Those with a default need a panel."""

    instruments: pl.DataFrame
    funnel: pl.DataFrame
    inputs: pl.DataFrame
    fates: pl.DataFrame
    lost_hits: pl.DataFrame
    correlations: pl.DataFrame = field(default_factory=CORRELATIONS.to_frame)
    frequencies: pl.DataFrame = field(default_factory=FREQUENCIES.to_frame)
    loci: list[Locus] | None = None  # Only where clumping may have left LD.
    is_one_locus: bool = False

    @classmethod
    def failed(cls, message: str) -> Self:
        """Of a study that could not be run. Its funnel says why."""
        funnel = Funnel(" ".join(message.split()), 0, step=FAILED).table()
        inputs, fates, lost = (schema.to_frame() for schema in (INPUTS, FATES, LOST_HITS))
        return cls(INSTRUMENTS.to_frame(), funnel, inputs, fates, lost)

    def tables(self) -> dict[str, pl.DataFrame]:
        return {name: getattr(self, name) for name in SELECTION_TABLES}


def conformed(table: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    """Exactly the schema's columns, missing where the table has none."""
    own, nothing = table.to_dict(), pl.Series().clear(table.height)
    columns = {name: own.get(name, nothing).cast(dtype) for name, dtype in schema.items()}
    return pl.DataFrame(columns).fill_nan(None)


def read_instruments(path: Path) -> pl.DataFrame:
    return conformed(read_tsv(path), INSTRUMENTS)
