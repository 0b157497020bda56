"""The background check of a study, in both directions. docs/background-check.md describes it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from mrflow.analysis.data import GwasData, StudyData, effects_of
from mrflow.analysis.overlap import MeasuredPair
from mrflow.estimators.background import BackgroundFit, Leads, fit_background
from mrflow.instruments.background import background_leads
from mrflow.instruments.frequencies import Frequencies
from mrflow.specification import Specification
from mrflow.terms import BACKGROUND_Z, TRAIT_ROLES


class BackgroundCheck(NamedTuple):
    forward: BackgroundFit
    reverse: BackgroundFit  # This is the outcome's effect on the exposure.

    def of_reverse(self) -> dict[str, float]:
        """Return the reverse fit as rows of sensitivity.tsv, since it is not the study's effect."""
        fit = self.reverse
        numbers = {"n_snps": fit.instruments, "beta": fit.beta, "se": fit.se, "p": fit.p}
        return numbers | dict(fit.quantities())


def check_background(
    specification: Specification, data: StudyData, traits: MeasuredPair, frequencies: Frequencies
) -> BackgroundCheck | None:
    """Return None unless both GWAS are whole, and the study is of the whole genome."""
    if (
        traits.moments is None
        or specification.region is not None
        or not specification.runs_slow_checks
    ):
        return None
    assert isinstance(data, GwasData), "only whole GWAS have moments"
    least_n = traits.overlap.least_n if traits.overlap.is_found else {}
    swapped = replace(
        specification, exposures=(specification.outcome,), outcome=specification.exposure
    )
    assert data.scores is not None, "the moments came from the scores"
    fits = []
    for direction, moments in (
        (specification, traits.moments),
        (swapped, traits.moments.swapped()),
    ):
        leads = background_leads(direction, data.sources, data.scores, frequencies)
        least = [least_n.get(direction.roles[role], 0) for role in TRAIT_ROLES]
        fits.append(fit_background(_usable(leads, moments.sizes, least), moments))
    return BackgroundCheck(*fits)


def _usable(leads: pl.DataFrame, typical_n: Sequence[float], least_n: Sequence[float]) -> Leads:
    """Keep the leads for which the model and the measured overlap hold."""
    # The model's threshold is on z, which a file's p may not quite agree with.
    rows = leads.filter((pl.col("beta_exposure") / pl.col("se_exposure")).abs() > BACKGROUND_Z)
    for role, typical, least in zip(TRAIT_ROLES, typical_n, least_n, strict=True):
        size = pl.col(f"n_{role}").cast(pl.Float64).fill_nan(None)
        rows = rows.with_columns(pl.when(size > 0).then(size).otherwise(typical))
        rows = rows.filter(size >= least)
    columns = (rows[name].to_numpy() for name in ("ld", "n_exposure", "n_outcome"))
    return Leads(effects_of(rows), *columns)
