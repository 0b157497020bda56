"""Drawing the figures of one row of the design, whose files `mrflow.outputs` lists."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from mrflow.report.figures.drawings import multivariable_drawings, univariable_drawings
from mrflow.report.figures.study import diagnostics_figure, sensitivity_figure
from mrflow.report.figures.style import save
from mrflow.report.figures.volcano import volcano_figure
from mrflow.report.study import Study
from mrflow.specification import StudyKind

_FOR_PRINT: dict[StudyKind, dict[str, Callable[[Study], Figure]]] = {
    StudyKind.UNIVARIABLE: {
        "diagnostics": lambda study: diagnostics_figure([study]),
        "sensitivity": sensitivity_figure,
    },
    StudyKind.SCREEN: {"volcano": volcano_figure},
}
_FOR_THE_PAGE = {
    StudyKind.UNIVARIABLE: univariable_drawings,
    StudyKind.MULTIVARIABLE: multivariable_drawings,
}


def save_figures(study: Study, folder: Path, *, is_simulated: bool = False) -> None:
    for name, draw in _FOR_PRINT.get(study.specification.kind, {}).items():
        save([draw(study)], folder / name, is_simulated=is_simulated, dpi=200)
    save_drawings(study, folder, is_simulated=is_simulated)


def save_drawings(study: Study, folder: Path, *, is_simulated: bool = False) -> None:
    """Save only the SVG files, which the page shows."""
    if draw := _FOR_THE_PAGE.get(study.specification.kind):
        for name, drawing in draw(study).items():
            drawing.save(folder / f"{name}.svg", is_simulated=is_simulated)
