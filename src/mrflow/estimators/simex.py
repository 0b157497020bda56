"""MR-Egger with simulation extrapolation (Bowden et al. 2016; Stefanski and Cook 1995)."""

import math

import numpy as np

from mrflow import references
from mrflow.estimators.draws import normal_blocks
from mrflow.estimators.egger import egger
from mrflow.estimators.method import Method
from mrflow.estimators.model import OK, Effects, Estimate

LAMBDAS = (0.5, 1.0, 1.5, 2.0)


def egger_simex(effects: Effects, *, draws: int, rng: np.random.Generator) -> Estimate:
    """Add λ·sx² of noise to the oriented effects, and extrapolate quadratically to λ = −1."""
    naive = egger(effects)
    if naive.status != OK:
        return Estimate(status=naive.status)
    x, y, sx, sy = effects.canonical()
    w = sy**-2.0
    x, y = x - np.average(x, weights=w), y - np.average(y, weights=w)
    xx, xy, yy = np.sum(w * x * x), np.sum(w * x * y), np.sum(w * y * y)

    # One set of draws serves every λ, and a regression needs only these sums of it.
    blocks = []
    for block in normal_blocks(rng, draws, len(x)):
        noise = block * sx
        linear = [np.einsum("ij,j->i", noise, by) for by in (w, w * x, w * y)]
        blocks.append([*linear, np.einsum("ij,ij,j->i", noise, noise, w)])
    e, ex, ey, ee = np.hstack(blocks)
    ee -= e * e / w.sum()

    slopes, variances = [], []
    for level in (0.0, *LAMBDAS):
        spread = xx + 2 * math.sqrt(level) * ex + level * ee
        slope = (xy + math.sqrt(level) * ey) / spread
        residual_variance = (yy - slope**2 * spread) / (len(x) - 2)
        slopes.append(slope.mean())
        variances.append(np.mean(residual_variance / spread) - slope.var(ddof=1))
    beta, variance = np.polyval(np.polyfit((0, *LAMBDAS), np.c_[slopes, variances], 2), -1)
    if not variance > 0:
        return Estimate(status="the extrapolated variance is not positive")
    return Estimate(float(beta), math.sqrt(variance))


METHODS = [
    Method(
        "egger_simex",
        lambda data: egger_simex(data.effects, draws=data.resamples, rng=data.rng()),
        position=400,
        title="MR-Egger (SIMEX)",
        phrase="MR-Egger with SIMEX",
        citation=references.I2_GX,
    ),
]
