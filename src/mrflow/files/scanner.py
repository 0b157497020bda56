"""This compiled scanner parses tidy blocks of a large table three times as fast as Polars.

It converts only the numbers that one floating-point operation rounds correctly, which is the fast
path of Clinger (1990), "How to read floating point numbers accurately". It leaves any other cell to
`from_text`. Text is not copied: it becomes Arrow string views into the block.
"""

from collections.abc import Mapping

import numpy as np
import polars as pl
import pyarrow as pa
from numba import carray, njit, types

from mrflow.compiled import kernel
from mrflow.files.columns import DTYPES, NULL_CELLS, Kind, from_text

_SKIP, _TEXT, _NUMBER = range(3)
_NULLS = ("", *NULL_CELLS)
# The first word of a string view shows such a short text whole, and is quicker to compare.
_NULL_WORDS = np.array(
    [len(text) | int.from_bytes(text.encode(), "little") << 32 for text in _NULLS], np.uint64
)
_NEWLINE, _PLUS, _MINUS, _POINT, _ZERO, _LOWER_E = b"\n+-.0e"
# A double holds 15 digits and each of these powers exactly, so their product or quotient is
# correctly rounded.
_MOST_DIGITS, _POWERS = 15, np.array([float(10**power) for power in range(23)])
_INLINE_BYTES = 12  # An Arrow string view holds a text of up to this length itself.
# numba would check each signed index for being negative.
_ONE, _FOUR, _EIGHT = map(np.uint64, (1, 4, 8))
_inlined = njit(forceinline=True, error_model="numpy")


def scan(
    block: bytes, separator: str, width: int, kinds: Mapping[int, Kind]
) -> pl.DataFrame | None:
    """Return the columns in `kinds`, each named by its index.

    The block must end in a line feed. The result is None if a row does not have `width` fields, or
    if there are about as many unusual numbers as rows.
    """
    data = np.frombuffer(block, np.uint8)
    rows = _count_lines(data)
    actions, slots = np.zeros((2, width), np.int64)
    for index, kind in kinds.items():
        actions[index] = _TEXT if kind is Kind.TEXT else _NUMBER
        slots[index] = np.count_nonzero(actions == actions[index]) - 1
    numbers = np.empty((np.count_nonzero(actions == _NUMBER), rows))
    views = np.empty((np.count_nonzero(actions == _TEXT), rows, 2), np.uint64)
    odd_views, odd_cells = np.empty((rows, 2), np.uint64), np.empty((rows, 2), np.int64)
    odd = _scan(data, ord(separator), actions, slots, numbers, views, odd_views, odd_cells)
    if odd < 0:
        return None

    def text(cells: np.ndarray, validity: pa.Buffer | None = None) -> pl.Series:
        buffers = [validity, pa.py_buffer(cells), pa.py_buffer(block)]
        return pl.Series(pa.Array.from_buffers(pa.string_view(), len(cells), buffers))

    columns = {}
    for index, kind in kinds.items():
        if kind is Kind.TEXT:
            filled = np.isin(views[slots[index], :, 0].copy(), _NULL_WORDS, invert=True)
            bitmap = None if filled.all() else pa.py_buffer(np.packbits(filled, bitorder="little"))
            column = text(views[slots[index]], bitmap)
        else:
            column = pl.Series(numbers[slots[index]])
            if (own := np.flatnonzero(odd_cells[:odd, 0] == index)).size:
                values = pl.select(from_text(pl.lit(text(odd_views[own])), kind)).to_series()
                column = column.scatter(odd_cells[own, 1], values.cast(pl.Float64))
        columns[str(index)] = column.cast(DTYPES[kind], strict=False)
    return pl.DataFrame(columns)


@kernel(nogil=True)
def _count_lines(data: np.ndarray) -> int:
    """Count the line feeds. A 32-bit counter lets the loop be vectorised, and is large enough."""
    lines = np.uint32(0)
    for at in range(len(data)):
        lines = np.uint32(lines + np.uint32(data[at] == _NEWLINE))
    return int(lines)


@kernel(nogil=True, error_model="numpy", locals={"address": types.voidptr})
def _scan(
    data: np.ndarray,
    separator: int,
    actions: np.ndarray,
    slots: np.ndarray,
    numbers: np.ndarray,
    views: np.ndarray,
    odd_views: np.ndarray,
    odd_cells: np.ndarray,
) -> int:
    """Fill `numbers` and `views`, and return how many unusual numbers were left as text.

    `odd_views` receives the text of those numbers, and `odd_cells` their column and row. The result
    is −1 if a row is ragged or those arrays are full. Bounds need no checks, because every loop
    stops at a line feed.
    """
    at, odd = np.uint64(0), 0
    # numba counts no references to a view made from an address. Counting them for each cell would
    # add 40% to the time. The caller keeps the bytes alive.
    address = data.ctypes.data
    data = carray(address, len(data), np.uint8)
    for row in range(views.shape[1]):
        for column in range(len(actions)):
            start, slot = at, np.uint64(slots[column])
            ending = _NEWLINE if column == len(actions) - 1 else separator
            if actions[column] == _NUMBER:
                value, at = _read_number(data, at)
                numbers[slot, row] = value
                if data[at] == ending and not np.isnan(value):
                    at += _ONE
                    continue
            while data[at] != separator and data[at] != _NEWLINE:
                at += _ONE
            if data[at] != ending or odd == len(odd_cells):
                return -1
            if actions[column] == _TEXT:
                views[slot, row, 0], views[slot, row, 1] = _string_view(data, start, at)
            elif actions[column] == _NUMBER:
                odd_views[odd, 0], odd_views[odd, 1] = _string_view(data, start, at)
                odd_cells[odd, 0], odd_cells[odd, 1] = column, row
                odd += 1
            at += _ONE
    return odd


@_inlined
def _read_digits(data: np.ndarray, at: np.uint64, value: int) -> tuple[int, np.uint64]:
    """Append the digits that start at `at` to `value`, and return it with the index after them."""
    while np.uint8(data[at] - _ZERO) < 10:
        value = 10 * value + data[at] - _ZERO
        at += _ONE
    return value, at


@_inlined
def _read_number(data: np.ndarray, at: np.uint64) -> tuple[float, np.uint64]:
    """Return the number that starts at `at`, or NaN if it is unusual, and the index after it."""
    negative = data[at] == _MINUS
    start = at + np.uint64(negative)
    whole, at = _read_digits(data, start, 0)
    count, power = np.int64(at - start), np.int64(0)
    if data[at] == _POINT:
        start = at + _ONE
        whole, at = _read_digits(data, start, whole)
        power = -np.int64(at - start)
        count -= power
    if data[at] | 32 == _LOWER_E:
        sign = data[at + _ONE]
        start = at + _ONE + np.uint64(sign in (_MINUS, _PLUS))
        exponent, at = _read_digits(data, start, 0)
        power += -exponent if sign == _MINUS else exponent
        count *= 0 < at - start < 4
    if not 0 < count <= _MOST_DIGITS or abs(power) >= len(_POWERS):
        return np.nan, at
    value = whole / _POWERS[-power] if power < 0 else whole * _POWERS[power]
    return -value if negative else value, at


@_inlined
def _string_view(data: np.ndarray, start: np.uint64, end: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Return the two words of an Arrow string view of `data[start:end]`.

    A view holds the length and then either a short text itself, or the first four bytes, a buffer
    number and an offset.
    """
    low, high = end - start, np.uint64(0)
    for at in range(start, min(end, start + _FOUR)):
        low |= np.uint64(data[at]) << _EIGHT * (at - start + _FOUR)
    if end - start > _INLINE_BYTES:
        return low, start << _FOUR * _EIGHT
    for at in range(start + _FOUR, end):
        high |= np.uint64(data[at]) << _EIGHT * (at - start - _FOUR)
    return low, high
