"""MR-PRESSO, which finds outlying instruments and estimates without them.

The authors simulate the outlier test. Here it is exact, so its verdicts do not depend on the seed.

Verbanck, Chen, Neale and Do 2018, Nat Genet 50:693.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from mrflow.estimators.method import Method
from mrflow.estimators.model import (
    BLOCK_CELLS,
    OK,
    Effects,
    Estimate,
    Floats,
    normal_blocks,
    student_95,
    student_p,
    two_sided_p,
    why_no_estimate,
)
from mrflow.terms import ALPHA


@dataclass(frozen=True)
class FreeIvw(Estimate):
    """An IVW estimate whose residual scale has no floor, and whose interval is Student's."""

    instruments: int = 0

    @property
    def _half_width(self) -> float:
        return self.se * student_95(self.instruments - 1) if self.status == OK else math.nan

    def _tail(self, t: float) -> float:
        return student_p(t, self.instruments - 1)


@dataclass(frozen=True)
class PressoEstimate(FreeIvw):
    """The estimate without the outliers, if there are any, and the results of the three tests.

    Attributes:
        raw: the estimate from all the instruments.
        rss, global_p: the global test's residual sum of squares, and its p-value.
        outlier_p, squared_residuals: each instrument's Bonferroni-corrected p-value and squared
            residual. Both are empty unless the global test rejects.
        distortion_percent, distortion_p: how far the outliers move the estimate, and its p-value.
    """

    raw: FreeIvw = field(default_factory=FreeIvw)
    rss: float = math.nan
    global_p: float = math.nan
    outlier_p: Floats = field(default_factory=lambda: np.empty(0), compare=False)
    squared_residuals: Floats = field(default_factory=lambda: np.empty(0), compare=False)
    distortion_percent: float = math.nan
    distortion_p: float = math.nan

    @property
    def is_outlier(self) -> NDArray[np.bool_]:
        return self.outlier_p <= ALPHA

    def quantities(self) -> Mapping[str, float]:
        if self.raw.status != OK or not self.raw.instruments:
            return {}
        return {
            "rss": self.rss,
            "global_p": self.global_p,
            "outliers": float(np.count_nonzero(self.is_outlier)),
            "raw_beta": self.raw.beta,
            "raw_se": self.raw.se,
            "distortion_percent": self.distortion_percent,
            "distortion_p": self.distortion_p,
        }


def presso(effects: Effects, *, draws: int, rng: np.random.Generator) -> PressoEstimate:
    """Test for pleiotropy as a whole, and if there is any, estimate without the outliers."""
    status = why_no_estimate(effects, 4)
    if status or np.count_nonzero(effects.x) < 2:
        status = status or "only one exposure effect is not zero"
        return PressoEstimate(status=status, instruments=effects.size)
    x, y, sx, sy = effects
    raw, slopes = free_ivw(effects), _leave_one_out_slopes(x, y, sy)
    residuals = y - slopes * x
    rss = float(np.sum((residuals / sy) ** 2))
    global_p = _global_p(effects.canonical(), rss, draws, rng)
    found = PressoEstimate(**asdict(raw), raw=raw, rss=rss, global_p=global_p)
    if global_p >= ALPHA:
        return found

    # A simulated residual is exactly normal, so its tail needs no simulation.
    tails = [two_sided_p(z) for z in residuals / np.hypot(sy, slopes * sx)]
    outlier_p = np.minimum(1, effects.size * np.array(tails))
    found = replace(found, outlier_p=outlier_p, squared_residuals=residuals**2)
    if not found.is_outlier.any():
        return found
    found = replace(found, **asdict(free_ivw(effects.take(~found.is_outlier))))
    if found.status != OK or found.beta == 0:
        return found
    percent, p = distortion(effects, found.is_outlier, draws, rng)
    return replace(found, distortion_percent=percent, distortion_p=p)


def free_ivw(effects: Effects) -> FreeIvw:
    """Fit IVW as the authors' package does, as an ordinary weighted regression through 0."""
    if why_no_estimate(effects, 2):
        return FreeIvw(status="too few instruments besides the outliers", instruments=effects.size)
    x, y = effects.x / effects.sy, effects.y / effects.sy
    beta = float(x @ y / (x @ x))
    variance = np.sum((y - beta * x) ** 2) / (effects.size - 1) / (x @ x)
    return FreeIvw(beta, math.sqrt(variance), instruments=effects.size)


def distortion(
    effects: Effects, outliers: NDArray[np.bool_], draws: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the change that the outliers make to the estimate, in per cent, and its p-value.

    As in the authors' package, each resampled set keeps the outliers, and is filled with draws from
    the other instruments.
    """
    raw, corrected = free_ivw(effects).beta, free_ivw(effects.take(~outliers)).beta
    change, size = (raw - corrected) / abs(corrected), int((~outliers).sum())
    kept = _ivw_terms(effects.take(outliers).canonical())[:, :size]
    others, count = _ivw_terms(effects.take(~outliers).canonical()), size - kept.shape[1]
    step, slopes = max(1, BLOCK_CELLS // size), []
    for start in range(0, draws, step):
        drawn = rng.integers(size, size=(min(step, draws - start), count))
        xy, xx = kept.sum(axis=1, keepdims=True) + others[:, drawn].sum(axis=2)
        slopes.append(xy / xx)
    resampled = np.concatenate(slopes)
    larger = int(np.count_nonzero(np.abs(raw - resampled) > np.abs(change * resampled)))
    return 100 * change, (larger + 1) / (draws + 1)


def _ivw_terms(effects: Effects) -> Floats:
    """Return each instrument's terms in the numerator and denominator of IVW, as two rows."""
    return np.array([effects.x * effects.y, effects.x**2]) / effects.sy**2


def _leave_one_out_slopes(x: Floats, y: Floats, sy: Floats) -> Floats:
    """Return IVW without each instrument in turn. Instruments lie along the last axis."""
    xy, xx = x * y / sy**2, (x / sy) ** 2
    return (xy.sum(axis=-1, keepdims=True) - xy) / (xx.sum(axis=-1, keepdims=True) - xx)


def _global_p(effects: Effects, rss: float, draws: int, rng: np.random.Generator) -> float:
    """Return the share of data sets, simulated without pleiotropy, whose RSS exceeds `rss`.

    The observed data count as one of them, so that the p-value is never 0.
    """
    x, y, sx, sy = effects
    expected, larger = _leave_one_out_slopes(x, y, sy) * x, 0
    for noise in normal_blocks(rng, draws, 2 * effects.size):
        drawn_x, drawn_y = x + sx * noise[:, 0::2], expected + sy * noise[:, 1::2]
        residuals = drawn_y - _leave_one_out_slopes(drawn_x, drawn_y, sy) * drawn_x
        larger += int(np.count_nonzero(np.sum((residuals / sy) ** 2, axis=1) > rss))
    return (larger + 1) / (draws + 1)


METHODS = [
    Method(
        "presso",
        lambda data: presso(data.effects, draws=data.resamples, rng=data.rng()),
        sets=("significant",),
        position=900,
        title="MR-PRESSO",
        phrase="MR-PRESSO on the significant instruments, with an exact outlier test",
        citation=(
            "Verbanck M, Chen CY, Neale B, Do R. Detection of widespread horizontal pleiotropy in "
            "causal relationships inferred from Mendelian randomization between complex traits and "
            "diseases. Nat Genet 2018;50:693-698. doi:10.1038/s41588-018-0099-7"
        ),
    ),
]
