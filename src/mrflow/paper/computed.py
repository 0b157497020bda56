"""mrflow's counterpart of each printed number, with the random error that a rerun would show."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.analysis.results import StudyResults
from mrflow.analysis.sets import effects_of, instrument_sets
from mrflow.estimators.egger import egger_simex
from mrflow.paper.printed import Printed
from mrflow.terms import Z_95

PAPER_DRAWS = 1000  # Its replicates. It does not state its resamples, which are taken as the same.
_SIMEX_RERUNS = 20


class Computed(NamedTuple):
    value: float
    noise: float = 0.0  # The standard deviation of the difference between two runs.
    shift_in_se: float = math.nan  # Of an estimate, from the printed one.


def from_simulation(printed: Printed, summary: pl.DataFrame) -> Computed:
    metric = printed.quantity.removesuffix("_percent")
    rows = summary.filter(setting=printed.study, method=printed.method)
    value, error, replicates = rows.select(metric, f"{metric}_mcse", "replicates").row(0)
    if error is None:
        return Computed(math.nan)
    unit = 1 if metric == printed.quantity else 100
    return Computed(unit * value, unit * error * math.sqrt(1 + replicates / PAPER_DRAWS))


def from_study(printed: Printed, study: StudyResults, resamples: int) -> Computed:
    instruments, method, quantity = str(printed.instruments), printed.method, printed.quantity
    if quantity == "n_snps":
        return Computed(study.fit(instruments).n_snps)
    if method == "prior":
        return Computed(study.value("priors", quantity, instruments=instruments))
    if quantity == "heterogeneity_p":
        return Computed(study.value("heterogeneity", "p", weights="mle"))
    fit = study.fit(instruments, method)
    if not fit.ok:
        return Computed(math.nan)

    beta_noise = se_noise = 0.0
    if method == "weighted_median":
        se_noise = fit.se * math.sqrt((1 / resamples + 1 / PAPER_DRAWS) / 2)
    elif method == "egger_simex":
        beta_noise, se_noise = _simex_noise(study, instruments) * math.sqrt(
            1 + PAPER_DRAWS / resamples
        )
    if quantity == "se":
        return Computed(fit.se, se_noise)

    side = {"low": -1, "high": 1}.get(quantity.rpartition("_")[2], 0)
    slope, noise = fit.beta + side * Z_95 * fit.se, math.hypot(beta_noise, side * Z_95 * se_noise)
    if quantity.startswith("odds_ratio"):
        return Computed(
            math.exp(slope), math.exp(slope) * noise, (slope - math.log(printed.value)) / fit.se
        )
    unit = 100 if quantity.startswith("risk_percent") else 1
    return Computed(unit * slope, unit * noise, (slope - printed.value / unit) / fit.se)


@cache
def _simex_noise(study: StudyResults, instruments: str) -> np.ndarray:
    effects = effects_of(instrument_sets(study.table("instruments"))[instruments])
    fits = [
        egger_simex(effects, draws=PAPER_DRAWS, rng=np.random.default_rng(seed))
        for seed in range(_SIMEX_RERUNS)
    ]
    return np.nanstd([(fit.beta, fit.se) for fit in fits], axis=0, ddof=1)
