"""Multivariable IVW and Egger, and the statistics of Sanderson, Spiller and Bowden (2021)."""

import math
from dataclasses import dataclass

import numpy as np

from mrflow.estimators.model import Floats
from mrflow.estimators.multivariable.model import (
    MultivariableEffects,
    MultivariableEstimate,
    obstacle,
)


@dataclass(frozen=True, eq=False)
class Regression(MultivariableEstimate):
    q: float = math.nan
    intercept: float = math.nan
    intercept_se: float = math.nan


def ivw(effects: MultivariableEffects) -> Regression:
    """Its residual scale is floored at 1 (Burgess and Thompson 2015)."""
    return _weighted(effects.x, effects.y, effects.sy)


def egger(effects: MultivariableEffects, orient: int = 0) -> Regression:
    """With every allele coded to raise one exposure (Rees, Wood and Burgess 2017)."""
    sign = np.where(effects.x[:, orient] < 0, -1.0, 1.0)
    design = np.c_[effects.x * sign[:, None], np.ones(effects.size)]
    fit = _weighted(design, effects.y * sign, effects.sy)
    slopes = fit.beta[:-1], fit.covariance[:-1, :-1]
    return Regression(*slopes, fit.status, fit.q, fit.beta[-1], fit.se[-1])


def conditional_f(effects: MultivariableEffects, correlation: Floats) -> Floats:
    """Each exposure's mean F, once the others' effects have predicted what they can of it."""
    strengths = np.full(effects.exposures, math.nan)
    for own in range(effects.exposures if effects.size > effects.exposures else 0):
        others = np.delete(effects.x, own, axis=1)
        contrast = np.insert(np.linalg.lstsq(others, effects.x[:, own])[0], own, -1)
        variances = _variances(effects, contrast, correlation)
        strengths[own] = np.mean((effects.x @ contrast) ** 2 / variances)
    return strengths


def modified_q(effects: MultivariableEffects, beta: Floats, correlation: Floats) -> float:
    """Cochran's Q, with the errors of the exposure effects in its weights."""
    variances = effects.sy**2 + _variances(effects, beta, correlation)
    return float(np.sum((effects.y - effects.x @ beta) ** 2 / variances))


def _variances(effects: MultivariableEffects, weights: Floats, correlation: Floats) -> Floats:
    """Of each instrument's weighted sum of exposure effects."""
    scaled = effects.sx * weights
    return np.sum(scaled @ correlation[:-1, :-1] * scaled, axis=1)


def _weighted(design: Floats, y: Floats, sy: Floats) -> Regression:
    design, y = design / sy[:, None], y / sy
    if status := obstacle(design):
        return Regression.absent(design.shape[1], status)
    lengths = np.linalg.norm(design, axis=0)  # So that the units of an exposure do not matter.
    solver = np.linalg.pinv(design / lengths) / lengths[:, None]
    beta = solver @ y
    q = float(np.sum((y - design @ beta) ** 2))
    return Regression(beta, max(1, q / (len(y) - len(beta))) * solver @ solver.T, q=q)
