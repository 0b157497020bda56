import numpy as np
import pytest

from mrflow.estimators.linked import ivw_correlated
from mrflow.estimators.model import Effects


@pytest.mark.parametrize("r", [1, 0.9999, 0.99])
def test_a_near_copy_of_an_instrument_adds_nothing(r):
    effects = Effects.checked([1, 1.01], [0.5, 0.56], [0.1, 0.1], [0.1, 0.1])
    locus = np.arange(2), np.array([[1, r], [r, 1]]), np.ones(2, dtype=bool), 0.05
    fit = ivw_correlated(effects, [locus])
    assert (fit.beta, fit.se) == pytest.approx((0.53 / 1.005, 0.1), rel=0.01)
