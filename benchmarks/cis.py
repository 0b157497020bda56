"""The coverage of ivw_correlated and raps_corrected, over simulated cis regions: docs/evidence.md.

python benchmarks/cis.py GENOTYPES [--replicates 1000]

GENOTYPES holds eur_chr20.vcf.gz. Each run takes 1 Mb of it, and one to three causal variants.
"""

import os

os.environ |= dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from cis_world import N_EXPOSURE, N_OUTCOME, CisWorld

from mrflow.analysis.correction import correct_for_overlap, measure_traits
from mrflow.analysis.data import GwasData, effects_of
from mrflow.estimators.ivw import ivw
from mrflow.estimators.linked import ivw_correlated
from mrflow.instruments.select import select_instruments
from mrflow.specification import Specification

EFFECTS = (0.0, 0.1)  # The second is about five standard errors.
WINDOW_BP = 1_000_000


def replicates(vcf: Path, count: int, same_people: bool) -> list[dict]:
    with TemporaryDirectory() as scratch:
        world = CisWorld(vcf, Path(scratch), None if same_people else 150)
        return [
            row | {"panel": "the GWAS's own people" if same_people else "other people"}
            for replicate in range(count)
            for row in one_region(world, replicate)
        ]


def one_region(world: CisWorld, replicate: int) -> Iterator[dict]:
    rng = np.random.default_rng([1, replicate])
    variants, genotypes = world.window(rng, WINDOW_BP)
    causal = rng.choice(len(genotypes), rng.integers(1, 4), replace=False)
    sizes = rng.choice([-1, 1], len(causal)) * rng.uniform(8, 25, len(causal))
    signal, effect = genotypes @ (sizes @ genotypes[causal]), EFFECTS[replicate % 2]
    x_error, y_error = (genotypes @ rng.normal(size=(genotypes.shape[1], 2))).T
    y = effect * math.sqrt(N_OUTCOME / N_EXPOSURE) * signal + y_error
    data = GwasData(world.sources(variants, signal + x_error, y))
    for r2, min_maf in product((0.1, 0.3, 0.8), (0.01, 0.05)):
        specification = Specification(("x",), "y", r2=r2, min_maf=min_maf)
        selection = select_instruments(specification, data.sources)
        if not (effects := effects_of(selection.instruments)).size:
            continue
        traits = measure_traits(specification, data)
        fits = {
            "ivw": ivw(effects),
            "ivw_correlated": ivw_correlated(effects, selection.loci or ()),
            "headline": correct_for_overlap(specification, data, selection, traits).estimate,
        }
        # A run that gives no estimate counts as one whose interval missed.
        covers = {name: fit.ci_low <= effect <= fit.ci_high for name, fit in fits.items()}
        yield {"r2": r2, "min_maf": min_maf, "instruments": effects.size} | covers


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genotypes", type=Path)
    parser.add_argument("--replicates", type=int, default=1000)
    args = parser.parse_args()
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        run = partial(replicates, args.genotypes / "eur_chr20.vcf.gz", args.replicates)
        runs = pl.DataFrame([row for rows in pool.map(run, (True, False)) for row in rows])
    coverage = (pl.col("ivw", "ivw_correlated", "headline").mean() * 100).round(1)
    keys = "panel", "min_maf", "r2"
    table = runs.group_by(keys).agg(pl.len(), pl.col("instruments").median(), coverage)
    print(table.sort(keys).write_csv(separator="\t"))
