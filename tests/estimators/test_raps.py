import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support.effects import simulated_effects

import mrflow
from mrflow.estimators import raps_equations
from mrflow.estimators.prior import fit_prior
from mrflow.estimators.raps import Anchor, candidate_roots, profile_likelihood
from mrflow.estimators.raps_equations import loss_named

VARIANTS = [
    {"weights": weights, "overdispersion": overdispersion, "loss": loss}
    for weights, overdispersion, loss in itertools.product(
        ("mle", "shrinkage"), (False, True), ("l2", "huber", "tukey")
    )
]
PSI = {
    "l2": lambda t: t,
    "huber": lambda t: np.clip(t, -1.345, 1.345),
    "tukey": lambda t: t * np.clip(1 - (t / 4.685) ** 2, 0, None) ** 2,
}


def normal_mean(function):
    return integrate.quad(
        lambda z: function(z) * stats.norm.pdf(z), -12, 12, points=[-4.685, -1.345, 1.345, 4.685]
    )[0]


def slow_posterior_mean(z, variance, prior):
    shares = [(prior.p1, prior.sigma1**2), (1 - prior.p1, prior.sigma2**2)]
    densities = [share * stats.norm.pdf(z, 0, np.sqrt(variance + v)) for share, v in shares]
    return sum(
        d * z * v / (v + variance) for d, (_, v) in zip(densities, shares, strict=True)
    ) / sum(densities)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_ignores_allele_coding_and_row_order_and_follows_units(options, seed):
    x, y, sx, sy = simulated_effects(seed)
    fit = mrflow.raps(x, y, sx, sy, **options)
    assert fit.status == "ok"
    rng = np.random.default_rng(seed)
    sign, order = rng.choice([-1, 1], len(x)), rng.permutation(len(x))
    recoded = mrflow.raps((sign * x)[order], (sign * y)[order], sx[order], sy[order], **options)
    assert (recoded.beta, recoded.se, recoded.tau2) == pytest.approx(
        (fit.beta, fit.se, fit.tau2), rel=1e-8
    )
    for a, b in ((1e3, 1), (1, 1e-4), (-0.01, 50), (1e-5, -1e5)):
        scaled = mrflow.raps(a * x, b * y, abs(a) * sx, abs(b) * sy, **options)
        rescaled = (scaled.beta * a / b, scaled.se * abs(a / b), scaled.tau2 / b**2)
        assert rescaled == pytest.approx((fit.beta, fit.se, fit.tau2), rel=1e-6)


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_solves_the_papers_equations(options):
    x, y, sx, sy = simulated_effects(4, tau=0.01)
    psi, prior = PSI[options["loss"]], fit_prior(x / sx)
    delta = normal_mean(lambda z: z * psi(z))

    def equations(parameters):
        beta, tau2 = parameters[0], parameters[1] * 1e-4
        vy = sy**2 + tau2
        s, precision = np.sqrt(vy + beta**2 * sx**2), 1 / sx**2 + beta**2 / vy
        t, g = (y - beta * x) / s, (x / sx**2 + beta * y / vy) / precision
        if options["weights"] == "shrinkage":
            g = sx * slow_posterior_mean(g / sx, 1 / (precision * sx**2), prior)
        second = (
            np.sum((t * psi(t) - delta) / s**2) * 1e-4
            if options["overdispersion"]
            else parameters[1]
        )
        return np.sum(g * psi(t) / s), second

    beta, tau2 = optimize.fsolve(equations, [0.3, 1])
    fit = mrflow.raps(x, y, sx, sy, **options)
    assert (fit.beta, fit.tau2) == pytest.approx((beta, tau2 * 1e-4), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("name", PSI)
def test_loss_moments(name):
    psi, loss = PSI[name], loss_named(name)
    delta = normal_mean(lambda z: z * psi(z))
    c3 = normal_mean(lambda z: z * z * (psi(z + 1e-6) - psi(z - 1e-6)) / 2e-6)
    expected = (
        delta,
        normal_mean(lambda z: psi(z) ** 2),
        normal_mean(lambda z: (z * psi(z) - delta) ** 2),
        c3,
    )
    assert loss[1:] == pytest.approx(expected, rel=1e-5)


def test_posterior_mean_and_slope():
    prior = fit_prior(simulated_effects(0).x / 0.006)
    for z in (-7, -2.5, 0, 0.3, 3):
        around = slow_posterior_mean(np.array([z - 1e-6, z, z + 1e-6]), 0.8, prior)
        expected = around[1], (around[2] - around[0]) / 2e-6
        assert raps_equations.posterior_mean(z, 0.8, *prior) == pytest.approx(expected, rel=1e-6)


def test_anchor_is_the_global_optimum():
    for seed in range(5):
        x, y, sx, sy = effects = simulated_effects(seed, n=30, strength=1.5, tau=0.02)
        grid = np.tan(np.linspace(-1.57, 1.57, 20001))[:, None]

        def deviance(beta, x=x, y=y, sx=sx, sy=sy):
            return ((y - beta * x) ** 2 / (sy**2 + beta**2 * sx**2)).sum(axis=-1)

        assert deviance(profile_likelihood(effects).beta) <= deviance(grid).min() + 1e-9


@pytest.mark.parametrize(
    ("roots", "expected"),
    [
        ((1, 2, 4.9), [1, 4.9]),  # The middle root of three crosses upward.
        ((1, 2, 5.1), [1]),
        ((-0.5, 0.1, 3), [-0.5]),
        ((-30, -20, 400), [-30]),
    ],
)
def test_only_downward_roots_within_five_times_the_nearest_compete(roots, expected):
    found = candidate_roots(lambda beta: -np.prod(beta - np.array(roots)), Anchor(0, 0.1, 1))
    assert found == pytest.approx(expected)


def test_two_clusters_give_no_estimate():
    x = np.tile([1.0, 1.0], 10)
    y = np.tile([0.05, -0.05], 10) + np.linspace(-1e-3, 1e-3, 20)
    fit = mrflow.raps(
        x, y, np.full(20, 0.001), np.full(20, 0.005), overdispersion=False, loss="tukey"
    )
    assert fit.status == "multiple roots"
    assert np.isnan(fit.beta)


def test_negative_overdispersion_falls_back_to_the_simple_model():
    x, y, sx, sy = simulated_effects(0, tau=0)
    fit = mrflow.raps(x, y, sx, 2 * sy)
    assert fit == mrflow.raps(x, y, sx, 2 * sy, overdispersion=False)
    assert fit.tau2 == 0


@pytest.mark.slow
def test_intervals_cover():
    fits = [mrflow.raps(*simulated_effects(seed)) for seed in range(200)]
    covered = sum(fit.ci_low < 0.3 < fit.ci_high for fit in fits)
    assert stats.binomtest(covered, 200, 0.95).pvalue > 0.001


def test_statuses_and_bad_arguments():
    assert mrflow.raps([], [], [], []).status == "no instruments"
    assert mrflow.raps([1], [1], [1], [1]).status.startswith("too few")
    assert "zero" in mrflow.raps([0, 0], [1, 2], [1, 1], [1, 1]).status
    for arguments in (([1, 2], [1], [1], [1]), ([1], [np.nan], [1], [1]), ([1], [1], [0], [1])):
        with pytest.raises(ValueError, match="must be"):
            mrflow.raps(*arguments)
    with pytest.raises(mrflow.MrflowError, match="huber"):
        mrflow.raps([1], [1], [1], [1], loss="hubert")
