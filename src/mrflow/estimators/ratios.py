"""Per-instrument ratio estimates, as the weighted median and mode use them."""

import numpy as np

from mrflow.estimators.model import Effects, Floats


def with_ratio(effects: Effects) -> Effects:
    """The instruments that have a ratio. One with no exposure effect would weigh nothing."""
    return effects.take(effects.x != 0).canonical()


def ratio_variances(effects: Effects) -> Floats:
    """To second order."""
    x, y, sx, sy = effects
    return np.square(sy / x) + np.square(y * sx / x**2)
