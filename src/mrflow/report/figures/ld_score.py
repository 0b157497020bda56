"""LD score regression intercepts and genetic correlations, as two triangles."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mrflow.report import words
from mrflow.report.figures import style

_MOST_WITH_NUMBERS = 14


def ld_score_figure(ldsc: pl.DataFrame, labels: Mapping[str, str]) -> Figure:
    side = min(2.75, 0.55 * max(len(labels) - 1, 2))
    height = side + 1.15
    figure = Figure(figsize=(style.WIDTH, height))
    for left, (column, title) in zip(
        (0.8, 4.4),
        (("intercept", "Intercept (sample overlap)"), ("rg", "Genetic correlation")),
        strict=True,
    ):
        axes = figure.add_axes(
            (left / style.WIDTH, 0.8 / height, side / style.WIDTH, side / height)
        )
        axes.set_title(title, weight="bold")
        if len(labels) < 2:
            style.explain_absence(axes, "There is no pair of GWAS")
        elif ldsc.is_empty():
            style.explain_absence(axes, "No pair of GWAS could be tested")
        else:
            _triangle(axes, ldsc, column, labels)
    return figure


def _triangle(axes: Axes, ldsc: pl.DataFrame, column: str, labels: Mapping[str, str]) -> None:
    names, size = list(labels), len(labels) - 1
    values = np.full((size, size), np.nan)
    rows = {(row["dataset_1"], row["dataset_2"]): row for row in ldsc.iter_rows(named=True)}
    for first, second in combinations(names, 2):
        row = rows.get((first, second), {})  # A dataset that failed has none.
        x, y, value = names.index(first), names.index(second) - 1, row.get(column)
        if value is None:
            axes.fill_between([x - 0.5, x + 0.5], y - 0.5, y + 0.5, color="#BBBBBB", linewidth=0)
            continue
        values[y, x] = value
        marks = "*" if row[f"{column}_significant"] else ""
        if row["flag"]:
            marks += "†"
        number = ""
        if size < _MOST_WITH_NUMBERS:
            number = f"{round(value, 2) + 0:.2f}".replace("0.", ".").replace("-", "−")
        colour = "white" if abs(value) > 0.6 else style.INK
        axes.text(
            x,
            y,
            "\n".join(filter(None, (number, marks))),
            ha="center",
            va="center",
            size=5.5 if size > 6 else 7,
            color=colour,
            linespacing=0.9,
        )
    edges = np.arange(size + 1) - 0.5
    mesh = axes.pcolormesh(
        edges,
        edges,
        np.ma.masked_invalid(values),
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        edgecolors="white",
        linewidth=0.4,
    )
    shown = [words.shortened(label, 13) for label in labels.values()]
    font = min(6.5, 150 / size)
    axes.set_xticks(range(size), shown[:-1], rotation=90, size=font)
    axes.set_yticks(range(size), shown[1:], size=font)
    axes.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    bar = axes.inset_axes((0.58, 0.93, 0.38, 0.03))
    axes.figure.colorbar(mesh, bar, orientation="horizontal", ticks=[-1, 0, 1])
