"""Snakemake repeats every job that the ledger finds stale, whatever the dates of the files."""

import hashlib
import json
import os
import shutil
import time
from random import Random

import pytest
from support import ROOT, jobs_run, run, snakemake, tsv
from support.events import check_random_events
from support.jobs import configure, new_project, run_jobs

pytestmark = pytest.mark.slow

CASE = ROOT / "tests/cases/projects/replaced-file-older-date"
ESTIMATES, PROVENANCE = "results/gwas/estimates.tsv", "results/gwas/provenance.json"


def ivw(project):
    return tsv(project / ESTIMATES).filter(instruments="all", method="ivw")["beta"].item()


def test_random_edits_and_accidents_end_in_the_results_of_a_first_run(tmp_path):
    check_random_events(tmp_path, Random(0), snakemake, rounds=2)


def test_a_replaced_file_is_read_again_though_older_than_results_that_are_dated_ahead(tmp_path):
    run("mrflow", "init", tmp_path)
    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    snakemake(tmp_path, ESTIMATES)
    assert ivw(tmp_path) == pytest.approx(0.512, abs=5e-4)

    for file in tmp_path.glob("res*/**/*.*"):
        os.utime(file, (time.time() + 3600,) * 2)
    os.utime(tmp_path / "y_corrected.tsv", (1e9, 1e9))
    (tmp_path / "y_corrected.tsv").replace(tmp_path / "y.tsv")
    snakemake(tmp_path, PROVENANCE, ESTIMATES)
    assert ivw(tmp_path) == pytest.approx(-0.488, abs=5e-4)
    inputs = json.loads((tmp_path / PROVENANCE).read_text())["inputs"]
    sums = {it["source"]: it["sha256"] for it in inputs}
    assert sums["y.tsv"] == hashlib.sha256((tmp_path / "y.tsv").read_bytes()).hexdigest()
    assert "Nothing to be done" in snakemake(tmp_path, PROVENANCE)


def test_without_snakemakes_folder_an_edit_of_the_design_is_followed(tmp_path):
    project = new_project(tmp_path, ("a", "s", "x", "y"), ("b", "s", "x", "y2"))
    run_jobs(project, ESTIMATES)  # This leaves no .snakemake/.
    configure(project, ("a", "s", "x", "y2"), ("b", "s", "x", "y2"))
    assert jobs_run(snakemake(project, ESTIMATES)) == {"select_instruments": 1, "stack_tables": 1}
    a, b = tsv(project / ESTIMATES).partition_by("study", include_key=False)
    assert a.equals(b)


def test_files_with_braces_in_their_names_are_read(tmp_path):
    rows = ("a", "", "x", "y"), ("ph", "", "x", "each")
    project = new_project(tmp_path, *rows, datasets={"y": {"path": "data/each/t2 {old}.tsv"}})
    shutil.copy(project / "data/each/t2.tsv", project / "data/each/t2 {old}.tsv")
    snakemake(project, ESTIMATES)
    fits = dict(
        tsv(project / ESTIMATES).filter(instruments="all", method="ivw")["study", "beta"].rows()
    )
    assert fits["a"] == fits["ph.t2"] == fits["ph.t2 {old}"]


def test_a_study_that_reads_its_own_output_is_refused_before_any_job(tmp_path):
    table = "results/gwas/studies/a/instruments.tsv"
    project = new_project(tmp_path, ("a", "", "", "", "", table))
    (project / table).parent.mkdir(parents=True)
    shutil.copy(project / "data/ready.tsv", project / table)
    assert "Copy it out of results/" in snakemake(project, ESTIMATES, ok=False)
    assert (project / table).read_text() == (project / "data/ready.tsv").read_text()
