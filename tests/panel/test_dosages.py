import numpy as np
import pytest

from mrflow.panel.dosages import Dosages, summed_r_squared
from mrflow.panel.genotypes import MISSING, pack, standardised, to_words


@pytest.mark.parametrize("people", [7, 32, 64, 65, 150])
@pytest.mark.parametrize("missing", [(0, 0), (0.1, 0), (0, 0.1), (0.2, 0.2)])
def test_bits_give_the_correlations_of_genotypes_with_the_mean_in_each_gap(people, missing):
    rng = np.random.default_rng(people)
    codes = rng.choice(np.array([0, 2, 3], np.uint8), (40, people), p=[0.5, 0.4, 0.1])
    codes[rng.random(codes.shape) < np.repeat(missing, 20)[:, None]] = MISSING
    codes[[0, 20]] = 2  # These do not vary.
    copies = np.array([2, np.nan, 1, 0])[codes]
    frequency = np.nanmean(copies, axis=1) / 2
    centred = np.nan_to_num(copies - 2 * frequency[:, None])
    unit = centred / np.linalg.norm(centred, axis=1, keepdims=True).clip(1e-9)
    words, counts = to_words(pack(codes), people), rng.random(20) < 0.8

    scored, others = Dosages.of(words[:20], people), Dosages.of(words[20:], people)
    expected = (unit[:20] @ unit[20:].T) ** 2 @ counts
    assert summed_r_squared(scored, others, counts) == pytest.approx(expected, abs=1e-10)
    assert scored.minor_frequency == pytest.approx(np.minimum(frequency, 1 - frequency)[:20])
    values, frequencies = standardised(words, np.float64)
    assert values[:, :people] == pytest.approx(unit)
    assert not values[:, people:].any()
    assert frequencies == pytest.approx(frequency)


def test_a_variant_that_nobody_has_adds_nothing():
    codes = np.array([[0, 2, 3, 0], [0, 2, 3, 0], [MISSING] * 4], dtype=np.uint8)
    dosages = Dosages.of(to_words(pack(codes), 4), 4)
    assert summed_r_squared(dosages, dosages, np.ones(3, bool)) == pytest.approx([2, 2, 0])
