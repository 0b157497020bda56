"""The summaries of instrument strength and direction that reviewers ask for."""

import math
from typing import NamedTuple

import numpy as np

from mrflow.estimators.model import Effects, Floats, two_sided_p


def mean_f(effects: Effects) -> float:
    return float(np.mean((effects.x / effects.sx) ** 2))


def i2_gx(effects: Effects) -> float:
    """The share of its slope that weighted Egger regression keeps (Bowden et al. 2016)."""
    x, weights = np.abs(effects.x) / effects.sy, (effects.sy / effects.sx) ** 2
    q = float(np.sum(weights * (x - np.average(x, weights=weights)) ** 2))
    return max(0.0, 1 - (effects.size - 1) / q) if effects.size > 1 and q > 0 else math.nan


class Steiger(NamedTuple):
    r2_exposure: float
    r2_outcome: float
    p: float


def steiger(effects: Effects, n_x: Floats, n_y: Floats) -> Steiger:
    """Whether the instruments explain more of one trait than of the other (Hemani et al. 2017)."""
    shares, variance = [], 0.0
    for z, n in ((effects.x / effects.sx, n_x), (effects.y / effects.sy, n_y)):
        known = n[n > 3]
        if len(known) == 0:
            return Steiger(math.nan, math.nan, math.nan)
        n = np.where(n > 3, n, known.mean())
        shares.append(float(np.sum(z * z / (z * z + n - 2))))
        variance += 1 / (n.mean() - 3)
    if max(shares) >= 1:
        return Steiger(shares[0], shares[1], math.nan)
    difference = math.atanh(math.sqrt(shares[0])) - math.atanh(math.sqrt(shares[1]))
    return Steiger(shares[0], shares[1], two_sided_p(difference / math.sqrt(variance)))


def cumulative_signal(effect: Floats, se: Floats) -> tuple[Floats, Floats]:
    """An unbiased running sum of squared true effects, and its standard error."""
    variance = np.cumsum(4 * effect**2 * se**2 - 2 * se**4)
    return np.cumsum(effect**2 - se**2), np.sqrt(np.maximum(variance, np.cumsum(2 * se**4)))
