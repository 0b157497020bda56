"""Debiased IVW (Ye, Shao and Kang 2021, Ann Stat 49:2079)."""

import math

import numpy as np

from mrflow.estimators.method import Method
from mrflow.estimators.model import Effects, Estimate, obstacle


def divw(effects: Effects, *, overdispersion: bool = True) -> Estimate:
    """IVW, with the errors of the exposure effects taken out of its denominator."""
    if status := obstacle(effects, 2):
        return Estimate(status=status)
    x, y, sx, sy = effects
    w = sy**-2.0
    signal = float(np.sum(w * (x**2 - sx**2)))
    if signal <= 0:
        return Estimate(status="the exposure effects are no larger than their errors")
    beta = float(np.sum(w * x * y)) / signal
    tau2 = 0.0
    if overdispersion:
        tau2 = max(0.0, np.average((y - beta * x) ** 2 - sy**2 - (beta * sx) ** 2, weights=w))
    spread = np.sum(w**2 * (x**2 * (sy**2 + tau2) + (beta * sx) ** 2 * (x**2 + sx**2)))
    return Estimate(beta, math.sqrt(spread) / signal)


METHODS = [
    Method(
        "divw",
        lambda data: divw(data.effects),
        sets=("all",),
        position=800,
        title="Debiased IVW",
        phrase="debiased IVW",
        citation="Ye T, Shao J, Kang H. Ann Stat 2021;49:2079 (debiased IVW).",
    ),
]
