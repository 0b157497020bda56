"""Estimating, diagnosing and drawing one study of n instruments, and of ten times as many.

python benchmarks/instruments.py DIR [--instruments 300 3000 30000]
"""

import argparse
import sys
from pathlib import Path

from measure import measure

from mrflow.runtime import set_up_process


def study(folder: Path, size: int) -> None:
    """A fifth of the instruments are significant, so that every estimator has work."""
    folder.mkdir(parents=True, exist_ok=True)
    set_up_process(str(folder / "log"), 1)

    import numpy as np
    import polars as pl

    from mrflow.analysis.pipeline import analyse
    from mrflow.instruments.ready import read_one_ready
    from mrflow.report.figures.rows import save_figures
    from mrflow.report.study import Study
    from mrflow.specification import Origin, Presentation, Specification

    rng = np.random.default_rng(1)
    sx, sy = rng.uniform(0.004, 0.008, size), rng.uniform(0.008, 0.02, size)
    strong = np.arange(size) % 5 == 0
    gamma = sx * rng.normal(0, np.where(strong, 8, 0.6))
    instruments = pl.DataFrame(
        {
            "beta_exposure": rng.normal(gamma, sx),
            "se_exposure": sx,
            "beta_outcome": rng.normal(0.3 * gamma + rng.normal(0, 0.004, size), sy),
            "se_outcome": sy,
            "mlog10p_selection": np.where(strong, 10.0, 2.0),
            "n_effective_exposure": np.full(size, 1e6),
            "n_effective_outcome": np.full(size, 1e6),
        }
    ).with_columns(snp=pl.format("rs{}", pl.int_range(1, pl.len() + 1)))
    instruments.write_csv(folder / "ready.csv")
    selection = read_one_ready(folder / "ready.csv")
    analyse("s", Specification(origin=Origin.TABLE), selection).save(folder)
    save_figures(Study(folder, Presentation(f"{size:,} instruments")), folder, is_simulated=True)


def compare(folder: Path, sizes: list[int]) -> None:
    command = (sys.executable, __file__, folder, "--only")
    measure(*command, 20)  # Fills numba's cache.
    previous = None
    for size in sizes:
        cost = measure(*command, size)
        line = f"{size:,}: {cost.processor_seconds:.1f} processor seconds, {cost.gigabytes:.2f} GB"
        if previous:
            line += f", {cost.processor_seconds / previous.processor_seconds:.1f} times as long"
        print(line, flush=True)
        previous = cost


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instruments", type=int, nargs="+", default=[300, 3000, 30_000])
    parser.add_argument("--only", type=int, help="run one size in this process, unmeasured")
    args = parser.parse_args()
    if args.only is None:
        compare(args.folder, args.instruments)
    else:
        study(args.folder / str(args.only), args.only)
