"""Each quick way gives what the ordinary way gives."""

import numpy as np
import pytest
from support.effects import simulated_effects

from mrflow.estimators import median, model
from mrflow.estimators.egger import egger_simex
from mrflow.estimators.median import weighted_median


@pytest.mark.parametrize("estimator", [weighted_median, median.weighted_mode, egger_simex])
def test_resampling_does_not_depend_on_the_blocks(monkeypatch, estimator):
    effects = simulated_effects(0, n=50)
    whole = estimator(effects, draws=100, rng=np.random.default_rng(1))
    monkeypatch.setattr(model, "BLOCK_CELLS", 7 * 50)
    assert estimator(effects, draws=100, rng=np.random.default_rng(1)) == whole


@pytest.mark.parametrize("bandwidth", [1e-3, 0.1, 30.0])
def test_the_peak_is_that_of_the_plain_density(bandwidth):
    rng = np.random.default_rng(0)
    for _ in range(30):
        ratios, weights = rng.standard_t(3, 40), rng.exponential(size=40)
        grid = np.linspace(ratios.min() - 3 * bandwidth, ratios.max() + 3 * bandwidth, 512)
        density = np.exp(-(((grid[:, None] - ratios) / bandwidth) ** 2) / 2) @ weights
        assert median._density_peak(ratios, weights, bandwidth) == pytest.approx(
            grid[density.argmax()]
        )
