"""Files that a release stored must open in every later one. Never rewrite those in stored/."""

import json
import shutil
from collections import Counter
from contextlib import chdir

import polars as pl
import pytest
import yaml
from polars.testing import assert_frame_equal
from scipy import stats
from support import ROOT, snakemake, tsv

from mrflow.download.downloader import Downloader
from mrflow.errors import InputError
from mrflow.files import stored
from mrflow.instruments.ready import read_one_ready
from mrflow.instruments.select import select_instruments
from mrflow.instruments.sources import Sources
from mrflow.panel.store import Panel
from mrflow.project.project import Project
from mrflow.specification import Specification
from mrflow.sumstats.store import StoredGwas

FIRST = ROOT / "tests/stored/1"


def test_configuration_and_downloads():
    with chdir(FIRST):
        project = Project.load(yaml.safe_load((FIRST / "config/config.yaml").read_text()))
    assert project.specifications["s"].r2 == 0.01
    (source,) = (source for source in project.sources.values() if source.name == "x")
    file = Downloader(project.settings).stored(source, FIRST / "downloads" / source.key)
    assert file.read_text().startswith("snp\t")


def test_parsed_files_give_the_stored_instruments():
    gwas, panel = (
        StoredGwas(FIRST / "x.arrow"),
        Panel(FIRST / "variants.arrow", FIRST / "genotypes.bin"),
    )
    found = select_instruments(Specification(("x",), "x"), Sources({"x": gwas}, panel)).instruments
    assert found.select("snp", "effect_allele", "beta_exposure", "eaf_panel").rows() == [
        ("rs1", "G", 0.5, 0.25),
        ("v3", "C", -0.4, 0.5),
    ]
    columns = [
        "snp",
        "effect_allele",
        "other_allele",
        "beta_outcome",
        "se_outcome",
        "mlog10p_selection",
    ]
    assert (
        read_one_ready(FIRST / "instruments.tsv")
        .instruments.select(columns)
        .equals(found.select(columns))
    )
    assert gwas.summary.tally.dropped.total() == 1


@pytest.mark.slow
def test_a_project_of_the_first_release_downloads_nothing_and_keeps_its_numbers(tmp_path):
    project = shutil.copytree(FIRST / "project", tmp_path / "project", symlinks=True)
    (download,) = project.glob("resources/downloads/*/outcome.txt.gz")
    before = download.stat()
    printed = snakemake(project)  # Its address is on a host that cannot exist.
    assert len(printed) < 4000
    assert printed.rstrip().endswith("results/gwas/report.html")
    assert download.stat().st_mtime_ns == before.st_mtime_ns
    assert (project / "results/gwas/studies/three/fates.tsv").exists()
    for file in (FIRST / "project").glob("results/gwas/**/*.tsv"):
        old, new = tsv(file), tsv(project / file.relative_to(FIRST / "project"))
        if file.name == "estimates.tsv":
            new = new.filter(~pl.col("method").is_in(["raps_corrected", "divw", "presso"]))
        if file.name in ("estimates.tsv", "instruments.tsv", "priors.tsv"):
            assert_frame_equal(new.select(old.columns), old, rel_tol=1e-7)
        assert new.columns[: old.width] == old.columns


def with_corrected_tests(old):
    """Release 1.1 gave the modified Q too few degrees of freedom, and MR-PRESSO a p of 0."""
    draws = json.loads((FIRST / "project-1.1/results/gwas/provenance.json").read_text())
    draws, rows, latest = draws["settings"]["resamples"], [], {}
    for *key, method, quantity, value in old.rows():
        if (method, quantity) == ("modified", "q_df"):
            value += 1
        elif (method, quantity) == ("modified", "q_p"):
            value = stats.chi2.sf(latest["q"], latest["q_df"])
        elif method == "presso" and quantity.endswith("_p") and value is not None:
            value = (value * draws + 1) / (draws + 1)
        latest[quantity] = value
        rows.append((*key, method, quantity, value))
    return pl.DataFrame(rows, old.schema, orient="row")


@pytest.mark.slow
def test_a_project_of_release_1_1_downloads_nothing_and_keeps_every_number(tmp_path):
    """It has two studies of GWAS, a ready table, a multivariable study and two screens."""
    stored = FIRST / "project-1.1"
    project = shutil.copytree(stored, tmp_path / "project", symlinks=True)
    (download,) = project.glob("resources/downloads/*/y.tsv.gz")
    before = download.stat()
    snakemake(project)  # Its address is a port of this host on which nothing listens.
    assert download.stat().st_mtime_ns == before.st_mtime_ns
    assert not (project / "results/set_aside").exists()
    tables = sorted(stored.glob("results/gwas/**/*.tsv"))
    assert len(tables) == 84
    for file in tables:
        old, new = tsv(file), tsv(project / file.relative_to(stored))
        assert new.columns[: old.width] == old.columns
        if file.name == "sensitivity.tsv" and file.parent.name != "tables":
            old = with_corrected_tests(old)
            new = new.join(old, on=old.columns[:-1], how="semi", maintain_order="left")
        if file.name in ("ldsc.tsv", "overlap.tsv") and old["n_snps"].count():  # Less the MHC.
            new = new.with_columns(pl.col("n_snps").replace(599, 600))
        if "warnings" in old.columns:  # The members' checks are compared in warnings.tsv.
            old = old.drop("warnings")
        if file.name == "warnings.tsv":
            before, now = (Counter(it["study", "check"].rows()) for it in (old, new))
            assert not now - before
            # Winner's curse is now warned of only where it could matter.
            assert {check for _, check in before - now} <= {"winners_curse"}
        elif file.parent.name != "tables" and file.name != "strobe_mr.tsv":  # Those are prose.
            assert_frame_equal(new.select(old.columns), old, rel_tol=1e-6, abs_tol=0)
    old, new = (
        json.loads((it / "results/gwas/provenance.json").read_text()) for it in (stored, project)
    )
    assert old.keys() <= new.keys()
    assert {key: new["settings"][key] for key in old["settings"]} == old["settings"]
    assert new["inputs"] == old["inputs"]


@pytest.mark.slow
def test_a_project_of_release_1_2_keeps_every_number(tmp_path):
    """It has a screen, and a study with pooled outcomes, a mediator and the extra methods."""
    stored = FIRST / "project-1.2"
    project = shutil.copytree(stored, tmp_path / "project")
    snakemake(project)
    assert not (project / "results/set_aside").exists()
    tables = sorted(stored.glob("results/gwas/**/*.tsv"))
    assert {"mediation.tsv", "pooling.tsv", "verdicts.tsv"} <= {file.name for file in tables}
    for file in tables:
        old, new = tsv(file), tsv(project / file.relative_to(stored))
        assert new.columns[: old.width] == old.columns
        if "step" not in old.columns:  # A reason for removing variants is a label, and stays.
            old = old.drop("message", "reason", strict=False)  # Their wording may change.
        assert_frame_equal(new.select(old.columns), old, rel_tol=1e-6, abs_tol=0)


def test_a_later_format_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "FORMAT_VERSION", 2)
    with stored.writing_stored(tmp_path / "later") as writer:
        writer.write(pl.DataFrame({"rsid": [1]}))
    with pytest.raises(InputError, match="Upgrade mrflow"):
        stored.Stored(tmp_path / "later")


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "x.arrow").write_bytes((FIRST / "x.arrow").read_bytes()[:-9])
    with pytest.raises(InputError, match=r"x\.arrow: is damaged"):
        StoredGwas(tmp_path / "x.arrow")
