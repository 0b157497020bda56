"""A study's instruments, split by their significance in the selection GWAS."""

import polars as pl

from mrflow.analysis.names import SETS
from mrflow.estimators.model import Effects
from mrflow.sumstats.statistics import GENOME_WIDE


def instrument_sets(instruments: pl.DataFrame) -> dict[str, pl.DataFrame]:
    significant = pl.col("mlog10p_selection") >= GENOME_WIDE
    return dict(
        zip(
            SETS,
            (instruments, instruments.filter(significant), instruments.filter(~significant)),
            strict=True,
        )
    )


def effects_of(instruments: pl.DataFrame) -> Effects:
    return Effects.checked(
        *instruments.select("beta_exposure", "beta_outcome", "se_exposure", "se_outcome")
    )
