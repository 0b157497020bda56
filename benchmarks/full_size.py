"""All 15 studies of the `gwas` route, on simulated files of the real row counts and layouts.

    python benchmarks/full_size.py DIR [--scale 1] [--largest]

It needs about 25 GB in DIR. The files are served from a mirror, so no download is timed.
With --largest, it runs each kind of study and screen on the largest of those GWAS instead.
"""

import argparse
import csv
import json
import re
import shutil
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import yaml
from measure import gigabytes_under, snakemake

from mrflow.demo.downloads import write_simulated_downloads
from mrflow.demo.genome import Genome
from mrflow.demo.plan import true_effects
from mrflow.download.source import Address
from mrflow.files.tsv import read_tsv
from mrflow.jobs.tasks import AnalyseStudy, GatherScreen
from mrflow.project.project import Project
from mrflow.project.shipped import init_project
from mrflow.schemas import ESTIMATES
from mrflow.terms import RAPS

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
# The paper's studies need less memory than these, since each has a GWAS of few variants.
LARGEST_STUDIES = {
    "three_gwas": {"selection": "bmi_jap", "exposure": "bmi_ukb", "outcome": "mi_ukb"},
    "two_gwas": {"exposure": "bmi_ukb", "outcome": "mi_ukb"},
    "pooled": {"exposure": "bmi_ukb", "outcome": "cad,is"},
    "mediated": {"exposure": "bmi_ukb", "outcome": "mi_ukb", "mediator": "cad"},
    "multivariable": {"exposure": "bmi_ukb,cad,is", "outcome": "mi_ukb"},
}
# The traits of each family are copies of one of the paper's GWAS.
FAMILIES = {"exposures": "bmi_ukb", "outcomes": "mi_ukb"}
TRAITS_PER_FAMILY = 3
LARGEST_SCREENS = {
    "outcomes": {"exposure": "bmi_ukb", "outcome": "outcomes"},
    "outcomes_selected": {"selection": "bmi_jap", "exposure": "bmi_ukb", "outcome": "outcomes"},
    "exposures": {"exposure": "exposures", "outcome": "mi_ukb"},
    "both": {"exposure": "exposures", "outcome": "outcomes"},
}


def prepare(folder: Path, scale: float) -> Project:
    """Write a project of the paper's studies, without checksums, and its simulated mirror."""
    if not (folder / "Snakefile").exists():
        init_project(folder, paper=True)
        for file in (folder / "config/config.yaml", folder / "config/datasets.yaml"):
            file.write_text(re.sub(r"(?m)^ +(sha256|md5):.*\n", "", file.read_text()))
        with (folder / "config/config.yaml").open("a") as settings:
            settings.write(
                "mirror: mirror\npanel: {url: http://localhost/1kg.v3.tgz, member: EUR}\n"
            )
    (folder / "mirror").mkdir(exist_ok=True)
    with chdir(folder):
        project = Project.load(yaml.safe_load(Path("config/config.yaml").read_text()))
    if not (folder / "mirror/eur_w_ld_chr.tar.gz").exists():
        shares = {name: rows / UK_BIOBANK_ROWS for name, rows in ROWS.items()}
        write_simulated_downloads(
            project, Genome(int(UK_BIOBANK_ROWS * scale), seed=1), folder / "mirror", shares
        )
    return project


@dataclass
class Watched:
    """One job's process, as it was last seen."""

    started: float
    seconds: float = 0.0
    gigabytes: float = 0.0
    log: Path | None = None


def watch(jobs: dict[int, Watched], done: threading.Event) -> None:
    """Keep each job's running time, peak resident memory and log, by its process ID."""
    while not done.wait(0.05):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError):
                if re.fullmatch(r".*/scripts/tmp\w+\.\w+\.py", "".join(process.cmdline()[1:2])):
                    update(jobs.setdefault(process.pid, Watched(time.monotonic())), process)


def update(job: Watched, process: psutil.Process) -> None:
    job.seconds = time.monotonic() - job.started
    if peak := re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
        job.gigabytes = int(peak[1]) * 1024 / 1e9
    if job.log is None:
        files = (Path(file.path) for file in process.open_files())
        job.log = next((file for file in files if file.suffix == ".log"), None)


def rules_by_log(folder: Path) -> dict[Path | None, str]:
    """Ask Snakemake which rule wrote each log. A script does not tell, since rules share them."""
    command = sys.executable, "-m", "snakemake", "--summary", "gwas"
    summary = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    rows = csv.DictReader(summary.stdout.splitlines(), delimiter="\t")
    return {(folder / row["log-file(s)"]).resolve(): row["rule"] for row in rows}


def report(folder: Path, project: Project) -> None:
    jobs: dict[int, Watched] = {}
    done = threading.Event()
    watcher = threading.Thread(target=watch, args=(jobs, done), daemon=True)
    watcher.start()
    cost = snakemake(folder, "gwas")
    done.set()
    watcher.join()
    rules, by_rule = rules_by_log(folder), defaultdict(list)
    for job in jobs.values():
        by_rule[rules.get(job.log, "(too brief to tell)")].append((job.seconds, job.gigabytes))
    print("rule\tjobs\ttotal_seconds\tlongest_seconds\tpeak_gb")
    for rule, costs in by_rule.items():
        seconds, gigabytes = zip(*costs, strict=True)
        print(f"{rule}\t{len(costs)}\t{sum(seconds):.1f}\t{max(seconds):.1f}\t{max(gigabytes):.2f}")
    disk = {
        name: round(gigabytes_under(folder / name), 2)
        for name in ("resources/downloads", "resources/gwas", "results")
    }
    print(f"{cost.seconds:.0f} s, peak {cost.gigabytes:.2f} GB, disk in GB {json.dumps(disk)}")

    truth = true_effects(project)
    fits = read_tsv(folder / "results/gwas/estimates.tsv", ESTIMATES)
    fits = fits.filter(instruments="all", method=RAPS).drop_nulls("beta")
    errors = [
        abs(beta - truth[study]) / se
        for study, beta, se in fits.select("study", "beta", "se").rows()
    ]
    print(
        f"{len(errors)} studies estimated, at most {max(errors):.1f} standard errors from the truth"
    )


def write_families(folder: Path, project: Project) -> None:
    """Write config/largest.yaml, which has the paper's datasets and the families."""
    datasets = yaml.safe_load((folder / "config/datasets.yaml").read_text())
    for family, dataset in FAMILIES.items():
        original = folder / "mirror" / Address.of(project.datasets[dataset]).file_name
        shutil.rmtree(folder / family, ignore_errors=True)
        (folder / family).mkdir()
        for number in range(TRAITS_PER_FAMILY):
            (folder / family / f"{number}.tsv.bgz").hardlink_to(original)
        reading = {key: datasets[dataset][key] for key in ("n", "scale", "format", "rsids")}
        datasets[family] = {"path": f"{family}/{{trait}}.tsv.bgz", **reading}
    (folder / "config/largest.yaml").write_text(yaml.safe_dump(datasets))


def report_largest(folder: Path, project: Project) -> None:
    """Run each row once to parse the files that it keeps, and then measure it alone."""
    write_families(folder, project)
    settings = "studies=config/largest.tsv", "datasets=config/largest.yaml", "screen_jobs=1"
    print("study\tseconds\tpeak_gb")
    for task, rows in ((AnalyseStudy, LARGEST_STUDIES), (GatherScreen, LARGEST_SCREENS)):
        for name, cells in rows.items():
            row = {"study": name, **cells}
            design = "\t".join(row) + "\n" + "\t".join(row.values()) + "\n"
            (folder / "config/largest.tsv").write_text(design)
            arguments = task.record.format(route="gwas", study=name), "--config", *settings
            snakemake(folder, *arguments)
            # A screen would otherwise reuse the results of its pairs.
            shutil.rmtree(folder / "resources/gwas/screens", ignore_errors=True)
            cost = snakemake(folder, "--force", *arguments)
            print(f"{name}\t{cost.seconds:.0f}\t{cost.gigabytes:.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--prepare-only", action="store_true")
    parser.add_argument("--largest", action="store_true")
    args = parser.parse_args()
    project = prepare(args.folder, args.scale)
    if args.largest:
        report_largest(args.folder, project)
    elif not args.prepare_only:
        report(args.folder, project)
