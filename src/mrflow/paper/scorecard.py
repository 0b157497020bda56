"""Every number that the paper computed, beside mrflow's, with the cause of any difference."""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.analysis.data import effects_of
from mrflow.estimators.egger import egger_simex
from mrflow.instruments.selection import instrument_sets
from mrflow.paper.catalogue import SIMULATED_STUDY
from mrflow.paper.printed import Printed
from mrflow.paper.schemas import SCORECARD
from mrflow.report.study import RouteResults, Study
from mrflow.specification import Origin
from mrflow.terms import Z_95

PAPER_DRAWS = 1000  # The paper has this many replicates, and is taken to have as many resamples.
_SIMEX_RERUNS = 20


class Computed(NamedTuple):
    """mrflow's counterpart of a printed number."""

    value: float
    noise: float = 0.0  # The difference between two runs has this standard deviation.
    shift_in_se: float = math.nan  # An estimate lies this far from the printed one.


def from_simulation(printed: Printed, summary: pl.DataFrame) -> Computed:
    metric = printed.quantity.removesuffix("_percent")
    rows = summary.filter(setting=printed.study, method=printed.method)
    value, error, replicates = rows.select(metric, f"{metric}_mcse", "replicates").row(0)
    if error is None:
        return Computed(math.nan)
    unit = 1 if metric == printed.quantity else 100
    return Computed(unit * value, unit * error * math.sqrt(1 + replicates / PAPER_DRAWS))


def from_study(printed: Printed, study: Study) -> Computed:
    resamples = study.specification.resamples
    instruments, method, quantity = str(printed.instruments), printed.method, printed.quantity
    if quantity == "n_snps":
        return Computed(study.raw.fit(instruments).n_snps)
    if method == "prior":
        return Computed(study.prior(quantity, instruments))
    if quantity == "heterogeneity_p":
        return Computed(study.trend_p("mle"))
    fit = study.raw.fit(instruments, method)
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
def _simex_noise(study: Study, instruments: str) -> np.ndarray:
    effects = effects_of(instrument_sets(study.table("instruments"))[instruments])
    fits = [
        egger_simex(effects, draws=PAPER_DRAWS, rng=np.random.default_rng(seed))
        for seed in range(_SIMEX_RERUNS)
    ]
    return np.nanstd([(fit.beta, fit.se) for fit in fits], axis=0, ddof=1)


UNEXPLAINED = "unexplained"
_OTHER_INPUTS = {
    "cad_cad": "the authors selected on UK Biobank round 1",
    "bmi_cad": "the authors used UK Biobank round 1 and the 2013 Metabochip outcome",
    "bmi_is": "the authors used UK Biobank round 1",
}


def cause_from_gwas(printed: Printed) -> str:
    return "; ".join(
        filter(None, ("the instruments are not the authors'", _OTHER_INPUTS.get(printed.study)))
    )


def cause_from_deposit(printed: Printed, computed: float, study: Study) -> str:
    """Say why a number differs. A cause is given only where its own test holds."""
    instruments = str(printed.instruments)
    fit = study.raw.fit(instruments, printed.method)
    if printed.method == "prior" and math.isnan(study.prior("p1", instruments)):
        if printed.quantity == "p1":
            return "one component fits, so p1 is not identified"
        if study.raw.fit(instruments).n_snps < 10:
            return "one component fits these few SNPs, so the second is not identified"
    if (
        fit.n_snps == 2
        and not fit.ok
        and printed.gap(getattr(study.raw.fit(instruments, "ivw"), printed.quantity)) == 0
    ):
        return "the method needs three SNPs; the printed value is IVW"
    if (
        printed.quantity == "heterogeneity_p"
        and printed.gap(shrunk := study.trend_p("shrinkage")) == 0
    ):
        return (
            f"the printed value fits the test with shrinkage weights (p = {shrunk:.1g}), where the "
            "other 13 printed p-values fit MLE weights"
        )
    if printed.gap(computed) < 0.35 * 10**-printed.decimals and printed.quantity != "n_snps":
        return "next to a rounding boundary, where a solver's tolerance decides the last digit"
    if printed.quantity == "odds_ratio_low" and fit.ok and printed.study == "tg_cad":
        implied = math.exp(round(fit.beta, 3) - Z_95 * round(fit.se, 3))
        return f"probably a misprint: the appendix's own estimate and SE give {implied:.2f}"
    return UNEXPLAINED


def cause_in_simulation(printed: Printed) -> str:
    """These causes come from the trials in benchmarks/simulation_trials.py."""
    causes = []
    if printed.method.startswith("egger"):
        causes.append("the printed results are closer to MR-Egger with unoriented variants")
    if printed.study in ("ALL", "STR", "WKS"):
        causes.append("the printed bias appears only if the outlier always opposes the effect")
    if (
        printed.method.startswith("raps")
        and printed.study != "EXP"
        and printed.quantity in ("rmse", "power_percent")
    ):
        causes.append(
            "the printed precision needs less pleiotropy (tau2 9.0e-6) or stronger instruments"
        )
    return f"partly explained: {'; '.join(causes)}" if causes else UNEXPLAINED


STANDARD_ERRORS = 3
NOT_COMPUTED = "not_computed"


def score(
    numbers: Iterable[Printed],
    results: RouteResults,
    simulation: pl.DataFrame | None,
) -> pl.DataFrame:
    rows: list[tuple] = []
    for printed in numbers:
        is_simulated = printed.table == "simulation"
        study = results.univariable.get(SIMULATED_STUDY if is_simulated else printed.study)
        if study is not None and study.failure is not None:
            cause = f"{study.name} failed: {study.failure}"
            rows.append((*printed[:6], None, NOT_COMPUTED, cause, None, None))
            continue

        computed, cause = Computed(math.nan), "not in this design"
        if is_simulated:
            if simulation is not None and simulation.is_empty():
                cause = f"{SIMULATED_STUDY} has no instruments to simulate from"
            elif simulation is not None:
                computed = from_simulation(printed, simulation)
                cause = cause_in_simulation(printed)
        elif study is not None:
            computed = from_study(printed, study)
            from_gwas = study.specification.origin is not Origin.DEPOSIT
            cause = (
                cause_from_gwas(printed)
                if from_gwas
                else cause_from_deposit(printed, computed.value, study)
            )

        gap, tolerance = printed.gap(computed.value), STANDARD_ERRORS * computed.noise
        if gap <= 1e-12:
            verdict, note = "match", None
        elif gap <= tolerance:
            verdict, note = (
                "monte_carlo",
                f"within {STANDARD_ERRORS} Monte Carlo standard errors (±{tolerance:.2g})",
            )
        else:
            verdict, note = "differs", cause
        rows.append(
            (*printed[:6], float(computed.value), verdict, note, tolerance, computed.shift_in_se)
        )
    return pl.DataFrame(rows, SCORECARD, orient="row")
