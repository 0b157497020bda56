"""This module derives beta, its standard error and −log10 p from whichever statistics a file has.

P-values are two-sided, and are kept as −log10 p because the strongest are too small for a double.
"""

import math
from collections import Counter
from collections.abc import Set

import numpy as np
import polars as pl

from mrflow.files.columns import Kind, from_text
from mrflow.terms import GENOME_WIDE_MLOG10P, GENOME_WIDE_Z, Z_95

SMALLEST_EXACT_P = 1e-300  # Below this a double loses digits, so the text is read instead.
UNDERFLOW = 324.0  # A p-value rounds to 0 at about this −log10 p.
CI_WIDTH = 2 * Z_95
_BEYOND_DOUBT_Z = 30  # No choice of test turns such a z-score into a p that is not significant.


def mlog10p_of_z(z: np.ndarray) -> np.ndarray:
    """Return −log10 of the two-sided p-value of each z-score."""
    from scipy.special import log_ndtr  # SciPy is slow to import, and most files never need it.

    return np.abs((log_ndtr(-np.abs(z)) + math.log(2)) / math.log(10))


def z_of_mlog10p(mlog10p: np.ndarray) -> np.ndarray:
    """Return the |z| that has each two-sided −log10 p."""
    from scipy.special import ndtri_exp

    return np.abs(ndtri_exp(-mlog10p * math.log(10) - math.log(2)))


def agrees_with_z(z_from_p: np.ndarray, wald: np.ndarray) -> np.ndarray:
    """Return where p agrees with beta/SE, allowing for rounding and genomic control."""
    with np.errstate(invalid="ignore"):
        return np.abs(z_from_p - np.abs(wald)) <= z_tolerance(z_from_p)


def z_tolerance(z: np.ndarray) -> np.ndarray:
    """Return how far another z-score of the same test may lie from this one."""
    return 0.5 + 0.25 * z


def _mlog10p_of_text(text: pl.Expr) -> pl.Expr:
    """Return −log10 of text such as 1e-2134, or null if it is zero or has no exponent."""
    mantissa = from_text(text.str.extract(r"^(.*)[eE][-+]?\d+$"), Kind.NUMBER)
    exponent = text.str.extract(r"[eE]([-+]?\d+)$").cast(pl.Float64)
    return pl.when(mantissa > 0).then(-mantissa.log10() - exponent)


def with_mlog10p(frame: pl.DataFrame) -> pl.DataFrame:
    """Set `mlog10p` from the first that a row has of `mlog10p`, `ln_p` and `p`.

    It is infinite where p is 0. If there is a column `p_text`, the smallest p-values are read from
    that.
    """
    sources = []
    if "mlog10p" in frame.columns:
        sources.append(pl.col("mlog10p").fill_nan(None))
    if "ln_p" in frame.columns:
        sources.append(pl.col("ln_p").fill_nan(None) / math.log(10))
    if "p_text" in frame.columns:
        tiny = pl.col("p") < SMALLEST_EXACT_P
        sources.append(pl.when(tiny).then(_mlog10p_of_text(pl.col("p_text"))))
    if "p" in frame.columns:
        # NumPy's log10 is exact at powers of 10.
        with np.errstate(divide="ignore", invalid="ignore"):
            sources.append(pl.lit(pl.Series(np.log10(frame["p"].to_numpy()), nan_to_null=True)))
    # Programs differ on the sign of a logged p-value. As p is at most 1, the sign can be ignored.
    return frame.with_columns(mlog10p=pl.coalesce(sources or pl.lit(None, pl.Float64)).abs())


def with_effects(frame: pl.DataFrame, filled: Set[str], notes: Counter[str]) -> pl.DataFrame:
    """Fill the gaps of `beta` and `se` from the `filled` roles, and count each kind in `notes`.

    A file with only z and N gets effects in SD of the trait, with an SE of 1 / √(2f(1 − f)(N + z²))
    for a frequency f (Zhu et al. 2016, Nature Genetics 48:481).
    """
    has = set(filled).issuperset
    beta, z, ratio = pl.col("beta"), pl.col("z"), pl.col("odds_ratio")
    only_z = has({"z", "n"}) and not has({"beta"}) and not has({"odds_ratio"})
    only_p = not has({"se"}) and not has({"ci_low", "ci_high"}) and not has({"z"})
    frame = with_columns_or_null(frame, "beta", "se")

    if only_z:
        # With no frequency, effects are per SD of the genotype. A study later rescales them with
        # its panel's frequencies.
        variance = 2 * pl.col("eaf") * (1 - pl.col("eaf")) if has({"eaf"}) else 1
        se = (variance * (pl.col("n") + z * z)).pow(-0.5)
        sources = "z, N and frequency" if has({"eaf"}) else "z and N"
        frame = _fill(frame, "beta", z * se, notes, f"effect derived from {sources}, in SD")
        return frame.with_columns(se=se)
    if "odds_ratio" in frame.columns:
        frame = _fill(
            frame, "beta", ratio.log(), notes, "effect taken as the log of the odds ratio"
        )
    if has({"ci_low", "ci_high"}):
        low, high = pl.col("ci_low"), pl.col("ci_high")
        # An interval is around the ratio if its middle lies nearer to that than to beta.
        middle = (low + high) / 2
        logged = (low > 0) & ((middle - beta.exp()).abs() < (middle - beta).abs())
        width = pl.when(logged).then((high / low).log()).otherwise(high - low).abs()
        frame = _fill(frame, "se", width / CI_WIDTH, notes, "SE derived from the 95% interval")
    if not has({"se"}) and has({"z"}):
        frame = _fill(frame, "se", (beta / z).abs(), notes, "SE derived from the effect and z")
    if only_p and frame["beta"].count():
        z_from_p = pl.Series(z_of_mlog10p(frame["mlog10p"].to_numpy()))
        frame = _fill(frame, "se", beta.abs() / z_from_p, notes, "SE derived from the effect and p")
    return frame


def with_missing_p_from_z(frame: pl.DataFrame, notes: Counter[str]) -> pl.DataFrame:
    """Where p is 0 or absent, derive it from the file's z-score, or else from beta/SE."""
    given = frame["mlog10p"]
    rows = (~given.is_finite().fill_null(False)).arg_true()
    if rows.is_empty():
        return frame
    wald = pl.when(pl.col("se") > 0).then(pl.col("beta") / pl.col("se"))
    z = with_columns_or_null(frame[rows], "z").select(pl.coalesce("z", wald)).to_series()
    derived = z.is_finite().fill_null(False)
    underflowed = given.gather(rows).is_infinite().fill_null(False) & ~derived
    values = np.where(underflowed, UNDERFLOW, np.nan)
    if derived.any():
        values[derived.to_numpy()] = mlog10p_of_z(z.filter(derived).to_numpy())
    notes["p was 0 or absent, and is derived from z"] += int(derived.sum())
    notes[f"p was 0 with no z, and is taken as 1e-{UNDERFLOW:.0f}"] += int(underflowed.sum())
    return frame.with_columns(given.clone().scatter(rows, pl.Series(values).fill_nan(None)))


def without_failed_p(frame: pl.DataFrame, notes: Counter[str]) -> pl.DataFrame:
    """Blank each p that a program evidently failed to compute, so that it is derived from z.

    That is a p of exactly 1 beside a significant beta/SE, or one that is not significant beside an
    enormous beta/SE. A smaller gap may be right, as where a rare variant's p is an exact test's.
    """
    mlog10p = frame["mlog10p"].to_numpy()
    size, se = np.abs(frame["beta"].to_numpy()), frame["se"].to_numpy()
    strong = np.flatnonzero(size > GENOME_WIDE_Z * se)
    mlog10p, size, se = mlog10p[strong], size[strong], se[strong]
    is_failed = (mlog10p == 0) | ((mlog10p < GENOME_WIDE_MLOG10P) & (size > _BEYOND_DOUBT_Z * se))
    if not len(failed := strong[is_failed & (se > 0)]):
        return frame
    notes["p contradicts a strong beta/SE, and counts as absent"] += len(failed)
    return frame.with_columns(frame["mlog10p"].clone().scatter(failed, None))


def with_columns_or_null(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Add a column of null numbers for each of the names that the frame lacks."""
    absent = [name for name in names if name not in frame.columns]
    return frame.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)


def _fill(
    frame: pl.DataFrame, name: str, rule: pl.Expr, notes: Counter[str], note: str
) -> pl.DataFrame:
    filled = frame.with_columns(pl.coalesce(pl.col(name).fill_nan(None), rule))
    notes[note] += int(filled[name].is_finite().sum()) - int(frame[name].is_finite().sum())
    return filled
