import numpy as np
import pytest
import statsmodels.api as sm
from support.effects import simulated_effects

from mrflow.estimators.egger import egger, egger_simex
from mrflow.estimators.ivw import ivw
from mrflow.estimators.model import Effects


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
    noise = np.random.default_rng(0).standard_normal((40, 80)) * sx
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
    fit = egger_simex(effects, draws=40, rng=np.random.default_rng(0))
    assert [fit.beta, fit.se**2] == pytest.approx(
        [np.polyval(np.polyfit(levels, v, 2), -1) for v in (slopes, variances)]
    )
