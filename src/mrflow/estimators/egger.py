"""MR-Egger regression (Bowden, Davey Smith and Burgess 2015)."""

import math
from dataclasses import dataclass

import numpy as np

from mrflow.estimators.method import Method
from mrflow.estimators.model import Effects, Estimate, obstacle


@dataclass(frozen=True)
class EggerResult(Estimate):
    intercept: float = math.nan
    intercept_se: float = math.nan
    q: float = math.nan


def egger(effects: Effects, *, orient: bool = True) -> EggerResult:
    """Weighted by 1/sy², with the residual scale floored at 1."""
    if status := obstacle(effects, 3):
        return EggerResult(status=status)
    x, y, _, sy = effects.oriented() if orient else effects
    if np.ptp(x) == 0:
        return EggerResult(status="the exposure effects do not vary")
    w = sy**-2.0
    mean_x, mean_y = np.average(x, weights=w), np.average(y, weights=w)
    spread = float(np.sum(w * (x - mean_x) ** 2))
    beta = float(np.sum(w * (x - mean_x) * (y - mean_y))) / spread
    intercept = float(mean_y - beta * mean_x)
    q = float(np.sum(w * (y - intercept - beta * x) ** 2))
    scale = max(1, q / (effects.size - 2))
    return EggerResult(
        beta,
        math.sqrt(scale / spread),
        intercept=intercept,
        intercept_se=math.sqrt(scale * (1 / w.sum() + mean_x**2 / spread)),
        q=q,
    )


METHODS = [
    Method(
        "egger",
        lambda data: egger(data.effects),
        position=300,
        title="MR-Egger",
        phrase="MR-Egger",
        citation="Bowden J, Davey Smith G, Burgess S. Int J Epidemiol 2015;44:512 (MR-Egger).",
    ),
]
