"""Residuals against instrument weight, and their Q-Q plot, for both RAPS weights."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mrflow.analysis.names import raps_name
from mrflow.analysis.results import StudyResults
from mrflow.report import words
from mrflow.report.figures import style
from mrflow.terms import Z_95

_TICKS = np.array([0, 1, 5, 10, 20, 50, 100, 200])


def diagnostics_figure(studies: Sequence[StudyResults]) -> Figure:
    figure, rows = style.grid(len(studies), 4, row_height=1.25, top=0.55)
    for study, axes in zip(studies, rows, strict=True):
        for (weights, title), scatter, qq in zip(
            words.WEIGHT_NAMES.items(), axes[::2], axes[1::2], strict=True
        ):
            residuals = (
                study.table("residuals")
                .filter(pl.col("weights").cast(pl.String) == weights)
                .sort("weight")
            )
            if residuals.is_empty():
                for panel in (scatter, qq):
                    style.explain_absence(
                        panel, f"{title} weights: {study.fit('all', raps_name(weights)).status}"
                    )
                continue
            _against_weight(scatter, residuals)
            _quantiles(qq, residuals["residual"].to_numpy())
            for panel in (scatter, qq):
                style.flatten_crowds(panel, residuals.height)
            p = words.p_phrase(study.value("heterogeneity", "p", weights=weights))
            # A stated height spares matplotlib from measuring every label to find one.
            scatter.set_title(f"{title} weights\nHeterogeneity {p}", size=7, x=-0.1, y=1)
            qq.set_title("Q-Q plot", size=7, y=1)
        style.row_title(axes[0], study.label, above=27)
    return figure


def _against_weight(axes: Axes, residuals: pl.DataFrame) -> None:
    weight, residual, smooth, se = (
        residuals.select("weight", "residual", "smooth", "smooth_se").cast(pl.Float64).to_numpy().T
    )
    x = np.sqrt(weight)
    axes.axhline(0, color=style.INK, linewidth=0.5)
    axes.plot(
        x,
        residual,
        "o",
        color=style.GREY,
        markersize=1.8 if len(x) > 100 else 3,
        alpha=0.6,
        markeredgewidth=0,
    )
    axes.fill_between(
        x,
        smooth - Z_95 * se,
        smooth + Z_95 * se,
        color=style.BLUE,
        alpha=0.2,
        linewidth=0,
        zorder=2,
    )
    axes.plot(x, smooth, color=style.BLUE)
    ticks = [0]
    for tick in _TICKS[weight.max() >= _TICKS]:
        if np.sqrt(tick) - np.sqrt(ticks[-1]) > 0.14 * x.max():
            ticks.append(tick)
    axes.set_xticks(np.sqrt(ticks), [str(tick) for tick in ticks])
    axes.set(xlabel="Absolute weight", ylabel="Standardised residual")


def _quantiles(axes: Axes, residuals: np.ndarray) -> None:
    expected = [
        NormalDist().inv_cdf((rank + 0.5) / len(residuals)) for rank in range(len(residuals))
    ]
    axes.axline((0, 0), slope=1, color=style.VERMILION, linewidth=0.8)
    axes.plot(
        expected,
        np.sort(residuals),
        "o",
        color=style.INK,
        markersize=1.8 if len(residuals) > 100 else 3,
        markeredgewidth=0,
    )
    axes.set(xlabel="Normal quantile", ylabel="Residual quantile")
