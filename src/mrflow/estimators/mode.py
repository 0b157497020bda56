"""The weighted mode (Hartwig, Davey Smith and Bowden 2017)."""

import math

import numpy as np
from numba import njit

from mrflow.estimators.model import Effects, Estimate, Floats, obstacle
from mrflow.estimators.ratios import ratio_variances, with_ratio

# The density is evaluated where R's density() does, so that estimates equal TwoSampleMR's.
_GRID_POINTS, _MARGIN = 512, 3
_REACH = 6  # Bandwidths, beyond which the kernel is nothing.


def weighted_mode(effects: Effects, *, draws: int, rng: np.random.Generator) -> Estimate:
    """The standard error is the scaled median absolute deviation of a parametric bootstrap."""
    if status := obstacle(effects, 3) or obstacle(effects := with_ratio(effects), 3):
        return Estimate(status=status)
    ratios, variances = effects.y / effects.x, ratio_variances(effects)
    samples = np.vstack(
        [ratios, ratios + np.sqrt(variances) * rng.standard_normal((draws, len(ratios)))]
    )
    spread = np.minimum(samples.std(axis=1, ddof=1), _scaled_mad(samples))
    bandwidths = np.maximum(0.9 * spread / len(ratios) ** 0.2, 1e-8)
    modes = np.array(
        [_peak(row, 1 / variances, width) for row, width in zip(samples, bandwidths, strict=True)]
    )
    return Estimate(float(modes[0]), float(_scaled_mad(modes[1:])))


def _scaled_mad(values: Floats) -> Floats:
    return 1.4826 * np.median(np.abs(values - np.median(values, axis=-1, keepdims=True)), axis=-1)


@njit(cache=True)
def _peak(ratios: Floats, weights: Floats, bandwidth: float) -> float:
    start = ratios.min() - _MARGIN * bandwidth
    step = (ratios.max() + _MARGIN * bandwidth - start) / (_GRID_POINTS - 1)
    reach = int(_REACH * bandwidth / step) + 1
    density = np.zeros(_GRID_POINTS)
    for j in range(len(ratios)):
        nearest = int((ratios[j] - start) / step)
        for point in range(max(0, nearest - reach), min(_GRID_POINTS, nearest + reach + 1)):
            density[point] += weights[j] * math.exp(
                -(((start + point * step - ratios[j]) / bandwidth) ** 2) / 2
            )
    return float(start + step * np.argmax(density))
