"""The paper's rule for choosing among the roots of an estimating equation."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from mrflow.estimators.model import Effects
from mrflow.estimators.raps_equations import independent_errors, profile_deviance

# A second root no more than this many times as far from the anchor makes the choice ambiguous.
RIVAL_DISTANCE = 5
_ANGLES = np.linspace(-math.pi / 2, math.pi / 2, 129)[1:-1]
_STEPS = np.cumsum(1.15 ** np.arange(160)) / 8
_REACH = 1e3  # Roots further out, in units of the anchor, are those at infinity.


class Anchor(NamedTuple):
    """The profile-likelihood estimate, with two lengths that follow the units of β."""

    beta: float
    step: float
    unit: float


def profile_likelihood(effects: Effects, correlation: float = 0.0) -> Anchor:
    """The global optimum when every instrument is taken as valid."""
    data = independent_errors(effects, correlation)
    unit = float(np.median(effects.sy / effects.sx))

    # As an angle, β has a bounded range, and the deviance is periodic in it.
    def deviance(angle: float) -> float:
        return profile_deviance(unit * math.tan(angle), data)

    best, spacing = min(_ANGLES, key=deviance), _ANGLES[1] - _ANGLES[0]
    bounds = (best - 2 * spacing, best + 2 * spacing)
    beta = unit * math.tan(minimize_scalar(deviance, bounds=bounds, options={"xatol": 1e-10}).x)
    information = np.sum(effects.x**2 / (effects.sy**2 + (beta * effects.sx) ** 2))
    return Anchor(beta, min(1 / math.sqrt(information), unit), unit)


def candidate_roots(score: Callable[[float], float], anchor: Anchor) -> list[float]:
    """The downward crossing nearest to the anchor, followed by any that rival it."""
    score = cache(score)
    offsets = anchor.step * _STEPS
    offsets = offsets[offsets < _REACH * max(anchor.unit, abs(anchor.beta))]
    around = anchor.beta + np.concatenate([-offsets, offsets])
    grid = np.union1d(around, anchor.unit * np.tan(_ANGLES))
    gaps = np.maximum(grid[:-1] - anchor.beta, anchor.beta - grid[1:])

    def distance(root: float) -> float:
        return abs(root - anchor.beta)

    roots: list[float] = []
    reach = math.inf
    for cell in np.argsort(gaps):
        if gaps[cell] > reach:
            break
        low, high = float(grid[cell]), float(grid[cell + 1])
        if score(low) > 0 >= score(high):
            roots.append(brentq(score, low, high, xtol=1e-11 * anchor.step))
            reach = min(reach, RIVAL_DISTANCE * distance(roots[-1]))
    return sorted((root for root in roots if distance(root) <= reach), key=distance)
