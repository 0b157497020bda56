"""Least squares on cubic B-splines."""

import numpy as np
from scipy.interpolate import BSpline

from mrflow.estimators.model import Floats

DEGREE = 3
_SPLINE_BLOCK_ROWS = 500


def fit_spline(x: Floats, y: Floats, columns: int) -> tuple[Floats, int]:
    """Regress y on cubic B-splines of x, and return the fitted values and the rank.

    The knots are at quantiles of x. As in R's `bs`, the first basis function is left out, so the
    curve starts at 0. Tied values of x can make the rank smaller than `columns`.
    """
    knots = np.pad(np.quantile(x, np.linspace(0, 1, columns - DEGREE + 2)), DEGREE, mode="edge")
    basis = BSpline.design_matrix(x, knots, DEGREE)[:, 1:]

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
