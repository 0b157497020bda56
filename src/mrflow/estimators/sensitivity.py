"""Diagnostics: instrument strength, causal direction, heterogeneity and influence."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from mrflow.estimators.model import Effects, Floats, two_sided_p
from mrflow.estimators.prior import fit_prior
from mrflow.estimators.raps import Anchor, RapsFamily, RapsResult, solve_raps
from mrflow.estimators.raps_equations import RapsModel


def mean_f(effects: Effects) -> float:
    """Return the instruments' mean F statistic for the exposure."""
    return float(np.mean((effects.x / effects.sx) ** 2))


def i2_gx(effects: Effects) -> float:
    """Return I²GX, the share of its slope that MR-Egger keeps despite the exposure's errors.

    Bowden et al. 2016, Int J Epidemiol 45:1961.
    """
    x, weights = np.abs(effects.x) / effects.sy, (effects.sy / effects.sx) ** 2
    q = float(np.sum(weights * (x - np.average(x, weights=weights)) ** 2))
    return max(0.0, 1 - (effects.size - 1) / q) if effects.size > 1 and q > 0 else math.nan


def selection_inflation(effects: Effects, least_z: float) -> float:
    """Return the share by which winner's curse inflates effects that were kept for |z| > `least_z`.

    Each true effect is taken as the one whose mean, once it is selected, is the observed effect.
    The instruments are weighted as in IVW.
    """
    z = np.abs(effects.x / effects.sx)
    least_z = min(least_z, z.min())
    true = np.linspace(0, least_z + 8, 200)
    tail = np.exp(-((least_z - true) ** 2) / 2 - special.log_ndtr(true - least_z))
    excess = tail / math.sqrt(2 * math.pi)
    shares = np.interp(z, true + excess, excess / (true + excess))
    return float(np.average(shares, weights=(effects.x / effects.sy) ** 2))


class Steiger(NamedTuple):
    """The share of each trait that the instruments explain, and the p-value of the difference."""

    r2_exposure: float
    r2_outcome: float
    p: float


def steiger(effects: Effects, n_x: Floats, n_y: Floats) -> Steiger:
    """Test whether the instruments explain more variance in one trait than in the other.

    `n_x` and `n_y` are each instrument's sample sizes. A missing one is taken as the mean of the
    rest.

    Hemani, Tilling and Davey Smith 2017, PLoS Genet 13:e1007081.
    """
    shares, variance = [], 0.0
    for z, n in ((effects.x / effects.sx, n_x), (effects.y / effects.sy, n_y)):
        known = n[n > 3]
        if len(known) == 0:
            return Steiger(math.nan, math.nan, math.nan)
        n = np.where(n > 3, n, known.mean())
        shares.append(float(np.sum(z * z / (z * z + n - 2))))
        variance += 1 / (n.mean() - 3)
    if max(shares) >= 1:
        return Steiger(shares[0], shares[1], math.nan)
    difference = math.atanh(math.sqrt(shares[0])) - math.atanh(math.sqrt(shares[1]))
    return Steiger(shares[0], shares[1], two_sided_p(difference / math.sqrt(variance)))


def cumulative_signal(effect: Floats, se: Floats) -> tuple[Floats, Floats]:
    """Return an unbiased running sum of the squared true effects, and its standard error."""
    variance = np.cumsum(4 * effect**2 * se**2 - 2 * se**4)
    return np.cumsum(effect**2 - se**2), np.sqrt(np.maximum(variance, np.cumsum(2 * se**4)))


# The spline of the heterogeneity test gets one column for every so many instruments.
INSTRUMENTS_PER_COLUMN = 50


class Heterogeneity(NamedTuple):
    """Each instrument's standardised weight and residual, and the F-test of their relation.

    Alleles are coded so that every weight is positive.
    """

    weight: Floats
    residual: Floats
    df: int
    p: float


def heterogeneity_test(model: RapsModel, fit: RapsResult) -> Heterogeneity:
    """Test whether the residuals of a RAPS fit depend on the strength of the instruments.

    The residuals are regressed on a spline of the weights with no intercept, and the spline is
    F-tested against zero.

    Zhao, Chen, Wang and Small, arXiv:1804.07371, under "Diagnostics".
    """
    g, _, precision, _, t, _ = model.terms(fit.beta, fit.tau2)
    weight, residual = np.abs(g) * np.sqrt(precision), t * np.where(g < 0, -1, 1)
    columns = max(_SPLINE_DEGREE, round(len(g) / INSTRUMENTS_PER_COLUMN))
    if len(g) <= columns + 1 or np.ptp(weight) == 0:
        return Heterogeneity(weight, residual, columns, math.nan)
    fitted, rank = fit_spline(weight, residual, columns)
    spare = len(g) - rank
    f = np.sum(fitted**2) / rank / (np.sum((residual - fitted) ** 2) / spare)
    return Heterogeneity(weight, residual, rank, float(special.fdtrc(rank, spare, f)))


_SPLINE_DEGREE = 3
_SPLINE_BLOCK_ROWS = 500


def fit_spline(x: Floats, y: Floats, columns: int) -> tuple[Floats, int]:
    """Regress y on cubic B-splines of x, and return the fitted values and the rank.

    The knots are at quantiles of x. As in R's `bs`, the first basis function is left out, so the
    curve starts at 0. Tied values of x can make the rank smaller than `columns`.
    """
    from scipy.interpolate import BSpline  # Jobs that only estimate need not import it.

    knots = np.pad(
        np.quantile(x, np.linspace(0, 1, columns - _SPLINE_DEGREE + 2)), _SPLINE_DEGREE, mode="edge"
    )
    basis = BSpline.design_matrix(x, knots, _SPLINE_DEGREE)[:, 1:]

    # The columns grow with the rows, so a dense solve would take cubic time. Neighbouring rows use
    # few columns, and replacing them with their QR triangle keeps the solution and the rank.
    triangles = []
    for rows in np.array_split(np.argsort(x), 1 + len(x) // _SPLINE_BLOCK_ROWS):
        block = np.c_[basis[rows].toarray(), y[rows]]
        used = block.any(axis=0)
        triangle = np.zeros((min(len(rows), used.sum()), columns + 1))
        triangle[:, used] = np.linalg.qr(block[:, used], mode="r")
        triangles.append(triangle)
    system = np.vstack(triangles)
    cutoff = np.finfo(float).eps * len(x)
    solution, _, rank, _ = np.linalg.lstsq(system[:, :-1], system[:, -1], rcond=cutoff)
    return basis @ solution, int(rank)


_SMOOTHING_SPAN = 0.3
_MIN_SMOOTHED_POINTS = 10


def smooth(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return a smooth curve at each x, and its standard error if y has unit variance.

    The curve is a local linear regression with tricube weights (Cleveland 1979), fitted on a grid
    and interpolated. Both results are NaN if x has too few distinct values.
    """
    if len(np.unique(x)) < _MIN_SMOOTHED_POINTS:
        return np.full(len(x), np.nan), np.full(len(x), np.nan)
    grid = np.union1d(np.quantile(x, np.linspace(0, 1, 40)), np.linspace(x.min(), x.max(), 60))
    offsets = x - grid[:, None]
    neighbours = max(_MIN_SMOOTHED_POINTS - 1, int(_SMOOTHING_SPAN * len(x)))
    reach = np.sort(np.abs(offsets), axis=1)[:, neighbours, None].clip(min=np.ptp(x) / 6)
    weights = (1 - np.abs(offsets / reach) ** 3).clip(min=0) ** 3
    first, second = ((weights * offsets**power).sum(axis=1, keepdims=True) for power in (1, 2))
    kernel = weights * (second - offsets * first)
    with np.errstate(invalid="ignore", divide="ignore"):
        kernel /= kernel.sum(axis=1, keepdims=True)
    return np.interp(x, grid, kernel @ y), np.interp(x, grid, np.linalg.norm(kernel, axis=1))


SOLVED, REFITTED = 60, 25
_NUDGE = 1e-4  # Derivatives use steps of this share of a standard error or a variance.


def leave_one_out(family: RapsFamily, fit: RapsResult) -> list[RapsResult]:
    """Return the default RAPS fit without each instrument in turn, in linear time.

    Each fit takes the root nearest to `fit`. The equations are solved again for the `SOLVED` most
    influential instruments, and the prior is refitted for the `REFITTED` that most change β. The
    others take one Newton step, which looks for no second root. In simulations of 100 and 400
    instruments, that step was within 0.01 SE of solving again with the same prior.
    """
    effects = family.effects
    anchor = Anchor(fit.beta, fit.se, float(np.median(effects.sy / effects.sx)))
    rows = np.arange(effects.size)

    def without(row: int, *, refit: bool) -> RapsResult:
        rest = effects.take(rows != row)
        prior = fit_prior(rest.x / rest.sx) if refit else family.prior
        others = RapsFamily(rest, family.correlation, prior=prior)
        return solve_raps(others.model(weights="shrinkage"), anchor)

    if effects.size <= REFITTED:
        return [without(row, refit=True) for row in range(effects.size)]
    with np.errstate(all="ignore"):  # A failed step is NaN, which sorts as most influential.
        betas, ses, tau2s = newton_steps(family.model(weights="shrinkage"), fit, rows)
    fits = [
        RapsResult(beta=beta, se=se, tau2=tau2)
        for beta, se, tau2 in zip(betas.tolist(), ses.tolist(), tau2s.tolist(), strict=True)
    ]
    moves = np.hypot(betas - fit.beta, ses - fit.se)
    for row in np.argsort(moves)[-max(SOLVED, int(np.isnan(moves).sum())) :]:
        fits[row] = without(row, refit=False)
    for row in np.argsort([abs(other.beta - fit.beta) for other in fits])[-REFITTED:]:
        fits[row] = without(row, refit=True)
    return fits


def newton_steps(
    model: RapsModel, fit: RapsResult, groups: np.ndarray
) -> tuple[Floats, Floats, Floats]:
    """Return β, its standard error and τ² without each group of instruments, by one Newton step.

    `groups` numbers each instrument's group from 0. Every sum, less that group's terms, is treated
    as linear in β and τ² around the full fit.
    """

    def sums_of_others(beta: float, tau2: float) -> Floats:
        terms = np.vstack([model.score_terms(beta, tau2), model.variance_terms(beta, tau2)])
        return terms.sum(axis=1, keepdims=True) - [np.bincount(groups, row) for row in terms]

    beta_nudge = _NUDGE * fit.se
    tau2_nudge = _NUDGE * (fit.tau2 + model.data[3].min() ** 2)
    sums = sums_of_others(fit.beta, fit.tau2)
    by_beta = (sums_of_others(fit.beta + beta_nudge, fit.tau2) - sums) / beta_nudge
    by_tau2 = (sums_of_others(fit.beta, fit.tau2 + tau2_nudge) - sums) / tau2_nudge

    # Eliminating β first lets τ² stop at 0, with β solved for wherever it stops.
    share = by_beta[1] / by_beta[0]
    excess = sums[1] - share * sums[0]
    tau2_steps = np.maximum(-excess / (by_tau2[1] - share * by_tau2[0]), -fit.tau2)
    # Residuals far smaller than chance make the equation of τ² rise, and it then has no root.
    if fit.tau2 == 0:
        tau2_steps[excess <= 0] = 0
    beta_steps = -(sums[0] + by_tau2[0] * tau2_steps) / by_beta[0]

    moved = sums + by_beta * beta_steps + by_tau2 * tau2_steps
    tau2s = fit.tau2 + tau2_steps
    return fit.beta + beta_steps, model.standard_error_from(moved[2:], tau2s), tau2s
