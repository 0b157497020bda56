"""How often the verdict errs: a table of docs/evidence.md.

    python benchmarks/verdicts.py FOLDER [--only WORDS] [--replicates N]

FOLDER keeps each scenario's replicates, and only those that it lacks are run.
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
from verdict_world import MID, POLYGENIC, Scenario, World

from mrflow.analysis.data import GwasData
from mrflow.analysis.pipeline import analyse
from mrflow.instruments.sources import Sources
from mrflow.results.verdict import Standing
from mrflow.specification import Specification
from mrflow.terms import BACKGROUND, REVERSE_BACKGROUND

SMALL_OUTCOME, LARGE_OUTCOME = (100_000, 10_000), (100_000, 1_000_000)
BOTH_POLYGENIC = {"exposure": POLYGENIC, "outcome": POLYGENIC}
BOTH_MID = {"exposure": MID, "outcome": MID}
SCENARIOS = (
    Scenario("Clean"),
    Scenario("Stratification adds 0.15", stratification=0.15),
    Scenario("Stratification adds 0.04; polygenic", stratification=0.04, **BOTH_POLYGENIC),
    Scenario("Confounder, rg 0.3", rg=0.3),
    Scenario("Confounder, rg 0.3; selection GWAS", rg=0.3, has_selection_gwas=True),
    Scenario("Confounder, rg 0.2; mid", rg=0.2, **BOTH_MID),
    Scenario("Confounder, rg 0.2; polygenic", rg=0.2, **BOTH_POLYGENIC),
    Scenario("Confounder with large loci, rg 0.2", rg=0.2, confounder_loci=0.4),
    Scenario("Reverse effect", reverse=0.3),
    Scenario("Reverse effect; polygenic", reverse=0.3, **BOTH_POLYGENIC),
    Scenario("Reverse effect; polygenic exposure", reverse=0.5, exposure=POLYGENIC),
    Scenario("Opposing instruments", 0.5, opposed=True),
    Scenario("Confounder, rg 0.3; outcome N ÷ 10", rg=0.3, sizes=SMALL_OUTCOME),
    Scenario("Confounder, rg 0.3; outcome N × 10", rg=0.3, sizes=LARGE_OUTCOME),
    Scenario("Confounder, rg 0.3; varying SEs", rg=0.3, has_varying_n=True),
    Scenario(
        "Confounder with large loci, rg 0.3; outcome N ÷ 10",
        rg=0.3,
        confounder_loci=0.4,
        sizes=SMALL_OUTCOME,
    ),
    Scenario("Clean, 0.1", 0.1),
    Scenario("Same people", 0.3, overlap=0.5),
    Scenario("Same people; binary outcome", 0.3, overlap=0.3, is_binary=True),
    Scenario("Effect and confounder, rg 0.3", 0.3, rg=0.3),
    Scenario("Genomic control, λ 1.4", 0.3, control=(1.4, 1)),
    Scenario("Genomic control, λ 1.75; mid", 0.3, control=(1.75, 1), **BOTH_MID),
    Scenario("Genomic control of both; same people", 0.3, control=(1.4, 1.4), overlap=0.5),
    Scenario("Effect; outcome N ÷ 10", 0.3, sizes=SMALL_OUTCOME),
    Scenario("Effect; outcome N × 10", 0.3, sizes=LARGE_OUTCOME),
    Scenario("Effect; varying SEs", 0.3, has_varying_n=True),
    Scenario("Effect; polygenic outcome", 0.5, outcome=POLYGENIC),
    Scenario("Effect, and a reverse effect of 0.08", 0.5, reverse=0.08),
    Scenario("Effect, and a reverse effect of 0.3", 0.3, reverse=0.3),
    Scenario("Effect; mid", 0.1, **BOTH_MID),
    Scenario("Effect; polygenic", 0.3, **BOTH_POLYGENIC),
)
_HEADER = (
    "| Scenario | Effect | Runs | Main estimate covers | IVW covers | Background fit covers "
    "| Supported | Doubtful | Unchecked | No evidence |\n"
    "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n"
)


@cache
def world(scratch: str) -> World:
    folder = Path(scratch, str(os.getpid()))
    folder.mkdir()
    return World(folder)


def replicate(scratch: str, scenario: Scenario, number: int) -> dict:
    """Analyse one draw with the defaults, but for fewer resamples, on which no verdict depends."""
    own, rng = world(scratch), np.random.default_rng([zlib.crc32(scenario.name.encode()), number])
    data = GwasData(Sources(own.simulate(scenario, rng), own.files.panel), own.files.scores)
    selections = ("selection",) if scenario.has_selection_gwas else ()
    result = analyse("run", Specification(selections=selections, resamples=2, seed=number), data)
    fits = {
        "main": result.main(),
        "ivw": result.fit("significant", "ivw"),
        "background": result.fit("all", BACKGROUND),
    }
    sensitivity = result.table("sensitivity").filter(instruments="all")
    quantities = sensitivity.filter(pl.col("method").is_in([BACKGROUND, REVERSE_BACKGROUND]))
    return {
        "verdict": result.verdict.standing.value,
        "reasons": result.verdict.codes or "",
        "warnings": ",".join(type(finding).__name__ for finding in result.facts.findings),
        **{
            f"{method}_{name}": float(getattr(fit, name))
            for method, fit in fits.items()
            for name in ("n_snps", "beta", "se", "ci_low", "ci_high")
        },
        **{f"{method}.{name}": value for _, _, method, name, value in quantities.rows()},
    }


def line(scenario: Scenario, runs: pl.DataFrame) -> str:
    """A run that gives no estimate counts as one whose interval missed."""
    truth = 0.0 if scenario.opposed else scenario.effect
    shares = [
        *(
            pl.lit(truth).is_between(f"{method}_ci_low", f"{method}_ci_high").fill_null(False)
            for method in ("main", "ivw", "background")
        ),
        *(pl.col("verdict") == it.value for it in Standing if it is not Standing.NO_ESTIMATE),
    ]
    cells = (f"{100 * runs.fill_nan(None).select(share.mean()).item():.3g}" for share in shares)
    return f"| {scenario.name} | {truth:g} | {runs.height} | {' | '.join(cells)} |\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="run the scenarios whose name this matches")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--processes", type=int, default=2)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)

    print(_HEADER, end="")
    pool = ProcessPoolExecutor(args.processes, get_context("spawn"))
    with TemporaryDirectory() as scratch, pool:
        for scenario in (it for it in SCENARIOS if re.search(args.only, it.name)):
            file = args.folder / (re.sub(r"[^\w×÷]+", "-", scenario.name.lower()) + ".arrow")
            rows = pl.read_ipc(file.read_bytes()).rows(named=True) if file.exists() else []
            lacking = range(len(rows), args.replicates)
            rows += pool.map(partial(replicate, scratch, scenario), lacking)
            (runs := pl.DataFrame(rows, infer_schema_length=None)).write_ipc(file)
            print(line(scenario, runs), end="", flush=True)


if __name__ == "__main__":
    main()
