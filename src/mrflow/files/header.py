"""Finding a table's header and separator below any title or comment lines."""

import csv
import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

PADDING = " "  # As a separator, any run of spaces and tabs.
SEPARATORS = ("\t", ",", ";", "|", PADDING)
MAX_TITLE_LINES = 200

MISSING = (
    "",
    ".",
    "-",
    "?",
    "NA",
    "N/A",
    "N.A.",
    "#NA",
    "#N/A",
    "<NA>",
    "NAN",
    "NULL",
    "NONE",
    "NR",
)


class Header(NamedTuple):
    line: int  # Counted from 0.
    separator: str
    names: list[str]


def name_key(name: str) -> str:
    """A column name without the case and punctuation that differ between programs."""
    return re.sub(r"[\W_]", "", name.lower())


def split_line(line: str, separator: str) -> list[str]:
    if separator == PADDING:
        line = line.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        fields = [line]
    return [field.strip() for field in fields]


def is_filler(line: str) -> bool:
    """A blank row or a comment."""
    stripped = line.lstrip(' \t,;|"')
    return not stripped or stripped.startswith("#")


def find_header(lines: Sequence[str], is_known: Callable[[str], bool]) -> Header | None:
    """The line and separator that give most known names, and as many fields as the next row."""
    best: tuple[tuple[bool, bool, int, bool], Header] | None = None
    filled = (number for number, line in enumerate(lines) if line.strip() and line[:2] != "##")
    for number in islice(filled, MAX_TITLE_LINES):
        below = next(
            (line for line in islice(lines, number + 1, None) if not is_filler(line)), None
        )
        for separator in SEPARATORS:
            names = _without_trailing_blanks(split_line(lines[number], separator))
            known = len({name_key(name) for name in names if is_known(name)})
            row = names if below is None else split_line(below, separator)
            fits = len(names) > 1 and len(_without_trailing_blanks(row)) <= len(names) + 1
            rank = (known > 1, fits and len(row) > 1, known, not is_filler(lines[number]))
            if best is None or rank > best[0]:
                best = rank, Header(number, separator, names)
    return best[1] if best else None


def _without_trailing_blanks(fields: list[str]) -> list[str]:
    while fields and not fields[-1]:
        fields = fields[:-1]
    return fields
