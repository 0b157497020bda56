"""Pairs of z-scores that follow the model of LD score regression."""

import numpy as np

N1, N2, H1, H2 = 60_000, 25_000, 0.3, 0.15
CASES = {"overlap": (0.4, 0.2), "disjoint": (-0.6, 0.0)}  # Genetic correlation and intercept.


def simulated_z(ld, m, case):
    rg, intercept = CASES[case]
    first, second = 1 + N1 * H1 * ld / m, 1 + N2 * H2 * ld / m
    covariance = intercept + np.sqrt(N1 * N2 * H1 * H2) * rg * ld / m
    # The legacy generator's stream is frozen, and reference/ldsc.tsv depends on it.
    u, v = np.random.RandomState(list(CASES).index(case)).standard_normal((2, len(ld)))
    z1 = np.sqrt(first) * u
    return z1.round(4), (
        covariance / first * z1 + np.sqrt(second - covariance**2 / first) * v
    ).round(4)
