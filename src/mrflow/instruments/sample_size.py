"""Sample sizes.

The effective N of a binary trait is that of an equally precise study of which half are cases.
"""

import numpy as np
import polars as pl


def from_counts(cases: pl.Expr, controls: pl.Expr) -> pl.Expr:
    return pl.when((cases > 0) & (controls > 0)).then(4 / (1 / cases + 1 / controls))


def from_precision(scale: str | None, se: pl.Expr, eaf: pl.Expr, n: pl.Expr) -> pl.Expr:
    """Return 4Nφ(1 − φ), where φ is the share of cases, or null for a trait that is not binary."""
    spread = 2 * eaf * (1 - eaf) * se**2
    if scale in ("log_odds", "log_hazard"):  # The spread is 1/(Nφ(1 − φ)).
        size = 4 / spread
    elif scale == "risk_difference":  # The spread is φ(1 − φ)/N.
        size = 4 * n**2 * spread
    else:
        return pl.lit(None, pl.Float64)
    return pl.when(spread.fill_nan(None) > 0).then(size.clip(upper_bound=n.fill_null(float("inf"))))


def sample_sizes(instruments: pl.DataFrame, role: str) -> np.ndarray:
    """Return each instrument's effective N, or else its N. NaN means that none has either.

    A rare disease's total N is mostly controls, and would understate what is explained. An
    instrument with no size of its own gets the mean of the others.
    """
    effective = instruments[f"n_effective_{role}"]
    sizes = (effective if effective.count() else instruments[f"n_{role}"]).to_numpy()
    known = sizes > 3
    return np.where(known, sizes, sizes[known].mean() if known.any() else np.nan)


def explained_variance(instruments: pl.DataFrame, role: str) -> np.ndarray:
    z = (instruments[f"beta_{role}"] / instruments[f"se_{role}"]).to_numpy()
    return z * z / (z * z + sample_sizes(instruments, role) - 2)


def least_usual_size(sizes: np.ndarray) -> float:
    """Return the N under which a variant counts as missing from many of a GWAS's cohorts."""
    return 2 / 3 * float(np.quantile(sizes, 0.9))
