"""This module reads a delimited text table as a column source.

A block of lines takes one of three paths, which give the same values. A tidy block, with no quotes,
comments or ragged rows, goes to the compiled scanner if it is large, and otherwise to Polars' CSV
reader. Any other block is split and converted by slower, more tolerant expressions.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from threading import Lock
from typing import Self

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import DTYPES, NULL_CELLS, SAMPLE_ROWS, SHORT_ROW, Kind, Wanted, from_text
from mrflow.files.header import PADDING, find_header, is_filler, split_line, with_second_row

_DECIMAL_COMMA = re.compile(r"[-+]?(0?,\d+|\d+,(\d{1,2}|\d{4,})|\d+,\d+[eE][-+]?\d+)")
# Only a file with larger blocks than this repays the time that loading the scanner takes.
SCANNED_BYTES = 7 << 20
_HEAD_LINES = 10_000
_SPACE, _TAB = ord(" "), ord("\t")


class DelimitedTable:
    """This column source finds the header and the dialect of a table from its first block.

    `blocks` hold whole lines, as `text_blocks` yields them. `is_known` says whether a name is one
    that the caller expects, which tells the header from a title.
    """

    def __init__(
        self, path: Path, blocks: Iterator[bytes], is_known: Callable[[str], bool]
    ) -> None:
        self.path, self._blocks = path, blocks
        head = next(blocks, b"").split(b"\n", _HEAD_LINES)
        lines = [line.decode() for line in head[:_HEAD_LINES]]
        header = find_header(lines, is_known)
        if header is None:
            raise InputError(path, "is empty", "Give a table with a header line.")
        header = with_second_row(lines, header, is_known)
        self.names, self._separator = header.names, header.separator
        self._scanner_is_loaded, self._loading = False, Lock()
        self._first = b"\n".join(head[header.line + 1 :])

        sample = [line for line in lines[header.line + 1 :] if not is_filler(line)][:SAMPLE_ROWS]
        self.sample = "".join(f"{line}\n" for line in sample).encode()
        rows = [split_line(line, self._separator) for line in sample[:200]]
        if _has_row_names(rows, len(self.names)):
            self.names = ["", *self.names]
        # Where single spaces separate cells, two in a row enclose an empty cell. In padded columns
        # they do not.
        self._single_spaced = self._separator == PADDING and _mostly_single_spaced(
            sample[:200], len(self.names)
        )
        self._decimal_comma = any(_DECIMAL_COMMA.fullmatch(cell) for row in rows for cell in row)

    @classmethod
    def without_header(cls, path: Path, blocks: Iterator[bytes], *, width: int) -> Self:
        """Open a table that has no header, and `width` fields separated by spaces or tabs."""
        names = [f"column{index}" for index in range(width)]
        headed = " ".join(names).encode() + b"\n" + next(blocks, b"")
        table = cls(path, chain([headed], blocks), names.__contains__)
        table.names = names
        return table

    def batches(self) -> Iterator[bytes]:
        yield self._first
        yield from self._blocks

    def parse(self, batch: bytes, wanted: Wanted) -> tuple[pl.DataFrame, int]:
        """Return the wanted columns, and the number of malformed rows that were left out."""
        separator = self._separator
        if separator == PADDING:
            batch = batch.replace(b"\t", b" ") if _TAB in batch else batch
            batch = batch if self._single_spaced else _without_padding(batch)
        if (frame := self._parse_tidy(batch, wanted)) is not None:
            return frame, 0
        if self._single_spaced:
            batch = _without_stray_spaces(batch, len(self.names))
        cells, malformed = _split_rows(batch, separator, len(self.names))
        fields = pl.col("fields").list
        columns = {
            name: self._from_text(fields.get(index, null_on_oob=True), kind)
            for name, (index, kind) in wanted.items()
        }
        return cells.select(**columns, **{SHORT_ROW: fields.len() < len(self.names)}), malformed

    def _from_text(self, cells: pl.Expr, kind: Kind) -> pl.Expr:
        values = from_text(cells, kind, decimal_comma=self._decimal_comma)
        return values.replace(NULL_CELLS, None) if kind is Kind.TEXT else values

    def _parse_tidy(self, block: bytes, wanted: Wanted) -> pl.DataFrame | None:
        """Parse a block by a fast path, or return None if it needs the tolerant one."""
        kinds = dict(wanted.values())
        commented = b"#" in block and (block.startswith(b"#") or b"\n#" in block)
        if self._decimal_comma or commented or b'"' in block or not block:
            return None
        if any(kinds[index] != kind for index, kind in wanted.values()):
            return None
        frame = None
        # The first thread to meet a large block loads the scanner. The others go on without it.
        if self._scanner_is_loaded or (
            len(block) > SCANNED_BYTES and self._loading.acquire(blocking=False)
        ):
            from mrflow.files.scanner import scan

            frame, self._scanner_is_loaded = (
                scan(block, self._separator, len(self.names), kinds),
                True,
            )
        if frame is None and (frame := self._parse_with_polars(block, kinds)) is None:
            return None
        padded = self._separator != PADDING and b" " in block
        columns = {name: pl.col(str(index)) for name, (index, _) in wanted.items()}
        columns |= {
            name: self._from_text(columns[name], kind)
            for name, (_, kind) in wanted.items()
            if padded and kind is Kind.TEXT
        }
        return frame.select(**columns)

    def _parse_with_polars(self, block: bytes, kinds: dict[int, Kind]) -> pl.DataFrame | None:
        width = len(self.names)
        try:
            frame = pl.read_csv(
                block,
                has_header=False,
                separator=self._separator,
                quote_char=None,
                null_values=list(NULL_CELLS),
                schema={str(index): DTYPES[kinds.get(index, Kind.TEXT)] for index in range(width)},
                columns=sorted(kinds),
            )
        except pl.exceptions.PolarsError:
            return None
        # Polars fills a short row with nulls, and says nothing.
        separators = np.count_nonzero(np.frombuffer(block, np.uint8) == ord(self._separator))
        return frame if separators == frame.height * (width - 1) else None


def _has_row_names(rows: list[list[str]], width: int) -> bool:
    """Return whether the rows start with R's row numbers, which have no heading."""
    full = all(len(row) == width + 1 and row[0].isdigit() and row[-1] for row in rows)
    return bool(rows) and full and len({row[0] for row in rows}) == len(rows)


def _mostly_single_spaced(lines: list[str], width: int) -> bool:
    return sum(line.count(" ") + line.count("\t") == width - 1 for line in lines) > len(lines) / 2


def _without_stray_spaces(block: bytes, width: int) -> bytes:
    """Collapse runs of spaces, except in rows where they stand for empty cells.

    Those are the rows that have exactly one space for each boundary between fields.
    """
    line = pl.col("line")
    exact = line.str.count_matches(" ", literal=True) == width - 1
    closed = line.str.strip_chars(" ").str.replace_all(" +", " ")
    lines = pl.DataFrame({"line": block.decode().split("\n")})
    return lines.select(pl.when(exact).then(line).otherwise(closed).str.join("\n")).item().encode()


def _without_padding(block: bytes) -> bytes:
    """Collapse each run of spaces to one, and remove those at either end of a line."""
    data = np.frombuffer(block, np.uint8)
    gap = data <= _SPACE
    if not gap[:1].any() and not (gap[1:] & gap[:-1]).any():
        return block
    extra = (data == _SPACE) & np.r_[True, gap[:-1]]
    return data[~extra].tobytes().replace(b" \n", b"\n")


def _split_rows(block: bytes, separator: str, width: int) -> tuple[pl.DataFrame, int]:
    """Return each sound row's cells as a list, and the number of malformed rows.

    Blank rows and comments count as neither.
    """
    line, fields = pl.col("line"), pl.col("fields")
    lines = pl.DataFrame({"line": block.decode().split("\n")}).filter(
        line.str.contains(r'^[ \t,;|"]*([^ \t,;|"#]|#N/?A\b)')
    )
    if b'"' in block:
        mark = f"\\x{ord(separator):02x}"
        field = (
            rf'( *"([^"]|"")*" *|[^{mark}]*){mark}' if separator != PADDING else r'("[^"]*"|[^ ]*) '
        )
        split = (line + separator).str.extract_all(field)
        cells = lines.select(fields=split.list.eval(pl.element().str.strip_suffix(separator)))
    else:
        cells = lines.select(fields=line.str.split(separator))
    if separator == PADDING:
        sound = fields.list.len() == width  # A missing cell would shift every later one.
    else:
        sound = fields.list.slice(width).list.join("").str.strip_chars(' "') == ""
    kept = cells.filter(sound)
    return kept, cells.height - kept.height
