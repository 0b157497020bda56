"""The weighted median (Bowden, Davey Smith, Haycock and Burgess 2016)."""

from copy import deepcopy

import numpy as np

from mrflow.estimators.draws import normal_blocks
from mrflow.estimators.method import Method
from mrflow.estimators.model import Effects, Estimate, Floats, obstacle
from mrflow.estimators.ratios import ratio_variances, with_ratio


def weighted_median(effects: Effects, *, draws: int, rng: np.random.Generator) -> Estimate:
    """The standard error is from a parametric bootstrap with the weights held fixed."""
    if status := obstacle(effects, 3) or obstacle(effects := with_ratio(effects), 3):
        return Estimate(status=status)
    x, y, sx, sy = effects
    weights = 1 / ratio_variances(effects)
    weights /= weights.sum()
    # A seed gives all the noise of y and then all that of x, so a copy of it is read for y.
    y_blocks = normal_blocks(deepcopy(rng), draws, effects.size)
    for _ in normal_blocks(rng, draws, effects.size):
        pass
    x_blocks = normal_blocks(rng, draws, effects.size)
    resampled = np.concatenate(
        [
            _medians((y + sy * y_noise) / (x + sx * x_noise), weights)
            for y_noise, x_noise in zip(y_blocks, x_blocks, strict=True)
        ]
    )
    return Estimate(float(_medians((y / x)[None], weights)[0]), float(resampled.std(ddof=1)))


def _medians(ratios: Floats, weights: Floats) -> Floats:
    """Each row's value at half the total weight, interpolated."""
    order = np.argsort(ratios, axis=1)
    ordered = weights[order]
    centres = np.cumsum(ordered, axis=1) - ordered / 2
    rows = np.arange(len(ratios))
    above = np.clip((centres < 0.5).sum(axis=1), 1, len(weights) - 1)
    low, high = ratios[rows, order[rows, above - 1]], ratios[rows, order[rows, above]]
    start, end = centres[rows, above - 1], centres[rows, above]
    return low + (high - low) * (0.5 - start) / (end - start)


METHODS = [
    Method(
        "weighted_median",
        lambda data: weighted_median(data.effects, draws=data.resamples, rng=data.rng()),
        position=500,
        title="Weighted median",
        phrase="the weighted median",
        citation=(
            "Bowden J, Davey Smith G, Haycock PC, Burgess S. Genet Epidemiol 2016;40:304 "
            "(weighted median)."
        ),
    ),
]
