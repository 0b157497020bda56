"""One RAPS specification on one set of instruments: its profiled score and its variance."""

import numpy as np
from scipy.optimize import brentq

from mrflow.estimators import raps_equations as equations
from mrflow.estimators.losses import Loss, loss_named
from mrflow.estimators.model import Effects, Floats
from mrflow.estimators.prior import Prior


class RapsModel:
    def __init__(
        self,
        effects: Effects,
        *,
        prior: Prior | None,
        overdispersion: bool,
        loss: str,
        correlation: float = 0.0,
    ) -> None:
        self.data = equations.independent_errors(effects, correlation)
        self.prior = np.array(prior or (), dtype=np.float64)
        self.overdispersion = overdispersion
        self.loss = loss_named(loss)
        self._least_sx2, self._least_sy2 = self.data[2:4].min(axis=1) ** 2

    def score(self, beta: float) -> float:
        """The estimating equation of β, with τ² solved for that β."""
        return equations.beta_score(beta, self.tau2(beta), self.data, self.prior, self.loss.code)

    def tau2(self, beta: float) -> float:
        """The root of the second equation, or 0 where that is negative."""
        if not self.overdispersion:
            return 0.0
        # Tukey's score ignores large residuals, so from 0 it would miss large overdispersion.
        redescends = self.loss.code == equations.TUKEY
        start = self._solve_tau2(beta, loss_named("huber"), 0.0) if redescends else 0.0
        return self._solve_tau2(beta, self.loss, start)

    def _solve_tau2(self, beta: float, loss: Loss, start: float) -> float:
        """The downward crossing nearest to `start`."""

        def score(tau2: float) -> float:
            return equations.tau2_score(tau2, beta, self.data, loss.code, loss.delta)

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
        return equations.instrument_terms(beta, tau2, self.data, self.prior, self.loss.code)

    def score_terms(self, beta: float, tau2: float) -> Floats:
        """Each instrument's part in the equations of β and of τ², as two rows."""
        g, _, _, s, t, psi = self.terms(beta, tau2)
        return np.array([g * psi / s, (t * psi - self.loss.delta) / s**2])

    def variance_terms(self, beta: float, tau2: float) -> Floats:
        """Each instrument's part in the four sums of the standard error."""
        x, y, _, sy, c = self.data
        g, slope, precision, s, _, psi = self.terms(beta, tau2)
        vy = sy**2 + tau2
        through_weight = psi * slope * y / (vy * precision * s)
        by_beta = through_weight - self.loss.delta * g * x / s**2
        return np.array([by_beta, (c - beta) * through_weight / vy, (g / s) ** 2, s**-4.0])

    def standard_error(self, beta: float, tau2: float) -> float:
        return float(self.standard_error_from(self.variance_terms(beta, tau2).sum(axis=1), tau2))

    def standard_error_from(self, sums: Floats, tau2: float | Floats) -> Floats:
        """The form behind the paper's printed values, which is not that of its appendix."""
        by_beta, by_tau2, weight, information = sums
        _, delta, c1, c2, c3 = self.loss
        with np.errstate(divide="ignore", invalid="ignore"):
            from_tau2 = (by_tau2 / ((delta + c3) / 2 * information)) ** 2 * c2 * information
            return np.sqrt(c1 * weight + np.where(tau2 > 0, from_tau2, 0)) / np.abs(by_beta)
