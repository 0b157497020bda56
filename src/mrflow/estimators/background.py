"""The background fit: do the exposure's own loci show an effect, beyond all that two traits share?

LD score regression measures the *background*: the variances and covariance that polygenic effects,
sample overlap and stratification give the z-scores of every variant. Some of the exposure's lead
variants stand out from that background, and only they are allowed to speak for an effect.

The model is that of MR-APSS (Hu et al. 2022, PNAS 119:e2106858119), with a further component for
pleiotropic loci. That extension is mrflow's own. docs/background-check.md gives the formulas.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import minimize

from mrflow.estimators.ldsc import BLOCKS, Moments
from mrflow.estimators.model import Effects, Estimate, Floats
from mrflow.terms import BACKGROUND_Z, FEWEST_LEADS, TOO_FEW_LOCI


class Leads(NamedTuple):
    """Independent variants that pass the exposure's threshold, with their LD scores and N."""

    effects: Effects
    ld: Floats
    n_x: Floats
    n_y: Floats


@dataclass(frozen=True)
class BackgroundFit(Estimate):
    """The effect that most of the exposure's loci show."""

    instruments: int = 0
    # This is the variance of those loci over that of the background. Near 1, an effect and a
    # genetic correlation give the same data.
    prominence: float = math.nan
    prominence_low: float = math.nan  # This is its one-sided lower limit, at 90% confidence.
    pleiotropic_share: float = math.nan  # This share of the loci have a slope of their own,
    pleiotropic_beta: float = math.nan  # which is this on average.
    # This is the genetic correlation that the effect alone would cause. It has no units, so the two
    # directions can be compared by it.
    implied_rg: float = math.nan

    def quantities(self) -> Mapping[str, float]:
        names = (
            "prominence",
            "prominence_low",
            "pleiotropic_share",
            "pleiotropic_beta",
            "implied_rg",
        )
        return {name: getattr(self, name) for name in names}


class _Parameters(NamedTuple):
    """The model's parameters, on the scales on which they are searched."""

    slope: float | Floats
    log_variance: float | Floats  # This is of a locus's effect on the exposure.
    log_pleiotropy: float | Floats  # This is the variance of its direct effect on the outcome.
    logit_locus: float | Floats  # This is the chance that a lead is more than background.
    extra_slope: float | Floats  # The last three describe the pleiotropic loci.
    log_extra_spread: float | Floats
    logit_pleiotropic: float | Floats


_LOWEST = np.array(_Parameters(-20, math.log(0.05), math.log(1e-3), -6, -20, -9, -8))
_HIGHEST = np.array(_Parameters(20, math.log(1e5), math.log(1e4), 6, 20, 7, 0))
_NEAR_BOUND = 0.5  # A parameter this near its bound is taken as known.
_Z_90 = 1.2816
_LEAST_CURVATURE = 0.05
_GRADIENT_STEP, _CURVATURE_STEP = 1e-5, 1e-3
_STEP_IN_SE = 0.01  # The derivative by a moment takes a step of this share of its standard error.


def fit_background(leads: Leads, moments: Moments) -> BackgroundFit:
    """Fit the model by penalised maximum likelihood.

    The standard error includes the error of `moments`.
    """
    if leads.effects.size < FEWEST_LEADS:
        return BackgroundFit(status=TOO_FEW_LOCI, instruments=leads.effects.size)
    model = _Model(leads, moments)
    searches = (_search(model, moments, start) for start in model.starts())
    _, best = min(searches, key=lambda search: search[0])
    found, (se, log_variance_se) = _Parameters(*best.tolist()), _errors(model, best, moments)
    slope = float(found.slope)
    if not 0 < se < math.inf:
        return BackgroundFit(status="no finite standard error", instruments=leads.effects.size)
    prominence = math.exp(found.log_variance) / float(model.background(moments.values)[0].mean())
    return BackgroundFit(
        beta=slope * model.unit,
        se=se * model.unit,
        instruments=leads.effects.size,
        prominence=prominence,
        prominence_low=prominence * math.exp(-_Z_90 * log_variance_se),
        pleiotropic_share=float(special.expit(found.logit_pleiotropic)),
        pleiotropic_beta=float((found.slope + found.extra_slope) * model.unit),
        implied_rg=slope,
    )


def _search(model: "_Model", moments: Moments, start: Floats) -> tuple[float, Floats]:
    """Return the least deviance within the bounds, and where it is."""
    found = minimize(
        model.deviance,
        start,
        args=(moments.values,),
        jac=True,
        method="L-BFGS-B",
        bounds=list(zip(_LOWEST, _HIGHEST, strict=True)),
        options={"ftol": 1e-10, "maxcor": 20},
    )
    return found.fun, found.x


class _Model:
    """The likelihood of the leads' z-scores.

    The outcome's z-scores are rescaled to have as much genetic signal as the exposure's, so that
    one set of priors and bounds suits GWAS of any two sizes.
    """

    def __init__(self, leads: Leads, moments: Moments) -> None:
        x, y, sx, sy = leads.effects
        self._leads = leads
        self._scale = math.sqrt(moments.signals[1] / moments.signals[0])
        self._x, self._y = x / sx, y / sy / self._scale
        self._ld = np.maximum(leads.ld, 1)
        # A lead that tags more variants, in more people, has a larger expected effect.
        self._reach = self._ld * leads.n_x / np.mean(self._ld * leads.n_x)
        # Where the two SEs have another ratio, the same effect is another slope between z-scores.
        typical = float(np.median(sx / sy))
        self._tilt = sx / sy / typical
        self.unit = self._scale / typical  # It turns a slope into an effect.

    def background(self, moments: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the variance of x, that of y, and their covariance, at each lead."""
        c_x, omega_x, c_y, omega_y, c_xy, omega_xy = moments
        n_x, n_y = self._leads.n_x, self._leads.n_y
        of_x = c_x + max(omega_x, 0) * n_x * self._ld
        of_y = c_y + max(omega_y, 0) * n_y * self._ld
        most = 0.99 * np.sqrt(of_x * of_y)
        shared = np.clip(c_xy + omega_xy * np.sqrt(n_x * n_y) * self._ld, -most, most)
        return of_x, of_y / self._scale**2, shared / self._scale

    def starts(self) -> list[Floats]:
        """Return two starting points, with the pleiotropic loci on either side of the others."""
        ratios, weights = self._y / self._x / self._tilt, self._x**2
        order = np.argsort(ratios)
        median = ratios[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
        log_variance = math.log(max(weights.mean() - BACKGROUND_Z**2, 2))
        starts = (_Parameters(median, log_variance, -1.2, 0, side, -1.5, -2.2) for side in (-1, 1))
        return [np.array(start).clip(_LOWEST, _HIGHEST) for start in starts]

    def log_likelihoods(self, points: Floats, moments: Floats) -> Floats:
        """Return a row for each point of the parameters, with a column for each lead."""
        at = _Parameters(*points.T[:, :, None])
        of_x, of_y, shared = self.background(moments)
        of_locus = self._reach * np.exp(at.log_variance)

        def of_loci(slope: float | Floats, pleiotropy: Floats) -> Floats:
            with_y = of_locus * slope * self._tilt
            in_y = (of_locus * slope**2 + pleiotropy) * self._tilt**2
            return self._log_density_of_y(of_x + of_locus, of_y + in_y, shared + with_y)

        balanced = self._reach * np.exp(at.log_pleiotropy)
        valid = of_loci(at.slope, balanced)
        others = of_loci(
            at.slope + at.extra_slope, balanced + of_locus * np.exp(at.log_extra_spread)
        )
        loci = self._log_density_of_x(of_x + of_locus) + _log_mixture(
            at.logit_pleiotropic, others, valid
        )
        rest = self._log_density_of_x(of_x) + self._log_density_of_y(of_x, of_y, shared)
        return _log_mixture(at.logit_locus, loci, rest)

    def _log_density_of_x(self, variance: Floats) -> Floats:
        """The density allows for the selection of x, and so for winner's curse."""
        selected = special.log_ndtr(-BACKGROUND_Z / np.sqrt(variance))
        return -(self._x**2 / variance + np.log(variance)) / 2 - selected

    def _log_density_of_y(self, of_x: Floats, of_y: Floats, shared: Floats) -> Floats:
        variance = of_y - shared**2 / of_x
        return -((self._y - self._x * shared / of_x) ** 2 / variance + np.log(variance)) / 2

    def objective(self, points: Floats, moments: Floats) -> Floats:
        """Return the penalised log-likelihood. The penalty holds the pleiotropic loci to a few."""
        at = _Parameters(*points.T)
        penalty = (
            special.log_expit(at.logit_pleiotropic)
            + 9 * special.log_expit(-at.logit_pleiotropic)
            - at.extra_slope**2 / 8
            - (at.log_extra_spread + 1.5) ** 2 / 8
        )
        return self.log_likelihoods(points, moments).sum(axis=1) + penalty

    def deviance(self, point: Floats, moments: Floats) -> tuple[float, Floats]:
        """Return minus the objective, which the search minimises, and its gradient."""
        value, gradient = _with_derivatives(partial(self.objective, moments=moments), point)
        return -float(value), -gradient


def _log_mixture(logit_first: float | Floats, first: Floats, second: Floats) -> Floats:
    return special.log_expit(-logit_first) + np.logaddexp(logit_first + first, second)


def _with_derivatives(function: Callable[[Floats], Floats], point: Floats) -> tuple[Floats, Floats]:
    """Return the value of a function of rows of parameters, and its derivative by each of them."""
    steps = _GRADIENT_STEP * np.eye(len(point))
    values = function(np.vstack([point, point + steps, point - steps]))
    above, below = np.split(values[1:], 2)
    return values[0], (above - below) / (2 * _GRADIENT_STEP)


def _errors(model: _Model, best: Floats, moments: Moments) -> list[float]:
    """Return the standard errors of the first two parameters.

    Each variance is the larger of the model's and the sandwich's, plus that due to the moments.
    """
    is_free = np.minimum(best - _LOWEST, _HIGHEST - best) > _NEAR_BOUND
    is_free[:2] = True

    def change_of_gradient(in_point: Floats | float, in_moments: Floats | float) -> Floats:
        above = model.deviance(best + in_point, moments.values + in_moments)[1]
        below = model.deviance(best - in_point, moments.values - in_moments)[1]
        return (above - below)[is_free] / 2

    steps = _CURVATURE_STEP * np.eye(len(best))[is_free]
    hessian = np.array([change_of_gradient(step, 0) for step in steps]) / _CURVATURE_STEP
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    # The two move by this much for a unit change in each parameter's score.
    response = (axes / np.maximum(curvatures, _LEAST_CURVATURE) @ axes.T)[:2]
    _, scores = _with_derivatives(partial(model.log_likelihoods, moments=moments.values), best)
    from_leads = np.maximum(response.diagonal(), np.sum((response @ scores[is_free]) ** 2, axis=1))

    moves = np.zeros((2, BLOCKS))
    for at in np.flatnonzero(errors := moments.errors):
        step = _STEP_IN_SE * errors[at] * np.eye(len(errors))[at]
        moves += np.outer(response @ change_of_gradient(0, step) / step[at], moments.jackknife[at])
    return list(map(math.sqrt, from_leads + (BLOCKS - 1) * moves.var(axis=1)))
