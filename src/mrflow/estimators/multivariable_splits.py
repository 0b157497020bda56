"""Multivariable RAPS on splits of the GWAS, which frees it of winner's curse and overlap.

It is the method of `corrected`, with noise added to each GWAS that selects. It is mrflow's own, and
docs/overlap.md describes it.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrflow.estimators.corrected import variance_of_average
from mrflow.estimators.model import OK, Floats
from mrflow.estimators.multivariable import MultivariableEffects, conditional_f
from mrflow.estimators.multivariable_raps import (
    MultivariableEquations,
    MultivariableResult,
    solve_multivariable_raps,
)
from mrflow.terms import SPLIT_NOISE

_NUDGE = 1e-3


class DatasetErrors(NamedTuple):
    """The correlations of the errors of a study's datasets, and their standard errors.

    The exposures and then the outcome come first, and are followed by any other selection GWAS.
    """

    correlation: Floats
    se: Floats
    selectors: list[int]
    noise_correlation: Floats  # This is of the noise that is added to each of the selectors.


class MultivariableSplit(NamedTuple):
    """The leads of one split, with the noise added to each selector and each lead's region."""

    effects: MultivariableEffects
    noise: Floats
    regions: NDArray[np.int64]

    def equations(self, errors: DatasetErrors) -> MultivariableEquations:
        """Take out the noise, so that the errors are independent of the z-scores that selected."""
        x, y, sx, sy = self.effects
        traits = x.shape[1] + 1
        with_selectors = errors.correlation[:traits, errors.selectors]
        loadings = np.linalg.solve(errors.noise_correlation, with_selectors.T) / SPLIT_NOISE
        covariance = errors.correlation[:traits, :traits] + with_selectors @ loadings / SPLIT_NOISE
        wider, se = np.sqrt(covariance.diagonal()), np.c_[sx, sy]
        beta, se = np.c_[x, y] - se * (self.noise @ loadings), se * wider
        effects = MultivariableEffects(beta[:, :-1], beta[:, -1], se[:, :-1], se[:, -1])
        return MultivariableEquations(effects, covariance / np.outer(wider, wider), "huber")


class SplitFit(NamedTuple):
    """The average of the splits, and the influence of each region of the genome on it."""

    estimate: MultivariableResult
    instruments: int
    conditional_f: Floats
    regions: NDArray[np.int64]
    pulls: Floats  # It has a row for each region, and a column for each exposure.
    leverages: Floats


def fit_multivariable_splits(
    splits: Sequence[MultivariableSplit], errors: DatasetErrors
) -> SplitFit | None:
    """Return None unless most of the splits have a solution."""
    fitted: list[tuple[MultivariableSplit, MultivariableEquations, MultivariableResult]] = []
    for split in splits:
        # The first solution is searched for widely, and the other splits start from it.
        equations, start = split.equations(errors), fitted[0][2].beta if fitted else None
        if (fit := solve_multivariable_raps(equations, start=start)).status == OK:
            fitted.append((split, equations, fit))
    if len(fitted) <= len(splits) / 2:
        return None
    betas = np.array([fit.beta for _, _, fit in fitted])
    beta, regions = betas.mean(axis=0), np.unique(np.concatenate([it.regions for it in splits]))
    pulls = np.zeros((len(fitted), len(regions), len(beta)))
    leverages = np.zeros((len(fitted), len(regions)))
    for at, (split, equations, fit) in enumerate(fitted):
        own = np.searchsorted(regions, split.regions)
        for total, terms in zip(
            (pulls, leverages), equations.influence(beta, fit.tau2), strict=True
        ):
            np.add.at(total[at], own, terms)

    of_one = np.mean([fit.covariance for _, _, fit in fitted], axis=0)
    variances = [
        variance_of_average(pulls[:, :, at], leverages, of_one[at, at], betas[:, at])[0]
        for at in range(len(beta))
    ]
    rescaling = np.sqrt(variances / of_one.diagonal())
    covariance = of_one * np.outer(rescaling, rescaling)
    for pair in combinations(range(len(errors.se)), 2):
        if errors.se[pair]:
            moved = np.mean([_derivative(*it, errors, pair) for it in fitted], axis=0)
            covariance += np.outer(moved, moved) * errors.se[pair] ** 2
    tau2 = float(np.mean([fit.tau2 for _, _, fit in fitted]))
    return SplitFit(
        MultivariableResult(beta, covariance, OK, tau2, rivals=fitted[0][2].rivals),
        round(float(np.mean([it.effects.size for it in splits]))),
        np.mean([conditional_f(it.effects, it.correlation) for _, it, _ in fitted], axis=0),
        regions,
        pulls.mean(axis=0),
        leverages.mean(axis=0),
    )


def _derivative(
    split: MultivariableSplit,
    equations: MultivariableEquations,
    fit: MultivariableResult,
    errors: DatasetErrors,
    pair: tuple[int, int],
) -> Floats:
    """Return how fast one split's estimate moves with the correlation of a pair of datasets."""
    nudged, at = errors.correlation.copy(), (fit.beta, fit.tau2)
    nudged[pair, pair[::-1]] += _NUDGE
    other = split.equations(errors._replace(correlation=nudged))
    change = other.objective(*at)[1] - equations.objective(*at)[1]
    return np.linalg.solve(equations.hessian(*at), change) / _NUDGE
