"""mrflow against pandas and PLINK 1.9, on the files that generate.py wrote. It needs two cores.

python benchmarks/compare.py DIR [--repeats 3]
"""

import argparse
import shutil
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from measure import Cost, gigabytes_under, measure, median_and_range, snakemake

from mrflow.project.shipped import init_project

ESTIMATES = "results/gwas/estimates.tsv"
DESIGN = "study,selection,exposure,outcome\nfirst,selection,exposure,outcome\n"


def step(name: str) -> Callable[[Path], Cost]:
    def run(folder: Path) -> Cost:
        for output in ("exposure.arrow", "p.arrow"):
            (folder / output).unlink(missing_ok=True)
        return measure(sys.executable, Path(__file__).with_name("steps.py"), name, folder)

    return run


def new_study(folder: Path, panel: str = "panel") -> Cost:
    """Run a study in a new project, so that the panel is parsed too."""
    project = folder / "project"
    shutil.rmtree(project, ignore_errors=True)
    init_project(project, paper=False)
    names = ("selection", "exposure", "outcome")
    (project / "config/datasets.yaml").write_text(
        "".join(f"{name}: {{path: ../{name}.txt.gz}}\n" for name in names)
    )
    (project / "config/config.yaml").write_text(f"panel: {{path: ../{panel}}}\n")
    (project / "config/studies.tsv").write_text(DESIGN)
    return snakemake(project, ESTIMATES)


def further_study(row: str) -> Callable[[Path], Cost]:
    def run(folder: Path) -> Cost:
        with (folder / "project/config/studies.tsv").open("a") as design:
            design.write(f"{row}\n")
        return snakemake(folder / "project", ESTIMATES)

    return run


STEPS = {
    "plink_clump": step("plink_clump"),
    "clump": step("mrflow_clump"),
    "pandas_read": step("pandas_read"),
    "parse": step("mrflow_parse"),
    "pandas_then_plink": step("pandas_then_plink"),
    "new_study": new_study,
    "further_study": further_study("second,selection,exposure,outcome"),
    "further_two_gwas": further_study("third,,exposure,outcome"),
}
PEERS = {"clump": "plink_clump", "parse": "pandas_read"} | dict.fromkeys(
    ("new_study", "further_study", "further_two_gwas"), "pandas_then_plink"
)


def compare(folder: Path, repeats: int) -> None:
    for name in ("prepare", "mrflow_clump"):  # The second compiles the kernels.
        step(name)(folder)
    for name in ("new_study", "further_two_gwas"):  # These compile the rest.
        STEPS[name](folder)
    costs: dict[str, list[Cost]] = {name: [] for name in STEPS}
    for _ in range(repeats):
        for name, run in STEPS.items():
            costs[name].append(run(folder))
    if (leads := _column(folder / "leads.tsv", 0)) != _column(folder / "p.txt.clumped", 2):
        sys.exit("The leads are not PLINK's.")
    print("step\tseconds\tpeak_gb\tpeer\tpeer_seconds\ttimes_as_fast")
    for name, peer in PEERS.items():
        ours, theirs = ([cost.seconds for cost in costs[key]] for key in (name, peer))
        ratios = (b / a for a, b in zip(ours, theirs, strict=True))
        peak = max(cost.gigabytes for cost in costs[name])
        print(
            f"{name}\t{statistics.median(ours):.1f}\t{peak:.2f}\t{peer}"
            f"\t{statistics.median(theirs):.1f}\t{median_and_range(ratios, 1)}"
        )
    print(f"Both found the same {len(leads):,} leads.")
    print(f"The parsed files take {gigabytes_under(folder / 'project/resources'):.2f} GB.")


def _column(path: Path, index: int) -> set[str]:
    with path.open() as file:
        return {line.split(maxsplit=3)[index] for line in file if line.strip()} - {"snp", "SNP"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    compare(args.folder.absolute(), args.repeats)
