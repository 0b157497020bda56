"""The two estimating equations of RAPS, for β and τ², and the standard error of their solution.

docs/methods.md gives the notation. The kernels take `data` from `independent_errors`, the prior as
an array that is empty for MLE weights, and the loss as one of the codes below.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from mrflow.compiled import kernel
from mrflow.estimators.model import Effects, Floats
from mrflow.estimators.prior import Prior

L2, HUBER, TUKEY = 0, 1, 2
HUBER_K = 1.345
TUKEY_K = 4.685

# These flags let sums be reordered for vector units. NaN and infinity keep their meaning.
_kernel = kernel(error_model="numpy", fastmath={"reassoc", "contract", "nsz"})


def independent_errors(effects: Effects, correlation: float) -> Floats:
    """Transform the outcome effects so that their errors are independent of the exposure's.

    c is the slope of y's error on x's. So the error of y − c·x is independent of x's, and its mean
    is (β − c)·γ. The five rows returned are x, y − c·x, their two standard errors, and c.
    """
    x, y, sx, sy = effects
    c = correlation * sy / sx
    return np.array([x, y - c * x, sx, sy * math.sqrt(1 - correlation**2), c])


@_kernel
def psi(t: float, loss: int) -> float:
    """Return the score ψ(t) of a standardised residual."""
    if loss == HUBER:
        return min(max(t, -HUBER_K), HUBER_K)
    if loss == TUKEY:
        return t * max(1 - (t / TUKEY_K) ** 2, 0.0) ** 2
    return t


@_kernel
def posterior_mean(
    z: float, variance: float, p1: float, sigma1: float, sigma2: float
) -> tuple[float, float]:
    """Return E[γ | z] under the prior when z ~ N(γ, variance), and its derivative in z."""
    v1, v2 = variance + sigma1**2, variance + sigma2**2
    gap = 1 / v1 - 1 / v2
    odds = p1 / (1 - p1) * math.sqrt(v2 / v1) * math.exp(-z * z * gap / 2)
    spike = odds / (1 + odds)
    kept1, kept2 = sigma1**2 / v1, sigma2**2 / v2
    kept = kept2 + spike * (kept1 - kept2)
    return z * kept, kept + z * z * gap * spike * (1 - spike) * (kept2 - kept1)


@_kernel
def _weight(
    beta: float, x: float, y: float, sx: float, vy: float, prior: Floats
) -> tuple[float, float, float]:
    """Return one instrument's weight g, the slope M′ of its shrinkage, and its precision P."""
    precision = 1 / sx**2 + beta**2 / vy
    mle = (x / sx**2 + beta * y / vy) / precision
    if len(prior) == 0:
        return mle, 1.0, precision
    mean, slope = posterior_mean(mle / sx, 1 / (precision * sx**2), prior[0], prior[1], prior[2])
    return sx * mean, slope, precision


@_kernel
def beta_score(beta: float, tau2: float, data: Floats, prior: Floats, loss: int) -> float:
    """Return Σ g·ψ(t)/s, the estimating equation of β."""
    total = 0.0
    for j in range(data.shape[1]):
        x, y, sx, vy = data[0, j], data[1, j], data[2, j], data[3, j] ** 2 + tau2
        b = beta - data[4, j]
        per_s = 1 / math.sqrt(vy + (b * sx) ** 2)
        total += _weight(b, x, y, sx, vy, prior)[0] * psi((y - b * x) * per_s, loss) * per_s
    return total


@_kernel
def instrument_terms(beta: float, tau2: float, data: Floats, prior: Floats, loss: int) -> Floats:
    """Return the rows g, M′, P, s, t and ψ(t), with a column for each instrument."""
    terms = np.empty((6, data.shape[1]))
    for j in range(data.shape[1]):
        x, y, sx, vy = data[0, j], data[1, j], data[2, j], data[3, j] ** 2 + tau2
        b = beta - data[4, j]
        terms[0, j], terms[1, j], terms[2, j] = _weight(b, x, y, sx, vy, prior)
        terms[3, j] = math.sqrt(vy + (b * sx) ** 2)
        terms[4, j] = (y - b * x) / terms[3, j]
        terms[5, j] = psi(terms[4, j], loss)
    return terms


@_kernel
def profile_deviance(beta: float, data: Floats) -> float:
    """Return Σ t² at τ² = 0, which is −2 × the profile log-likelihood of valid instruments."""
    total = 0.0
    for j in range(data.shape[1]):
        b = beta - data[4, j]
        total += (data[1, j] - b * data[0, j]) ** 2 / (data[3, j] ** 2 + (b * data[2, j]) ** 2)
    return total


@_kernel
def tau2_score(tau2: float, beta: float, data: Floats, loss: int, delta: float) -> float:
    """Return Σ (t·ψ(t) − δ)/s², the estimating equation of τ²."""
    total = 0.0
    for j in range(data.shape[1]):
        b = beta - data[4, j]
        per_s2 = 1 / (data[3, j] ** 2 + tau2 + (b * data[2, j]) ** 2)
        t = (data[1, j] - b * data[0, j]) * math.sqrt(per_s2)
        total += (t * psi(t, loss) - delta) * per_s2
    return total


LOSSES = {"l2": L2, "huber": HUBER, "tukey": TUKEY}


class Loss(NamedTuple):
    """A score function's code, and its moments for a standard normal Z."""

    code: int
    delta: float  # E[Zψ(Z)]
    c1: float  # E[ψ(Z)²]
    c2: float  # Var(Zψ(Z))
    c3: float  # E[Z²ψ′(Z)]


def normal_quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Return points z ≥ 0 and masses such that `mass @ f(z)` is E[f(Z)] for an even f."""
    # Gauss-Legendre quadrature between the kinks of ψ is exact up to rounding.
    nodes, weights = np.polynomial.legendre.leggauss(40)
    edges = np.array([0.0, HUBER_K, TUKEY_K, 12.0])
    half_widths = np.diff(edges)[:, None] / 2
    z = (edges[:-1, None] + half_widths * (nodes + 1)).ravel()
    return z, 2 * (half_widths * weights).ravel() * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


@cache
def loss_named(name: str) -> Loss:
    """Return the loss that has one of the names in `LOSSES`."""
    z, mass = normal_quadrature()
    scores = np.array([psi(value, LOSSES[name]) for value in z])
    delta = float(mass @ (z * scores))
    return Loss(
        code=LOSSES[name],
        delta=delta,
        c1=float(mass @ scores**2),
        c2=float(mass @ (z * scores) ** 2) - delta**2,
        c3=float(mass @ (z**3 * scores)) - 2 * delta,  # This follows from Stein's identity.
    )


class RapsModel:
    """The equations of one variant of RAPS on one set of instruments.

    With no `prior`, the weights are those of maximum likelihood (MLE). `correlation` is that of the
    errors of the exposure and outcome effects.
    """

    def __init__(
        self,
        effects: Effects,
        *,
        prior: Prior | None,
        overdispersion: bool,
        loss: str,
        correlation: float = 0.0,
    ) -> None:
        self.data = independent_errors(effects, correlation)
        self.prior = np.array(prior or (), dtype=np.float64)
        self.overdispersion = overdispersion
        self.loss = loss_named(loss)
        self._least_sx2, self._least_sy2 = self.data[2:4].min(axis=1) ** 2

    def score(self, beta: float) -> float:
        """Return the value of the equation of β, with τ² solved for that β."""
        return beta_score(beta, self.tau2(beta), self.data, self.prior, self.loss.code)

    def tau2(self, beta: float) -> float:
        """Return the root of the equation of τ², or 0 if it has no positive root."""
        if not self.overdispersion:
            return 0.0
        # Tukey's score ignores large residuals, so a search from 0 would miss a large τ². It starts
        # from Huber's solution instead.
        redescends = self.loss.code == TUKEY
        start = self._solve_tau2(beta, loss_named("huber"), 0.0) if redescends else 0.0
        return self._solve_tau2(beta, self.loss, start)

    def _solve_tau2(self, beta: float, loss: Loss, start: float) -> float:
        """Bracket and return the root nearest to `start` at which the equation falls."""

        def score(tau2: float) -> float:
            return tau2_score(tau2, beta, self.data, loss.code, loss.delta)

        unit = self._least_sy2 + beta**2 * self._least_sx2
        low, high = start, 2 * start + unit
        while score(low) <= 0:
            if low == 0:
                return 0.0
            low, high = (0.8 * low if low > 1e-3 * unit else 0.0), low
        while score(high) > 0:
            low, high = high, 4 * high
        return brentq(score, low, high, xtol=1e-12 * unit)

    def terms(self, beta: float, tau2: float) -> Floats:
        """Return the rows g, M′, P, s, t and ψ(t), with a column for each instrument."""
        return instrument_terms(beta, tau2, self.data, self.prior, self.loss.code)

    def score_terms(self, beta: float, tau2: float) -> Floats:
        """Return each instrument's terms in the equations of β and of τ², as two rows."""
        g, _, _, s, t, psi = self.terms(beta, tau2)
        return np.array([g * psi / s, (t * psi - self.loss.delta) / s**2])

    def variance_terms(self, beta: float, tau2: float) -> Floats:
        """Return each instrument's terms in the four sums of the standard error, as four rows.

        In docs/methods.md the sums are A, B, Σ g²/s² and Σ 1/s⁴.
        """
        x, y, _, sy, c = self.data
        g, slope, precision, s, _, psi = self.terms(beta, tau2)
        vy = sy**2 + tau2
        through_weight = psi * slope * y / (vy * precision * s)
        by_beta = through_weight - self.loss.delta * g * x / s**2
        return np.array([by_beta, (c - beta) * through_weight / vy, (g / s) ** 2, s**-4.0])

    def standard_error(self, beta: float, tau2: float) -> float:
        return float(self.standard_error_from(self.variance_terms(beta, tau2).sum(axis=1), tau2))

    def standard_error_from(self, sums: Floats, tau2: float | Floats) -> Floats:
        """Return the standard error of β from the sums of `variance_terms`.

        This formula gives the values that Zhao et al. print. Their appendix has a different one.
        """
        by_beta, by_tau2, weight, information = sums
        _, delta, c1, c2, c3 = self.loss
        with np.errstate(divide="ignore", invalid="ignore"):
            from_tau2 = (by_tau2 / ((delta + c3) / 2 * information)) ** 2 * c2 * information
            return np.sqrt(c1 * weight + np.where(tau2 > 0, from_tau2, 0)) / np.abs(by_beta)
