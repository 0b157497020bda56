"""The three sets of a study's instruments, and the names of the methods run on them."""

import polars as pl

from mrflow.estimators.model import Effects
from mrflow.sumstats.statistics import GENOME_WIDE

SETS = ("all", "significant", "nonsignificant")


def raps_name(weights: str, overdispersion: bool = True, loss: str = "huber") -> str:
    return f"raps_{weights}_{'overdispersed' if overdispersion else 'simple'}_{loss}"


HEADLINE = raps_name("shrinkage")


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
