"""All 15 studies of the `gwas` route, on simulated files of the real row counts and layouts.

    python benchmarks/full_size.py DIR [--scale 1]

It needs about 25 GB in DIR. The files are served from a mirror, so no download is timed.
"""

import argparse
import json
import re
import threading
import time
from collections import defaultdict
from contextlib import chdir, suppress
from pathlib import Path

import psutil
import yaml
from measure import gigabytes_under, snakemake

from mrflow.demo.downloads import write_simulated_downloads
from mrflow.demo.genome import Genome
from mrflow.demo.plan import true_effects
from mrflow.files.tsv import read_tsv
from mrflow.project.project import Project
from mrflow.project.shipped import init_project

UK_BIOBANK_ROWS = 13_791_467
ROWS = {
    "biobank_japan": 6_000_000,
    "glgc_2010": 2_690_000,
    "cardiogram": 2_420_360,
    "cardiogram_plus_c4d": 9_455_778,
    "panel": 8_550_156,
    "ld_scores": 1_290_028,
    # These three are not documented: the sizes of a Metabochip, an array and an imputed GWAS.
    "glgc_2013": 200_000,
    "c4d": 540_000,
    "metal": 8_300_000,
}


def prepare(folder: Path, scale: float) -> Project:
    """A project of the paper's studies, whose checksums are removed."""
    if not (folder / "Snakefile").exists():
        init_project(folder, paper=True)
        for file in (folder / "config/config.yaml", folder / "config/datasets.yaml"):
            file.write_text(re.sub(r"(?m)^ +(sha256|md5):.*\n", "", file.read_text()))
        with (folder / "config/config.yaml").open("a") as file:
            file.write("mirror: mirror\npanel: {url: http://localhost/1kg.v3.tgz, member: EUR}\n")
    (folder / "mirror").mkdir(exist_ok=True)
    with chdir(folder):
        project = Project.load(yaml.safe_load(Path("config/config.yaml").read_text()))
    if not (folder / "mirror/eur_w_ld_chr.tar.gz").exists():
        shares = {name: rows / UK_BIOBANK_ROWS for name, rows in ROWS.items()}
        write_simulated_downloads(
            project, Genome(int(UK_BIOBANK_ROWS * scale), seed=1), folder / "mirror", shares
        )
    return project


def watch(jobs: dict[tuple[str, int], list[float]], done: threading.Event) -> None:
    """Keep each job's running time and peak resident memory."""
    while not done.wait(0.05):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError, TypeError):
                if rule := re.fullmatch(
                    r".*/scripts/tmp\w+\.(\w+)\.py", " ".join(process.cmdline()[1:2])
                ):
                    peak = re.search(
                        r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text()
                    )
                    started = jobs.setdefault((rule[1], process.pid), [time.monotonic(), 0, 0])
                    started[1:] = time.monotonic() - started[0], int(peak[1]) * 1024 / 1e9


def report(folder: Path, project: Project) -> None:
    jobs: dict = {}
    done = threading.Event()
    threading.Thread(target=watch, args=(jobs, done), daemon=True).start()
    cost = snakemake(folder, "gwas")
    done.set()
    by_rule = defaultdict(list)
    for (rule, _), (_, seconds, gigabytes) in jobs.items():
        by_rule[rule].append((seconds, gigabytes))
    print("rule\tjobs\ttotal_seconds\tlongest_seconds\tpeak_gb")
    for rule, costs in by_rule.items():
        seconds, gigabytes = zip(*costs, strict=True)
        print(f"{rule}\t{len(costs)}\t{sum(seconds):.1f}\t{max(seconds):.1f}\t{max(gigabytes):.2f}")
    disk = {
        name: round(gigabytes_under(folder / name), 2)
        for name in ("resources/downloads", "resources/gwas", "results")
    }
    print(f"{cost.seconds:.0f} s, peak {cost.gigabytes:.2f} GB, disk in GB {json.dumps(disk)}")

    truth, fits = true_effects(project), read_tsv(folder / "results/gwas/estimates.tsv")
    fits = fits.filter(instruments="all", method="raps_shrinkage_overdispersed_huber").drop_nulls(
        "beta"
    )
    errors = [
        abs(beta - truth[study]) / se
        for study, beta, se in fits.select("study", "beta", "se").rows()
    ]
    print(
        f"{len(errors)} studies estimated, at most {max(errors):.1f} standard errors from the truth"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--prepare-only", action="store_true")
    args = parser.parse_args()
    project = prepare(args.folder, args.scale)
    if not args.prepare_only:
        report(args.folder, project)
