import numpy as np
import pytest
from scipy import stats
from support.effects import simulated_effects

from mrflow.estimators import median
from mrflow.estimators.median import weighted_median, weighted_mode


def test_weighted_median_and_its_bootstrap():
    x, y, sx, sy = effects = simulated_effects(2, n=40)
    weights = 1 / (sy**2 / x**2 + y**2 * sx**2 / x**4)

    def slow(ratios):
        order = np.argsort(ratios)
        return np.interp(
            0.5, (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum(), ratios[order]
        )

    other = np.random.default_rng(1)
    resampled = [slow(other.normal(y, sy) / other.normal(x, sx)) for _ in range(4000)]
    fit = weighted_median(effects, draws=4000, rng=np.random.default_rng(0))
    assert fit.beta == pytest.approx(slow(y / x))
    assert fit.se == pytest.approx(np.std(resampled), rel=0.06)


def test_weighted_mode_is_the_peak_of_a_kernel_density():
    pool = simulated_effects(3, n=400, strength=12)
    x, y, sx, sy = effects = pool.take(abs(pool.x / pool.sx) > 6)
    ratios = y / x
    width = (
        0.9
        * min(ratios.std(ddof=1), stats.median_abs_deviation(ratios, scale="normal"))
        / len(x) ** 0.2
    )
    grid, step = np.linspace(ratios.min() - 3 * width, ratios.max() + 3 * width, 512, retstep=True)
    density = stats.norm.pdf(grid[:, None], ratios, width) @ (
        1 / (sy**2 / x**2 + y**2 * sx**2 / x**4)
    )
    assert weighted_mode(effects, draws=50, rng=np.random.default_rng(0)).beta == pytest.approx(
        grid[density.argmax()], abs=step / 10
    )


@pytest.mark.parametrize("bandwidth", [1e-3, 0.1, 30.0])
def test_the_peak_is_that_of_the_plain_density(bandwidth):
    rng = np.random.default_rng(0)
    for _ in range(30):
        ratios, weights = rng.standard_t(3, 40), rng.exponential(size=40)
        grid = np.linspace(ratios.min() - 3 * bandwidth, ratios.max() + 3 * bandwidth, 512)
        density = np.exp(-(((grid[:, None] - ratios) / bandwidth) ** 2) / 2) @ weights
        assert median._density_peak(ratios, weights, bandwidth) == pytest.approx(
            grid[density.argmax()]
        )
