import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from support.effects import as_instruments, simulated_effects

from mrflow.analysis.estimates import estimate_study
from mrflow.estimators.egger import egger, egger_simex
from mrflow.estimators.ivw import ivw
from mrflow.estimators.median import weighted_median, weighted_mode
from mrflow.estimators.model import Effects


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("inflation", [0.5, 3])
def test_ivw_and_egger_are_weighted_regressions_with_a_floored_scale(inflation):
    x, y, sx, sy = simulated_effects(0)
    effects = Effects(x, y, sx, sy * inflation)
    through_zero = sm.WLS(y, x, weights=effects.sy**-2).fit()
    oriented = sm.WLS(y * np.sign(x), sm.add_constant(abs(x)), weights=effects.sy**-2).fit()
    for fit, reference in ((ivw(effects), through_zero), (egger(effects), oriented)):
        floor = min(1, np.sqrt(reference.scale))
        assert (fit.beta, fit.se, fit.q) == pytest.approx(
            (reference.params[-1], reference.bse[-1] / floor, reference.ssr)
        )
    assert (fit.intercept, fit.intercept_se) == pytest.approx(
        (reference.params[0], reference.bse[0] / floor)
    )


def test_simex_equals_refitting_each_noisy_copy():
    x, y, sx, sy = effects = simulated_effects(1, n=80).canonical()
    noise = rng().standard_normal((40, 80)) * sx
    levels, slopes, variances = (0, 0.5, 1, 1.5, 2), [], []
    for level in levels:
        fits = [
            sm.WLS(y, sm.add_constant(x + np.sqrt(level) * e), weights=sy**-2).fit() for e in noise
        ]
        slopes.append(np.mean([fit.params[1] for fit in fits]))
        variances.append(
            np.mean([fit.bse[1] ** 2 for fit in fits])
            - np.var([fit.params[1] for fit in fits], ddof=1)
        )
    fit = egger_simex(effects, draws=40, rng=rng())
    assert [fit.beta, fit.se**2] == pytest.approx(
        [np.polyval(np.polyfit(levels, v, 2), -1) for v in (slopes, variances)]
    )


def test_weighted_median_and_its_bootstrap():
    x, y, sx, sy = effects = simulated_effects(2, n=40)
    weights = 1 / (sy**2 / x**2 + y**2 * sx**2 / x**4)

    def slow(ratios):
        order = np.argsort(ratios)
        return np.interp(
            0.5, (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum(), ratios[order]
        )

    other = np.random.default_rng(1)
    resampled = [slow(other.normal(y, sy) / other.normal(x, sx)) for _ in range(4000)]
    fit = weighted_median(effects, draws=4000, rng=rng())
    assert fit.beta == pytest.approx(slow(y / x))
    assert fit.se == pytest.approx(np.std(resampled), rel=0.06)


def test_weighted_mode_is_the_peak_of_a_kernel_density():
    pool = simulated_effects(3, n=400, strength=12)
    x, y, sx, sy = effects = pool.take(abs(pool.x / pool.sx) > 6)
    ratios = y / x
    width = (
        0.9
        * min(ratios.std(ddof=1), stats.median_abs_deviation(ratios, scale="normal"))
        / len(x) ** 0.2
    )
    grid, step = np.linspace(ratios.min() - 3 * width, ratios.max() + 3 * width, 512, retstep=True)
    density = stats.norm.pdf(grid[:, None], ratios, width) @ (
        1 / (sy**2 / x**2 + y**2 * sx**2 / x**4)
    )
    assert weighted_mode(effects, draws=50, rng=rng()).beta == pytest.approx(
        grid[density.argmax()], abs=step / 10
    )


def test_every_estimate_ignores_row_order_and_coding_and_survives_zero_effects():
    x, y, sx, sy = simulated_effects(4, n=60)
    x[:3] = 0
    sign, order = np.where(x == 0, 1, rng().choice([-1, 1], 60)), rng().permutation(60)
    first, _ = estimate_study("s", as_instruments(Effects(x, y, sx, sy)))
    second, _ = estimate_study("s", as_instruments(Effects(sign * x, sign * y, sx, sy).take(order)))
    first, second = (table.filter(instruments="significant") for table in (first, second))
    assert set(first["status"]) == {"ok"}
    np.testing.assert_allclose(second.select("beta", "se"), first.select("beta", "se"), rtol=1e-8)


@pytest.mark.parametrize(("n", "estimated"), [(0, 0), (1, 1), (2, 11), (3, 14)])
def test_few_instruments_give_what_exists_and_a_status_for_the_rest(n, estimated):
    effects = Effects.checked([0.1, 0.2, 0.4][:n], [0.05, 0.11, 0.18][:n], [0.01] * n, [0.02] * n)
    table = estimate_study("s", as_instruments(effects))[0].filter(instruments="all")
    assert (table["status"] == "ok").sum() == table["beta"].is_finite().sum() == estimated
    if n == 1:
        assert table.filter(method="ivw").select("beta", "se").row(0) == pytest.approx((0.5, 0.2))


def test_tukey_is_off_by_default():
    instruments = as_instruments(simulated_effects(0, n=30))
    counts = [
        estimate_study("s", instruments, tukey=on)[0]["method"].str.contains("tukey").sum()
        for on in (False, True)
    ]
    assert counts == [0, 12]
