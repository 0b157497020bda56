import numpy as np
import pytest

from mrflow.errors import InputError
from mrflow.panel import ld_scores
from mrflow.panel.dosages import Dosages
from mrflow.panel.ld_scores import compute_scores, read_ld_scores


def test_a_folder_without_scores_is_named(tmp_path):
    with pytest.raises(InputError, match="does not hold whole LD scores"):
        read_ld_scores(tmp_path)


@pytest.mark.slow
def test_small_blocks_give_the_same_scores_in_less_memory(panel, monkeypatch):
    every = np.arange(panel.variants.height)
    rows, scores, _ = compute_scores(panel, every)
    sizes, dosages_of = [], Dosages.of

    def counted(words, people):
        sizes.append(len(words))
        return dosages_of(words, people)

    monkeypatch.setattr(Dosages, "of", counted)
    monkeypatch.setattr(ld_scores, "_BLOCK_CELLS", 20 * panel.people)
    again, in_blocks, _ = compute_scores(panel, every)
    assert max(sizes) == 20
    assert again.tolist() == rows.tolist()
    assert in_blocks == pytest.approx(scores, rel=1e-4, abs=1e-4)
