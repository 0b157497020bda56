"""Splitting a study of several exposures whose selection shares people with its traits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.analysis.checks import TOLERATED_SE_RATIO, se_ratio
from mrflow.analysis.correction import candidates_to_split
from mrflow.analysis.data import GwasData
from mrflow.analysis.overlap import LARGEST_CORRELATION, obstacle_to_measuring
from mrflow.estimators.multivariable import MultivariableEffects
from mrflow.estimators.multivariable_splits import (
    DatasetErrors,
    MultivariableSplit,
    SplitFit,
    fit_multivariable_splits,
)
from mrflow.instruments.describe import describe_instruments, with_exposure
from mrflow.instruments.selection import Selection
from mrflow.instruments.sources import with_combined_selectors
from mrflow.instruments.splitting import split_instruments
from mrflow.results.obstacles import Hindrance, Obstacle
from mrflow.results.overlap import Overlap
from mrflow.specification import Specification
from mrflow.terms import SPLITS


class MultivariableCorrection(NamedTuple):
    fit: SplitFit
    # The variants that led in any split have a table for each exposure, as a selection's do.
    instruments: list[pl.DataFrame]
    leads: pl.DataFrame  # It has each one's `region`, and the number of `splits` in which it led.


def split_multivariable(
    specification: Specification,
    data: GwasData,
    selection: Selection,
    overlaps: Sequence[Overlap],
    se_factors: Mapping[str, float],
) -> MultivariableCorrection | Obstacle:
    """`se_factors` take genomic control out of the standard errors, by dataset."""
    if obstacle := _obstacle(specification, data, selection, overlaps):
        return obstacle
    sources = with_combined_selectors(data.sources, specification)
    candidates = candidates_to_split(specification, sources, selection.frequencies, overlaps)
    if not candidates.alive.any():
        return Obstacle(Hindrance.NOTHING_TO_SPLIT)
    errors = _dataset_errors(specification, overlaps, se_factors)
    found = split_instruments(
        candidates,
        selection.frequencies,
        se_factors=[se_factors.get(name, 1.0) for name in specification.selectors],
        noise_correlation=errors.noise_correlation,
    )
    traits = (*specification.exposures, specification.outcome)
    factors = np.array([se_factors.get(name, 1.0) for name in traits])
    splits = [_split(found.leads.filter(split=number), factors) for number in range(SPLITS)]
    if (fit := fit_multivariable_splits(splits, errors)) is None:
        return Obstacle(Hindrance.SPLITS_FAILED)
    leads = (
        found.leads.group_by("candidate").agg(pl.first("region"), splits=pl.len()).sort("candidate")
    )
    chosen = leads["candidate"].to_numpy()
    first = describe_instruments(candidates, chosen, {}, selection.frequencies)
    others = (
        with_exposure(first, candidates, chosen, name) for name in specification.exposures[1:]
    )
    return MultivariableCorrection(fit, [first, *others], leads.drop("candidate"))


def _obstacle(
    specification: Specification, data: GwasData, selection: Selection, overlaps: Sequence[Overlap]
) -> Obstacle | None:
    names = [*specification.selectors, *specification.exposures, specification.outcome]
    if obstacle := obstacle_to_measuring(data, names):
        return obstacle
    if specification.region is not None:
        return Obstacle(Hindrance.IN_REGION)
    ratio = se_ratio(selection.instruments, selection.correlations)
    if specification.may_leave_ld and ratio > TOLERATED_SE_RATIO:
        return Obstacle(Hindrance.IN_LD)
    return next((it.obstacle for it in overlaps if it.correlation is None), None)


def _dataset_errors(
    specification: Specification, overlaps: Sequence[Overlap], se_factors: Mapping[str, float]
) -> DatasetErrors:
    names = [*specification.exposures, specification.outcome]
    traits = len(names)
    names += [name for name in specification.selectors if name not in names]
    correlation, se = np.eye(len(names)), np.zeros((len(names), len(names)))
    for overlap in overlaps:
        pair = [names.index(str(name)) for name in overlap.datasets]
        # An intercept is a covariance of z-scores, so it changes with their standard errors.
        scale = (
            np.prod([se_factors.get(names[at], 1.0) for at in pair]) if overlap.was_measured else 1
        )
        is_used = overlap.is_found or max(pair) < traits
        found = np.clip(
            (overlap.correlation or 0) / scale, -LARGEST_CORRELATION, LARGEST_CORRELATION
        )
        correlation[pair, pair[::-1]], se[pair, pair[::-1]] = is_used * found, overlap.se / scale
    selectors = [names.index(name) for name in specification.selectors]
    # Noise that is correlated as the exposures' errors are costs the least precision.
    is_exposure = np.array(selectors) < traits
    among = np.where(
        np.outer(is_exposure, is_exposure), correlation[np.ix_(selectors, selectors)], 0
    )
    np.fill_diagonal(among, 1)
    is_possible = np.linalg.eigvalsh(among)[0] > 1 - LARGEST_CORRELATION
    return DatasetErrors(correlation, se, selectors, among if is_possible else np.eye(len(among)))


def _split(leads: pl.DataFrame, factors: np.ndarray) -> MultivariableSplit:
    x, sx = (leads.select(f"^{name}_exposure.*$").to_numpy() for name in ("beta", "se"))
    y, sy = (leads[f"{name}_outcome"].to_numpy() for name in ("beta", "se"))
    effects = MultivariableEffects(x, y, sx * factors[:-1], sy * factors[-1])
    return MultivariableSplit(
        effects, leads.select("^noise.*$").to_numpy(), leads["region"].to_numpy()
    )
