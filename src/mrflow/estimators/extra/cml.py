"""Constrained maximum likelihood (cML), which allows for some invalid instruments.

Xue, Shen and Pan 2021, Am J Hum Genet 108:1251. Correlated errors and the summary of the
perturbations follow Lin, Xue and Pan 2023, PLoS Genet 19:e1010762. docs/methods.md gives the steps.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mrflow.compiled import kernel
from mrflow.estimators.method import InstrumentSet, Method
from mrflow.estimators.model import OK, Effects, Estimate, Floats, why_no_estimate

PERTURBATIONS = 200
_FEWEST, _MOST = 3, 1500  # The time grows with the square of the number of instruments.
_ASSUMED_N = 100_000
_MOST_ROUNDS, _TOLERANCE = 100, 1e-7
_MUCH_BETTER_BIC = 2


@dataclass(frozen=True)
class CmlResult(Estimate):
    """An average of the fits with each number of invalid instruments, weighted by BIC."""

    invalid: float = math.nan  # The fit with the least BIC has this many.
    n: float = math.nan
    is_n_assumed: bool = False
    better_beta: float = math.nan  # The iteration stopped at a local optimum, and this is the best.

    def quantities(self) -> Mapping[str, float]:
        return {"n_invalid": self.invalid, "n": self.n} if self.status == OK else {}

    def caveats(self) -> Sequence[str]:
        assumed = f"No sample size was known, so its BIC assumed N = {self.n:,.0f}. Give `n`."
        local = f"It stopped at a local optimum. A slope of {self.better_beta:.3g} fits better."
        return [assumed] * self.is_n_assumed + [local] * math.isfinite(self.better_beta)


class Fits(NamedTuple):
    """The fit with each number of invalid instruments, from 0 to all but two."""

    beta: Floats
    variance: Floats
    bic: Floats

    @classmethod
    def of(cls, effects: Effects, n: float, correlation: float) -> "Fits":
        beta, variance, deviance = _fit_each_size(*map(np.ascontiguousarray, effects), correlation)
        return cls(beta, variance, deviance + math.log(n) * np.arange(len(beta)))

    def averaged(self) -> tuple[float, float]:
        """Return the estimate and its SE. A fit with no variance is left out of both."""
        beta, variance, bic = (it[(self.variance > 0) & np.isfinite(self.bic)] for it in self)
        if not len(bic):
            return math.nan, math.nan
        weights = np.exp((bic.min() - bic) / 2)
        mean = float(np.average(beta, weights=weights))
        return mean, float(np.average(np.sqrt(variance + (beta - mean) ** 2), weights=weights))


def cml(effects: Effects, n: float, correlation: float = 0.0) -> CmlResult:
    """Return cML-MA-BIC. `n` is the smaller GWAS's size, and `correlation` that of the errors."""
    if status := _why_no_estimate(effects):
        return CmlResult(status=status)
    fits = Fits.of(effects, n, correlation)
    beta, se = fits.averaged()
    if not se > 0:
        return CmlResult(status="no finite standard error")
    invalid = int(np.nanargmin(fits.bic))
    best, least_bic = _best_on_a_grid(effects, n, correlation)
    is_local = least_bic < fits.bic[invalid] - _MUCH_BETTER_BIC
    return CmlResult(beta, se, OK, invalid, n, better_beta=best if is_local else math.nan)


def cml_perturbed(effects: Effects, n: float, correlation: float, draws: Floats) -> Estimate:
    """Return the mean and SD of cML-MA-BIC over perturbed data, which allow for model selection.

    `draws` are standard normal, by perturbation, trait and instrument.
    """
    if status := _why_no_estimate(effects):
        return Estimate(status=status)
    x, y, sx, sy = effects
    betas = []
    for first, second in draws:
        of_y = correlation * first + math.sqrt(1 - correlation**2) * second
        perturbed = Effects(x + sx * first, y + sy * of_y, sx, sy)
        betas.append(Fits.of(perturbed, n, correlation).averaged()[0])
    if np.isfinite(betas).mean() <= 0.5:
        return Estimate(status="most perturbations gave no estimate")
    return Estimate(float(np.nanmean(betas)), float(np.nanstd(betas, ddof=1)))


def _why_no_estimate(effects: Effects) -> str | None:
    if effects.size > _MOST:
        return f"too many instruments: it takes at most {_MOST:,}"
    return why_no_estimate(effects, _FEWEST)


def _best_on_a_grid(effects: Effects, n: float, correlation: float) -> tuple[float, float]:
    """Return the slope with the least BIC, and that BIC, among slopes that span the ratios."""
    x, y, sx, sy = effects
    grid = np.quantile(y[x != 0] / x[x != 0], np.linspace(0, 1, 1001))[:, None]
    variances = sy**2 - 2 * correlation * grid * sx * sy + (grid * sx) ** 2
    squares = np.sort((y - grid * x) ** 2 / variances, axis=1)
    bic = squares[:, :2].sum(axis=1) + np.minimum(squares[:, 2:], math.log(n)).sum(axis=1)
    return float(grid[bic.argmin(), 0]), float(bic.min())


@kernel(error_model="numpy")
def _fit_each_size(x: Floats, y: Floats, sx: Floats, sy: Floats, correlation: float) -> Floats:
    """Return rows of β, its variance and the deviance, by the number of invalid instruments."""
    size = len(x)
    found, direct, true = np.empty((3, size - 1)), np.empty(size), np.empty(size)
    squares, order, is_invalid = np.empty(size), np.arange(size), np.empty(size, dtype=np.bool_)
    v, w, k = 1 / sx**2, 1 / sy**2, correlation / (sx * sy)
    for invalid in range(size - 1):
        beta, true[:] = 0.0, 0.0
        for _ in range(_MOST_ROUNDS):
            for j in range(size):
                direct[j] = y[j] - beta * true[j] - k[j] / w[j] * (x[j] - true[j])
                squares[j] = w[j] * direct[j] ** 2
            _mark_largest(squares, invalid, order, is_invalid)
            above = below = 0.0
            for j in range(size):
                own = y[j] - direct[j] if is_invalid[j] else y[j]
                precision = v[j] - 2 * k[j] * beta + beta**2 * w[j]
                true[j] = (x[j] * v[j] - k[j] * (own + beta * x[j]) + beta * w[j] * own) / precision
                above += true[j] * (w[j] * own - k[j] * (x[j] - true[j]))
                below += w[j] * true[j] ** 2
            beta, before = above / below, beta
            if not abs(beta - before) > _TOLERANCE:
                break
        deviance = information = 0.0
        for j in range(size):
            if not is_invalid[j]:
                d, f = x[j] - true[j], y[j] - beta * true[j]
                deviance += v[j] * d**2 - 2 * k[j] * d * f + w[j] * f**2
                cross = k[j] * (x[j] - 2 * true[j]) + w[j] * (2 * beta * true[j] - y[j])
                precision = v[j] - 2 * k[j] * beta + beta**2 * w[j]
                information += w[j] * true[j] ** 2 - cross**2 / precision
        found[0, invalid], found[1, invalid] = beta, (1 - correlation**2) / information
        found[2, invalid] = deviance / (1 - correlation**2)
    return found


@kernel()
def _mark_largest(values: Floats, count: int, order: np.ndarray, marks: np.ndarray) -> None:
    """Ties go to the earlier one. `order` changes little between calls, so insertion is quick."""
    for end in range(1, len(order)):
        own, at = order[end], end
        while at > 0 and (values[order[at - 1]], own) < (values[own], order[at - 1]):
            order[at], at = order[at - 1], at - 1
        order[at] = own
    for rank in range(len(order)):
        marks[order[rank]] = rank < count


def _averaged(data: InstrumentSet) -> Estimate:
    fit = cml(data.effects, data.sample_size or _ASSUMED_N, data.correlation)
    return replace(fit, is_n_assumed=fit.status == OK and not data.sample_size)


def _perturbed(data: InstrumentSet) -> Estimate:
    draws = data.rng().standard_normal((PERTURBATIONS, 2, data.effects.size))
    n = data.sample_size or _ASSUMED_N
    return cml_perturbed(data.effects.canonical(), n, data.correlation, draws)


METHODS = [
    Method(
        "cml_ma_bic",
        _averaged,
        sets=("significant",),
        position=1100,
        title="cML, unperturbed",
        phrase="constrained maximum likelihood averaged by BIC",
        citation=(
            "Xue H, Shen X, Pan W. Constrained maximum likelihood-based Mendelian randomization "
            "robust to both correlated and uncorrelated pleiotropic effects. Am J Hum Genet "
            "2021;108:1251-1269. doi:10.1016/j.ajhg.2021.05.014"
        ),
    ),
    Method(
        "cml_dp",
        _perturbed,
        sets=("significant",),
        position=1101,
        title="cML, perturbed",
        phrase=f"the same with {PERTURBATIONS} perturbations of the data",
        citation=(
            "Lin Z, Xue H, Pan W. Combining Mendelian randomization and network deconvolution for "
            "inference of causal networks with GWAS summary data. PLoS Genet 2023;19:e1010762. "
            "doi:10.1371/journal.pgen.1010762"
        ),
    ),
]
