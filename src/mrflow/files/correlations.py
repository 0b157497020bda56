"""A matrix of the correlations between traits' errors, whose rows and columns have labels."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from mrflow.errors import InputError
from mrflow.files.header import MISSING, PADDING, is_filler, name_key, split_line
from mrflow.files.text import read_text

Matrix = tuple[tuple[float, ...], ...]

_MAX_BYTES = 16 << 20  # This holds every pair of a thousand traits.
_FORM = (
    "Give a square table with the traits' names in its first row and first column, and their "
    "correlations in the cells."
)
_SEPARATORS = ("\t", ";", "|", ",", PADDING)  # A comma may be a decimal mark, so it comes late.
_ROUNDING = 1e-6
_NUMBERING = re.compile(r"[VvXx]?\d+")  # pandas and R label a matrix like this unless told to.


class LabelledMatrix(NamedTuple):
    """`cells` has each correlation that is given, by the keys of its row's and column's labels."""

    source: Path | str
    labels: list[str]
    cells: dict[tuple[str, str], float]

    def for_traits(self, exposures: Sequence[str], outcome: str = "outcome") -> Matrix:
        """Return the correlations of these traits, with the outcome last.

        If just one label is left once the exposures are found, it is the outcome's.
        """
        keys = [_key(name) for name in exposures]
        others = [key for key in map(_key, self.labels) if key not in keys]
        named = [key for key in (_key(outcome), "outcome") if key in others]
        keys += named[:1] or (others if len(others) == 1 else [_key(outcome)])
        for name, key in zip((*exposures, outcome), keys, strict=True):
            if key not in map(_key, self.labels):
                cause = f"has no row for '{name}' among {', '.join(self.labels[:20])}"
                remedy = f"Label its rows and columns {', '.join((*exposures, outcome))}."
                raise InputError(self.source, cause, remedy)
        return tuple(tuple(self._between(first, second) for second in keys) for first in keys)

    def _between(self, first: str, second: str) -> float:
        """One triangle of the matrix is enough."""
        given = [self.cells[it] for it in ((first, second), (second, first)) if it in self.cells]
        if first == second:
            if given and abs(given[0] - 1) > _ROUNDING:
                remedy = "A correlation matrix has 1 there. Divide each covariance by its two SDs."
                raise InputError(self.source, f"has {given[0]:g} on its diagonal", remedy)
            return 1.0
        if not given or max(given) - min(given) > _ROUNDING or not -1 < given[0] < 1:
            cause = f"does not give {first} and {second} one correlation between -1 and 1"
            raise InputError(self.source, cause, _FORM)
        return sum(given) / len(given)


def read_matrix(path: Path) -> LabelledMatrix:
    """Read a table that may have title lines, and may lack its corner cell or its row labels."""
    text = read_text(path, most_bytes=_MAX_BYTES)
    lines = [line for line in text.split("\n") if not is_filler(line)]
    for separator in _SEPARATORS:
        rows = [split_line(line, separator) for line in lines]
        has_numbers = [len(row) > 1 and any(_number(it) is not None for it in row) for row in rows]
        if True in has_numbers:
            first = has_numbers.index(True)
            if header := next((row for row in reversed(rows[:first]) if len(row) > 1), None):
                return _labelled(path, header, list(compress(rows, has_numbers)))
    raise InputError(path, "is not a matrix of correlations", _FORM)


def matrix_of_frame(frame: Any, name: str) -> LabelledMatrix | None:
    """Return a DataFrame's matrix, or None if it is another array or its labels only count."""
    labels = [str(label) for label in getattr(frame, "columns", ())]
    if not hasattr(frame, "itertuples") or all(map(_NUMBERING.fullmatch, labels)):
        return None
    return _labelled(name, labels, [list(map(str, row)) for row in frame.itertuples()])


def _labelled(source: Path | str, header: list[str], rows: list[list[str]]) -> LabelledMatrix:
    """A row's label is the first of its cells that also heads a column."""
    if max(map(len, rows), default=0) == len(header) + 1:  # R writes no corner cell.
        header = ["", *header]
    columns = {_key(label): at for at, label in enumerate(header) if _key(label)}
    keys = [next((it for it in map(_key, row) if it in columns), None) for row in rows]
    if not any(keys):  # The rows are then in the order of the columns.
        keys = [*columns] if len(columns) == len(rows) else []
    named = {key: row for key, row in zip(keys, rows, strict=False) if key}
    counts = Counter([*map(_key, header), *keys])
    if not named or any(counts[key] > 2 for key in named):
        raise InputError(source, "does not name each trait once in its rows and its columns", _FORM)
    cells = {
        (own, other): number
        for own, row in named.items()
        for other in named
        if columns[other] < len(row) and (number := _number(row[columns[other]])) is not None
    }
    return LabelledMatrix(source, [header[columns[key]] for key in named], cells)


def _key(label: str) -> str:
    """A label may be a trait's name, or that of its column of effects."""
    return name_key(re.sub(r"(?i)^beta[\W_]", "", label))


def _number(cell: str) -> float | None:
    try:
        return None if cell.upper() in MISSING else float(cell.replace(",", "."))
    except ValueError:
        return None
