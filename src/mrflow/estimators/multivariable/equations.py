"""The profile loss of multivariable RAPS, and its variance, as docs/multivariable.md has them."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from mrflow.estimators.losses import normal_quadrature
from mrflow.estimators.model import Floats
from mrflow.estimators.multivariable.model import MultivariableEffects
from mrflow.estimators.raps_equations import HUBER_K, TUKEY_K


def loss_and_derivatives(t: Floats, loss: str) -> tuple[Floats, Floats, Floats]:
    """ρ, ψ and ψ′."""
    if loss == "tukey":
        u = np.minimum((t / TUKEY_K) ** 2, 1)
        return TUKEY_K**2 / 6 * (1 - (1 - u) ** 3), t * (1 - u) ** 2, (1 - u) * (1 - 5 * u)
    psi = t.clip(-HUBER_K, HUBER_K) if loss == "huber" else t
    return psi * (t - psi / 2), psi, (psi == t).astype(float)


@cache
def _moments(loss: str) -> tuple[float, float, float, float]:
    """E ρ, E ψ², Var ρ and E Zψ, of a standard normal Z."""
    z, mass = normal_quadrature()
    rho, psi, _ = loss_and_derivatives(z, loss)
    return mass @ rho, mass @ psi**2, mass @ rho**2 - (mass @ rho) ** 2, mass @ (z * psi)


class _Terms(NamedTuple):
    r: Floats
    v: Floats
    c: Floats
    g: Floats


class Equations:
    def __init__(self, effects: MultivariableEffects, correlation: Floats, loss: str) -> None:
        self.effects, self.correlation, self.loss = effects, correlation, loss
        self._among = correlation[:-1, :-1]
        self._with_outcome = effects.sx * effects.sy[:, None] * correlation[:-1, -1]

    def objective(self, beta: Floats, tau2: float) -> tuple[float, Floats]:
        """Σ ρ(t), and its gradient."""
        r, v, _, g = self._terms(beta, tau2)
        rho, psi, _ = loss_and_derivatives(r / np.sqrt(v), self.loss)
        return float(rho.sum()), -(psi / np.sqrt(v)) @ g

    def residuals(self, beta: Floats, tau2: float) -> Floats:
        """t."""
        r, v, _, _ = self._terms(beta, tau2)
        return r / np.sqrt(v)

    def hessian(self, beta: Floats, tau2: float) -> Floats:
        r, v, c, g = terms = self._terms(beta, tau2)
        _, psi, slope = loss_and_derivatives(r / np.sqrt(v), self.loss)
        cross, spread = self._curvatures(terms, psi)
        curved = 3 * (c.T * (psi * r / v**2.5)) @ c
        return (g.T * (slope / v)) @ g + cross + cross.T - spread + curved

    def tau2(self, beta: Floats) -> float:
        """Where Σ ρ(t) is (n − 1) E ρ, or 0 if it is smaller already."""
        r, v, _, _ = self._terms(beta, 0)
        expected = (len(r) - 1) * _moments(self.loss)[0]

        def excess(tau2: float) -> float:
            return loss_and_derivatives(r / np.sqrt(v + tau2), self.loss)[0].sum() - expected

        if excess(0) <= 0:
            return 0.0
        # No ρ exceeds t²/2, so the root lies below this.
        return brentq(excess, 0, float(r @ r) / expected, xtol=1e-12 * float(v.min()))

    def variance(self, beta: Floats, tau2: float) -> tuple[Floats, float]:
        """The covariance of β, and the standard error of τ², which counts only if it is not 0."""
        r, v, c, g = terms = self._terms(beta, tau2)
        _, c1, c2, c3 = _moments(self.loss)
        cross, spread = self._curvatures(terms, loss_and_derivatives(r / np.sqrt(v), self.loss)[1])
        information = (g.T / v) @ g
        tau2_se = math.sqrt(len(r) * c2) / (c3 / 2 * float(np.sum(1 / v)))
        middle = c1 * information
        if tau2 > 0:
            through_tau2 = c3 * v**-2 @ c * tau2_se
            middle = middle + np.outer(through_tau2, through_tau2)
        inverse = np.linalg.inv(c3 * information - 2 * cross + cross.T - spread)
        return inverse @ middle @ inverse.T, tau2_se

    def _terms(self, beta: Floats, tau2: float) -> _Terms:
        x, y, sx, sy = self.effects
        c = sx * (sx * beta @ self._among) - self._with_outcome
        r, v = y - x @ beta, sy**2 + (c - self._with_outcome) @ beta + tau2
        return _Terms(r, v, c, x + c * (r / v)[:, None])

    def _curvatures(self, terms: _Terms, psi: Floats) -> tuple[Floats, Floats]:
        """T and U."""
        x, _, sx, _ = self.effects
        weights = psi / terms.v**1.5
        return (x.T * weights) @ terms.c, self._among * ((sx.T * (weights * terms.r)) @ sx)
