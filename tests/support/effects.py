"""Simulated instruments."""

import numpy as np
import polars as pl

from mrflow.estimators.model import Effects
from mrflow.estimators.multivariable import (
    MultivariableEffects,
)


def simulated_effects(seed, n=300, beta=0.3, tau=0.004, strength=5):
    rng = np.random.default_rng(seed)
    sx, sy = rng.uniform(0.004, 0.008, n), rng.uniform(0.008, 0.02, n)
    gamma = sx * rng.normal(0, np.where(rng.random(n) < 0.8, 0.6, strength))
    return Effects(
        rng.normal(gamma, sx), rng.normal(beta * gamma + rng.normal(0, tau, n), sy), sx, sy
    )


def as_instruments(effects, mlog10p=10.0):
    x, y, sx, sy = effects
    table = pl.DataFrame(
        {"beta_exposure": x, "se_exposure": sx, "beta_outcome": y, "se_outcome": sy}
    )
    names = pl.format("rs{}", pl.int_range(1, pl.len() + 1))
    return table.with_columns(
        snp=names, mlog10p_selection=pl.Series(np.broadcast_to(mlog10p, len(x)))
    )


def two_exposures(n=400):
    first, second = simulated_effects(0, n=n), simulated_effects(1, n=n)
    return MultivariableEffects(
        np.c_[first.x, second.x], first.y, np.c_[first.sx, second.sx], first.sy
    )


def wide_table():
    """Return a ready table of the two exposures `a` and `b`."""
    one, other = (as_instruments(simulated_effects(seed, strength=30)) for seed in (0, 1))
    return one.rename({"beta_exposure": "beta_a", "se_exposure": "se_a"}).with_columns(
        beta_b=other["beta_exposure"], se_b=other["se_exposure"]
    )
