"""Other readings of the paper's simulation, to find why its printed figures differ.

    python benchmarks/simulation_trials.py    # After the target `published`.

The workflow runs only the first reading of each setting. docs/reproducing.md reports the rest.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl

from mrflow.analysis.data import effects_of
from mrflow.estimators.egger import egger_simex
from mrflow.estimators.model import Floats
from mrflow.files.tsv import format_tsv, read_tsv
from mrflow.instruments.selection import instrument_sets
from mrflow.paper import simulation
from mrflow.paper.simulation import summarise
from mrflow.schemas import INSTRUMENTS

SOURCE = Path("results/published/studies/ldl_cad_restricted/instruments.tsv")
REPLICATES = 500


def one_draw(name: str, sx: Floats, sy: Floats, percentile: int) -> Floats:
    """Of 1,000 draws of γ, return the one whose information about β lies at the percentile."""
    rng = np.random.default_rng(0)
    draws = [
        simulation.draw_strengths(simulation.SETTINGS[name], len(sx), rng) for _ in range(1000)
    ]
    return sorted(draws, key=lambda z: np.sum((z * sx) ** 2 / (sy**2 + simulation.TAU**2)))[
        10 * percentile
    ]


def trial(
    name: str,
    reading: str,
    *,
    tau: float = simulation.TAU,
    percentile: int = 0,
    opposed: bool = False,
) -> pl.DataFrame:
    setting = simulation.SETTINGS[name]
    sets = instrument_sets(read_tsv(SOURCE, INSTRUMENTS))
    _, _, sx, sy = effects_of(sets[setting.instruments])
    fixed = one_draw(name, sx, sy, percentile) if percentile else None
    rng, rows = np.random.default_rng(1), []
    for _ in range(REPLICATES):
        z = simulation.draw_strengths(setting, len(sx), rng) if fixed is None else fixed
        alpha, top = rng.normal(0, tau, len(sx)), np.argmax(np.abs(z))
        alpha[top] -= (
            setting.outlier * simulation.OUTLIER_TAUS * tau * (np.sign(z[top]) if opposed else 1)
        )
        effects = simulation.observe(z * sx, alpha, setting.beta, sx, sy, rng)
        fits = simulation.fit_all(effects, rng)
        # The intercept absorbs a shift, which leaves nothing to orient.
        fits["egger_simex_unoriented"] = egger_simex(
            effects._replace(x=effects.x + 10), draws=200, rng=rng
        )
        rows += [
            (f"{name}: {reading}", method, len(sx), setting.beta, fit.beta, fit.ci_low, fit.ci_high)
            for method, fit in fits.items()
        ]
    columns = ["setting", "method", "n_snps", "truth", "beta", "ci_low", "ci_high"]
    return summarise(pl.DataFrame(rows, columns, orient="row"))


if __name__ == "__main__":
    trials = [trial("NOO", "as stated"), trial("NOO", "fitted tau2", tau=9.0e-6**0.5)]
    trials += [trial("NOO", f"one draw, percentile {at}", percentile=at) for at in (50, 90, 99)]
    trials += [
        trial(name, "outlier opposes the effect", opposed=True) for name in ("ALL", "STR", "WKS")
    ]
    trials += [trial(name, "fitted tau2", tau=9.0e-6**0.5) for name in ("NUL", "EXP")]
    table = pl.concat(trials).select(
        "setting", "method", pl.col("mean", "rmse", "coverage", "power").round(3)
    )
    sys.stdout.write(format_tsv(table))
