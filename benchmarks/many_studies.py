"""A design of up to 600 studies over 50 small GWAS, which other benchmarks time."""

from itertools import product
from pathlib import Path

from generate import write_fastgwa

from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.project.shipped import init_project

EXPOSURES, OUTCOMES, VARIANTS = 10, 30, 2000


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
