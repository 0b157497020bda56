"""The paper's simulation study, run as its text states it, and its summary."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.analysis.data import effects_of
from mrflow.estimators.egger import egger, egger_simex
from mrflow.estimators.median import weighted_median
from mrflow.estimators.model import Effects, Estimate, Floats
from mrflow.estimators.raps import WEIGHTS, RapsFamily
from mrflow.instruments.selection import instrument_sets
from mrflow.paper.schemas import REPLICATES
from mrflow.terms import raps_name

TAU = math.sqrt(3.8e-5)
OUTLIER_TAUS = 5
LAPLACE_RATE = 1.5
RESAMPLES = 100  # So few add 7% of noise to a replicate's standard error, which averages out.


class Setting(NamedTuple):
    instruments: str  # The setting takes the standard errors of this set.
    beta: float
    outlier: bool
    mixture: tuple[float, float, float] | None  # It is p1, σ1 and σ2. None means Laplace.


SETTINGS = {
    "NOO": Setting("all", 0.2, False, (0.92, 0.47, 3.48)),
    "ALL": Setting("all", 0.2, True, (0.92, 0.47, 3.48)),
    "STR": Setting("significant", 0.2, True, (0.01, 5.93, 5.93)),
    "WKS": Setting("nonsignificant", 0.2, True, (0.92, 0.44, 2.39)),
    "NUL": Setting("all", 0.0, False, (0.92, 0.47, 3.48)),
    "EXP": Setting("all", 0.2, False, None),
}


def simulate(name: str, instruments: pl.DataFrame, replicates: range, *, seed: int) -> pl.DataFrame:
    """Each replicate has a seed of its own, so the split into jobs changes nothing."""
    if instruments.is_empty():  # Its study failed or has none, so there are no standard errors.
        return REPLICATES.to_frame()
    setting = SETTINGS[name]
    _, _, sx, sy = effects_of(instrument_sets(instruments)[setting.instruments])
    rows = []
    for replicate in replicates:
        rng = np.random.default_rng([seed, list(SETTINGS).index(name), replicate])
        strength = draw_strengths(setting, len(sx), rng)
        alpha = rng.normal(0, TAU, len(sx))
        if setting.outlier and len(sx):
            alpha[np.argmax(np.abs(strength))] -= OUTLIER_TAUS * TAU
        effects = observe(strength * sx, alpha, setting.beta, sx, sy, rng)
        for method, fit in fit_all(effects, rng).items():
            rows.append(
                (name, method, replicate, len(sx), setting.beta, fit.beta, fit.ci_low, fit.ci_high)
            )
    return pl.DataFrame(rows, REPLICATES, orient="row")


def draw_strengths(setting: Setting, count: int, rng: np.random.Generator) -> Floats:
    """Draw each instrument's γ/σx."""
    if setting.mixture is None:
        return rng.laplace(0, 1 / LAPLACE_RATE, count)
    p1, spike, slab = setting.mixture
    return rng.normal(0, np.where(rng.random(count) < p1, spike, slab))


def observe(
    gamma: Floats, alpha: Floats, beta: float, sx: Floats, sy: Floats, rng: np.random.Generator
) -> Effects:
    return Effects(rng.normal(gamma, sx), rng.normal(beta * gamma + alpha, sy), sx, sy)


def fit_all(effects: Effects, rng: np.random.Generator) -> dict[str, Estimate]:
    family = RapsFamily(effects)
    return {
        "egger": egger(effects),
        "egger_simex": egger_simex(effects, draws=RESAMPLES, rng=rng),
        "weighted_median": weighted_median(effects, draws=RESAMPLES, rng=rng),
        **{raps_name(weights): family.fit(weights=weights) for weights in WEIGHTS},
        "egger_unoriented": egger(effects, orient=False),
    }


def summarise(replicates: pl.DataFrame) -> pl.DataFrame:
    """Return the four metrics, with their Monte Carlo errors (Morris, White and Crowther 2019).

    They are over the replicates that gave an estimate, and `failed` counts the others.
    """
    beta, truth, low, high = map(pl.col, ("beta", "truth", "ci_low", "ci_high"))
    n, squared_error = beta.count(), (beta - truth) ** 2
    shares = {
        "coverage": ((low <= truth) & (truth <= high)).mean(),
        "power": ((low > 0) | (high < 0)).mean(),
    }
    table = (
        replicates.fill_nan(None)
        .group_by("setting", "method", maintain_order=True)
        .agg(
            mean=beta.mean(),
            rmse=squared_error.mean().sqrt(),
            **shares,
            mean_mcse=beta.std() / n.sqrt(),
            rmse_mcse=squared_error.std() / n.sqrt() / (2 * squared_error.mean().sqrt()),
            **{f"{name}_mcse": (share * (1 - share) / n).sqrt() for name, share in shares.items()},
            truth=truth.first(),
            n_snps=pl.col("n_snps").first(),
            replicates=n,
            failed=beta.null_count(),
        )
    )
    # The order of a parallel sum changes the last bits.
    return table.with_columns(pl.col(pl.Float64).round(12))
