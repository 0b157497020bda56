"""Whether RAPS residuals depend on instrument strength (arXiv:1804.07371, "Diagnostics")."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from mrflow.estimators.model import Floats
from mrflow.estimators.raps import RapsResult
from mrflow.estimators.raps_model import RapsModel

INSTRUMENTS_PER_COLUMN = 50
_DEGREE = 3


class Diagnostics(NamedTuple):
    """Instruments are coded so that their weight is positive."""

    weight: Floats
    residual: Floats
    df: int
    p: float


def diagnose(model: RapsModel, fit: RapsResult) -> Diagnostics:
    """F-test a spline of the standardised weight, with no intercept, against zero."""
    g, _, precision, _, t, _ = model.terms(fit.beta, fit.tau2)
    weight, residual = np.abs(g) * np.sqrt(precision), t * np.where(g < 0, -1, 1)
    columns = max(_DEGREE, round(len(g) / INSTRUMENTS_PER_COLUMN))
    if len(g) <= columns + 1 or np.ptp(weight) == 0:
        return Diagnostics(weight, residual, columns, math.nan)
    basis = spline_basis(weight, columns)
    coefficients, _, rank, _ = np.linalg.lstsq(basis, residual)
    fitted = basis @ coefficients
    spare = len(g) - rank
    f = np.sum(fitted**2) / rank / (np.sum((residual - fitted) ** 2) / spare)
    return Diagnostics(weight, residual, int(rank), float(fdtrc(rank, spare, f)))


def spline_basis(values: Floats, columns: int) -> Floats:
    """Cubic B-splines with knots at quantiles, less the first function."""
    from scipy.interpolate import BSpline

    knots = np.quantile(values, np.linspace(0, 1, columns - _DEGREE + 2))
    padded = np.pad(knots, _DEGREE, mode="edge")
    return BSpline.design_matrix(values, padded, _DEGREE).toarray()[:, 1:]
