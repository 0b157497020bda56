"""Whatever is written to a stored table, in whatever batches, must come back whole."""

from itertools import pairwise

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from mrflow.errors import InputError
from mrflow.files.stored import Stored, writing_stored

VALUES = {
    pl.UInt8: st.integers(0, 2**8 - 1),
    pl.UInt32: st.integers(0, 2**32 - 1),
    pl.Int64: st.integers(-(2**63), 2**63 - 1),
    pl.Float32: st.floats(width=32),
    pl.Float64: st.floats(),
    pl.Boolean: st.booleans(),
    pl.String: st.text(max_size=20),
}
FACTS = st.dictionaries(
    st.text(max_size=8),
    st.none() | st.integers() | st.floats(allow_nan=False) | st.lists(st.text(), max_size=3),
    max_size=3,
)


@st.composite
def frames(draw):
    height = draw(st.integers(0, 12))
    columns = []
    for at, dtype in enumerate(draw(st.lists(st.sampled_from([*VALUES]), min_size=1, max_size=3))):
        cells = st.lists(st.none() | VALUES[dtype], min_size=height, max_size=height)
        columns.append(pl.Series(f"c{at}", draw(cells), dtype))
    return pl.DataFrame(columns)


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(frame=frames(), facts=FACTS, data=st.data())
def test_a_table_comes_back_whole(tmp_path_factory, frame, facts, data):
    path = tmp_path_factory.getbasetemp() / "table.arrow"
    cuts = sorted(data.draw(st.lists(st.integers(0, frame.height), max_size=4), "cuts"))
    with writing_stored(path) as writer:
        for start, end in pairwise([0, *cuts, frame.height]):
            writer.write(frame[start:end])
        writer.facts = facts

    stored = Stored(path)
    assert (stored.names, stored.facts) == (frame.columns, facts)
    names = data.draw(st.permutations(frame.columns), "names")
    assert_frame_equal(stored.read(*names), frame[names], check_exact=True)

    rows = st.lists(st.integers(0, frame.height - 1)) if frame.height else st.just([])
    dtype = data.draw(st.sampled_from([np.int64, np.int32, np.uint32]), "type of the row numbers")
    rows = np.array(data.draw(rows, "rows"), dtype)
    assert_frame_equal(stored.take(rows, *names), frame[names][rows], check_exact=True)

    for column in frame:
        np.testing.assert_array_equal(stored.column(column.name), column.to_numpy(), strict=True)
        assert stored.is_empty(column.name) == (column.count() == 0)
        filled = [(row, value) for row, value in enumerate(column) if value is not None]
        schema = {"row": pl.Int64, column.name: column.dtype}
        expected = pl.DataFrame(filled, schema, orient="row")
        assert_frame_equal(stored.filled(column.name), expected, check_exact=True)


@pytest.mark.parametrize(
    "metadata", ["no batch", None, {"a": "b"}, {"mrflow": "{"}, {"mrflow": "{}"}]
)
def test_an_arrow_file_without_facts_is_refused(tmp_path, metadata):
    batch = pa.record_batch({"a": [1]})
    with pa.ipc.new_file(tmp_path / "other", batch.schema) as writer:
        if metadata != "no batch":
            writer.write_batch(batch, custom_metadata=metadata)
    with pytest.raises(InputError, match="was not written by mrflow"):
        Stored(tmp_path / "other")
