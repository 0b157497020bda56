import numpy as np
import polars as pl
import pytest
from support import REFERENCE, shared_data, tsv
from support.z_scores import CASES, H1, N1, N2, simulated_z

from mrflow.estimators.ldsc import ld_score_regression
from mrflow.panel.ld_scores import read_ld_scores


def regress(ld, m, case):
    return ld_score_regression(
        *simulated_z(ld, m, case), np.full(len(ld), N1), np.full(len(ld), N2), ld, m
    )


@pytest.mark.slow
def test_equals_ldsc_and_finds_the_truth_on_real_scores():
    scores, m = read_ld_scores(shared_data("ldscores/eur_w_ld_chr"))
    assert (scores.height, m) == (1_290_028, 1_173_569)
    for expected in tsv(REFERENCE / "ldsc.tsv").rows(named=True):
        case = expected.pop("case")
        fit = regress(scores["ld"].to_numpy(), m, case)
        assert {name: round(getattr(fit, name), 4) for name in expected} == expected
        assert abs(fit.rg - CASES[case][0]) < 3 * fit.rg_se
        assert abs(fit.intercept - CASES[case][1]) < 3 * fit.intercept_se
        assert fit.h2_1 == pytest.approx(H1, rel=0.05)


@pytest.mark.slow
def test_jackknife_errors_are_the_spread_of_repeats():
    rng = np.random.default_rng(0)
    ld = rng.gamma(2, 10, 20_000)
    x, fits = 60_000 * 0.3 * ld / 1e6, []
    for _ in range(150):
        shared, first, second = rng.standard_normal((3, len(ld)))
        n = np.full(len(ld), 60_000)
        fits.append(
            ld_score_regression(
                np.sqrt(x) * shared + first, np.sqrt(x) * shared + second, n, n, ld, 1e6
            )
        )
    table = pl.DataFrame(fits)
    for name in ("intercept", "rg"):
        assert table[f"{name}_se"].mean() == pytest.approx(table[name].std(), rel=0.2)
