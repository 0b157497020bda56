"""The coverage of ivw_correlated and raps_corrected, over simulated cis regions: docs/screens.md.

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
import pysam
from scipy.special import log_ndtr

from mrflow.analysis.correction import correct_for_overlap
from mrflow.analysis.data import GwasData, effects_of
from mrflow.estimators.ivw import ivw
from mrflow.estimators.linked import ivw_correlated
from mrflow.instruments.select import select_instruments
from mrflow.instruments.sources import Sources
from mrflow.panel.genotypes import standardised
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.specification import Specification
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import Summary, Tally

N_EXPOSURE, N_OUTCOME = 35_000, 200_000
EFFECTS = (0.0, 0.1)  # The second is about five standard errors.
WINDOW_BP = 1_000_000


def panel_of(vcf: Path, people: list[str], folder: Path) -> Panel:
    folder.mkdir()
    (folder / "people").write_text("\n".join(people))
    files = folder / "variants", folder / "genotypes"
    parse_panel([vcf], *files, sample_list=folder / "people")
    return Panel(*files)


def held(variants: pl.DataFrame, z: np.ndarray, n: int) -> HeldGwas:
    eaf = variants["eaf"].to_numpy()
    se = 1 / np.sqrt(2 * eaf * (1 - eaf) * n)
    mlog10p = -(log_ndtr(-np.abs(z)) + math.log(2)) / math.log(10)
    rows = variants.with_columns(beta=z * se, se=se, mlog10p=mlog10p, n=float(n))
    return HeldGwas(rows, Summary("", "plain", {}, "GRCh37", None, None, Tally(rows.height)))


def replicates(vcf: Path, count: int, same_people: bool) -> list[dict]:
    with pysam.VariantFile(str(vcf)) as file, TemporaryDirectory() as scratch:
        people = np.random.default_rng(0).permutation(list(file.header.samples)).tolist()
        sides = (people, people) if same_people else (people[::2], people[1::2])
        truth, panel = (
            panel_of(vcf, own, Path(scratch, name)) for name, own in zip("ab", sides, strict=True)
        )
        rows = np.arange(truth.variants.height)
        genotypes, eaf = standardised(truth.genotypes(), rows, np.float64)
        variants = truth.describe(rows).with_columns(eaf=eaf.astype(float))
        sources = Sources({}, panel)
        return [
            row | {"panel": "the GWAS's own people" if same_people else "other people"}
            for replicate in range(count)
            for row in one_region(variants, genotypes, sources, replicate)
        ]


def one_region(
    variants: pl.DataFrame, genotypes: np.ndarray, sources: Sources, replicate: int
) -> Iterator[dict]:
    rng, pos = np.random.default_rng([1, replicate]), variants["pos"].to_numpy()
    start, eaf = rng.uniform(pos.min(), pos.max() - WINDOW_BP), variants["eaf"].to_numpy()
    inside = (pos > start) & (pos < start + WINDOW_BP) & (abs(eaf - 0.5) < 0.49)
    variants, genotypes = variants.filter(inside), genotypes[inside]
    causal = rng.choice(len(genotypes), rng.integers(1, 4), replace=False)
    sizes = rng.choice([-1, 1], len(causal)) * rng.uniform(8, 25, len(causal))
    signal, effect = genotypes @ (sizes @ genotypes[causal]), EFFECTS[replicate % 2]
    x_error, y_error = (genotypes @ rng.normal(size=(genotypes.shape[1], 2))).T
    sources = sources.with_gwas("x", held(variants, signal + x_error, N_EXPOSURE))
    y = effect * math.sqrt(N_OUTCOME / N_EXPOSURE) * signal + y_error
    sources = sources.with_gwas("y", held(variants, y, N_OUTCOME))
    for r2, min_maf in product((0.1, 0.3, 0.8), (0.01, 0.05)):
        specification = Specification(("x",), "y", r2=r2, min_maf=min_maf)
        selection = select_instruments(specification, sources)
        if not (effects := effects_of(selection.instruments)).size:
            continue
        corrected = correct_for_overlap(specification, GwasData(sources), selection).estimate
        fits = {
            "ivw": ivw(effects),
            "ivw_correlated": ivw_correlated(effects, selection.loci or ()),
            "headline": corrected if effects.size > 1 else ivw(effects),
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
