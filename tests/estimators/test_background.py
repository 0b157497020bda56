"""The background fit, on leads drawn from its own model. benchmarks/verdicts.py has whole GWAS."""

import numpy as np
import pytest
from scipy import special, stats

from mrflow.estimators import background
from mrflow.estimators.background import Leads, fit_background
from mrflow.estimators.ldsc import BLOCKS, Moments
from mrflow.estimators.model import Effects
from mrflow.terms import BACKGROUND_Z

N = 100_000


def moments_of(shared=0.0, overlap=0.0, error=0.0):
    """At an LD score of 5, each z has a variance of 1.5, of which `shared` × 0.5 is common."""
    values = np.array([1, 0.1 / N, 1, 0.1 / N, overlap, shared * 0.1 / N])
    jackknife = np.repeat(values[:, None], BLOCKS, axis=1)
    jackknife[4] += np.resize([-1, 1], BLOCKS) * error / np.sqrt(BLOCKS - 1)
    return Moments(values, jackknife, (1.0, 1.0), (N, N))


def leads_of(seed, effect, *, shared=0.0, overlap=0.0, pleiotropic=0.0, locus_sd=5.0, size=60_000):
    """A share `pleiotropic` of the large loci have a slope of −1 instead of the effect."""
    rng = np.random.default_rng(seed)
    ld = rng.uniform(2, 8, size)
    genetic, errors = (
        rng.multivariate_normal([0, 0], [[1, r], [r, 1]], size).T for r in (shared, overlap)
    )
    loci = rng.normal(0, locus_sd * np.sqrt(ld / 5)) * (rng.random(size) < 400 / size)
    slopes = np.where(rng.random(size) < pleiotropic, -1, effect)
    x, y = genetic * np.sqrt(0.1 * ld) + errors + [loci, slopes * loci]
    kept, se = np.abs(x) > BACKGROUND_Z, np.full(size, N**-0.5)
    sizes = np.full(kept.sum(), float(N))
    return Leads(Effects(x * se, y * se, se, se).take(kept), ld[kept], sizes, sizes)


def test_the_likelihood_is_that_of_a_mixture_of_selected_bivariate_normals():
    leads, moments = leads_of(0, 0.3), moments_of(0.4, 0.2)
    slope, variance, tau2, pi, eta, spread, q = 0.3, 20, 0.5, 0.7, -0.8, 0.2, 0.1
    logs = np.log([variance, tau2, spread])
    point = [slope, *logs[:2], special.logit(pi), eta, logs[2], special.logit(q)]
    found = background._Model(leads, moments).log_likelihoods(np.array([point]), moments.values)[0]

    def density(at, b, of_locus, direct):
        u, (x, y, sx, sy) = leads.ld[at] / leads.ld.mean(), leads.effects.take(at)
        matrix = np.array([[1, 0.2], [0.2, 1]]) + 0.1 * leads.ld[at] * np.array(
            [[1, 0.4], [0.4, 1]]
        )
        matrix += u * (of_locus * np.outer([1, b], [1, b]) + np.diag([0, direct]))
        selected = 2 * stats.norm.sf(BACKGROUND_Z / np.sqrt(matrix[0, 0]))
        return stats.multivariate_normal(cov=matrix).pdf([x / sx, y / sy]) / selected

    expected = [
        (1 - pi) * density(at, 0, 0, 0)
        + pi * (1 - q) * density(at, slope, variance, tau2)
        + pi * q * density(at, slope + eta, variance, tau2 + spread * variance)
        for at in range(40)
    ]
    assert found[:40] - np.log(4 * np.pi) == pytest.approx(np.log(expected))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("effect", "world"),
    [(0, {"shared": 0.7}), (0.3, {"overlap": 0.5}), (0.2, {"pleiotropic": 0.15})],
    ids=["shared genetics", "shared people", "pleiotropic loci"],
)
def test_it_is_unbiased_and_its_se_is_its_spread(effect, world):
    moments = moments_of(world.get("shared", 0), world.get("overlap", 0))
    fits = [fit_background(leads_of(seed, effect, **world), moments) for seed in range(20)]
    errors = np.array([(fit.beta - effect) / fit.se for fit in fits])
    assert abs(errors.mean()) < 3 / np.sqrt(len(errors))
    assert 0.5 < errors.std() < 1.5


def test_ignoring_the_shared_genetics_would_find_an_effect():
    leads = leads_of(0, 0, shared=0.9, overlap=0.6)
    assert fit_background(leads, moments_of()).p < 0.001
    assert fit_background(leads, moments_of(0.9, 0.6)).p > 0.05


def test_the_se_includes_the_error_of_the_moments():
    leads = leads_of(0, 0.3)
    low, exact, high = (fit_background(leads, moments_of(overlap=it)) for it in (-0.05, 0, 0.05))
    expected = np.hypot(exact.se, 0.5 * (high.beta - low.beta) / 0.1)
    assert fit_background(leads, moments_of(error=0.5)).se == pytest.approx(expected, rel=0.05)


def test_units_and_the_coding_of_alleles_do_not_matter():
    leads, moments = leads_of(0, 0.3), moments_of(0.3)
    x, y, sx, sy = leads.effects
    sign = np.resize([1, -1, -1], len(x))
    recoded = leads._replace(effects=Effects(10 * sign * x, sign * y / 2, 10 * sx, sy / 2))
    first, second = (fit_background(it, moments) for it in (leads, recoded))
    assert (20 * second.beta, 20 * second.se) == pytest.approx((first.beta, first.se), rel=1e-4)
    assert second.implied_rg == pytest.approx(first.implied_rg, rel=1e-4)


def test_an_outcome_measured_unevenly_gives_the_same_effect():
    leads, rng = leads_of(0, 0.3, locus_sd=12), np.random.default_rng(1)
    x, y, sx, sy = leads.effects
    wider = np.where(rng.random(len(x)) < 0.6, 3, 1)
    noisier = Effects(x, y + sy * np.sqrt(wider**2 - 1) * rng.normal(size=len(x)), sx, sy * wider)
    fit = fit_background(leads._replace(effects=noisier, n_y=N / wider**2), moments_of())
    assert fit.beta == pytest.approx(0.3, abs=3 * fit.se)
    assert fit.se < 0.02


def test_loci_that_are_only_background_are_not_prominent():
    assert fit_background(leads_of(0, 0), moments_of()).prominence_low > 10
    assert fit_background(leads_of(0, 0, locus_sd=0), moments_of()).prominence_low < 3


def test_a_few_loci_give_no_fit():
    effects, *others = leads_of(0, 0.3)
    fit = fit_background(
        Leads(effects.take(np.arange(19)), *(it[:19] for it in others)), moments_of()
    )
    assert (fit.status, fit.instruments, np.isnan(fit.beta)) == ("too few loci", 19, True)
