"""Multivariable RAPS, which allows for weak instruments, pleiotropy and overlapping samples.

Wang, Zhao, Bowden et al. 2021, PLoS Genet 17:e1009575. docs/methods.md gives the notation.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize

from mrflow.errors import ArgumentError
from mrflow.estimators.model import OK, Floats
from mrflow.estimators.multivariable import (
    MultivariableEffects,
    MultivariableEstimate,
    checked_correlation,
    in_order_of_traits,
    multivariable_ivw,
)
from mrflow.estimators.raps_equations import HUBER_K, LOSSES, TUKEY_K, normal_quadrature


def loss_and_derivatives(t: Floats, loss: str) -> tuple[Floats, Floats, Floats]:
    """Return the loss ρ of standardised residuals, and its derivatives ψ and ψ′."""
    if loss == "tukey":
        u = np.minimum((t / TUKEY_K) ** 2, 1)
        return TUKEY_K**2 / 6 * (1 - (1 - u) ** 3), t * (1 - u) ** 2, (1 - u) * (1 - 5 * u)
    psi = t.clip(-HUBER_K, HUBER_K) if loss == "huber" else t
    return psi * (t - psi / 2), psi, (psi == t).astype(float)


@cache
def _moments(loss: str) -> tuple[float, float, float, float]:
    """Return E[ρ(Z)], E[ψ(Z)²], Var(ρ(Z)) and E[Zψ(Z)] for a standard normal Z."""
    z, mass = normal_quadrature()
    rho, psi, _ = loss_and_derivatives(z, loss)
    return mass @ rho, mass @ psi**2, mass @ rho**2 - (mass @ rho) ** 2, mass @ (z * psi)


class _Terms(NamedTuple):
    """The quantities of each instrument at one β and τ².

    r is the residual y − βᵀx, and v is its variance. c is half the gradient of v in β. g = x +
    c·r/v estimates the true exposure effects.
    """

    r: Floats
    v: Floats
    c: Floats
    g: Floats


class MultivariableEquations:
    """The profile loss of one set of instruments, with its derivatives and its variance."""

    def __init__(self, effects: MultivariableEffects, correlation: Floats, loss: str) -> None:
        self.effects, self.correlation, self.loss = effects, correlation, loss
        self._among = correlation[:-1, :-1]
        self._with_outcome = effects.sx * effects.sy[:, None] * correlation[:-1, -1]

    def objective(self, beta: Floats, tau2: float) -> tuple[float, Floats]:
        """Return the loss Σ ρ(t), and its gradient in β."""
        r, v, _, g = self._terms(beta, tau2)
        rho, psi, _ = loss_and_derivatives(r / np.sqrt(v), self.loss)
        return float(rho.sum()), -(psi / np.sqrt(v)) @ g

    def residuals(self, beta: Floats, tau2: float) -> Floats:
        """Return each instrument's standardised residual t."""
        r, v, _, _ = self._terms(beta, tau2)
        return r / np.sqrt(v)

    def hessian(self, beta: Floats, tau2: float) -> Floats:
        """Return the second derivatives of the loss in β."""
        r, v, c, g = terms = self._terms(beta, tau2)
        _, psi, slope = loss_and_derivatives(r / np.sqrt(v), self.loss)
        cross, spread = self._curvatures(terms, psi)
        curved = 3 * (c.T * (psi * r / v**2.5)) @ c
        return (g.T * (slope / v)) @ g + cross + cross.T - spread + curved

    def tau2(self, beta: Floats) -> float:
        """Return the τ² at which Σ ρ(t) is (n − 1)·E[ρ(Z)], or 0 if the sum is already smaller."""
        r, v, _, _ = self._terms(beta, 0)
        expected = (len(r) - 1) * _moments(self.loss)[0]

        def excess(tau2: float) -> float:
            return loss_and_derivatives(r / np.sqrt(v + tau2), self.loss)[0].sum() - expected

        if excess(0) <= 0:
            return 0.0
        # No ρ exceeds t²/2, so the root lies below this.
        return brentq(excess, 0, float(r @ r) / expected, xtol=1e-12 * float(v.min()))

    def variance(self, beta: Floats, tau2: float) -> tuple[Floats, float]:
        """Return the sandwich covariance of β, and the standard error of τ².

        The covariance includes the error of τ² only if τ² is positive.
        """
        r, v, c, g = terms = self._terms(beta, tau2)
        _, c1, c2, c3 = _moments(self.loss)
        cross, spread = self._curvatures(terms, loss_and_derivatives(r / np.sqrt(v), self.loss)[1])
        information = (g.T / v) @ g
        tau2_se = math.sqrt(len(r) * c2) / (c3 / 2 * float(np.sum(1 / v)))
        middle = c1 * information
        if tau2 > 0:
            through_tau2 = c3 * v**-2 @ c * tau2_se
            middle = middle + np.outer(through_tau2, through_tau2)
        inverse = np.linalg.inv(c3 * information - 2 * cross + cross.T - spread)
        return inverse @ middle @ inverse.T, tau2_se

    def influence(self, beta: Floats, tau2: float) -> tuple[Floats, Floats]:
        """Return each instrument's pull on every exposure's β, and its leverage."""
        r, v, _, g = terms = self._terms(beta, tau2)
        psi = loss_and_derivatives(r / np.sqrt(v), self.loss)[1]
        cross, spread = self._curvatures(terms, psi)
        scaled = g / np.sqrt(v)[:, None]
        slope = _moments(self.loss)[3] * scaled.T @ scaled - 2 * cross + cross.T - spread
        leverages = np.sum(scaled * np.linalg.solve(scaled.T @ scaled, scaled.T).T, axis=1)
        return np.linalg.solve(slope, scaled.T * psi).T.astype(np.float64), leverages

    def _terms(self, beta: Floats, tau2: float) -> _Terms:
        x, y, sx, sy = self.effects
        c = sx * (sx * beta @ self._among) - self._with_outcome
        r, v = y - x @ beta, sy**2 + (c - self._with_outcome) @ beta + tau2
        return _Terms(r, v, c, x + c * (r / v)[:, None])

    def _curvatures(self, terms: _Terms, psi: Floats) -> tuple[Floats, Floats]:
        """Return the two matrices that the Hessian and the sandwich share.

        They are Σ ψ·x·cᵀ/v^1.5 and Σ ψ·r·S/v^1.5, where S is the covariance of the errors of x.
        """
        x, _, sx, _ = self.effects
        weights = psi / terms.v**1.5
        return (x.T * weights) @ terms.c, self._among * ((sx.T * (weights * terms.r)) @ sx)


# These distances are in standard errors of IVW: how far from IVW the searches start, how near two
# solutions must be to count as one, and how far a search may go before it is given up.
_START_DISTANCE, _SAME_DISTANCE, _INFINITE_DISTANCE = 5, 0.1, 1e3
_MOST_ROUNDS = 100
# A solution whose loss is larger by more than this fits far worse, and is no rival.
_RIVAL_LOSS = 15


@dataclass(frozen=True, eq=False)
class MultivariableResult(MultivariableEstimate):
    """The direct effects of several exposures, by multivariable RAPS.

    `beta`, `se`, `ci_low`, `ci_high` and `p` have an entry for each exposure. `covariance` is that
    of `beta`, and `tau2` is the overdispersion. `rivals` holds the `beta` of any other solution
    that fits nearly as well. Unless `status` is "ok", the numbers are NaN.
    """

    tau2: float = math.nan
    tau2_se: float = math.nan
    rivals: tuple[Floats, ...] = ()


class _Solution(NamedTuple):
    tau2: float
    loss: float
    beta: Floats


def raps_multivariable(
    beta_x: ArrayLike,
    beta_y: ArrayLike,
    se_x: ArrayLike,
    se_y: ArrayLike,
    *,
    correlation: ArrayLike | None = None,
    overdispersion: bool = True,
    loss: str = "huber",
) -> MultivariableResult:
    """Estimate the direct effects of K exposures from n independent, harmonised instruments.

    The method is that of Wang, Zhao, Bowden et al. 2021, PLoS Genet 17:e1009575.

    Args:
        beta_x, se_x: n×K effects on the exposures, and their standard errors.
        beta_y, se_y: the same for the outcome, and for the same alleles.
        correlation: the (K+1)×(K+1) correlations of the GWAS's errors, with the outcome last.
            A DataFrame is put in order by its labels: the columns of `beta_x`, and `outcome`.
        overdispersion: whether to allow for balanced pleiotropy of variance `tau2`.
        loss: "huber", "tukey" or "l2".

    Invalid arguments raise an error that is both a `ValueError` and a `MrflowError`.

    >>> import mrflow, numpy as np
    >>> rng = np.random.default_rng(0)
    >>> true, se = rng.normal(0, 0.1, (500, 2)), np.full((500, 2), 0.01)
    >>> beta_y = rng.normal(true @ [0.5, -0.2], 0.01)
    >>> mrflow.raps_multivariable(rng.normal(true, se), beta_y, se, se[:, 0]).beta.round(1)
    array([ 0.5, -0.2])
    """
    if loss not in LOSSES:
        raise ArgumentError(f"loss must be one of {', '.join(LOSSES)}, not {loss!r}")
    effects = MultivariableEffects.checked(beta_x, beta_y, se_x, se_y)
    correlation = in_order_of_traits(correlation, getattr(beta_x, "columns", ()))
    equations = MultivariableEquations(
        effects, checked_correlation(correlation, effects.exposures), loss
    )
    return solve_multivariable_raps(equations, overdispersion=overdispersion)


def solve_multivariable_raps(
    equations: MultivariableEquations, *, overdispersion: bool = True, start: Floats | None = None
) -> MultivariableResult:
    """Search from `start`, or else from several, and return the solution with the least τ².

    Ties go to the smaller loss. Other solutions that fit nearly as well are listed as rivals.
    """
    exposures, linear = equations.effects.exposures, multivariable_ivw(equations.effects)
    if linear.status != OK:
        return MultivariableResult.absent(exposures, linear.status)
    # In these units the loss is about equally curved in every direction.
    unit = np.linalg.cholesky(linear.covariance).astype(np.float64)
    steps = [np.zeros(exposures), *(_START_DISTANCE * np.r_[np.eye(exposures), -np.eye(exposures)])]
    starts = [linear.beta + unit @ step for step in steps] + list(np.diag(linear.beta))
    starts = starts if start is None else [start]
    found = (_solve_from(equations, own, unit, overdispersion) for own in starts)
    solutions: list[_Solution] = []
    for solution in sorted(filter(None, found), key=lambda solution: solution[:2]):
        distances = (np.linalg.solve(unit, solution.beta - other.beta) for other in solutions)
        if all(np.linalg.norm(distance) > _SAME_DISTANCE for distance in distances):
            solutions.append(solution)
    if not solutions:
        return MultivariableResult.absent(exposures, "no finite solution")
    (tau2, loss, beta), *others = solutions
    covariance, tau2_se = equations.variance(beta, tau2)
    rivals = (
        it.beta for it in others if equations.objective(it.beta, tau2)[0] < loss + _RIVAL_LOSS
    )
    tau2_se = tau2_se if overdispersion else math.nan
    return MultivariableResult(beta, covariance, OK, tau2, tau2_se, tuple(rivals))


def add_correlation_error(
    result: MultivariableResult, equations: MultivariableEquations, correlation_se: Floats
) -> MultivariableResult:
    """Return the result with the uncertainty of each measured correlation in its covariance."""
    if result.status != OK:
        return result
    at, covariance = (result.beta, result.tau2), result.covariance.copy()
    hessian, gradient, nudge = equations.hessian(*at), equations.objective(*at)[1], 1e-3
    for first, second in combinations(range(len(correlation_se)), 2):
        correlation = equations.correlation.copy()
        correlation[[first, second], [second, first]] += nudge * correlation_se[first, second]
        nudged = MultivariableEquations(equations.effects, correlation, equations.loss).objective(
            *at
        )[1]
        moved = np.linalg.solve(hessian, nudged - gradient) / nudge
        covariance += np.outer(moved, moved)
    return replace(result, covariance=covariance)


def _solve_from(
    equations: MultivariableEquations, start: Floats, unit: Floats, overdispersion: bool
) -> _Solution | None:
    """Alternate between minimising over β and solving for τ², until β stops moving.

    Return None if β runs away, never settles, or settles at a point that is no minimum.
    """

    def objective(step: Floats, tau2: float) -> tuple[float, Floats]:
        value, gradient = equations.objective(start + unit @ step, tau2)
        return value, unit.T @ gradient

    def hessian(step: Floats, tau2: float) -> Floats:
        return unit.T @ equations.hessian(start + unit @ step, tau2) @ unit

    step, options = np.zeros(len(start)), {"gtol": 1e-7, "maxiter": 50}
    for _ in range(_MOST_ROUNDS):
        tau2 = equations.tau2(start + unit @ step) if overdispersion else 0.0
        found = minimize(
            objective, step, (tau2,), "trust-exact", jac=True, hess=hessian, options=options
        )
        moved, step = np.linalg.norm(found.x - step), found.x
        if not np.linalg.norm(step) < _INFINITE_DISTANCE:
            return None
        if moved < 1e-7:
            is_minimum = np.linalg.eigvalsh(hessian(step, tau2))[0] > 0
            return _Solution(tau2, found.fun, start + unit @ step) if is_minimum else None
    return None
