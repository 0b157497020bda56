"""One look for every figure: a journal's page width, and the colours of Okabe and Ito."""

import math
import textwrap
import warnings
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from mrflow.files.atomic import atomic
from mrflow.report import words
from mrflow.report.fonts import fonts_for, is_plain, small_family
from mrflow.report.words import SIMULATED, shortened
from mrflow.results.result import Fit

WIDTH = 7.2  # This many inches are two columns of a journal.
MOST_VECTOR_POINTS = 5000  # More are all drawn too, but as an image, which a PDF opens quickly.
_PRINT_DPI = 600
_QUICK_PNG = {"compress_level": 2}  # The default takes 60% longer, for a file a tenth smaller.
BLUE, VERMILION, GREEN, ORANGE, GREY, INK = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#8C8C8C",
    "#1A1A1A",
)

LOOK = mpl.RcParams(
    {
        "font.size": 7,
        "axes.titlesize": 7.5,
        "axes.titlelocation": "left",
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "lines.linewidth": 1.1,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # A label's dollar signs are text.
    }
)
mpl.rcParams.update(LOOK)


def grid(
    rows: int,
    columns: int,
    *,
    row_height: float,
    left: float = 0.6,
    top: float = 0.45,
    bottom: float = 0.45,
    page_width: float = WIDTH,
) -> tuple[Figure, list[list[Axes]]]:
    """Lay out panels with fixed margins, in inches. Automatic layout would take twice as long."""
    gap = 0.58
    height = rows * (row_height + top + bottom)
    width = (page_width - left - 0.12 - (columns - 1) * gap) / columns
    figure = Figure(figsize=(page_width, height))
    axes = [
        [
            figure.add_axes(
                (
                    (left + column * (width + gap)) / page_width,
                    1 - (row + 1) / rows + bottom / height,
                    width / page_width,
                    row_height / height,
                )
            )
            for column in range(columns)
        ]
        for row in range(rows)
    ]
    for panel in figure.axes:
        panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure, axes


def rasterise_if_crowded(axes: Axes, points: int) -> None:
    """Turn many drawn points into an image. Text and axes stay vectors."""
    if points > MOST_VECTOR_POINTS:
        for drawn in (*axes.lines, *axes.collections):
            drawn.set_rasterized(True)


def row_title(axes: Axes, text: str, *, above: float = 19) -> None:
    # It is not bold, because embedding a second face would add a third to the time of every PDF.
    axes.annotate(
        shortened(text, 80),
        (0, 1),
        (-34, above),
        "axes fraction",
        "offset points",
        size=9,
    )


def explain_absence(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(
        0.5,
        0.5,
        textwrap.fill(reason, 24),
        ha="center",
        va="center",
        color=GREY,
        transform=axes.transAxes,
    )


def save(pages: list[Figure], stem: Path, *, is_simulated: bool, dpi: int = 300) -> None:
    """Write a PDF of every page, and a PNG of the first."""
    texts = [_texts_of(page) for page in pages]
    # Type 42 cannot embed the PostScript outlines that many Chinese and Japanese fonts have.
    font_type = 3 if sum(map(_choose_fonts, pages, texts)) else 42
    # The PDF writer reads both types. If they differ, it embeds a font again for the minus sign.
    fonts: dict[Any, Any] = {"pdf.fonttype": font_type, "ps.fonttype": font_type}
    if all(is_plain(it.get_text()) and it.get_fontweight() == "normal" for it in chain(*texts)):
        fonts["font.sans-serif"] = [small_family()]
    with (
        warnings.catch_warnings(),
        mpl.rc_context(fonts),
        atomic(Path(f"{stem}.pdf")) as pdf,
        atomic(Path(f"{stem}.png")) as png,
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The figure says so itself.
        with PdfPages(pdf, metadata={"CreationDate": None}) as document:
            for page in pages:
                if is_simulated:
                    top = 1 - 0.05 / page.get_figheight()
                    page.text(0.99, top, SIMULATED, ha="right", va="top", color=VERMILION, size=8)
                document.savefig(page, dpi=_PRINT_DPI)
        pages[0].savefig(png, format="png", dpi=dpi, pil_kwargs=_QUICK_PNG)


def _texts_of(page: Figure) -> list[Text]:
    """Return the texts that may hold a user's words."""
    texts = [*page.texts, *(text for legend in page.legends for text in legend.get_texts())]
    for axes in page.axes:
        texts += (axes.xaxis.label, axes.yaxis.label)
        texts += (it for it in axes.get_children() if isinstance(it, Text) and it.get_text())
        for axis in (axes.xaxis, axes.yaxis):
            # Only ticks that were given names can hold a user's text, and listing others is slow.
            if not isinstance(axis.get_major_formatter(), ScalarFormatter):
                texts += axis.get_ticklabels()
    return texts


def _choose_fonts(page: Figure, texts: list[Text]) -> int:
    """Return how many further fonts the page needs."""
    files, missing = fonts_for("".join(text.get_text() for text in texts))
    if missing:
        note = "Boxes stand for characters that no installed font has."
        page.text(0.99, 0.003, note, ha="right", va="bottom", color=VERMILION, size=6)
    for file in files:
        font_manager.fontManager.addfont(file)
    families = [font_manager.get_font(file).family_name for file in files]
    for text in texts if files else ():
        if fonts_for(text.get_text()).files:
            text.set_fontfamily([*text.get_fontfamily(), *families])
    return len(files)


_RATIO_TICKS = (
    *(0.01, 0.1, 0.25, 0.5, 0.67, 0.8, 0.9, 0.95),
    *(1, 1.05, 1.1, 1.25, 1.5, 2, 3, 5, 10, 100),
)


def limits_of(fits: Sequence[Fit]) -> tuple[float, float]:
    """Return limits that take in 0 and each interval, unless one would squeeze all the others."""
    if not fits:
        return -1, 1
    usual = 5 * float(np.median([fit.ci_high - fit.ci_low for fit in fits]))
    shown = [fit for fit in fits if fit.ci_high - fit.ci_low <= usual]
    low, high = min(0, *(fit.ci_low for fit in shown)), max(0, *(fit.ci_high for fit in shown))
    return low - 0.04 * (high - low), high + 0.04 * (high - low)


def ticks_of(
    scale: words.Scale, low: float, high: float, most: int = 6
) -> tuple[list[float], list[str]]:
    if scale.is_ratio and 0.15 < high - low < 12:
        ticks = [0.0]
        for place in sorted(map(math.log, _RATIO_TICKS), key=abs):
            if low <= place <= high and min(abs(place - other) for other in ticks) > 0.66 / most * (
                high - low
            ):
                ticks.append(place)
    else:
        ticks = [
            place
            for place in MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
            if low <= place <= high
        ]
    return ticks, [f"{scale.transform(place):.3g}{scale.unit}".replace("-", "−") for place in ticks]
