"""Multivariable RAPS (Wang, Zhao, Bowden and others 2021, PLoS Genet 17:e1009575)."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from mrflow.errors import ArgumentError
from mrflow.estimators.losses import LOSSES
from mrflow.estimators.model import OK, Floats
from mrflow.estimators.multivariable.equations import Equations
from mrflow.estimators.multivariable.model import (
    MultivariableEffects,
    MultivariableEstimate,
    checked_correlation,
)
from mrflow.estimators.multivariable.regression import ivw

# Distances are in the standard errors of IVW.
_START_DISTANCE, _SAME_DISTANCE, _INFINITE_DISTANCE = 5, 0.1, 1e3
_MOST_ROUNDS = 100
# A solution whose loss is larger by more than this fits far worse, and is no rival.
_RIVAL_LOSS = 15


@dataclass(frozen=True, eq=False)
class MultivariableResult(MultivariableEstimate):
    """`beta`, `se`, `ci_low`, `ci_high` and `p` have an entry for each exposure.

    `covariance` is that of `beta`, and `tau2` the overdispersion. `rivals` holds the `beta` of any
    other solution that fits nearly as well. Unless `status` is "ok", the numbers are NaN.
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

    Args:
        beta_x, se_x: n×K effects on the exposures, and their standard errors.
        beta_y, se_y: the same for the outcome, and for the same alleles.
        correlation: (K+1)×(K+1), of the errors where samples overlap, with the outcome last.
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
    equations = Equations(effects, checked_correlation(correlation, effects.exposures), loss)
    return fit(equations, overdispersion=overdispersion)


def fit(equations: Equations, *, overdispersion: bool = True) -> MultivariableResult:
    """Of the solutions that several starts reach, that with the least τ², and then loss."""
    exposures, linear = equations.effects.exposures, ivw(equations.effects)
    if linear.status != OK:
        return MultivariableResult.absent(exposures, linear.status)
    # In these units the loss is about equally curved in every direction.
    unit = np.linalg.cholesky(linear.covariance).astype(np.float64)
    steps = [np.zeros(exposures), *(_START_DISTANCE * np.r_[np.eye(exposures), -np.eye(exposures)])]
    starts = [linear.beta + unit @ step for step in steps] + list(np.diag(linear.beta))
    found = (_solve(equations, start, unit, overdispersion) for start in starts)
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


def with_doubt(
    result: MultivariableResult, equations: Equations, correlation_se: Floats
) -> MultivariableResult:
    """Adds to the covariance what the error of each measured correlation does to the estimate."""
    if result.status != OK:
        return result
    at, covariance = (result.beta, result.tau2), result.covariance.copy()
    hessian, gradient, nudge = equations.hessian(*at), equations.objective(*at)[1], 1e-3
    for first, second in combinations(range(len(correlation_se)), 2):
        correlation = equations.correlation.copy()
        correlation[[first, second], [second, first]] += nudge * correlation_se[first, second]
        nudged = Equations(equations.effects, correlation, equations.loss).objective(*at)[1]
        moved = np.linalg.solve(hessian, nudged - gradient) / nudge
        covariance += np.outer(moved, moved)
    return replace(result, covariance=covariance)


def _solve(
    equations: Equations, start: Floats, unit: Floats, overdispersion: bool
) -> _Solution | None:
    """Minimise over β and solve for τ² in turn. None if that runs away, or stops at no minimum."""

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
