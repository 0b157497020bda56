"""How often the verdict on a cis study errs: a table of docs/evidence.md.

python benchmarks/colocalisation.py GENOTYPES [--replicates 200]

GENOTYPES holds eur_chr20.vcf.gz. Each run takes 300 kb of it.
"""

import os

os.environ |= dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import polars as pl
from cis_world import CisWorld

from mrflow.analysis.data import GwasData
from mrflow.analysis.pipeline import analyse
from mrflow.results.verdict import Standing
from mrflow.specification import Specification

WINDOW_BP = 300_000
EXPOSURE_Z, OUTCOME_Z, LINKED_R2 = (10, 60), (6, 40), (0.1, 0.8)


class Arrangement(NamedTuple):
    name: str
    of_exposure: int  # The exposure has this many causal variants.
    has_effect: bool  # They then all act on the outcome, in proportion.
    of_outcome: int  # The outcome has this many of its own, each in LD with one of the exposure's.


ARRANGEMENTS = (
    Arrangement("An effect; one variant", 1, True, 0),
    Arrangement("An effect; two variants", 2, True, 0),
    Arrangement("An effect, and the outcome has another variant", 1, True, 1),
    Arrangement("LD only; one variant each", 1, False, 1),
    Arrangement("LD only; two for the exposure", 2, False, 1),
    Arrangement("LD only; two for the outcome", 1, False, 2),
    Arrangement("LD only; two each", 2, False, 2),
)
# Each setting has the number of other people in the panel, and the r² of clumping.
SETTINGS = {
    "150 other people": (150, 0.001),
    "150 other people; `r2` 0.1": (150, 0.1),
    "the GWAS's own 300": (None, 0.001),
    "88 other people": (88, 0.001),
}


def causal_z(rng: np.random.Generator, count: int, limits: tuple[float, float]) -> np.ndarray:
    """The first lies within the limits, and a second is 40% to 100% as large."""
    sizes = rng.uniform(*limits) * np.r_[1, rng.uniform(0.4, 1)][:count]
    return sizes * rng.choice([-1, 1], count)


def draw_signals(
    rng: np.random.Generator, genotypes: np.ndarray, arrangement: Arrangement
) -> tuple[np.ndarray, np.ndarray]:
    """Return the expected z-scores of the exposure and of the outcome."""
    while True:
        causal = rng.choice(len(genotypes), arrangement.of_exposure, replace=False)
        r = genotypes[causal] @ genotypes.T
        may_be_linked = (r**2 > LINKED_R2[0]) & (r**2 < LINKED_R2[1]).all(axis=0)
        if may_be_linked.any(axis=1).all():
            break
    sizes = causal_z(rng, len(causal), EXPOSURE_Z)
    x = sizes @ r
    y = arrangement.has_effect * causal_z(rng, 1, OUTCOME_Z) / abs(sizes[0]) * x
    for at, size in enumerate(causal_z(rng, arrangement.of_outcome, OUTCOME_Z)):
        own = rng.choice(np.flatnonzero(may_be_linked[at % len(causal)]))
        y = y + size * genotypes @ genotypes[own]
    return x, y


def replicate(world: CisWorld, r2: float, arrangement: Arrangement, number: int) -> dict:
    rng = np.random.default_rng([ARRANGEMENTS.index(arrangement), number])
    variants, genotypes = world.window(rng, WINDOW_BP)
    x, y = draw_signals(rng, genotypes, arrangement)
    x_error, y_error = (genotypes @ rng.normal(size=(genotypes.shape[1], 2))).T
    region = f"20:{variants['pos'].min()}-{variants['pos'].max()}"
    specification = Specification(("x",), "y", region=region, r2=r2, resamples=2)
    result = analyse(
        "run", specification, GwasData(world.sources(variants, x + x_error, y + y_error))
    )
    return {
        "arrangement": arrangement.name,
        "has_effect": arrangement.has_effect,
        "verdict": result.verdict.standing.value,
        "reasons": result.verdict.codes,
    }


def run_setting(vcf: Path, replicates: int, setting: str) -> pl.DataFrame:
    panel_size, r2 = SETTINGS[setting]
    with TemporaryDirectory() as scratch:
        world = CisWorld(vcf, Path(scratch), panel_size)
        runs = [replicate(world, r2, it, at) for it in ARRANGEMENTS for at in range(replicates)]
    return pl.DataFrame(runs, infer_schema_length=None)


def line(title: str, runs: pl.DataFrame) -> str:
    """The last cell is the share of the significant runs that are supported."""
    verdicts = runs["verdict"]
    shown = (Standing.SUPPORTED, Standing.DOUBTFUL, Standing.UNCHECKED, Standing.NO_EVIDENCE)
    shares = [(verdicts == it.value).mean() for it in shown]
    cells = (f"{100 * share:.1f}" for share in (*shares, shares[0] / sum(shares[:3])))
    return f"| {title} | {runs.height:,} | {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genotypes", type=Path)
    parser.add_argument("--replicates", type=int, default=200)
    args = parser.parse_args()
    run = partial(run_setting, args.genotypes / "eur_chr20.vcf.gz", args.replicates)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for setting, runs in zip(SETTINGS, pool.map(run, SETTINGS), strict=True):
            print(f"\nPanel: {setting}")
            for (name,), own in runs.group_by("arrangement", maintain_order=True):
                print(line(name, own))
            print(line("All with an effect", runs.filter("has_effect")))
            print(line("All due only to LD", runs.filter(~pl.col("has_effect"))))
            reasons = runs.filter("has_effect")["reasons"].drop_nulls().value_counts(sort=True)
            print("Reasons against a true effect:", dict(reasons.rows()), flush=True)
