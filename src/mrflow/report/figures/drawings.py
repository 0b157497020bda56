"""The forest, scatter and residual plots of the page. They are SVG, so points can be named."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import polars as pl
from matplotlib.ticker import MaxNLocator

from mrflow.files.atomic import write_text
from mrflow.report import words
from mrflow.report.accounts.kinds import study_account_of
from mrflow.report.figures import style
from mrflow.report.figures.instruments import points_of
from mrflow.report.figures.style import limits_of, ticks_of
from mrflow.report.study import Study
from mrflow.results.result import Fit
from mrflow.schemas import F_STATISTIC
from mrflow.terms import TRAIT_ROLES, WEAK_F

FONT_SIZE = 13


class Svg:
    """An SVG document. Its coordinates are pixels from the top left."""

    def __init__(self, width: float, height: float) -> None:
        self._width = width
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg")
        self._root.attrib |= _attributes(
            viewBox=f"0 0 {width:g} {height:g}",
            font_family="sans-serif",
            font_size=FONT_SIZE,
            fill=style.INK,
        )

    def add(self, tag: str, within: Element | None = None, **values: str | float) -> Element:
        return SubElement(self._root if within is None else within, tag, _attributes(**values))

    def text(
        self, x: float, y: float, text: str, anchor: str = "start", **more: str | float
    ) -> None:
        """Write text whose middle is at the height `y`."""
        element = self.add("text", None, x=x, y=y + 0.35 * FONT_SIZE, text_anchor=anchor, **more)
        element.text = words.printable(text)

    def line(
        self,
        x1: float,
        y1: float,
        x2: float,
        y2: float,
        colour: str = style.INK,
        **more: str | float,
    ) -> None:
        self.add("line", None, x1=x1, y1=y1, x2=x2, y2=y2, stroke=colour, **more)

    def save(self, path: Path, *, is_simulated: bool) -> None:
        if is_simulated:
            self.text(
                self._width - 2, 7, words.SIMULATED, "end", fill=style.VERMILION, font_size=11
            )
        write_text(path, self.markup() + "\n")

    def markup(self) -> str:
        return tostring(self._root, encoding="unicode")


def _reason_for_no_plot(reason: str) -> Svg:
    drawing = Svg(560, 50)
    drawing.text(280, 30, words.shortened(reason, 80), "middle", fill=style.GREY)
    return drawing


def _attributes(**values: str | float) -> dict[str, str]:
    return {
        name.replace("_", "-"): value if isinstance(value, str) else f"{round(value, 1):g}"
        for name, value in values.items()
    }


_WIDTH, _HEIGHT = 420, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 68, 405, 38, 284


class PointPlot(Svg):
    """A plot of instruments, each named when it is pointed at. Its axes reach them all, and 0."""

    def __init__(self, x: np.ndarray, y: np.ndarray, x_title: str, y_title: str) -> None:
        super().__init__(_WIDTH, _HEIGHT)
        self._x_range, self._y_range = _range(x), _range(y)
        self._x, self._y = self._across(x), self._down(y)
        self._keys = 0
        for tick, text in _ticks(*self._x_range):
            self.line(self._across(tick), _BOTTOM, self._across(tick), _BOTTOM + 4)
            self.text(self._across(tick), _BOTTOM + 13, text, "middle", font_size=12)
        for tick, text in _ticks(*self._y_range):
            self.line(_LEFT - 4, self._down(tick), _LEFT, self._down(tick))
            self.text(_LEFT - 6, self._down(tick), text, "end", font_size=12)
        self.add("path", d=f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}", fill="none", stroke=style.INK)
        self.text((_LEFT + _RIGHT) / 2, _BOTTOM + 34, words.shortened(x_title, 50), "middle")
        middle = -(_TOP + _BOTTOM) / 2
        self.text(middle, 8, words.shortened(y_title, 40), "middle", transform="rotate(-90)")
        self.slope(0, colour=style.GREY)

    def points(self, names: Sequence[str | None], chosen: np.ndarray, colour: str) -> None:
        # The unseen outline makes a small point easier to hit.
        group = self.add(
            "g", fill=colour, fill_opacity=0.7, stroke=colour, stroke_opacity=0, stroke_width=3
        )
        radius = 2.2 if len(names) > 200 else 3.2
        for at in np.flatnonzero(chosen).tolist():
            point = self.add("circle", group, cx=self._x[at], cy=self._y[at], r=radius)
            self.add("title", point).text = words.printable(names[at] or "unnamed")

    def slope(
        self,
        slope: float,
        intercept: float = 0,
        *,
        colour: str,
        dashes: str = "none",
        key: str = "",
    ) -> None:
        """Draw as much of the line as lies within the axes."""
        ends = np.array(self._x_range)
        if slope:
            ends = np.sort((np.array(self._y_range) - intercept) / slope).clip(*self._x_range)
        (x1, x2), (y1, y2) = self._across(ends), self._down(slope * ends + intercept)
        look = {"stroke_dasharray": dashes, "pointer_events": "none"}
        self.line(x1, y1, x2, y2, colour, stroke_width=1.8 if key else 1, **look)
        if key:
            left, self._keys = _LEFT + 90 * self._keys, self._keys + 1
            self.line(left, 24, left + 22, 24, colour, stroke_width=1.8, **look)
            self.text(left + 27, 24, key, font_size=12)

    def _across(self, x: Any) -> Any:
        return np.interp(x, self._x_range, (_LEFT, _RIGHT))

    def _down(self, y: Any) -> Any:
        return np.interp(y, self._y_range, (_BOTTOM, _TOP))


def _range(values: np.ndarray) -> tuple[float, float]:
    low, high = min(values.min(), 0), max(values.max(), 0)
    margin = 0.04 * (high - low) or 1
    return low - margin, high + margin


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [(it, f"{it + 0:.3g}".replace("-", "−")) for it in ticks if low <= it <= high]


_ROW, _HEADER, _AXIS = 21, 26, 46
_LETTER = 0.64 * FONT_SIZE  # A digit is this wide, in a wide font.
_BARS_LEFT, _BARS_RIGHT, _COUNTS, _NUMBERS = 150, 340, 388, 402


def forest_drawing(
    groups: Mapping[str, Mapping[str, Fit]], main: str, scale: words.Scale, per: str
) -> Svg:
    """Draw the fits, by title, under each heading that has any. Those titled `main` are bold."""
    if not (fits := [fit for group in groups.values() for fit in group.values()]):
        return _reason_for_no_plot("No method has an estimate")
    bottom = _HEADER + _ROW * (len(fits) + sum(map(bool, groups)) + 0.7)
    measure = f"{scale.name} (95% CI)"
    longest = max(map(len, [measure, *map(scale.interval, fits)]))
    drawing, (low, high) = Svg(_NUMBERS + _LETTER * longest, bottom + _AXIS), limits_of(fits)

    def place(beta: float) -> float:
        return float(np.interp(beta, (low, high), (_BARS_LEFT, _BARS_RIGHT)))

    drawing.text(_COUNTS, _HEADER, "SNPs", "end", font_weight="bold")
    drawing.text(_NUMBERS, _HEADER, measure, font_weight="bold", font_size=12)
    y = _HEADER
    for heading, group in groups.items():
        if heading:
            y += _ROW
            drawing.text(0, y, words.shortened(heading, 60), font_weight="bold")
        top, end = y + _ROW / 2, y + _ROW * (len(group) + 0.6)
        drawing.line(place(0), top, place(0), end, style.GREY, stroke_dasharray="4 3")
        for title, fit in group.items():
            y += _ROW
            colour, weight = (style.GREEN, "bold") if title == main else (style.INK, "normal")
            # A title in lower case is a part of the estimate above it.
            drawing.text(
                10 if heading or title.islower() else 0,
                y,
                words.shortened(title, 22),
                font_weight=weight,
            )
            drawing.text(_COUNTS, y, f"{fit.n_snps:,}", "end")
            drawing.text(_NUMBERS, y, scale.interval(fit).replace("-", "−"))
            drawing.line(place(fit.ci_low), y, place(fit.ci_high), y, colour, stroke_width=1.6)
            if low <= fit.beta <= high:
                drawing.add("circle", cx=place(fit.beta), cy=y, r=3.6, fill=colour)
            ends = (_BARS_LEFT, -6, fit.ci_low < low), (_BARS_RIGHT, 6, fit.ci_high > high)
            for x, way, beyond in ends:
                if beyond:
                    drawing.add("path", d=f"M{x} {y - 4}l{way} 4l{-way} 4z", fill=colour)
    drawing.line(_BARS_LEFT, bottom, _BARS_RIGHT, bottom)
    for tick, text in zip(*ticks_of(scale, low, high, most=4), strict=True):
        drawing.line(place(tick), bottom, place(tick), bottom + 4)
        drawing.text(place(tick), bottom + 13, text, "middle", font_size=12)
    axis = words.shortened(f"{scale.name} {per}", 70)
    drawing.text((_BARS_LEFT + _BARS_RIGHT) / 2, bottom + 34, axis, "middle")
    return drawing


_OUTCOME, _RESIDUAL = "Effect on the outcome", "Standardised residual"


def univariable_drawings(study: Study) -> dict[str, Svg]:
    exposure = study.specification.exposure
    fits, per = study_account_of(study).fits[exposure], study.per_phrase()
    main = next(iter(fits)) if study.main().ok else ""
    return {
        "forest": forest_drawing({"": fits}, main, study.scale, per),
        "scatter": _scatter(study),
        "residuals": _residuals(study),
    }


def multivariable_drawings(study: Study) -> dict[str, Svg]:
    fits = study_account_of(study).fits
    groups = {
        f"{label}, per {study.per(name).amount}": fits[name]
        for name, label in study.exposure_labels.items()
    }
    outcome = f"of {study.label_of('outcome')}"
    forest = forest_drawing(groups, study.main_title, study.scale, outcome)
    rows = study.table("residuals")
    if rows.is_empty():
        scatter, residuals = (_reason_for_no_plot("There is no RAPS estimate") for _ in range(2))
        return {"forest": forest, "scatter": scatter, "residuals": residuals}
    fitted, residual = _numbers(rows, "fitted", "residual")
    (observed,) = _numbers(study.table("instruments"), "beta_outcome")
    title = "Effect that the exposures predict"
    plots = (
        PointPlot(fitted, observed, title, _OUTCOME),
        PointPlot(fitted, residual, title, _RESIDUAL),
    )
    for plot in plots:
        plot.points(rows["snp"].to_list(), np.ones(rows.height), style.INK)
    plots[0].slope(1, colour=style.BLUE, key="RAPS")
    return {"forest": forest, "scatter": plots[0], "residuals": plots[1]}


def _scatter(study: Study) -> Svg:
    if (rows := study.drawn_instruments()).is_empty():
        return _reason_for_no_plot(study.main().status)
    (points,) = points_of(study)
    titles = (f"Effect on {study.label_of(role)}" for role in TRAIT_ROLES)
    plot = PointPlot(points.x, points.y, *titles)
    _add_instruments(plot, study, rows)
    for line in points.lines[:3]:  # The key has room for no more.
        dashes = {"-": "none", "--": "6 3"}.get(line.dashes, "2 3")
        key = line.title.removesuffix(" estimate")
        plot.slope(line.slope, line.intercept, colour=line.colour, dashes=dashes, key=key)
    return plot


def _residuals(study: Study) -> Svg:
    rows = study.drawn_instruments()
    if "residual" not in rows.columns or not rows["residual"].count():
        return _reason_for_no_plot("There is no RAPS estimate")
    rows = rows.drop_nulls("residual")
    weight, residual = _numbers(rows, "weight", "residual")
    plot = PointPlot(weight, residual, "Absolute weight", _RESIDUAL)
    _add_instruments(plot, study, rows)
    return plot


def _add_instruments(plot: PointPlot, study: Study, rows: pl.DataFrame) -> None:
    """The plot has a point for each of these instruments, in their order."""
    names = rows["snp"].to_list()
    is_strong = rows.select(F_STATISTIC > WEAK_F).to_series().to_numpy()
    is_outlier = rows["snp"].is_in(study.outliers()).fill_null(False).to_numpy()
    plot.points(names, ~is_strong & ~is_outlier, style.GREY)
    plot.points(names, is_strong & ~is_outlier, style.INK)
    plot.points(names, is_outlier, style.VERMILION)


def _numbers(rows: pl.DataFrame, *columns: str) -> np.ndarray:
    return rows.select(columns).cast(pl.Float64).to_numpy().T
