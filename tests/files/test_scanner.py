"""The compiled scanner must give exactly what Python and the tolerant parser give."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from mrflow.files.columns import Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.scanner import scan

pytestmark = pytest.mark.slow  # The first test compiles the scanner.
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

_SIGN = st.sampled_from(["", "", "-", "+"])
_DIGITS = st.text("0123456789", min_size=1, max_size=11)
_MANTISSA = st.one_of(
    _DIGITS,
    st.builds("{}.{}".format, _DIGITS, _DIGITS),
    st.builds(".{}".format, _DIGITS),
    st.builds("{}.".format, _DIGITS),
    # These have as many digits as the scanner converts itself, or a few more.
    st.text("123456789", min_size=15, max_size=20),
    st.text("123456789", min_size=14, max_size=17).map("9.{}".format),
)
_POWER = st.integers(0, 30) | st.integers(0, 400)
_EXPONENT = st.builds("{}{}{:0{}}".format, st.sampled_from("eE"), _SIGN, _POWER, st.integers(1, 4))
NUMBERS = st.one_of(
    st.builds("{}{}{}".format, _SIGN, _MANTISSA, st.just("") | _EXPONENT),
    st.builds(
        format,
        st.floats(allow_nan=False, allow_infinity=False),
        st.sampled_from(["", ".3e", ".8E", ".15g", ".17g"]),
    ),
)
ODD_CELLS = st.sampled_from(
    ["", "NA", "#NA", ".", "-", "nan", "inf", "1e", "e5", "1.2.3", "7 ", " 7", "<0.01", "1,000"]
) | st.text("0123456789.eE+-", max_size=6)
TEXTS = st.text("rsé12:A. ", max_size=20) | st.sampled_from(["NA", "#NA", "."])


@seeded
@given(st.lists(NUMBERS, min_size=1, max_size=20))
@example(["1e22", "1e23", "1e-22", "1e-23", "-0", "999999999999999e22", "9007199254740993"])
def test_numbers_are_read_as_python_reads_them(spellings):
    # The scanner gives up once it has as many unusual numbers as rows, so one row is plain.
    spellings = [*spellings, "1"]
    block = "".join(f"{spelling}\n" for spelling in spellings).encode()
    found = scan(block, "\t", 1, {0: Kind.NUMBER})["0"]
    assert [value.hex() for value in found] == [float(text).hex() for text in spellings]


@st.composite
def tables(draw):
    """Draw a separator, the kind of each column (None if it is not wanted), and the rows."""
    separator = draw(st.sampled_from("\t,;| "))
    kinds = draw(st.lists(st.sampled_from([*Kind, None]), min_size=1, max_size=5).filter(any))
    cells = [TEXTS if kind in (Kind.TEXT, None) else NUMBERS | ODD_CELLS for kind in kinds]
    rows = draw(st.lists(st.tuples(*cells), min_size=1, max_size=8))
    # A first cell that is always filled keeps a row from being a blank line or a comment.
    rows = [["x", *(cell.replace(separator, "") for cell in row)] for row in rows]
    return separator, [None, *kinds], rows


@seeded
@given(tables())
def test_the_fast_paths_equal_the_tolerant_one(table):
    separator, kinds, rows = table
    rows += [["x"] + ["1"] * (len(kinds) - 1)] * (len(rows) * len(kinds))  # Most rows are plain.
    header = separator.join(f"c{at}" for at in range(len(kinds)))
    first, block = (
        "".join(f"{line}\n" for line in lines).encode()
        for lines in ([header, separator.join(rows[-1])], map(separator.join, rows))
    )
    wanted = {f"c{at}": (at, kind) for at, kind in enumerate(kinds) if kind}

    def parse(block, scanned_bytes=math.inf):
        source = DelimitedTable(Path("table"), iter([first]), lambda name: name[:1] == "c")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("mrflow.files.delimited.SCANNED_BYTES", scanned_bytes)
            return source.parse(block, wanted)[0].select(list(wanted))

    tolerant = parse(b"# A comment makes the block untidy.\n" + block)
    assert tolerant.height == len(rows)
    assert scan(block, separator, len(kinds), dict(wanted.values())) is not None
    assert_frame_equal(parse(block, scanned_bytes=0), tolerant, check_exact=True)
    assert_frame_equal(parse(block), tolerant, check_exact=True)


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_scanner_equals_the_general_parser(tmp_path, seed):
    rng = np.random.default_rng(seed)
    odd = [
        "",
        "NA",
        ".",
        "-",
        "1e",
        "e5",
        "+3",
        "1e-2134",
        "0.12345678901234567",
        "1e23",
        "inf",
        "1.2.3",
        "-0",
        "5.",
        "1e0005",
        "7 ",
    ]

    def number():
        value = rng.normal() * 10.0 ** rng.integers(-9, 9)
        return (
            rng.choice(odd)
            if rng.random() < 0.1
            else format(value, rng.choice([".0f", ".6f", ".3e", ".8E", ".15g"]))
        )

    def text():
        return "".join(rng.choice(list("rsé12:A"), rng.integers(0, 20)))

    block = "".join(
        f"x{text()}\t{number()}\t{text()}\t{number()}\t{text()}\n" for _ in range(2000)
    ).encode()
    wanted = {"a": (0, Kind.TEXT), "b": (1, Kind.NUMBER), "c": (3, Kind.WHOLE), "d": (4, Kind.TEXT)}
    table = DelimitedTable(tmp_path, iter([b"a\tb\tskipped\tc\td\n"]), lambda name: True)
    general = table.parse(block, wanted)[0].select(list(wanted))
    scanned = scan(block, "\t", 5, dict(wanted.values()))
    assert_frame_equal(
        scanned.rename(dict(zip("0134", wanted, strict=True))), general, check_exact=True
    )
    assert scan(block + b"short\t1\n", "\t", 5, dict(wanted.values())) is None
    assert scan(b"long\t1\t2\t3\t4\t5\n", "\t", 5, dict(wanted.values())) is None


def test_a_block_is_freed_with_its_columns():
    """Otherwise parsing would hold the whole of a file in memory."""
    block = b"a name of over twelve bytes\t1.5\n" * 10
    before = sys.getrefcount(block)
    assert scan(block, "\t", 2, {0: Kind.TEXT, 1: Kind.NUMBER}).height == 10
    assert sys.getrefcount(block) == before
