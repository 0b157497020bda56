import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.interpolate import BSpline
from statsmodels.stats.meta_analysis import combine_effects
from support.effects import simulated_effects

import mrflow
from mrflow.estimators import sensitivity
from mrflow.estimators.model import Effects
from mrflow.estimators.raps import Anchor, RapsFamily, solve_raps
from mrflow.estimators.raps_equations import RapsModel
from mrflow.estimators.sensitivity import fit_spline, heterogeneity_test, leave_one_out, smooth


def test_i2_gx_is_a_meta_analysis_i2():
    x, _, sx, sy = effects = simulated_effects(0)
    assert sensitivity.i2_gx(effects) == pytest.approx(
        combine_effects(abs(x) / sy, (sx / sy) ** 2).i2
    )


def test_steiger_against_individual_data():
    rng = np.random.default_rng(0)
    columns, correlations = [], []
    for size, slope in ((4000, 0.3), (3000, 0.22)):
        genotype = rng.binomial(2, 0.3, size)
        line = stats.linregress(genotype, slope * genotype + rng.standard_normal(size))
        columns.append((line.slope, line.stderr))
        correlations.append(line.rvalue)
    (x, sx), (y, sy) = columns
    found = sensitivity.steiger(
        Effects.checked(x, y, sx, sy), np.array([4000.0]), np.array([3000.0])
    )
    z = np.diff(np.arctanh(correlations))[0] / np.sqrt(1 / 3997 + 1 / 2997)
    assert found == pytest.approx((*np.square(correlations), 2 * stats.norm.sf(abs(z))))
    assert np.isnan(
        sensitivity.steiger(Effects.checked(x, y, sx, sy), np.array([np.nan]), np.array([3000.0]))
    ).all()


def test_cumulative_signal_is_unbiased_and_its_band_covers():
    rng = np.random.default_rng(0)
    truth, se = rng.normal(0, 1, 200), rng.uniform(0.5, 2, 200)
    totals, errors = np.array(
        [sensitivity.cumulative_signal(rng.normal(truth, se), se) for _ in range(2000)]
    )[:, :, -1].T
    assert totals.mean() == pytest.approx(np.sum(truth**2), abs=3 * totals.std() / np.sqrt(2000))
    assert errors.mean() == pytest.approx(totals.std(), rel=0.05)


@pytest.mark.slow
def test_leave_one_out_is_close_to_refitting_everything():
    effects = simulated_effects(1, n=60)
    family = RapsFamily(effects)
    fit = family.fit(weights="shrinkage")
    refits = [mrflow.raps(*effects.take(np.arange(60) != row)).beta for row in range(60)]
    assert [other.beta for other in leave_one_out(family, fit)] == pytest.approx(
        refits, abs=0.05 * fit.se
    )
    assert np.ptp(refits) > 0.5 * fit.se


@pytest.mark.slow
@pytest.mark.parametrize("n", [100, 400])
@pytest.mark.parametrize(
    ("tau", "strength", "inflation"),
    [(0, 5, 1), (0, 5, 2), (0, 5, 1.4), (0.004, 5, 1), (0.02, 5, 1), (0.004, 2, 1)],
)
def test_newton_steps_are_within_a_hundredth_of_an_se_of_solving(
    monkeypatch, n, tau, strength, inflation
):
    monkeypatch.setattr(sensitivity, "fit_prior", lambda _: family.prior)
    effects = simulated_effects(3, n=n, tau=tau, strength=strength)
    effects = effects._replace(sy=inflation * effects.sy)
    family = RapsFamily(effects)
    fit = family.fit(weights="shrinkage")
    anchor = Anchor(fit.beta, fit.se, np.median(effects.sy / effects.sx))
    for row, quick in enumerate(leave_one_out(family, fit)):
        rest = effects.take(np.arange(n) != row)
        slow = solve_raps(
            RapsModel(rest, prior=family.prior, overdispersion=True, loss="huber"), anchor
        )
        assert quick.status == slow.status
        assert (quick.beta, quick.se) == pytest.approx((slow.beta, slow.se), abs=0.01 * fit.se)


def test_leave_one_out_solves_no_more_often_for_more_instruments(monkeypatch):
    family = RapsFamily(simulated_effects(4, n=1000))
    fit, calls = family.fit(weights="shrinkage"), []
    monkeypatch.setattr(
        sensitivity, "solve_raps", lambda *args: calls.append(1) or solve_raps(*args)
    )
    assert len(leave_one_out(family, fit)) == 1000
    assert len(calls) == sensitivity.SOLVED + sensitivity.REFITTED


def spline_basis(values, columns):
    knots = np.pad(np.quantile(values, np.linspace(0, 1, columns - 1)), 3, mode="edge")
    return BSpline.design_matrix(values, knots, 3).toarray()[:, 1:]


@pytest.mark.parametrize(("n", "columns"), [(5, 3), (300, 6), (2000, 40)])
@pytest.mark.parametrize("decimals", [0, 1, 12])
def test_the_spline_fit_is_that_of_the_whole_basis_even_with_ties(n, columns, decimals):
    rng = np.random.default_rng(0)
    x, y = rng.exponential(size=n).round(decimals), rng.standard_normal(n)
    basis = spline_basis(x, columns)
    coefficients, _, rank, _ = np.linalg.lstsq(basis, y)
    fitted, found_rank = fit_spline(x, y, columns)
    assert found_rank == rank
    assert fitted == pytest.approx(basis @ coefficients, abs=1e-8)


def test_heterogeneity_is_an_f_test_against_zero():
    family = RapsFamily(simulated_effects(2))
    found = heterogeneity_test(family.model(weights="mle"), family.fit(weights="mle"))
    assert found.df == 6
    assert found.p == pytest.approx(
        sm.OLS(found.residual, spline_basis(found.weight, 6)).fit().f_pvalue
    )


def test_the_smoother_keeps_a_line():
    x = np.random.default_rng(0).exponential(size=200)
    assert smooth(x, 2 - 3 * x)[0] == pytest.approx(2 - 3 * x)
