"""`mrflow.estimate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

from mrflow.analysis.results import HeldResults, about_lone_table
from mrflow.analysis.study import analyse_ready
from mrflow.analysis.warnings import warnings_of
from mrflow.errors import ArgumentError
from mrflow.instruments.attrition import funnel_lines
from mrflow.instruments.ready import read_ready
from mrflow.multivariable.ready import chosen_exposures, read_joint
from mrflow.multivariable.study import analyse_lone
from mrflow.notebook.frames import flat, warn
from mrflow.runtime import say

_NAME = Path("table")


def estimate(
    table: pd.DataFrame,
    *,
    correlation: Any = None,
    exposures: Sequence[str] | None = None,
    tukey: bool = False,
    resamples: int = 1000,
    seed: int = 1,
    study: str = "study",
) -> pd.DataFrame:
    """Run every estimator on harmonised, clumped instruments, as the workflow does.

    Args:
        table: from `harmonise` and `clump`, or any ready table, such as one of TwoSampleMR's.
        correlation: of the exposure and outcome errors, where the samples overlap. With several
            exposures it may be a matrix, as for `raps_multivariable`.
        exposures: for multivariable MR, which columns beta_NAME and se_NAME to use. By default
            all, if there are several.
        tukey, resamples, seed: as the settings of those names.
        study: the name in the column `study`.

    Returns the rows of estimates.tsv, or with several exposures those of multivariable.tsv. Each
    of the workflow's warnings is a `MrflowWarning`. With only the instruments, overlap cannot be
    measured, nor winner's curse corrected: the workflow does both.

    >>> import mrflow
    >>> ldl, stroke = mrflow.read_gwas("ldl.tsv"), mrflow.read_gwas("stroke.tsv")
    >>> fits = mrflow.estimate(mrflow.clump(mrflow.harmonise(ldl, stroke), "panel"))
    >>> fits.query("method == 'raps_corrected'")["beta"].round(1).tolist()
    [0.4]
    """
    is_number = np.ndim(correlation) == 0
    if is_number and correlation is not None and not -1 < correlation < 1:
        raise ArgumentError(f"correlation must lie between -1 and 1, not {correlation}")
    if isinstance(exposures, str):
        exposures = [name.strip() for name in exposures.split(",")]
    text = [flat(table, "table").to_csv(sep="\t", index=False, na_rep="NA").encode()]
    if exposures := chosen_exposures(_NAME, exposures, text):
        tables = analyse_lone(study, read_joint(_NAME, exposures, text), correlation)
        say(*funnel_lines(tables["funnel"]))
        warn(tables["warnings"].select("check", "message").rows())
        return tables["multivariable"].to_pandas()
    if not is_number:
        raise ArgumentError("correlation must be one number, since there is one exposure")
    options, estimates = {"tukey": tukey, "resamples": resamples, "seed": seed}, []
    for pair, selection in read_ready(_NAME, text).items():
        say(*funnel_lines(selection.funnel))
        tables = analyse_ready(pair or study, selection, correlation, options)
        found = warnings_of(HeldResults(tables, about_lone_table()))
        warn((check, f"{pair}: {message}" if pair else message) for check, message in found)
        estimates.append(tables["estimates"])
    return pl.concat(estimates).to_pandas()
