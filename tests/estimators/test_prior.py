import numpy as np
import pytest
from scipy import optimize
from support.effects import simulated_effects

from mrflow.estimators.prior import fit_prior


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("n", [8, 400])
def test_prior_is_as_likely_as_a_global_search_finds(seed, n):
    x, _, sx, _ = simulated_effects(seed, n=n)
    z = x / sx

    def deviance(p):
        densities = [np.exp(-z * z / (2 * (1 + s * s))) / np.sqrt(1 + s * s) for s in p[1:]]
        return -np.log(p[0] * densities[0] + (1 - p[0]) * densities[1]).sum()

    best = optimize.differential_evolution(
        deviance, [(0.01, 0.99), (0.01, 20), (0.01, 20)], seed=0, tol=1e-6
    )
    assert deviance(fit_prior(z)) <= best.fun + 1e-4


@pytest.mark.parametrize("n", [8, 60, 1000])
def test_prior_does_not_depend_on_where_the_search_stops(monkeypatch, n):
    def priors():
        sets = [simulated_effects(seed, n=n) for seed in range(20)]
        return np.array([fit_prior(one.x / one.sx) for one in sets])

    usual = priors()
    monkeypatch.setattr("mrflow.estimators.prior._STARTING_P1", (0.31, 0.79, 0.96))
    assert priors() == pytest.approx(usual, rel=1e-9)


def test_prior_of_equally_strong_instruments_is_one_normal():
    _, spike, slab = fit_prior(np.array([6.0, -6.5, 7.0, -7.5]))
    assert spike == slab == pytest.approx(np.sqrt(45.875 - 1), rel=1e-12)
