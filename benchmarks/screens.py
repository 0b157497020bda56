"""Screens at full size, in the folder that generate.py wrote. It needs two cores.

python benchmarks/screens.py DIR [proteins] [outcomes]
"""

import argparse
import math
import shutil
import sys
from pathlib import Path

import numpy as np
import polars as pl
from generate import VARIANTS, write_fastgwa
from measure import gigabytes_under, measure, median_and_range, snakemake
from scipy.special import log_ndtr

from mrflow.demo.genome import Genome
from mrflow.demo.layouts import write_table
from mrflow.files.tsv import read_tsv
from mrflow.project.shipped import init_project
from mrflow.schemas import MEMBERS

PROTEINS, CIS_VARIANTS, TRUE_SHARE = 2000, 3000, 0.1
OUTCOMES, ROUNDS = 6, 3


def new_project(folder: Path, name: str, datasets: str, row: str, panel: str = "panel") -> Path:
    shutil.rmtree(project := folder / name, ignore_errors=True)
    init_project(project, paper=False)
    (project / "config/config.yaml").write_text(f"panel: {{path: ../{panel}}}\n")
    (project / "config/datasets.yaml").write_text(datasets)
    (project / "config/studies.tsv").write_text(f"study,selection,exposure,outcome\n{row}\n")
    return project


def gwas_rows(genome: Genome, rows: np.ndarray, z: np.ndarray, n: int) -> pl.DataFrame:
    eaf = genome.block_steps[genome.block[rows]] / 64
    se = 1 / np.sqrt(2 * eaf * (1 - eaf) * n)
    mlog10p = -(log_ndtr(-np.abs(z)) + math.log(2)) / math.log(10)
    table = genome.describe(rows).rename({"alt": "effect_allele", "ref": "other_allele"})
    columns = {"eaf": eaf, "beta": z * se, "se": se, "mlog10p": mlog10p}
    return table.with_columns(n=n, **{name: it.round(6) for name, it in columns.items()})


def simulate_proteins(folder: Path) -> None:
    """Each has one to five causal variants. A tenth of them affect the disease."""
    genome, rng = Genome(VARIANTS, seed=1), np.random.default_rng(1)
    windows = np.arange(PROTEINS)[:, None] * (VARIANTS // PROTEINS) + np.arange(CIS_VARIANTS)
    effects = np.where(rng.random(PROTEINS) < TRUE_SHARE, rng.choice([-0.1, 0.1], PROTEINS), 0)
    on_protein, on_disease = np.zeros((2, VARIANTS))
    for window, effect in zip(windows, effects, strict=True):
        causal = rng.choice(window, rng.integers(1, 6), replace=False)
        on_protein[causal] = rng.choice([-1, 1], len(causal)) * rng.uniform(7, 25, len(causal))
        on_disease[causal] = effect * on_protein[causal] * math.sqrt(400_000 / 35_000)
    x, y = (
        genome.marginal(causal) + genome.noise(name)
        for name, causal in (("protein", on_protein), ("disease", on_disease))
    )
    names = np.array([f"P{number}" for number in range(PROTEINS)])
    parts = (
        gwas_rows(genome, rows := windows[own].ravel(), x[rows], 35_000).with_columns(
            protein=names[own].repeat(CIS_VARIANTS)
        )
        for own in np.array_split(np.arange(PROTEINS), 20)
    )
    write_table(folder / "proteins.txt.gz", parts)
    whole = (gwas_rows(genome, rows, y[rows], 400_000) for rows in genome.covered(1))
    write_table(folder / "disease.txt.gz", whole)
    pl.DataFrame({"exposure": names, "effect": effects}).write_csv(folder / "truth.csv")


def proteins(folder: Path) -> None:
    if not (folder / "truth.csv").exists():
        simulate_proteins(folder)
    datasets = (
        "proteins: {path: ../proteins.txt.gz, traits: protein}\n"
        "disease: {path: ../disease.txt.gz}\n"
    )
    cost = snakemake(project := new_project(folder, "cis", datasets, "cis,,proteins,disease"))
    members = read_tsv(project / "results/gwas/screen.tsv", MEMBERS)
    members = members.join(pl.read_csv(folder / "truth.csv"), on="exposure")
    found, true = members.filter(pl.col("q") < 0.05), (members["effect"] != 0).sum()
    false = (found["effect"] == 0).sum()
    print(
        f"{members.height:,} proteins: {cost.seconds:.0f} s, {cost.gigabytes:.1f} GB. "
        f"{members['p'].count():,} have an estimate, from {members['n_snps'].mean():.1f} "
        f"instruments on average. At q < 0.05, {found.height - false} of {true} true effects are "
        f"found, and {false} false ones ({false / found.height:.1%})."
    )


def simulate_outcomes(folder: Path) -> list[Path]:
    """No two outcomes have the same variants, so each is clumped afresh."""
    files = [folder / f"outcome{number}.txt.gz" for number in range(OUTCOMES + 1)]
    for number, file in enumerate(files):
        if not file.exists():
            write_fastgwa(Genome(VARIANTS, seed=1), file, coverage=1 - number / 200, effect=0.3)
    return files


def outcomes(folder: Path) -> None:
    """Each outcome's time has its share of starting the run, and of the report."""
    first, *further = simulate_outcomes(folder)
    datasets = "".join(f"{it}: {{path: ../{it}.txt.gz}}\n" for it in ("selection", "exposure"))
    datasets += "biobank: {path: 'outcomes/{trait}.txt.gz'}\n"
    read_with_pandas = sys.executable, Path(__file__).with_name("steps.py"), "pandas_read", folder
    for selection in ("", "selection"):
        project = new_project(folder, "wide", datasets, f"wide,{selection},exposure,biobank")
        (project / "outcomes").mkdir()
        (project / "outcomes" / first.name).hardlink_to(first)
        snakemake(project)
        before, costs, peer_costs = gigabytes_under(project / "resources"), [], []
        for turn in range(ROUNDS):
            for file in further:
                (project / f"outcomes/{turn}{file.name}").symlink_to(file)
            costs.append(snakemake(project))
            peer_costs.append(measure(*read_with_pandas))
        each = [cost.seconds / OUTCOMES for cost in costs]
        ratios = (ours / peer.seconds for ours, peer in zip(each, peer_costs, strict=True))
        stored = 1000 * (gigabytes_under(project / "resources") - before) / (OUTCOMES * ROUNDS)
        print(
            f"{'Three' if selection else 'Two'} GWAS: {median_and_range(each, 1)} s for each "
            f"further outcome, or {median_and_range(ratios)} of pandas' time; {stored:.2f} MB "
            f"stored for each; {max(cost.gigabytes for cost in costs):.1f} GB of memory.",
            flush=True,
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (proteins, outcomes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.folder.absolute())
