import pytest

from mrflow.errors import InputError
from mrflow.panel.ld_scores import read_ld_scores


def test_a_folder_without_scores_is_named(tmp_path):
    with pytest.raises(InputError, match="does not hold whole LD scores"):
        read_ld_scores(tmp_path)
