"""Whether RAPS residuals depend on instrument strength (arXiv:1804.07371, "Diagnostics")."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from mrflow.estimators.model import Floats
from mrflow.estimators.raps import RapsResult
from mrflow.estimators.raps_model import RapsModel
from mrflow.estimators.splines import DEGREE, fit_spline

INSTRUMENTS_PER_COLUMN = 50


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
    columns = max(DEGREE, round(len(g) / INSTRUMENTS_PER_COLUMN))
    if len(g) <= columns + 1 or np.ptp(weight) == 0:
        return Diagnostics(weight, residual, columns, math.nan)
    fitted, rank = fit_spline(weight, residual, columns)
    spare = len(g) - rank
    f = np.sum(fitted**2) / rank / (np.sum((residual - fitted) ** 2) / spare)
    return Diagnostics(weight, residual, rank, float(special.fdtrc(rank, spare, f)))
