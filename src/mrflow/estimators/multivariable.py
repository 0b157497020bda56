"""Estimators of the direct effects of several exposures."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mrflow.errors import ArgumentError
from mrflow.estimators.model import OK, Effects, Floats, two_sided_p
from mrflow.terms import Z_95

COLLINEAR = "the exposures cannot be told apart"


class MultivariableEffects(NamedTuple):
    """`x` and `sx` have a column for each exposure."""

    x: Floats
    y: Floats
    sx: Floats
    sy: Floats

    @classmethod
    def checked(cls, x: ArrayLike, y: ArrayLike, sx: ArrayLike, sy: ArrayLike) -> Self:
        try:
            columns = [np.column_stack([np.asarray(it, dtype=float)]).T for it in (x, sx)]
        except (TypeError, ValueError) as error:
            raise ArgumentError(f"beta_x and se_x must be tables of numbers: {error}") from None
        if columns[0].shape != columns[1].shape or not len(columns[0]):
            raise ArgumentError("beta_x and se_x must both be n×K: a column for each exposure")
        each = [Effects.checked(own, y, errors, sy) for own, errors in zip(*columns, strict=True)]
        return cls(columns[0].T, each[0].y, columns[1].T, each[0].sy)

    @property
    def size(self) -> int:
        return len(self.y)

    @property
    def exposures(self) -> int:
        return self.x.shape[1]

    def take(self, rows: NDArray) -> "MultivariableEffects":
        return MultivariableEffects(*(values[rows] for values in self))


@dataclass(frozen=True, eq=False)
class MultivariableEstimate:
    """Unless `status` is "ok", it says why the numbers are NaN."""

    beta: Floats
    covariance: Floats
    status: str = OK

    @classmethod
    def absent(cls, exposures: int, status: str) -> Self:
        return cls(np.full(exposures, math.nan), np.full((exposures, exposures), math.nan), status)

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def ci_low(self) -> Floats:
        return self.beta - Z_95 * self.se

    @property
    def ci_high(self) -> Floats:
        return self.beta + Z_95 * self.se

    @property
    def p(self) -> Floats:
        return np.array([two_sided_p(z) for z in self.beta / self.se])


def why_no_regression(design: Floats) -> str | None:
    """Why there is no regression on these columns, if there is none."""
    rows, columns = design.shape
    if rows == 0:
        return "no instruments"
    if rows <= columns:
        return f"too few instruments: needs {columns + 1}"
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all() or np.linalg.cond(design / lengths) > 1e7:
        return COLLINEAR
    return None


def checked_correlation(correlation: ArrayLike | None, exposures: int) -> Floats:
    if correlation is None:
        return np.eye(exposures + 1)
    form = f"correlation must be a {exposures + 1}×{exposures + 1} matrix, with the outcome last"
    try:
        matrix = np.array(correlation, dtype=float)
    except (TypeError, ValueError):
        raise ArgumentError(form) from None
    if matrix.shape != (exposures + 1, exposures + 1):
        raise ArgumentError(form)
    if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
        raise ArgumentError("correlation must be symmetric, with 1 on its diagonal")
    if np.linalg.eigvalsh(matrix)[0] <= 0:
        raise ArgumentError("correlation must be positive definite")
    return matrix


@dataclass(frozen=True, eq=False)
class Regression(MultivariableEstimate):
    q: float = math.nan
    intercept: float = math.nan
    intercept_se: float = math.nan


def multivariable_ivw(effects: MultivariableEffects) -> Regression:
    """Its residual scale is floored at 1 (Burgess and Thompson 2015)."""
    return _weighted_regression(effects.x, effects.y, effects.sy)


def multivariable_egger(effects: MultivariableEffects, orient: int = 0) -> Regression:
    """With every allele coded to raise one exposure (Rees, Wood and Burgess 2017)."""
    sign = np.where(effects.x[:, orient] < 0, -1.0, 1.0)
    design = np.c_[effects.x * sign[:, None], np.ones(effects.size)]
    fit = _weighted_regression(design, effects.y * sign, effects.sy)
    slopes = fit.beta[:-1], fit.covariance[:-1, :-1]
    return Regression(*slopes, fit.status, fit.q, fit.beta[-1], fit.se[-1])


def conditional_f(effects: MultivariableEffects, correlation: Floats) -> Floats:
    """Each exposure's mean F, once the others' effects have predicted what they can of it."""
    strengths = np.full(effects.exposures, math.nan)
    for own in range(effects.exposures if effects.size > effects.exposures else 0):
        others = np.delete(effects.x, own, axis=1)
        contrast = np.insert(np.linalg.lstsq(others, effects.x[:, own])[0], own, -1)
        variances = _sum_variances(effects, contrast, correlation)
        strengths[own] = np.mean((effects.x @ contrast) ** 2 / variances)
    return strengths


def modified_q(effects: MultivariableEffects, beta: Floats, correlation: Floats) -> float:
    """Cochran's Q, with the errors of the exposure effects in its weights."""
    variances = effects.sy**2 + _sum_variances(effects, beta, correlation)
    return float(np.sum((effects.y - effects.x @ beta) ** 2 / variances))


def _sum_variances(effects: MultivariableEffects, weights: Floats, correlation: Floats) -> Floats:
    """Of each instrument's weighted sum of exposure effects."""
    scaled = effects.sx * weights
    return np.sum(scaled @ correlation[:-1, :-1] * scaled, axis=1)


def _weighted_regression(design: Floats, y: Floats, sy: Floats) -> Regression:
    design, y = design / sy[:, None], y / sy
    if status := why_no_regression(design):
        return Regression.absent(design.shape[1], status)
    lengths = np.linalg.norm(design, axis=0)  # So that the units of an exposure do not matter.
    solver = np.linalg.pinv(design / lengths) / lengths[:, None]
    beta = solver @ y
    q = float(np.sum((y - design @ beta) ** 2))
    return Regression(beta, max(1, q / (len(y) - len(beta))) * solver @ solver.T, q=q)
