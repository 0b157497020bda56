"""What users and their machines do to a project between runs, for the tests of reruns."""

import os
import re
import shutil
import time

import openpyxl
import polars as pl

from support import tsv
from support.jobs import DATASETS, configure, new_project, run_jobs

_DATE = re.compile(rb"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d\+00:00)?")


class EditedProject:
    """A project of a study, a ready table and two screens. Each of `EVENTS` changes it."""

    def __init__(self, folder, random):
        self.folder, self.random = new_project(folder), random
        self.rows = {
            "a": ["s", "x", "y", "", ""],
            "ready": ["", "", "", "", "data/ready.tsv"],
            "cis": ["", "many", "y", "", ""],
            "ph": ["", "x", "each", "", ""],
        }
        self.datasets = {name: dict(entry) for name, entry in DATASETS.items()}
        self.datasets["many"]["rsids"] = {"path": "data/variants.tsv"}
        self.settings = {}
        self.rewrite("many.tsv", lambda rows: rows.drop("rsid").with_columns(pl.col("pos") + 7))
        self.replace_rsids()
        self.save()

    def save(self):
        rows = ((name, *cells) for name, cells in self.rows.items())
        configure(self.folder, *rows, datasets=self.datasets, **self.settings)

    def rewrite(self, name, edit):
        """Edit a data file, which then has its old date, an older one or today's."""
        file = self.folder / "data" / name
        before = file.stat().st_mtime
        edit(tsv(file)).write_csv(file, separator="\t")
        date = self.random.choice([before, 1e9, time.time()])
        os.utime(file, (date, date))

    def negate(self, name, column="beta"):
        self.rewrite(name, lambda rows: rows.with_columns(-pl.col(column)))

    def redate(self, seconds):
        for file in (*self.folder.glob("res*/**/*"),):
            os.utime(file, (time.time() + seconds(),) * 2)

    # Edits

    def replace_gwas(self):
        self.negate(self.random.choice(["x.tsv", "y.tsv"]))

    def replace_family(self):
        self.negate("many.tsv")

    def replace_member(self):
        self.negate("each/t1.tsv")

    def replace_ready_table(self):
        self.negate("ready.tsv", "beta_outcome")

    def replace_rsids(self):
        full, size = tsv(self.folder / "data/variants_full.tsv"), self.random.randrange(200, 600)
        self.rewrite("variants.tsv", lambda _: full.head(size))

    def rename_member(self):
        file = max(self.folder.glob("data/each/*"))
        file.rename(file.with_stem(f"{file.stem}b"))

    def change_outcome(self):
        self.rows["a"][2] = "y2" if self.rows["a"][2] == "y" else "y"

    def change_setting(self):
        self.settings["clump"] = {"r2": self.random.uniform(0.1, 0.9)}

    def change_reading(self):
        self.datasets["y"]["scale"] = "log_odds"
        self.datasets["each"]["where"] = {"chr": str(self.random.randrange(1, 20))}

    def change_labels(self):
        self.rows["a"][3] = self.datasets["x"]["label"] = f"Label {self.random.random():.3f}"

    def rename_row(self):
        name = self.random.choice([name for name in self.rows if name != "a"])
        self.rows[f"{name}2"] = self.rows.pop(name)

    # Accidents

    def lose_snakemakes_folder(self):
        shutil.rmtree(self.folder / ".snakemake", ignore_errors=True)

    def date_ahead(self):
        self.redate(lambda: 3600)

    def scramble_dates(self):
        self.redate(lambda: self.random.uniform(-1e6, 1e6))

    def lose_a_file(self):
        self.random.choice(sorted(self.folder.glob("res*/**/*.*"))).unlink()

    def edit_a_result(self):
        file = self.random.choice(sorted(self.folder.glob("results/gwas/s*/*/estimates.tsv")))
        file.write_text(file.read_text().replace("0.", "1."))

    EVENTS = (
        *(replace_gwas, replace_family, replace_member, replace_ready_table, replace_rsids),
        *(rename_member, change_outcome, change_setting, change_reading, change_labels, rename_row),
        *(lose_snakemakes_folder, date_ahead, scramble_dates, lose_a_file, edit_a_result),
    )

    def differences_from_scratch(self, scratch, target):
        """Return the result files of a target that are not those of a new project's first run."""
        for part in ("config", "data"):
            shutil.copytree(self.folder / part, scratch / part)
        assert run_jobs(scratch, target) == []
        ours, fresh = (_results(folder) for folder in (self.folder, scratch))
        assert fresh
        names = fresh.keys() | ours.keys() if target == "all" else fresh.keys()
        return sorted(name for name in names if ours.get(name) != fresh.get(name))


def _results(project):
    files = filter(lambda file: file.is_file(), project.glob("results/gwas/**/*"))
    return {str(file.relative_to(project)): _without_dates(file) for file in files}


def _without_dates(file):
    if file.suffix != ".xlsx":
        return _DATE.sub(b"", file.read_bytes())
    sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(file)]
    return _DATE.sub(b"", repr(sheets).encode())


def check_random_events(folder, random, run, *, rounds):
    """Apply every event once, in a random order, over several runs. `run` makes a target."""
    project = EditedProject(folder / "project", random)
    run_jobs(project.folder, "all")
    events = random.sample(EditedProject.EVENTS, len(EditedProject.EVENTS))
    for at in range(rounds):
        for event in events[at::rounds]:
            event(project)
        project.save()
        target = "all" if at == rounds - 1 else "results/gwas/estimates.tsv"
        run(project.folder, target)
        different = project.differences_from_scratch(folder / f"scratch{at}", target)
        assert different == [], [event.__name__ for event in events[at::rounds]]
