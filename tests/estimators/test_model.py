import math

import numpy as np
import pytest
from scipy import stats
from support.effects import simulated_effects

from mrflow.estimators import median, model
from mrflow.estimators.egger import egger_simex
from mrflow.estimators.median import weighted_median
from mrflow.estimators.model import chi2_tail, student_95, student_p, two_sided_p


@pytest.mark.parametrize("df", [1, 2, 10, 30_000])
def test_p_values_keep_their_digits_far_into_the_tail(df):
    for value in (0, 0.3, -2, 30, math.inf):
        for found, expected in (
            (two_sided_p(value), 2 * stats.norm.sf(abs(value))),
            (student_p(value, df), stats.f.sf(value**2, 1, df)),
            (chi2_tail(value**2, df), stats.gamma.sf(value**2 / 2, df / 2)),
        ):
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-300)
    assert student_p(student_95(df), df) == pytest.approx(0.05, rel=1e-9)


def test_a_q_with_no_value_or_no_degrees_of_freedom_has_no_p_value():
    assert all(math.isnan(chi2_tail(*it)) for it in ((math.nan, 3), (1, 0), (0, 0), (1, -1)))


@pytest.mark.parametrize("estimator", [weighted_median, median.weighted_mode, egger_simex])
def test_resampling_does_not_depend_on_the_blocks(monkeypatch, estimator):
    effects = simulated_effects(0, n=50)
    whole = estimator(effects, draws=100, rng=np.random.default_rng(1))
    monkeypatch.setattr(model, "BLOCK_CELLS", 7 * 50)
    assert estimator(effects, draws=100, rng=np.random.default_rng(1)) == whole
