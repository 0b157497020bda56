"""From the replicates of overlap.py to its table and figure."""

from pathlib import Path

import polars as pl
from matplotlib.figure import Figure

from mrflow.report.figures import style

METHODS = {
    "paper": ("The paper's method", style.VERMILION, "^"),
    "corrected": ("raps_corrected", style.BLUE, "o"),
}
LEAST_COVERAGE, MOST_COVERAGE, LEAST_WITH_FEW = 92.5, 98, 93
_HEADER = (
    "| Scenario | Runs | Paper: bias | RMSE | Coverage "
    "| Corrected: bias | RMSE | Mean SE | Coverage | Doubted | Target |\n"
    "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|\n"
)


def write_page(replicates: pl.DataFrame, folder: Path) -> None:
    summary = _summary(replicates)
    table = _HEADER + "".join(map(_line, summary.rows(named=True)))
    (folder / "overlap.md").write_text(table)
    print(table)
    style.save([_figure(summary)], folder / "overlap", is_simulated=True, dpi=130)


def _summary(replicates: pl.DataFrame) -> pl.DataFrame:
    """A run that gives no estimate counts as one whose interval missed."""
    columns = [pl.len().alias("runs"), (100 * pl.col("warned").mean()).alias("warned")]
    for method in METHODS:
        error = pl.col(f"{method}_beta") - pl.col("truth")
        covers = pl.col("truth").is_between(f"{method}_ci_low", f"{method}_ci_high")
        columns += [
            error.mean().alias(f"{method}_bias"),
            (error**2).mean().sqrt().alias(f"{method}_rmse"),
            pl.col(f"{method}_se").mean(),
            (100 * covers.fill_null(False).mean()).alias(f"{method}_coverage"),
        ]
    return replicates.fill_nan(None).group_by("group", "scenario", maintain_order=True).agg(columns)


def _misses(row: dict) -> list[str]:
    coverage = row["corrected_coverage"]
    if row["group"] == "few":
        return ["coverage"] if coverage < LEAST_WITH_FEW else []
    most_rmse = {"No overlap": 1.05, "Two GWAS": 1, "Two GWAS that overlap": 1}.get(row["scenario"])
    missed = {
        "coverage": not LEAST_COVERAGE <= coverage <= MOST_COVERAGE,
        "bias": abs(row["corrected_bias"]) >= row["corrected_se"] / 3,
        "RMSE": most_rmse and row["corrected_rmse"] > most_rmse * row["paper_rmse"],
    }
    return [name for name, is_missed in missed.items() if is_missed]


def _line(row: dict) -> str:
    numbers = (
        "| {scenario} | {runs} | {paper_bias:+.3f} | {paper_rmse:.3f} | {paper_coverage:.1f}% | "
        "{corrected_bias:+.3f} | {corrected_rmse:.3f} | {corrected_se:.3f} | "
        "{corrected_coverage:.1f}% | {warned:.0f}% |"
    ).format(**row)
    misses = ", ".join(_misses(row))
    return f"{numbers} {f'**missed: {misses}**' if misses else 'met'} |\n"


def _figure(summary: pl.DataFrame) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 3.8), layout="constrained")
    coverage, bias = figure.subplots(1, 2, sharey=True)
    rows = range(summary.height)
    coverage.axvspan(LEAST_COVERAGE, MOST_COVERAGE, color="#E4E4E4", linewidth=0)
    bias.axvline(0, color=style.GREY, linewidth=0.7)
    for method, (label, colour, mark) in METHODS.items():
        marks = {"color": colour, "marker": mark, "markersize": 4, "linestyle": "none"}
        coverage.plot(summary[f"{method}_coverage"], rows, label=label, clip_on=False, **marks)
        bias.plot(summary[f"{method}_bias"], rows, **marks)
    coverage.set(
        xlabel="Coverage of the 95% interval (%)", xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5)
    )
    coverage.set_yticks(rows, summary["scenario"])
    bias.set(xlabel="Bias")
    bias.locator_params(axis="x", nbins=4)
    for axes in (coverage, bias):
        axes.grid(axis="y", color="#EEEEEE", linewidth=0.5)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
