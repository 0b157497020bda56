"""Three gzipped GWAS of 6, 8.5 and 8.5 million rows, and a panel of 503 people with LD.

python benchmarks/generate.py DIR [--scale 1]
"""

import argparse
from pathlib import Path

import polars as pl

from mrflow.demo.genome import Genome
from mrflow.demo.gwas import simulate_gwas
from mrflow.demo.layouts import write_table
from mrflow.demo.plan import SimulatedGwas
from mrflow.demo.reference import write_plink

VARIANTS = 8_500_000
GWAS = {
    "selection": (6 / 8.5, 1.0),
    "exposure": (1.0, 1.0),
    "outcome": (1.0, 0.3),
}  # Coverage and effect.


def write_fastgwa(genome: Genome, path: Path, *, coverage: float, effect: float) -> None:
    plan = SimulatedGwas(
        name=path.name,
        layout="fastgwa",
        file=path.name,
        loadings=(effect, 0, 0, 0, 0),
        coverage=coverage,
        reading={"n": 350_000},
        needs_rsids=False,
    )
    names = {
        "chrom": "CHR",
        "snp": "SNP",
        "pos": "POS",
        "effect": "A1",
        "other": "A2",
        "n": "N",
        "eaf": "AF1",
        "beta": "BETA",
        "se": "SE",
        "p": "P",
    }
    # PLINK reads a smaller p-value as 0, and would then break the ties by position.
    floored = (
        pl.when(pl.col("p").cast(pl.Float64) < 1e-300)
        .then(pl.lit("1e-300"))
        .otherwise("p")
        .alias("p")
    )
    write_table(
        path,
        (
            rows.with_columns(floored).select(list(names)).rename(names)
            for rows in simulate_gwas(genome, plan)
        ),
    )


def write_study(folder: Path, variants: int) -> None:
    genome = Genome(variants, seed=1)
    for name, (coverage, effect) in GWAS.items():
        write_fastgwa(genome, folder / f"{name}.txt.gz", coverage=coverage, effect=effect)
    write_plink(genome, folder / "panel", coverage=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1)
    args = parser.parse_args()
    write_study(args.folder, int(VARIANTS * args.scale))
