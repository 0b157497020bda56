"""A design of 500 studies over 50 small GWAS: planning, the run, and the cost of further studies.

python benchmarks/many_studies.py DIR [--studies 500]
"""

import argparse
from itertools import product
from pathlib import Path

from generate import write_fastgwa
from measure import snakemake

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.project.shipped import init_project

EXPOSURES, OUTCOMES, VARIANTS, FURTHER = 10, 30, 2000, 10


def rows(start: int, stop: int) -> str:
    """Return rows of a design that tries each exposure on each outcome, with two selections."""
    pairs = list(product(range(2), range(OUTCOMES), range(EXPOSURES)))[start:stop]
    return "".join(
        f"x{x}_y{y}_{turn}\ts{(x + turn) % EXPOSURES}\tx{x}\ty{y}\n" for turn, y, x in pairs
    )


def prepare(folder: Path, studies: int) -> None:
    init_project(folder, paper=False)
    genome = Genome(VARIANTS, seed=1)
    effects = {f"{role}{number}": 1.0 for role in "sx" for number in range(EXPOSURES)}
    effects |= {f"y{number}": (number - 10) / 50 for number in range(OUTCOMES)}
    for name, effect in effects.items():
        write_fastgwa(genome, folder / f"data/{name}.txt.gz", coverage=1, effect=effect)
    write_plink(genome, folder / "data/panel")
    (folder / "config/config.yaml").write_text("panel: {path: data/panel}\n")
    (folder / "config/datasets.yaml").write_text(
        "".join(f"{name}: {{path: data/{name}.txt.gz}}\n" for name in effects)
    )
    (folder / "config/studies.tsv").write_text(
        "study\tselection\texposure\toutcome\n" + rows(0, studies)
    )


def add(folder: Path, start: int, stop: int) -> float:
    with (folder / "config/studies.tsv").open("a") as design:
        design.write(rows(start, stop))
    return snakemake(folder).seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--studies", type=int, default=500)
    args = parser.parse_args()
    folder, count = args.folder, args.studies
    prepare(folder, count)
    print(f"plan: {snakemake(folder, '--dry-run').seconds:.1f} s", flush=True)
    whole = snakemake(folder)
    print(f"run: {whole.seconds:.0f} s, {whole.processor_seconds:.0f} processor seconds")
    print(f"GWAS parsed: {len(list(folder.glob('logs/gwas/parse_gwas/*.log')))}")
    print(f"report: {(folder / 'results/gwas/report.html').stat().st_size / 1e6:.1f} MB")
    print(f"plan with nothing to do: {snakemake(folder, '--dry-run').seconds:.1f} s", flush=True)
    one, many = add(folder, count, count + 1), add(folder, count + 1, count + 2 + FURTHER)
    print(
        f"one more study, with the summaries: {one:.0f} s; each beyond it: "
        f"{(many - one) / FURTHER:.1f} s"
    )
