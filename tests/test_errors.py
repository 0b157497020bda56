import pickle
from pathlib import Path

import pytest

from mrflow.errors import ArgumentError, ConfigurationError, DownloadError, InputError

BAD_FILE = InputError(Path("x.tsv"), "is empty", "Give a table.")


@pytest.mark.parametrize(
    "error",
    [
        BAD_FILE,
        ConfigurationError([BAD_FILE, BAD_FILE]),
        ArgumentError("seed must be a whole number"),
        DownloadError("x: HTTP 503", busy=True),
    ],
    ids=lambda error: type(error).__name__,
)
def test_an_error_can_be_sent_to_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
