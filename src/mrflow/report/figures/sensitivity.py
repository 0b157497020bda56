"""The scatter, funnel and influence plots of one study."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mrflow.analysis.results import StudyResults
from mrflow.report import words
from mrflow.report.figures import style
from mrflow.terms import WEAK_F, Z_95

_SHOWN = 10
_LINES = (
    ("ivw", "IVW", style.VERMILION, "--"),
    ("egger", "MR-Egger", style.GREEN, "-."),
    ("weighted_median", "Weighted median", style.ORANGE, ":"),
)


def sensitivity_figure(study: StudyResults) -> Figure:
    figure, ((scatter, funnel, influence),) = style.grid(1, 3, row_height=1.7)
    for axes, room in ((scatter, 0.02), (influence, 0.04)):  # For small effects, and for names.
        box = axes.get_position()
        axes.set_position((box.x0 + room, box.y0, box.width - room, box.height))
    columns = ("beta_exposure", "beta_outcome", "se_exposure", "se_outcome")
    x, y, sx, sy = study.table("instruments").select(columns).cast(pl.Float64).to_numpy().T
    x, y, strong = np.abs(x), np.where(x < 0, -y, y), (x / sx) ** 2 > WEAK_F
    if len(x):
        _scatter(scatter, study, x, y, sx, sy, strong)
        figure.legend(
            *scatter.get_legend_handles_labels(),
            loc="upper left",
            bbox_to_anchor=(0.36, 0.99),
            ncols=4,
            columnspacing=1,
            borderaxespad=0,
        )
    else:
        style.explain_absence(scatter, study.fit("all").status)
    if strong.any():
        _funnel(funnel, study, y[strong] / x[strong], x[strong] / sy[strong])
    else:
        style.explain_absence(funnel, f"No instrument has F > {WEAK_F}")
    _influence(influence, study)
    style.row_title(scatter, words.shortened(study.label, 34))
    return figure


def _scatter(
    axes: Axes,
    study: StudyResults,
    x: np.ndarray,
    y: np.ndarray,
    sx: np.ndarray,
    sy: np.ndarray,
    strong: np.ndarray,
) -> None:
    axes.axhline(0, color=style.INK, linewidth=0.4)
    axes.plot(
        x[~strong], y[~strong], "o", color=style.GREY, markersize=1.8, alpha=0.5, markeredgewidth=0
    )
    axes.errorbar(
        x[strong],
        y[strong],
        sy[strong],
        sx[strong],
        "o",
        color=style.INK,
        ecolor="#B5B5B5",
        markersize=1.6,
        elinewidth=0.4,
    )
    style.flatten_crowds(axes, len(x))
    ends = np.array([0, x.max()])
    intercept = study.value("sensitivity", "value", instruments="all", quantity="intercept")
    for method, title, colour, dashes in (
        (study.fit("all").method, "RAPS", style.BLUE, "-"),
        *_LINES,
    ):
        if (fit := study.fit("all", method)).ok:
            axes.plot(
                ends,
                fit.beta * ends + (intercept if method == "egger" else 0),
                dashes,
                color=colour,
                label=title,
                zorder=3,
            )
    axes.set(title="Scatter", xlabel="Effect on the exposure", ylabel="Effect on the outcome")


def _funnel(axes: Axes, study: StudyResults, ratios: np.ndarray, precision: np.ndarray) -> None:
    axes.plot(ratios, precision, "o", color=style.INK, markersize=2)
    style.flatten_crowds(axes, len(ratios))
    if (fit := study.paper_fit()).ok:
        axes.axvline(fit.beta, color=style.BLUE)
    axes.set(
        title=f"Funnel (F > {WEAK_F})",
        xlabel="Ratio estimate",
        ylabel="1 / SE",
        ylim=(0, 1.05 * precision.max()),
    )


def _influence(axes: Axes, study: StudyResults) -> None:
    rows = study.table("leave_one_out").drop_nulls("beta")
    if rows.is_empty():
        style.explain_absence(axes, "Leave-one-out needs a RAPS estimate from three instruments")
        return
    rows, fit = rows.sort(pl.col("shift").abs(), "snp").tail(_SHOWN), study.fit("all")
    axes.axvspan(fit.ci_low, fit.ci_high, color=style.BLUE, alpha=0.15, linewidth=0)
    axes.axvline(fit.beta, color=style.BLUE)
    axes.errorbar(
        rows["beta"],
        range(rows.height),
        xerr=Z_95 * rows["se"],
        fmt="o",
        color=style.INK,
        markersize=2.2,
        elinewidth=0.6,
    )
    axes.set_yticks(
        range(rows.height), [words.shortened(name or "unnamed", 13) for name in rows["snp"]], size=6
    )
    axes.set_title("Leave one out", y=1)
    axes.set_xlabel("RAPS slope")
