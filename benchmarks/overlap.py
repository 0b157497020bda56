"""The validation of raps_corrected: a table of docs/evidence.md.

    python benchmarks/overlap.py GENOTYPES FOLDER [--only WORDS] [--replicates N]

GENOTYPES holds eur_chr17-22.bed and eur_chr20.vcf.gz. FOLDER keeps each scenario's replicates,
and a scenario that is there already is not run again.
"""

import os

os.environ |= dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import argparse
import re
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from overlap_world import Scenario, World

from mrflow.analysis.correction import correct_for_overlap, measure_traits
from mrflow.analysis.data import GwasData, effects_of
from mrflow.estimators.corrected import raps_correlated
from mrflow.estimators.model import Effects, Estimate
from mrflow.estimators.raps import RapsFamily
from mrflow.instruments.select import select_instruments
from mrflow.instruments.sources import Sources
from mrflow.specification import Specification

ALL, TWO = (0.5, 0.3, 0.3), (1, 0.4, 0.4)
MAIN = (
    Scenario("No overlap", (0, 0, 0), 0.3),
    Scenario("Exposure and outcome", (0, 0, 0.4), 0),
    Scenario("Selection and exposure", (0.6, 0, 0), 0.3),
    Scenario("Selection and outcome", (0, 0.4, 0), 0),
    Scenario("All three", ALL, 0.3),
    Scenario("Two GWAS", (1, 0, 0), 0.3, two_gwas=True),
    Scenario("Two GWAS that overlap", TWO, 0, two_gwas=True),
)
STRESS = (
    Scenario("Dense genotypes, two GWAS", TWO, 0.3, two_gwas=True, world="dense"),
    Scenario("Varying N, two GWAS", TWO, 0, two_gwas=True, varying_n=True),
    Scenario("Varying N, all three", ALL, 0.3, varying_n=True),
    Scenario("Varying N unstated, two GWAS", TWO, 0, True, varying_n=True, states_n=False),
    Scenario("Badly fitting panel, two GWAS", TWO, 0.3, two_gwas=True, world="misfit"),
    Scenario("Outlier, two GWAS", TWO, 0.3, two_gwas=True, outlier=10),
    Scenario("Uneven pleiotropy, no overlap", (0, 0, 0), 0.3, pleiotropy_at_causal=True),
    Scenario("Uneven pleiotropy, two GWAS", (1, 0, 0), 0.3, True, pleiotropy_at_causal=True),
)
FEW = (3, 5, 10, 20)
REPLICATES = {"main": 400, "stress": 150, "few": 2000}
HEADER = (
    "| Scenario | Runs | Uncorrected: bias | RMSE | Coverage "
    "| Corrected: bias | RMSE | Mean SE | Coverage | Warned |\n"
    "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
)
LINE = (
    "| {scenario} | {runs} | {paper_bias:+.3f} | {paper_rmse:.3f} | {paper_coverage:.1f}% | "
    "{corrected_bias:+.3f} | {corrected_rmse:.3f} | {corrected_se:.3f} | "
    "{corrected_coverage:.1f}% | {warned:.0f}% |"
)


@cache
def world(genotypes: Path, kind: str, scratch: str) -> World:
    folder = Path(scratch, str(os.getpid()))
    folder.mkdir(exist_ok=True)
    return World(genotypes, kind, folder)


def generator(name: str, replicate: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), replicate])


def row_of(truth: float, paper: Estimate, corrected: Estimate, *, warned: bool) -> dict:
    fits = {"paper": paper, "corrected": corrected}
    return {"truth": float(truth), "warned": warned} | {
        f"{method}_{name}": float(getattr(fit, name))
        for method, fit in fits.items()
        for name in ("beta", "se", "ci_low", "ci_high")
    }


def whole_gwas(genotypes: Path, scratch: str, scenario: Scenario, replicate: int) -> dict:
    own = world(genotypes, scenario.world, scratch)
    sources = Sources(own.simulate(scenario, generator(scenario.name, replicate)), own.files.panel)
    selections = () if scenario.two_gwas else ("selection",)
    specification = Specification(selections=selections, seed=replicate)
    selection = select_instruments(specification, sources)
    paper = RapsFamily(effects_of(selection.instruments)).fit(weights="shrinkage")
    data = GwasData(sources, own.files.scores)
    found = correct_for_overlap(specification, data, selection, measure_traits(specification, data))
    is_doubted = any(overlap.doubt is not None for overlap in found.overlaps)
    return row_of(scenario.beta, paper, found.estimate, warned=is_doubted)


def few_instruments(count: int, replicate: int) -> dict:
    """The instruments are strong, with pleiotropy of twice the outcome's standard error."""
    rng = generator(f"{count} instruments", replicate)
    sx, sy = rng.uniform(0.5, 1.5, (2, count))
    exposure = sx * rng.uniform(6, 15, count)
    outcome = 0.3 * exposure + rng.normal(0, 2 * sy.mean(), count)
    effects = Effects(rng.normal(exposure, sx), rng.normal(outcome, sy), sx, sy)
    paper = RapsFamily(effects).fit(weights="shrinkage")
    return row_of(0.3, paper, raps_correlated(effects, 0, 0), warned=False)


def summary(replicates: pl.DataFrame) -> pl.DataFrame:
    """A run that gives no estimate counts as one whose interval missed."""
    columns = [pl.len().alias("runs"), (100 * pl.col("warned").mean()).alias("warned")]
    for method in ("paper", "corrected"):
        error = pl.col(f"{method}_beta") - pl.col("truth")
        covers = pl.col("truth").is_between(f"{method}_ci_low", f"{method}_ci_high")
        columns += [
            error.mean().alias(f"{method}_bias"),
            (error**2).mean().sqrt().alias(f"{method}_rmse"),
            pl.col(f"{method}_se").mean(),
            (100 * covers.fill_null(False).mean()).alias(f"{method}_coverage"),
        ]
    return replicates.fill_nan(None).group_by("group", "scenario", maintain_order=True).agg(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genotypes", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="run the scenarios with this in their name")
    parser.add_argument("--replicates", type=int)
    parser.add_argument("--processes", type=int, default=2)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)

    results = []
    pool = ProcessPoolExecutor(args.processes, get_context("spawn"))
    with TemporaryDirectory() as scratch, pool:
        whole = partial(whole_gwas, args.genotypes, scratch)
        for group, name, run in (
            *(("main", it.name, partial(whole, it)) for it in MAIN),
            *(("few", f"{count} instruments", partial(few_instruments, count)) for count in FEW),
            *(("stress", it.name, partial(whole, it)) for it in STRESS),
        ):
            if args.only not in name:
                continue
            file = args.folder / (re.sub(r"\W+", "-", name.lower()) + ".tsv")
            if not file.exists():
                rows = pool.map(run, range(args.replicates or REPLICATES[group]), chunksize=5)
                pl.DataFrame(list(rows)).write_csv(file, separator="\t")
            table = pl.read_csv(file, separator="\t")
            results.append(table.with_columns(group=pl.lit(group), scenario=pl.lit(name)))
    print(HEADER, *map(LINE.format_map, summary(pl.concat(results)).rows(named=True)), sep="\n")


if __name__ == "__main__":
    main()
