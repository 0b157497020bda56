"""Families of traits, and the rows that screen them. benchmarks/screens.py measures the cost."""

import html
import re
import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from statsmodels.stats.multitest import multipletests
from support import snakemake, tsv
from support.jobs import run_jobs
from support.manual import follow
from support.pages import probe_page
from support.projects import small_project

from mrflow.demo.gwas import OF_LDL, ON_STROKE

pytestmark = pytest.mark.slow

ESTIMATES, SCREEN = "results/gwas/estimates.tsv", "results/gwas/screen.tsv"
COLOC = "results/gwas/coloc.tsv"
ODD_NAME = "=1+1 <img src=x> $a_b$ {é}"


@pytest.fixture(scope="module")
def how_to(tmp_path_factory):
    folder = tmp_path_factory.mktemp("how to")
    output = follow("drug-targets", "screens", cwd=folder)
    return folder / "my-targets", output


def test_both_how_tos_run_as_written_and_find_the_truth(how_to):
    project, output = how_to
    members = tsv(project / SCREEN)
    truth = {f"cis.P{at + 1}": effect for at, effect in enumerate(ON_STROKE)}
    truth |= {f"phewas.{name}": effect for name, effect in OF_LDL.items() if effect}
    found = members.filter(pl.col("q") < 0.05)
    assert members.height == 66
    assert set(truth) <= set(found["study"])
    assert found.height <= len(truth) + 3  # One more is due to LD.
    for row in found.filter(pl.col("study").is_in(list(truth))).rows(named=True):
        assert row["beta"] == pytest.approx(truth[row["study"]], abs=3.5 * row["se"])
    for own in (
        members.drop_nulls("p").with_columns(row=pl.col("study").str.head(3)).partition_by("row")
    ):
        assert own["q"].to_numpy() == pytest.approx(multipletests(own["p"], method="fdr_bh")[1])
    assert "of 60 pairs have an estimate" in output
    assert set(tsv(project / ESTIMATES)["study"]) == {*members["study"], "cis_P1"}
    assert "a screen does not split" in (project / "results/gwas/warnings.tsv").read_text()
    kept = [file.name for file in project.glob("resources/gwas/**/*.arrow")]
    assert set(kept) == {
        f"{it}.arrow" for it in ("ld_scores", "ldl", "proteins_P1", "stroke", "variants")
    }


def test_colocalisation_tells_the_true_proteins_from_the_one_in_ld(how_to):
    results = how_to[0] / "results/gwas"
    members = tsv(results / "screen.tsv").filter(pl.col("study").str.starts_with("cis."))
    hits = members.filter(pl.col("q") < 0.05)
    assert hits.filter(exposure="P7").select("verdict", "reasons").row(0) == (
        "doubtful",
        "distinct_variants",
    )
    assert set(members.filter(verdict="supported")["exposure"]) == {f"P{at + 1}" for at in range(6)}
    assert members["warnings"].str.contains("winners_curse").sum() < 10

    assert set(tsv(results / "coloc.tsv")["study"]) == {*members["study"], "cis_P1"}
    instruments = tsv(results / "screens/cis/instruments.tsv").group_by("study")
    both = members.join(instruments.agg(pl.len(), pl.mean("f")), on="study")
    assert both["len"].to_list() == both["n_snps"].to_list() and both.height > 50
    assert both["f"].to_list() == pytest.approx(both["mean_f"].to_list())
    drawn = {file.name for file in results.glob("figures/screens/*/hit_*.png")}
    assert drawn == {f"hit_{rank + 1}.png" for rank in range(hits.height)}


def test_the_page_searches_filters_and_sorts_its_members(how_to, tmp_path):
    page = how_to[0] / "results/gwas/report.html"
    found = probe_page(page, tmp_path, search="P1")
    assert (found["broken"], found["members"], found["supported"], found["sorted"]) == (0, 11, 6, 1)


def test_the_rows_that_the_page_shows_paste_into_the_design_and_give_the_members_numbers(
    how_to, tmp_path
):
    project = shutil.copytree(how_to[0], tmp_path / "copy")
    page, design = (
        (project / "results/gwas/report.html").read_text(),
        project / "config/studies.tsv",
    )
    design.write_text(design.read_text().splitlines(keepends=True)[0])
    for member in ("P2", "angina"):
        shown = re.search(
            f"<summary>{member}</summary>.*?<pre>(.*?)</pre>.*?<pre>(.*?)</pre>", page, re.S
        )
        for file, text in zip(
            (project / "config/datasets.yaml", design), shown.groups(), strict=True
        ):
            file.write_text(file.read_text() + html.unescape(text) + "\n")
    members, posteriors = tsv(project / ESTIMATES), tsv(project / COLOC)
    assert run_jobs(project, ESTIMATES, COLOC) == []
    for own in tsv(project / ESTIMATES).partition_by("study"):
        member = members.filter(study=own["study"][0].replace("_", "."))
        same = pl.lit(True)
        if "angina" in own["study"][0]:  # A row of its own splits its GWAS.
            same = pl.col("method") != "raps_corrected"
        assert own.height == member.height > 30
        assert_frame_equal(
            own.filter(same).drop("study"), member.filter(same).drop("study"), check_exact=True
        )
    assert (
        tsv(project / COLOC).drop("study").equals(posteriors.filter(study="cis.P2").drop("study"))
    )


def test_both_sides_a_member_that_fails_and_one_that_is_added(tmp_path):
    datasets = {"xs": "path: xs.tsv, traits: trait", "ys": "path: 'ys/{trait}.tsv'"}
    project = small_project(
        tmp_path, datasets=datasets, studies={"all": ("xs", "ys"), "s": ("x", "y")}
    )
    x, y = tsv(project / "x.tsv"), tsv(project / "y.tsv")
    traits = [
        x.with_columns(trait=pl.lit(ODD_NAME)),
        x.with_columns(-pl.col("beta"), trait=pl.lit("007")),
    ]
    pl.concat(traits).sort("snp").write_csv(project / "xs.tsv", separator="\t")
    (project / "ys").mkdir()
    for name in "ab":
        y.write_csv(project / f"ys/{name}.tsv", separator="\t")
    (project / "ys/bad.tsv").write_text("<html>Not found</html>")

    assert "bad.tsv: is a web page" in snakemake(project, ok=False)
    members = pl.read_csv(project / SCREEN, separator="\t", null_values="NA")
    assert members["outcome"].to_list() == ["a", "b", "bad"] * 2
    assert members["exposure"].unique(maintain_order=True).to_list() == ["007", f"'{ODD_NAME}"]
    assert members["status"].to_list() == ["ok", "ok", "failed"] * 2
    own = tsv(project / ESTIMATES).filter(study="s", method="raps_corrected")["beta"].item()
    assert members["beta"].drop_nulls().to_list() == pytest.approx([-own, -own, own, own])
    page = (project / "results/gwas/report.html").read_text()
    assert "<img src=x>" not in page and "2 could not be run" in page

    def records():
        return {it: it.stat().st_mtime_ns for it in project.glob("resources/gwas/screens/*/*/*")}

    for name, count in (("bad", 6), ("c", 8)):
        before = records()
        y.write_csv(project / f"ys/{name}.tsv", separator="\t")
        snakemake(project, SCREEN)
        assert before.items() < records().items()
        assert len(records()) == tsv(project / SCREEN)["p"].count() == count
    assert "Nothing to be done" in snakemake(project, SCREEN)
