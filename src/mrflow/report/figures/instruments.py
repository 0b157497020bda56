"""The scatter and funnel plots of a study's instruments, with a panel for each exposure."""

import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mrflow.report import words
from mrflow.report.figures import style
from mrflow.report.study import Study
from mrflow.specification import StudyKind
from mrflow.terms import IVW, WEAK_F

COLUMN_WIDTH = 3.6
_COMPARED = {
    IVW: ("IVW", style.VERMILION, "--"),
    "egger": ("MR-Egger", style.GREEN, "-."),
    "weighted_median": ("Weighted median", style.ORANGE, ":"),
}


class Line(NamedTuple):
    title: str
    colour: str
    dashes: str
    slope: float
    intercept: float = 0


class Points(NamedTuple):
    """The effects of instruments, coded to raise one exposure, and the lines fitted to them."""

    exposure: str
    names: Sequence[str | None]
    x: np.ndarray
    y: np.ndarray
    sx: np.ndarray
    sy: np.ndarray
    lines: list[Line]  # The main estimate's is the first, if it has one.
    absence: str  # This is said if there are no points.

    @classmethod
    def of(cls, study: Study, exposure: str, rows: pl.DataFrame, lines: list[Line]) -> "Points":
        columns = ("beta_exposure", "beta_outcome", "se_exposure", "se_outcome")
        x, y, sx, sy = rows.select(columns).cast(pl.Float64).to_numpy().T
        fit, names = study.raw.main_fits()[exposure], rows["snp"].to_list()
        main = Line("IVW" if study.main_is_ivw else "Main estimate", style.BLUE, "-", fit.beta)
        lines = [main, *lines] if fit.ok else []
        return cls(exposure, names, np.abs(x), np.where(x < 0, -y, y), sx, sy, lines, fit.status)

    @property
    def is_strong(self) -> np.ndarray:
        return (self.x / self.sx) ** 2 > WEAK_F


def points_of(study: Study) -> list[Points]:
    if study.specification.kind is StudyKind.MULTIVARIABLE:
        return [_with_others_removed(study, name) for name in study.specification.exposures]
    intercept = study.statistic("egger", "intercept", study.main_set)
    lines = [
        Line(*look, fit.beta, intercept if method == "egger" else 0)
        for method, look in _COMPARED.items()
        # After a split, the other methods were fitted to other points.
        if (fit := study.raw.fit(study.main_set, method)).ok
        and not study.main_was_split
        and method != study.main().method
    ]
    return [Points.of(study, study.specification.exposure, study.drawn_instruments(), lines)]


def _with_others_removed(study: Study, exposure: str) -> Points:
    """Take out of the outcome what the direct effects of the other exposures account for."""
    fits = study.raw.main_fits()
    rows = study.conventional_instruments() if study.main_is_ivw else study.table("instruments")
    others = {name: fit.beta for name, fit in fits.items() if name != exposure}
    variance = sum((beta * pl.col(f"se_{name}")) ** 2 for name, beta in others.items())
    rows = rows.filter(fits[exposure].ok).select(
        "snp",
        beta_exposure=f"beta_{exposure}",
        se_exposure=f"se_{exposure}",
        beta_outcome=pl.col("beta_outcome")
        - sum(beta * pl.col(f"beta_{name}") for name, beta in others.items()),
        se_outcome=(pl.col("se_outcome") ** 2 + variance).sqrt(),
    )
    return Points.of(study, exposure, rows, [])


def scatter_figure(study: Study) -> Figure:
    def draw(axes: Axes, points: Points) -> None:
        draw_scatter(axes, points)
        outcome = _effect_on(study, study.specification.outcome, study.label_of("outcome"))
        if len(study.specification.exposures) > 1:
            outcome += ", less that through the other exposures"
        exposure = _effect_on(study, points.exposure, study.exposure_labels[points.exposure])
        axes.set(xlabel=wrapped(exposure), ylabel=wrapped(outcome))
        if points.lines:
            axes.legend(
                loc="lower left",
                bbox_to_anchor=(-0.15, 1),
                ncols=4,
                columnspacing=0.8,
                handlelength=1.5,
                fontsize=6,
            )

    return _panels(study, draw)


def funnel_figure(study: Study) -> Figure:
    def draw(axes: Axes, points: Points) -> None:
        draw_funnel(axes, points, study.per(points.exposure).factor)
        if points.is_strong.any():
            axes.set_xticks(*style.ticks_of(study.scale, *axes.get_xlim(), most=4))
        axes.set_xlabel(measure_title(study, points.exposure))

    return _panels(study, draw)


def _panels(study: Study, draw: Callable[[Axes, Points], None]) -> Figure:
    every = points_of(study)
    margins = {"left": 0.8, "bottom": 0.6, "top": 0.55}
    figure, rows = style.grid(len(every), 1, row_height=2.5, page_width=COLUMN_WIDTH, **margins)
    for (axes,), points in zip(rows, every, strict=True):
        draw(axes, points)
    style.row_title(rows[0][0], words.shortened(study.label, 34), above=26)
    return figure


def draw_scatter(axes: Axes, points: Points) -> None:
    _, _, x, y, sx, sy, lines, absence = points
    if not len(x):
        style.explain_absence(axes, absence)
        return
    strong, weak = points.is_strong, ~points.is_strong
    axes.axhline(0, color=style.INK, linewidth=0.4)
    axes.plot(x[weak], y[weak], "o", color=style.GREY, markersize=1.8, alpha=0.5, markeredgewidth=0)
    bars = sy[strong], sx[strong]
    axes.errorbar(
        x[strong],
        y[strong],
        *bars,
        "o",
        ecolor="#B5B5B5",
        elinewidth=0.4,
        color=style.INK,
        markersize=1.6,
    )
    style.rasterise_if_crowded(axes, len(x))
    ends = np.array([0, x.max()])
    for title, colour, dashes, slope, intercept in lines:
        axes.plot(ends, slope * ends + intercept, dashes, color=colour, label=title, zorder=3)


def draw_funnel(axes: Axes, points: Points, factor: float = 1) -> None:
    """The ratio estimates are per `factor` units of the exposure."""
    x, y, sy = (it[points.is_strong] for it in (points.x / factor, points.y, points.sy))
    if not len(x):
        style.explain_absence(axes, f"No instrument has F > {WEAK_F}")
        return
    precision = np.abs(x) / sy
    axes.plot(y / x, precision, "o", color=style.INK, markersize=2)
    style.rasterise_if_crowded(axes, len(x))
    for line in points.lines[:1]:
        axes.axvline(line.slope * factor, color=line.colour)
    axes.set(ylabel="1 / SE", ylim=(0, 1.05 * precision.max()))


def _effect_on(study: Study, dataset: str, label: str) -> str:
    unit = study.unit_of(dataset)
    return f"Effect on {label} ({unit})" if unit else f"Effect on {label}"


def measure_title(study: Study, exposure: str) -> str:
    """Return an axis title such as "Odds ratio of CAD per SD of LDL-C"."""
    outcome = study.label_of("outcome")
    measure = f"{study.scale.name} of {outcome}"
    if study.scale is words.SLOPE:
        measure = _effect_on(study, study.specification.outcome, outcome)
    return wrapped(f"{measure} {study.per_phrase(exposure)}")


def wrapped(title: str) -> str:
    return textwrap.fill(title, 52, max_lines=3, placeholder="…")
