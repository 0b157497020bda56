"""How a whole run grows at ten times the variants, people, studies and traits of a screen.

python benchmarks/scaling.py DIR [variants] [people] [studies] [traits]    # After generate.py
"""

import argparse
import shutil
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

import many_studies
from compare import new_study
from generate import VARIANTS, write_fastgwa, write_study
from measure import Cost, median_and_range, snakemake
from screens import new_project

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink

Runs = tuple[Callable[[], Cost], Callable[[], Cost]]  # The second has ten times the work.


def a_tenth(folder: Path) -> Path:
    if not (folder / "tenth/panel.bed").exists():
        write_study(folder / "tenth", VARIANTS // 10)
    return folder / "tenth"


def variants(folder: Path) -> Runs:
    return partial(new_study, a_tenth(folder)), partial(new_study, folder)


def people(folder: Path) -> Runs:
    tenth = a_tenth(folder)
    write_plink(Genome(VARIANTS // 10, seed=1), tenth / "larger", coverage=1, people=5030)
    return partial(new_study, tenth), partial(new_study, tenth, panel="larger")


def studies(folder: Path) -> Runs:
    for count in (5, 50):
        shutil.rmtree(folder / f"design{count}", ignore_errors=True)
        many_studies.prepare(folder / f"design{count}", count)
    return partial(afresh, folder / "design5"), partial(afresh, folder / "design50")


def traits(folder: Path) -> Runs:
    genome = Genome(100_000, seed=1)
    write_plink(genome, folder / "small", coverage=1)
    for name, effect in (("small_x", 1), ("small_y", 0.3)):
        write_fastgwa(genome, folder / f"{name}.txt.gz", coverage=1, effect=effect)
    datasets = "x: {path: ../small_x.txt.gz}\nbiobank: {path: 'outcomes/{trait}.txt.gz'}\n"
    for count in (20, 200):
        project = new_project(folder, f"screen{count}", datasets, "all,,x,biobank", panel="small")
        (project / "outcomes").mkdir()
        for number in range(count):
            (project / f"outcomes/{number}.txt.gz").hardlink_to(folder / "small_y.txt.gz")
    return partial(afresh, folder / "screen20"), partial(afresh, folder / "screen200")


def afresh(project: Path) -> Cost:
    for made in ("resources", "results", ".snakemake"):
        shutil.rmtree(project / made, ignore_errors=True)
    return snakemake(project)


def compare(name: str, runs: Runs, repeats: int) -> None:
    pairs = [(runs[0](), runs[1]()) for _ in range(repeats)]
    for unit in ("seconds", "gigabytes"):
        values = [[getattr(cost, unit) for cost in pair] for pair in pairs]
        small, large = map(statistics.median, zip(*values, strict=True))
        growth = median_and_range((after / before for before, after in values), 1)
        print(f"{name}: {small:.2f} to {large:.2f} {unit}, {growth} times as much", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (variants, people, studies, traits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    for name in args.parts:
        compare(name, parts[name](args.folder.absolute()), args.repeats)
