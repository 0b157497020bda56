"""How sets, scales and numbers are written for readers."""

import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from mrflow.results.result import Fit

SIMULATED = "Simulated data"
ABSENT = "NA"
SET_NAMES = {
    "all": "All SNPs",
    "significant": "Significant SNPs",
    "nonsignificant": "Non-significant SNPs",
}
WEIGHT_NAMES = {"mle": "MLE", "shrinkage": "Shrinkage"}
LOSS_NAMES = {"l2": "identity", "huber": "Huber", "tukey": "Tukey"}


class Scale(NamedTuple):
    """How a slope is shown on one scale of outcome, such as a log odds ratio as an odds ratio."""

    name: str
    transform: Callable[[float], float]
    is_ratio: bool = False
    unit: str = ""
    fewest_decimals: int = 2

    def interval(self, fit: Fit) -> str:
        """Return text such as 1.19 (1.07, 1.32)."""
        return "{} ({}, {})".format(*self.numbers(fit)) if fit.ok else ABSENT

    def numbers(self, fit: Fit) -> list[str]:
        """Return the estimate and its limits, with enough decimals to tell those apart."""
        values = [self.transform(value) for value in (fit.beta, fit.ci_low, fit.ci_high)]
        digits = max(
            self.fewest_decimals, 1 - math.floor(math.log10(max(values[2] - values[1], 1e-9)))
        )
        digits = 2 if self.is_ratio and digits == 3 else digits
        return [
            f"{value:.{digits}f}{self.unit}" if abs(value) < 1e6 else f"{value:.1e}"
            for value in values
        ]


def _exp(value: float) -> float:
    return math.exp(min(max(value, -700), 700))


SLOPE = Scale("Effect", float)
_SCALES = {
    "log_odds": Scale("Odds ratio", _exp, is_ratio=True),
    "log_hazard": Scale("Hazard ratio", _exp, is_ratio=True),
    "risk_difference": Scale("Risk difference", lambda value: 100 * value, unit="%"),
}


def scale_named(name: str | None) -> Scale:
    """An outcome of unknown scale is reported as it is, and never as an odds ratio."""
    return _SCALES.get(name or "", SLOPE)


def number(value: float | None, digits: int) -> str:
    return ABSENT if value is None or math.isnan(value) else f"{value:.{digits}f}"


def with_se(beta: float, se: float, digits: int = 3) -> str:
    """Return text such as 0.382 (0.061), with more decimals where the SE needs them."""
    if not se > 0:
        return ABSENT
    digits = max(digits, 1 - math.floor(math.log10(se)))
    return f"{beta:.{digits}f} ({se:.{digits}f})"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else number(p, 3 if p < 0.01 else 2)


def exact_p(p: float) -> str:
    """Return two significant digits, however small it is, as a journal's table has them."""
    if p < 0.001:
        return f"{p:.1e}" if p > 1e-300 else "<1e-300"
    return p_value(p) if p >= 0.1 else number(p, 3 if p >= 0.01 else 4)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def p_phrase(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def shortened(text: str, length: int) -> str:
    """Cut it to about the width of `length` letters."""
    if width_of(text) <= length:
        return text
    text = text[:length]
    while width_of(text) >= length:
        text = text[:-1]
    return text + "…"


def printable(text: str) -> str:
    """Blank the control characters, which a terminal would obey and XML may refuse."""
    return "".join(mark if mark.isprintable() else " " for mark in text)


def width_of(text: str) -> int:
    """Count a terminal's columns, of which an accent takes none, and a Chinese character two."""
    if text.isascii():
        return len(text)
    marks = (mark for mark in text if not unicodedata.combining(mark))
    return sum(2 if unicodedata.east_asian_width(mark) in ("W", "F") else 1 for mark in marks)


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def variant_cells(row: Mapping[str, Any]) -> tuple[str, str]:
    """Return an instrument's position and its alleles."""
    position = f"{row['chrom']}:{row['pos']}" if row["chrom"] and row["pos"] else ""
    return position, "/".join(filter(None, (row["effect_allele"], row["other_allele"])))
