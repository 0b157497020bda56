"""Local linear regression with tricube weights (Cleveland 1979)."""

import numpy as np

from mrflow.estimators.model import Floats

SPAN = 0.3
MIN_POINTS = 10


def smooth(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The fitted curve at each x, and its standard error when y has unit variance."""
    if len(np.unique(x)) < MIN_POINTS:
        return np.full(len(x), np.nan), np.full(len(x), np.nan)
    grid = np.union1d(np.quantile(x, np.linspace(0, 1, 40)), np.linspace(x.min(), x.max(), 60))
    offsets = x - grid[:, None]
    neighbours = max(MIN_POINTS - 1, int(SPAN * len(x)))
    reach = np.sort(np.abs(offsets), axis=1)[:, neighbours, None].clip(min=np.ptp(x) / 6)
    weights = (1 - np.abs(offsets / reach) ** 3).clip(min=0) ** 3
    first, second = ((weights * offsets**power).sum(axis=1, keepdims=True) for power in (1, 2))
    kernel = weights * (second - offsets * first)
    with np.errstate(invalid="ignore", divide="ignore"):
        kernel /= kernel.sum(axis=1, keepdims=True)
    return np.interp(x, grid, kernel @ y), np.interp(x, grid, np.linalg.norm(kernel, axis=1))
