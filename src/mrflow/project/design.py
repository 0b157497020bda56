"""The design table: reading its rows however it was saved, and telling their kinds apart."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mrflow.entries import DatasetEntry
from mrflow.errors import ConfigurationError, InputError, closest, suggest
from mrflow.files.header import MISSING, PADDING, find_header, name_key, split_line
from mrflow.files.text import read_text, text_blocks
from mrflow.project.families import is_family
from mrflow.project.regions import REGION_FORM, region_faults
from mrflow.project.schema import load_schema, validated, with_faults
from mrflow.specification import DesignLayout
from mrflow.terms import CHOICES, ROLES, TRAIT_ROLES

# This says which datasets, panels and deposits exist (None if that is unknown), and in what file.
Defined = dict[str, tuple[Collection[str] | None, str]]
Datasets = Mapping[str, DatasetEntry]


@dataclass(frozen=True)
class Row:
    """One row as it was written. workflow/schemas/studies.schema.yaml describes its cells."""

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
    max_p: float | None = None
    region: str | None = None
    drop: str | None = None
    min_maf: float | None = None
    proxy_r2: float | None = None
    steiger_filter: bool | None = None
    correct: str | None = None
    error_correlation: float | str | None = None  # A text is the path of a matrix.
    mediator: str | None = None
    exclude_p: float | None = None
    primary: str | None = None
    per: float | None = None
    notes: str | None = None

    @property
    def cells(self) -> dict[str, str]:
        """The cells that are filled, as text."""
        given = vars(self) | {"exclude": ",".join(self.exclude) or None}
        return {column: str(cell) for column, cell in given.items() if cell is not None}

    @property
    def datasets(self) -> list[str]:
        """The GWAS that it reads."""
        names = (*self.selections, *self.exposures, *self.outcomes, self.mediator, *self.exclude)
        return [] if self.instruments else [name for name in dict.fromkeys(names) if name]

    @property
    def selections(self) -> list[str]:
        return names_in(self.selection)

    @property
    def exposures(self) -> list[str]:
        return names_in(self.exposure)

    @property
    def outcomes(self) -> list[str]:
        return names_in(self.outcome)

    @property
    def pooled_outcomes(self) -> list[str]:
        """Beside a ready table, a cell with a comma is only a caption."""
        return self.outcomes if len(self.outcomes) > 1 and not self.instruments else []


def names_in(cell: str | None) -> list[str]:
    return [name.strip() for name in re.split("[,;|]", cell or "") if name.strip()]


def read_design(
    path: Path, defined: Defined, problems: list[InputError]
) -> tuple[dict[str, Row], DesignLayout]:
    """Add to `problems`. The sound part of a faulty row is kept, so that its files are checked."""
    studies: dict[str, Row] = {}
    lines: dict[str, int] = {}
    layout = DesignLayout()
    try:
        layout, rows = _filled_rows(path, problems)
        for line, cells in rows:
            row, faults = with_faults(cells, "studies", path, f"line {line}: ")
            problems += [fault.error for fault in faults]
            faulty = {key for fault in faults for key in fault.keys}
            name = row.get("study", "unnamed")
            place = f"line {line} ({name})"
            # Folders that differ only in case are one folder on macOS.
            earlier = lines.setdefault(name.lower(), line)
            if earlier != line and "study" in row:
                cause = f"{place} repeats the study name of line {earlier}"
                problems.append(InputError(path, cause, "Give each study its own name."))
            if earlier != line or "study" not in row:
                name = place
            sound = {column: cell for column, cell in row.items() if column not in faulty}
            studies[name] = _resolved_row(sound | {"study": name}, path, place, defined, problems)
    except InputError as error:
        problems.append(error)
    return studies, layout


def checked_row(cells: Mapping[str, Any], datasets: Datasets, source: str) -> Row:
    """Return a row that no file holds, or raise every fault that it would have in the design."""
    problems: list[InputError] = []
    typed, defined = validated(cells, "studies", source), {"dataset": (datasets, source)}
    row = _resolved_row(typed, Path(source), "the study", dict(defined), problems)
    if problems := problems + [InputError(source, *fault) for fault in row_faults(row, datasets)]:
        raise ConfigurationError(problems)
    return row


def _resolved_row(
    row: dict[str, Any], path: Path, place: str, defined: Defined, problems: list[InputError]
) -> Row:
    def resolved(column: str, name: str, kind: str) -> str:
        names, home = defined[kind]
        if names is None or name in names:
            return name
        found = [other for other in names if other.lower() == name.lower()]
        if len(found) == 1:
            return found[0]
        is_caption = "instruments" in row and kind == "dataset"
        if not is_caption:
            cause = f"{place}: {column} '{name}' is not defined in {home}"
            problems.append(InputError(path, cause, suggest(name, names)))
        return name

    absent = [column for column in ("exposure", "outcome") if not names_in(row.get(column))]
    if absent and "instruments" not in row:
        cause = f"{place} has no {' and no '.join(absent)}"
        problems.append(InputError(path, cause, "Name a dataset there, or give `instruments`."))
    kinds = {"mediator": "dataset", "panel": "panel", "published": "deposit"}
    row |= {
        column: resolved(column, row[column], kind)
        for column, kind in kinds.items()
        if column in row
    }
    for column in filter(row.__contains__, ROLES):
        names = dict.fromkeys(resolved(column, it, "dataset") for it in names_in(row[column]))
        if len(names) == 1 or "instruments" not in row:  # Beside a ready table it may be a caption.
            row[column] = ",".join(names) or None
    excluded = re.findall(r"[^\s,;|]+", row.get("exclude", ""))
    row["exclude"] = tuple(dict.fromkeys(resolved("exclude", name, "dataset") for name in excluded))
    for column, cause in region_faults(row):
        problems.append(InputError(path, f"{place}: in `{column}`, {cause}", REGION_FORM))
    if "instruments" in row and (unused := [name for name in CHOICES if row.get(name)]):
        cause = f"{place} has ready `instruments`, to which `{unused[0]}` cannot be applied"
        problems.append(
            InputError(
                path, cause, "Leave that cell empty, and filter the table of instruments yourself."
            )
        )
    if set(names_in(row.get("selection"))) == set(names_in(row.get("exposure"))):
        row["selection"] = None
    return Row(**row)


_REQUIRED_COLUMNS = ("study", *TRAIT_ROLES)
# A comma in these is a decimal one, unless it could as well mark thousands.
_DECIMALS = {"r2", "error_correlation", "max_p", "min_maf", "proxy_r2", "exclude_p", "per"}
_DECIMAL = r"(?![-−+]?[1-9]\d{0,2},\d{3}$)[-−+\d,.eE]+"


def _filled_rows(
    path: Path, problems: list[InputError]
) -> tuple[DesignLayout, Iterator[tuple[int, dict[str, str]]]]:
    """Return the layout, and each row's line and filled cells. Raise if reading cannot go on."""
    known = load_schema("studies")["properties"]
    by_key = {name_key(column): column for column in known}

    def as_known(name: str) -> str:
        return by_key.get(key := name_key(name), key and name.strip().lower())

    lines = read_text(path).split("\n")
    header = find_header(lines, lambda name: name_key(name) in by_key)
    names = list(map(as_known, header.names)) if header else []
    columns = _columns(path, names, known, problems)
    if header is None or not set(columns) >= set(_REQUIRED_COLUMNS):
        raise InputError(
            path, "lacks a required column", f"Its header needs {', '.join(_REQUIRED_COLUMNS)}."
        )

    def rows() -> Iterator[tuple[int, dict[str, str]]]:
        for line, cells in _records(path, lines, header.line + 1, header.separator):
            is_header = list(map(as_known, cells[: len(names)])) == names
            if not any(cells) or cells[0].startswith("#") or is_header:
                continue
            if any(cells[len(names) :]):
                remedy = (
                    "Separate cells as the header does, and quote a cell that holds the separator."
                )
                problems.append(
                    InputError(path, f"line {line} has more cells than the header", remedy)
                )
            elif len(cells) == 1 and len(spaced := cells[0].split()) > 1:
                cause = f"line {line} ({spaced[0]}) is not separated as the header is"
                problems.append(
                    InputError(path, cause, f"Put {header.separator!r} between its cells.")
                )
            else:
                filled = {
                    column: cell
                    for column, cell in zip(columns, cells, strict=False)
                    if column and cell.upper() not in MISSING
                }
                for column in filled.keys() & _DECIMALS:
                    if re.fullmatch(_DECIMAL, filled[column]):
                        filled[column] = filled[column].replace(",", ".").replace("−", "-")
                yield line, filled

    return DesignLayout(tuple(columns), header.separator), rows()


def _columns(
    path: Path, names: list[str], known: Collection[str], problems: list[InputError]
) -> list[str]:
    """Return what each column is read as, or "" if it is not read."""
    columns: list[str] = []
    if not any(name in known for name in names):  # Then it is no header at all.
        return columns
    for name in names:
        column = name
        if name and name not in known:
            cause = f"the column '{name}' is unknown"
            problems.append(InputError(path, cause, suggest(name, known)))
            # These name a row's files, so a misspelt one is read as it was meant.
            vital = {"study", *ROLES, "instruments"} - {*names, *columns}
            column = closest(name, vital) or ""
        elif name and name in columns:
            problems.append(InputError(path, f"the column '{name}' is repeated", "Remove one."))
            column = ""
        columns.append(column)
    return columns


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


def families_of(study: Row, datasets: Datasets) -> dict[str, str]:
    """Return the row's families by role. A row that has any is a screen."""
    names = {role: getattr(study, role) for role in TRAIT_ROLES if not study.instruments}
    return {role: name for role, name in names.items() if is_family(datasets.get(name, {}))}


def row_faults(study: Row, datasets: Datasets) -> Iterator[tuple[str, str]]:
    """Yield the cause and the remedy of each fault in how a row combines its datasets."""
    for faults in (_screen_faults, _multivariable_faults, _part_faults):
        yield from faults(study, datasets)


def _screen_faults(study: Row, datasets: Datasets) -> Iterator[tuple[str, str]]:
    for name in (*study.selections, *study.exclude):
        if is_family(datasets.get(name, {})):
            cause = f"study '{study.study}' selects or excludes by '{name}', which has many traits"
            yield (
                cause,
                "Name a single GWAS there. Only `exposure` and `outcome` may hold many traits.",
            )


def is_multivariable(study: Row) -> bool:
    """Beside a ready table of one exposure, words with a comma are only its caption."""
    if len(study.exposures) < 2:
        return False
    if study.instruments and "exposure" not in study.exposures:
        with suppress(InputError):  # Its job will say what is wrong.
            head = next(text_blocks(Path(study.instruments).expanduser()), b"")[:100_000]
            return not re.search(rb"(?i)\bbeta[._ -]?exposure(?![\w.])", head)
    return True


def _multivariable_faults(study: Row, datasets: Datasets) -> Iterator[tuple[str, str]]:
    name = f"study '{study.study}'"
    if not is_multivariable(study):
        if len(study.selections) > 1 and not study.instruments:
            yield f"{name} has several selection GWAS, but one exposure", "Keep one."
        return
    if any(is_family(datasets.get(dataset, {})) for dataset in study.datasets):
        yield (
            f"{name} has several exposures, so it cannot also be a screen",
            "Give each trait a row.",
        )
    if {study.outcome, "outcome"} & set(study.exposures):
        cause = f"{name} has an exposure that is its outcome, or is called 'outcome'"
        yield cause, "Remove it, or rename it."
    for column in ("steiger_filter", "published"):
        if getattr(study, column):
            yield (
                f"{name} has several exposures, but `{column}` works only with one",
                "Empty that cell.",
            )


def _part_faults(study: Row, datasets: Datasets) -> Iterator[tuple[str, str]]:
    """Yield the faults of a row that pools outcomes or has a mediator."""
    name = f"study '{study.study}'"
    has_family = any(is_family(datasets.get(it, {})) for it in study.datasets)
    is_plain = not (has_family or is_multivariable(study) or study.instruments or study.published)
    if (study.pooled_outcomes or study.mediator) and not is_plain:
        asked = "a mediator" if study.mediator else "several outcomes"
        cause = f"{name} has {asked}, which needs a row of whole GWAS with one exposure"
        yield (
            cause,
            "Name one exposure and no dataset of many traits, and leave `instruments` empty.",
        )
    if study.mediator in (*study.exposures, *study.outcomes, "outcome"):
        cause = f"{name} has a mediator that is its exposure or outcome, or is called 'outcome'"
        yield cause, "Name another dataset."
    for key in ("scale", "unit"):
        stated = {it: datasets.get(it, {}).get(key) for it in study.pooled_outcomes}
        if len({str(it).casefold() for it in stated.values() if it}) > 1:
            listed = ", ".join(f"{it}: {value}" for it, value in stated.items() if value)
            cause = f"{name} pools outcomes whose `{key}` differs ({listed})"
            yield cause, "Give each of them a row of its own."
