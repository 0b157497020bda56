import numpy as np
import pytest

from mrflow.panel.genotypes import MISSING, Genotypes, pack
from mrflow.panel.ld import _is_clearly_linked, _signed_r2_from_counts, signed_r_squared


def test_r_squared_maximises_the_likelihood():
    rng = np.random.default_rng(0)
    for _ in range(300):
        people = rng.integers(5, 70)
        codes = np.array(
            [rng.choice(4, people, p=rng.dirichlet([1, 0.2, 2, 1])) for _ in range(2)], np.uint8
        )
        first, second = np.array([0, 0, 1, 2])[codes[:, (codes != MISSING).all(axis=0)]]
        # A .bed file may have anything after a row's last person.
        packed = pack(np.hstack([codes, rng.integers(0, 4, (2, -people % 4), np.uint8)]))
        found = abs(signed_r_squared(Genotypes(packed, people), 0, np.array([1]))[0])
        p, q = first.sum() / max(2 * len(first), 1), second.sum() / max(2 * len(first), 1)
        if p * (1 - p) * q * (1 - q) == 0:
            assert found == 0
            continue
        both = np.linspace(max(0, p + q - 1), min(p, q), 4001)
        haplotypes = np.array([[1 - p - q + both, q - both], [p - both, both]]).clip(1e-300)
        genotypes = np.zeros((3, 3, len(both)))
        for a, b, c, d in np.ndindex(2, 2, 2, 2):
            genotypes[a + c, b + d] += haplotypes[a, b] * haplotypes[c, d]
        likelihood = np.log(genotypes.clip(1e-300))[first, second].sum(axis=0)
        candidates = (both[likelihood > likelihood.max() - 1e-6] - p * q) ** 2 / (
            p * (1 - p) * q * (1 - q)
        )
        assert abs(candidates - found).min() < 1e-3


@pytest.mark.parametrize("threshold", [0.0, 0.001, 0.01, 0.25])
def test_a_pair_that_is_spared_the_solving_is_linked_when_solved(threshold):
    rng = np.random.default_rng(0)
    largest = rng.choice([4, 30, 500, 100_000], (40_000, 1))
    tables = rng.integers(0, largest, (len(largest), 5)).astype(float)
    spared = [counts for counts in tables.tolist() if _is_clearly_linked(*counts, threshold)]
    assert len(spared) > 1000
    assert min(abs(_signed_r2_from_counts(*counts)) for counts in spared) > threshold
