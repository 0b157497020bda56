"""The paper's 45 priors and 360 RAPS fits, root search included, on one core.

    python benchmarks/raps_fits.py    # After the target `published`.

The peer is the R package, which this does not run: it took 543 s on a machine of the same kind.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from itertools import product
from pathlib import Path

from mrflow.analysis.data import effects_of
from mrflow.estimators.raps import WEIGHTS, RapsFamily
from mrflow.files.tsv import read_tsv
from mrflow.instruments.selection import instrument_sets
from mrflow.schemas import INSTRUMENTS

if __name__ == "__main__":
    files = sorted(Path("results/published/studies").glob("*/instruments.tsv"))
    if not files:
        sys.exit("There is no results/published here. Run the target `published` first.")
    sets = [
        effects_of(rows)
        for file in files
        for rows in instrument_sets(read_tsv(file, INSTRUMENTS)).values()
    ]
    for label in ("with loading the compiled kernels", "again", "again"):
        start = time.perf_counter()
        fits = [
            family.fit(weights=weights, overdispersion=overdispersion, loss=loss)
            for family in map(RapsFamily, sets)
            for weights, overdispersion, loss in product(WEIGHTS, (False, True), ("l2", "huber"))
        ]
        print(
            f"{len(sets)} priors and {len(fits)} fits, {label}: {time.perf_counter() - start:.2f} s"
        )
