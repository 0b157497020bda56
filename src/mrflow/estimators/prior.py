"""The spike-and-slab prior on instrument strength, which gives RAPS its shrinkage weights.

Zhao, Chen, Wang and Small, arXiv:1804.07371.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from mrflow.compiled import kernel
from mrflow.estimators.model import Floats

P1_BOUNDS = (0.01, 0.99)
MIN_SIGMA = 0.01
_STARTING_P1 = (0.3, 0.8, 0.97)
_TOLERANCES = {"ftol": 1e-14, "gtol": 1e-9}
_SAME_VALUE = 1e-12  # Minima that are this close differ only by rounding.
_NUDGE = 1e-6  # The step of the finite differences that give the curvature.
_FLAT = 1e-5  # A direction with less curvature than this has no minimum worth refining.


class Prior(NamedTuple):
    """The distribution of a true exposure effect, in units of its standard error.

    It is p1·N(0, sigma1²) + (1 − p1)·N(0, sigma2²). The spike comes first, so sigma1 ≤ sigma2.
    """

    p1: float
    sigma1: float
    sigma2: float


def fit_prior(z: Floats) -> Prior:
    """Fit the prior to the exposure z-scores by maximum likelihood.

    The likelihood can have several peaks, so the best of three searches is kept. Their starting
    points are fixed, which makes the fit repeatable.
    """
    squares = np.sort(z * z)
    least = math.log1p(MIN_SIGMA**2)
    variance_bounds = (least, math.log(max(squares[-1], 2.0)))
    bounds = [P1_BOUNDS, variance_bounds, variance_bounds]
    deviance = partial(_mean_deviance, squares)
    fits = []
    for p1 in _STARTING_P1:
        split = max(1, int(p1 * len(squares)))
        spike, slab = squares[:split].mean(), squares[min(split, len(squares) - 1) :].mean()
        start = [p1, math.log(max(spike, 1.05)), math.log(max(slab, 1.5))]
        fits.append(
            minimize(
                deviance, start, jac=True, method="L-BFGS-B", bounds=bounds, options=_TOLERANCES
            )
        )
    best = min(fits, key=lambda fit: fit.fun)
    pooled = math.log(max(squares.mean(), 1 + MIN_SIGMA**2))
    # If one normal fits as well as two, every p1 is equally likely and the searches end anywhere.
    one_component = np.array([0.5, pooled, pooled])
    if deviance(one_component)[0] <= best.fun + _SAME_VALUE:
        p1, *log_variances = one_component
    else:
        p1, *log_variances = _refine_minimum(deviance, best.x, bounds)
    first, second = (math.sqrt(math.expm1(value)) for value in log_variances)
    return (
        Prior(float(p1), first, second) if first <= second else Prior(float(1 - p1), second, first)
    )


def marginal_density(prior: Prior, z: Floats) -> Floats:
    """Return the density of observed z-scores under the prior."""
    density = np.zeros_like(z)
    for share, sigma in ((prior.p1, prior.sigma1), (1 - prior.p1, prior.sigma2)):
        variance = 1 + sigma**2
        density += share * np.exp(-z * z / (2 * variance)) / math.sqrt(2 * math.pi * variance)
    return density


def _refine_minimum(
    function: Callable[[Floats], tuple[float, Floats]],
    at: Floats,
    bounds: Sequence[tuple[float, float]],
) -> Floats:
    """Improve a minimum by one Newton step, in the directions that are neither bounded nor flat.

    A search that compares values finds only eight digits, and the rest vary with the processor.
    `function` returns its value and its gradient.
    """
    low, high = np.transpose(bounds)
    free = np.eye(len(at))[(low < at) & (at < high)]
    value, gradient = function(at)
    changes = np.reshape([function(at + _NUDGE * axis)[1] - gradient for axis in free], free.shape)
    curvatures, directions = np.linalg.eigh(changes @ free.T / _NUDGE)
    is_curved = curvatures > _FLAT
    axes = directions.T[is_curved] @ free
    better = np.clip(at - (axes @ gradient / curvatures[is_curved]) @ axes, low, high)
    return better if function(better)[0] <= value + _SAME_VALUE else at


@kernel(error_model="numpy")
def _mean_deviance(squares: Floats, parameters: Floats) -> tuple[float, Floats]:
    """Return the negative log-likelihood per instrument, and its gradient.

    `squares` are the squared z-scores. The parameters are p1 and the logarithm of the variance of
    an observed z-score under each component.
    """
    p1, log_v1, log_v2 = parameters[0], parameters[1], parameters[2]
    v1, v2 = math.exp(log_v1), math.exp(log_v2)
    offset1, offset2 = math.log(p1) - log_v1 / 2, math.log(1 - p1) - log_v2 / 2
    total = 0.0
    gradient = np.empty(3)
    by_p1 = by_v1 = by_v2 = 0.0
    for square in squares:
        first, second = offset1 - square / (2 * v1), offset2 - square / (2 * v2)
        odds = math.exp(-abs(first - second))
        share = 1 / (1 + odds) if first > second else odds / (1 + odds)
        total += max(first, second) + math.log(1 + odds)
        by_p1 += share / p1 - (1 - share) / (1 - p1)
        by_v1 += share * (square / v1 - 1) / 2
        by_v2 += (1 - share) * (square / v2 - 1) / 2
    n = len(squares)
    gradient[0], gradient[1], gradient[2] = -by_p1 / n, -by_v1 / n, -by_v2 / n
    return -total / n, gradient
