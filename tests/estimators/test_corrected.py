"""RAPS with correlated errors, and with a split GWAS."""

import numpy as np
import pytest
from scipy import stats
from support.effects import simulated_effects

from mrflow.estimators.corrected import ErrorCorrelations, Split, raps_correlated
from mrflow.estimators.model import Effects
from mrflow.terms import SPLIT_NOISE


def test_split_effects_are_independent_of_what_selects_them():
    rng, errors, size = np.random.default_rng(0), ErrorCorrelations(0.7, -0.3, 0.2), 200_000
    matrix = [[1, 0.7, -0.3], [0.7, 1, 0.2], [-0.3, 0.2, 1]]
    (s, x, y), noise = rng.multivariate_normal([0] * 3, matrix, size).T, rng.normal(size=size)
    effects = Effects(2 * x, 3 * y, np.full(size, 2.0), np.full(size, 3.0))
    left, correlation = Split(effects, noise, np.zeros(size, int)).without_selection_noise(errors)
    found = np.cov([left.x / left.sx, left.y / left.sy, s + SPLIT_NOISE * noise])[:2]
    assert found == pytest.approx(np.array([[1, correlation, 0], [correlation, 1, 0]]), abs=0.015)


def test_the_interval_is_students_and_grows_with_the_doubt_in_the_correlation():
    effects = simulated_effects(0, n=8, strength=30)
    fit = raps_correlated(effects, 0.2, 0)
    spread = fit.se * np.sqrt(8 / 7)
    assert (fit.ci_low, fit.ci_high) == pytest.approx(stats.t.interval(0.95, 7, fit.beta, spread))
    assert fit.p == pytest.approx(2 * stats.t.sf(abs(fit.beta) / spread, 7))

    effects = simulated_effects(0, n=3000)
    low, fit, high = (raps_correlated(effects, value, 0) for value in (0.19, 0.2, 0.21))
    expected = np.hypot(fit.se, 0.1 * (high.beta - low.beta) / 0.02)
    assert raps_correlated(effects, 0.2, 0.1).se == pytest.approx(expected, rel=0.1)
