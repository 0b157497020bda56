"""MR-PRESSO on a study's significant instruments, as tables."""

import numpy as np
import polars as pl

from mrflow.analysis.sets import effects_of, set_members
from mrflow.estimators.model import OK
from mrflow.estimators.presso import ALPHA, PressoEstimate, presso

OUTLIERS = pl.Schema(
    {"snp": pl.String, "residual_squared": pl.Float64, "p": pl.Float64, "outlier": pl.String}
)


def presso_of(instruments: pl.DataFrame, draws: int, seed: int) -> PressoEstimate:
    strong = effects_of(instruments).take(set_members(instruments)["significant"])
    return presso(strong, draws=draws, rng=np.random.default_rng(seed))


def outlier_table(instruments: pl.DataFrame, found: PressoEstimate) -> pl.DataFrame:
    """With no rows, unless the global test rejects."""
    if not len(found.outlier_p):
        return OUTLIERS.to_frame()
    snps = instruments["snp"].filter(set_members(instruments)["significant"])
    marks = np.where(found.outlier_p <= ALPHA, "true", "false")
    columns = snps, found.squared_residuals, found.outlier_p, marks
    return pl.DataFrame(dict(zip(OUTLIERS, columns, strict=True))).sort("p", maintain_order=True)


def presso_quantities(found: PressoEstimate) -> dict[str, float]:
    """For sensitivity.tsv."""
    if found.raw.status != OK or not found.raw.instruments:
        return {}
    return {
        "rss": found.rss,
        "global_p": found.global_p,
        "outliers": float(np.count_nonzero(found.outlier_p <= ALPHA)),
        "raw_beta": found.raw.beta,
        "raw_se": found.raw.se,
        "distortion_percent": found.distortion_percent,
        "distortion_p": found.distortion_p,
    }
