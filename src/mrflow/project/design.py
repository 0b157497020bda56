"""The study design table."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mrflow.errors import InputError, suggest
from mrflow.files.header import MISSING, PADDING, find_header, name_key, split_line
from mrflow.files.text import read_text
from mrflow.project.schema import load_schema, validated

_REQUIRED_COLUMNS = ("study", "selection", "exposure", "outcome")


@dataclass(frozen=True)
class Study:
    """One row. workflow/schemas/studies.schema.yaml describes the fields."""

    study: str
    selection: str | None = None
    exposure: str | None = None
    outcome: str | None = None
    exclude: tuple[str, ...] = ()
    published: str | None = None
    instruments: str | None = None
    label: str | None = None
    panel: str | None = None
    r2: float | None = None
    kb: float | None = None
    palindromes: str | None = None
    notes: str | None = None

    @property
    def datasets(self) -> list[str]:
        """The GWAS that it reads."""
        names = (
            () if self.instruments else (self.selection, self.exposure, self.outcome, *self.exclude)
        )
        return [name for name in dict.fromkeys(names) if name]


def read_design(path: Path, *, defined: dict[str, tuple[Collection[str], str]]) -> dict[str, Study]:
    """`defined` gives, for datasets, panels and deposits, the names that exist and where."""
    studies: dict[str, Study] = {}
    lines: dict[str, int] = {}
    for line, cells in _rows(path):
        row = validated(cells, "studies", path, f"line {line}: ")
        place = f"line {line} ({row['study']})"
        # Folders that differ only in case are one folder on macOS.
        if (earlier := lines.setdefault(row["study"].lower(), line)) != line:
            raise InputError(
                path,
                f"{place} repeats the study name of line {earlier}",
                "Give each study its own name.",
            )
        studies[row["study"]] = _study(row, path, place, defined)
    return studies


def _study(
    row: dict[str, Any], path: Path, place: str, defined: dict[str, tuple[Collection[str], str]]
) -> Study:
    def resolved(column: str, name: str, kind: str) -> str:
        names, home = defined[kind]
        found = (
            [name] if name in names else [other for other in names if other.lower() == name.lower()]
        )
        if len(found) != 1 and "instruments" in row and kind == "dataset":
            return name  # With ready instruments a name is only a caption.
        if len(found) != 1:
            raise InputError(
                path, f"{place}: {column} '{name}' is not defined in {home}", suggest(name, names)
            )
        return found[0]

    for column in ("exposure", "outcome"):
        if column not in row and "instruments" not in row:
            raise InputError(
                path, f"{place} has no {column}", "Name a dataset there, or give `instruments`."
            )
    kinds = dict.fromkeys(_REQUIRED_COLUMNS[1:], "dataset") | {
        "panel": "panel",
        "published": "deposit",
    }
    row |= {
        column: resolved(column, row[column], kind)
        for column, kind in kinds.items()
        if column in row
    }
    excluded = re.findall(r"[^\s,;|]+", row.get("exclude", ""))
    row["exclude"] = tuple(dict.fromkeys(resolved("exclude", name, "dataset") for name in excluded))
    if row.get("selection") == row.get("exposure"):
        row["selection"] = None
    return Study(**row)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number and filled cells."""
    columns = load_schema("studies")["properties"]
    lines = read_text(path).split("\n")
    header = find_header(lines, lambda name: name_key(name) in columns)
    names = [name_key(name) for name in header.names] if header else []
    for name in names:
        if name and (name not in columns or names.count(name) > 1):
            cause = f"the column '{name}' is {'repeated' if name in columns else 'unknown'}"
            raise InputError(
                path, cause, "Remove one." if name in columns else suggest(name, columns)
            )
    if header is None or not set(names) >= set(_REQUIRED_COLUMNS):
        raise InputError(
            path, "lacks a required column", f"Its header needs {', '.join(_REQUIRED_COLUMNS)}."
        )

    for line, cells in _records(path, lines, header.line + 1, header.separator):
        if (
            not any(cells)
            or cells[0].startswith("#")
            or list(map(name_key, cells[: len(names)])) == names
        ):
            continue
        if any(cells[len(names) :]):
            remedy = "Separate cells as the header does, and quote a cell that holds the separator."
            raise InputError(path, f"line {line} has more cells than the header", remedy)
        if len(cells) == 1 and len(spaced := cells[0].split()) > 1:
            remedy = f"Put {header.separator!r} between its cells."
            raise InputError(
                path, f"line {line} ({spaced[0]}) is not separated as the header is", remedy
            )
        filled = {
            name: cell
            for name, cell in zip(names, cells, strict=False)
            if name and cell.upper() not in MISSING
        }
        yield (
            line,
            filled | {name: filled[name].replace(",", ".") for name in ("r2",) if name in filled},
        )


def _records(
    path: Path, lines: list[str], start: int, separator: str
) -> Iterator[tuple[int, list[str]]]:
    if separator == PADDING:
        yield from ((at + 1, split_line(lines[at], separator)) for at in range(start, len(lines)))
        return
    # Comments are blanked first, or a quote in one would swallow the rows below.
    text = "\n".join("" if line.lstrip().startswith("#") else line for line in lines[start:])
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.count(separator) >= 3 and "\n" in cell for cell in cells):
                raise csv.Error("a quote is never closed")
            yield start + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(
            path, f"before line {start + reader.line_num + 1}: {error}", "Mend that row."
        ) from None
