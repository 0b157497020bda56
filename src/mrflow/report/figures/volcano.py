"""The estimates of a screen's members against their p-values."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mrflow.report import words
from mrflow.report.accounts.base import Context
from mrflow.report.accounts.screen import ScreenAccount
from mrflow.report.figures import style
from mrflow.report.study import Study
from mrflow.results.screen import FALSE_DISCOVERY_RATE
from mrflow.results.verdict import Standing

_NAMED = 12


def volcano_figure(study: Study) -> Figure:
    screen = ScreenAccount(study, Context())
    figure, ((axes,),) = style.grid(1, 1, row_height=3.0)
    style.row_title(axes, screen.label)
    members = screen.members.drop_nulls("p")
    if members.is_empty():
        style.explain_absence(axes, "No pair has an estimate")
        return figure
    beta, p, q, se = members.select(pl.col("beta", "p", "q", "se").cast(float)).to_numpy().T
    # Where p is too small for a double, the normal tail's leading term gives its logarithm.
    height = np.where(p > 0, -np.log10(p.clip(1e-320)), (beta / se) ** 2 / 2 / np.log(10))
    beta = beta * study.per().factor
    found, is_doubtful = (
        q < FALSE_DISCOVERY_RATE,
        (members["verdict"] == Standing.DOUBTFUL).to_numpy(),
    )
    axes.axvline(0, color=style.GREY, linewidth=0.6, linestyle="--")
    for chosen, colour in (
        (~found, style.GREY),
        (found & (beta > 0), style.VERMILION),
        (found & (beta < 0), style.BLUE),
    ):
        dots, crosses = chosen & ~is_doubtful, chosen & is_doubtful
        axes.plot(beta[dots], height[dots], "o", color=colour, markersize=3, markeredgewidth=0)
        axes.plot(beta[crosses], height[crosses], "x", color=colour, markersize=4)
    style.rasterise_if_crowded(axes, members.height)
    axes.margins(0.08)
    axes.set_ylim(bottom=0)
    names = [screen.label_of(row) for row in members.filter(found).rows(named=True)]
    _name_strongest(axes, names, beta[found], height[found])
    scales = members["scale"].unique()
    scale = words.scale_named(scales[0] if len(scales) == 1 else None)
    measure = f"Log {scale.name.lower()}" if scale.is_ratio else scale.name
    axes.set(
        xlabel=f"{measure} {study.per().phrase()}",
        ylabel="−log₁₀ p",
    )
    return figure


def _name_strongest(axes: Axes, names: list[str], x: np.ndarray, y: np.ndarray) -> None:
    """A name that would cover an earlier one is left out."""
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    placed: list[int] = []
    for at in range(min(len(names), 3 * _NAMED)):
        near = (abs(x[placed] - x[at]) < 0.14 * width) & (abs(y[placed] - y[at]) < 0.04 * height)
        if len(placed) < _NAMED and not near.any():
            placed.append(at)
            name = words.shortened(names[at], 20)
            axes.annotate(name, (x[at], y[at]), (0, 3), textcoords="offset points", ha="center")
