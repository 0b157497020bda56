"""The simulated noise has the LD that the genome declares."""

import numpy as np
import pytest

from mrflow.demo.genome import CORRELATION, Genome

GENOME = Genome(200_000, seed=1)


def test_noise_is_standard_and_correlated_only_within_a_block():
    noise, together = GENOME.noise("any"), np.diff(GENOME.block) == 0
    products = noise[:-1] * noise[1:]
    assert noise.var() == pytest.approx(1, abs=0.03)
    assert products[together].mean() == pytest.approx(CORRELATION, abs=0.03)
    assert products[~together].mean() == pytest.approx(0, abs=0.03)


def test_marginal_effects_and_ld_scores_follow_from_the_ld_matrix():
    genome = Genome(500, seed=2)
    ld = np.where(genome.block[:, None] == genome.block, CORRELATION, 0)
    np.fill_diagonal(ld, 1)
    causal = genome.rng("effects").standard_normal(genome.size)
    assert genome.marginal(causal) == pytest.approx(ld @ causal)
    assert genome.ld_scores == pytest.approx((ld**2).sum(axis=1))
