"""This module streams the sheets of an Excel workbook as tab-separated text.

The cost follows the cells that hold values, however far the sheet's formatting or merges reach.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from mrflow.errors import InputError
from mrflow.files.header import MAX_TITLE_LINES

# These limit the unpacked XML. A sheet at its limit has about five million cells. The other parts,
# such as the styles and the workbook's distinct texts, are held in memory.
MAX_SHEET_BYTES, MAX_OTHER_PART_BYTES = 256 << 20, 48 << 20
MAX_COLUMNS = 1000
_LAST_ROW = 1 << 20  # Excel has no row after this one.
_ROWS_FOR_WIDTH = MAX_TITLE_LINES + 100
_ROWS_AT_ONCE = 1000
_MERGE = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")

Merges = dict[int, list[tuple[int, int]]]  # Each first row has the column and last row of each.


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def workbook_sheets(
    path: Path, file: BinaryIO, archive: zipfile.ZipFile
) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Yield the name and text of each visible sheet that is not empty. The text is read lazily."""
    from openpyxl.reader.excel import ExcelReader  # It is slow to import, and seldom needed.

    _require_small_parts(path, archive)
    with _reporting_damage(path):
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        reader.read()
        parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
    for sheet in reader.wb.worksheets:
        if sheet.sheet_state == "visible" and (width := _width(path, sheet)):
            yield sheet.title, _sheet_text(path, sheet, width, archive, parts[sheet.title])


def _require_small_parts(path: Path, archive: zipfile.ZipFile) -> None:
    for part in archive.infolist():
        is_sheet = "worksheets/" in part.filename
        limit = MAX_SHEET_BYTES if is_sheet else MAX_OTHER_PART_BYTES
        is_unread = re.search("media/|pivot|embeddings/|calcChain", part.filename)
        if part.file_size > limit and not is_unread:
            cause = (
                f"is too large a workbook: its {part.filename} unpacks to over {limit >> 20} MiB"
            )
            raise InputError(path, cause, "Save the sheet that you need as CSV.")


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        # openpyxl warns of styles and extensions, which do not matter here.
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged workbook.
        cause = "is an Office file, but not a readable .xlsx workbook"
        raise InputError(path, cause, "Save the sheet as .xlsx or CSV.") from error


def _width(path: Path, sheet: Any) -> int:
    """Return the last column in which the header or the first rows have a value."""
    sheet.reset_dimensions()  # The stated ones include cells that only have a format.
    with _reporting_damage(path):
        rows = (row for _, row in _filled_rows(sheet, width=None))
        width = max(map(_last_filled, islice(rows, _ROWS_FOR_WIDTH)), default=0)
    if width > MAX_COLUMNS:
        cause = f"has a value beyond the first {MAX_COLUMNS:,} columns of its sheet {sheet.title}"
        raise InputError(path, cause, "Delete those columns, or save the sheet as CSV.")
    return width


def _last_filled(row: tuple[object, ...]) -> int:
    return max(number for number, value in enumerate(row, 1) if value is not None)


def _filled_rows(sheet: Any, width: int | None) -> Iterator[tuple[int, tuple[object, ...]]]:
    rows = sheet.iter_rows(max_row=_LAST_ROW, max_col=width, values_only=True)
    return ((number, row) for number, row in enumerate(rows, 1) if row.count(None) < len(row))


def _sheet_text(
    path: Path, sheet: Any, width: int, archive: zipfile.ZipFile, part: str
) -> Iterator[bytes]:
    with _reporting_damage(path):
        rows = _with_merged_values(_filled_rows(sheet, width), _merges(archive.read(part), width))
    while True:
        text = io.StringIO()
        with _reporting_damage(path):
            some = list(islice(rows, _ROWS_AT_ONCE))
        if not some:
            return
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(some)
        yield text.getvalue().encode()


def _merges(sheet_xml: bytes, width: int) -> Merges:
    """Find the merged ranges, which openpyxl gives only if it makes an object of every cell."""
    from openpyxl.utils import column_index_from_string

    found: Merges = {}
    for match in _MERGE.finditer(sheet_xml):
        if (column := column_index_from_string(match[1].decode()) - 1) < width:
            found.setdefault(int(match[2]), []).append((column, int(match[3])))
    return found


def _with_merged_values(
    rows: Iterator[tuple[int, tuple[object, ...]]], merges: Merges
) -> Iterator[list[str]]:
    """A cell that is merged down a column, such as a trait's name, applies to each of its rows."""
    latest: dict[int, tuple[int, str]] = {}  # Each column has its last merge's end and value.
    for number, row in rows:
        cells = ["" if value is None else " ".join(str(value).split()) for value in row]
        latest |= {column: (end, cells[column]) for column, end in merges.get(number, ())}
        for column, (end, value) in latest.items():
            if number <= end:
                cells[column] = value
        yield cells
