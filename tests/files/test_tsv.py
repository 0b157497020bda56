"""mrflow's own tables are read back as they were written."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from mrflow.errors import InputError
from mrflow.files.tsv import read_tsv, write_tsv

SCHEMA = pl.Schema(
    {"study": pl.String, "note": pl.String, "n": pl.Int64, "p": pl.Float64, "ok": pl.Boolean}
)
AWKWARD = ["NA", "null", "NaN", "007", "1e5", "true", "", "=1+1", "'=1", "-x", "-1", 'a"\tb\n']
NAMES = st.sampled_from(AWKWARD) | st.text() | st.text("'=@+- \r\n1a", max_size=4)
ROWS = st.tuples(
    NAMES,
    st.none() | NAMES.filter(lambda text: text != "NA"),  # Outside the names, NA means missing.
    st.none() | st.integers(-(2**63), 2**63 - 1),
    st.none() | st.floats(allow_nan=False),
    st.none() | st.booleans(),
)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.lists(ROWS, max_size=5))
def test_any_table_survives(tmp_path_factory, rows):
    table = pl.DataFrame(rows, SCHEMA, orient="row")
    write_tsv(table, file := tmp_path_factory.getbasetemp() / "any.tsv")
    assert_frame_equal(read_tsv(file, SCHEMA), table, check_exact=True)


@pytest.mark.parametrize("text", ["", "study\n", "study\tnote\tn\tp\tok\na\tb\tmany\t1\ttrue\n"])
def test_another_table_is_refused_by_name(tmp_path, text):
    (tmp_path / "other.tsv").write_text(text)
    with pytest.raises(InputError, match=r"other\.tsv: is not the table"):
        read_tsv(tmp_path / "other.tsv", SCHEMA)
