"""Families of traits, and the rows that screen them. benchmarks/screens.py measures the cost."""

import html
import re
import shutil

import numpy as np
import polars as pl
import pytest
from mrflow.screens.gather import benjamini_hochberg
from mrflow.screens.regions import read_regions
from polars.testing import assert_frame_equal
from statsmodels.stats.multitest import multipletests
from support import ROOT, run, snakemake, tsv
from support.pages import probe_page
from support.projects import small_project
from support.study import gwas, plain

from mrflow.demo.gwas import OF_LDL, ON_STROKE
from mrflow.errors import InputError
from mrflow.files.patterns import files_by_trait
from mrflow.sumstats.family import StoredFamily, parse_family
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas

ESTIMATES, SCREEN = "results/gwas/estimates.tsv", "results/gwas/screen.tsv"
ODD_NAME = "=1+1 <img src=x> $a_b$ {é}"


@pytest.fixture(scope="module")
def how_to(tmp_path_factory):
    folder = tmp_path_factory.mktemp("how to")
    commands = re.findall(r"```bash\n(.*?)```", (ROOT / "docs/screens.md").read_text(), re.DOTALL)
    output = run("bash", "-e", "-o", "pipefail", "-c", "".join(commands), cwd=folder)
    return folder / "my-screens", output


def test_both_how_tos_run_as_written_and_find_the_truth(how_to):
    project, output = how_to
    members = tsv(project / SCREEN)
    truth = {f"cis.P{at + 1}": effect for at, effect in enumerate(ON_STROKE)}
    truth |= {f"phewas.{name}": effect for name, effect in OF_LDL.items() if effect}
    found = members.filter(pl.col("q") < 0.05)
    assert members.height == 66
    assert set(truth) <= set(found["study"])
    assert found.height <= len(truth) + 2
    for row in found.filter(pl.col("study").is_in(list(truth))).rows(named=True):
        assert row["beta"] == pytest.approx(truth[row["study"]], abs=3.5 * row["se"])
    for own in (
        members.drop_nulls("p").with_columns(row=pl.col("study").str.head(3)).partition_by("row")
    ):
        assert own["q"].to_numpy() == pytest.approx(multipletests(own["p"], method="fdr_bh")[1])
    assert "of 60 members have an estimate" in output
    assert set(tsv(project / ESTIMATES)["study"]) == set(members["study"])
    assert "a screen does not split" in (project / "results/gwas/warnings.tsv").read_text()
    kept = [file.name for file in project.glob("resources/gwas/**/*.arrow")]
    assert sorted(kept) == ["ld_scores.arrow", "ldl.arrow", "stroke.arrow", "variants.arrow"]


def test_the_page_searches_and_sorts_its_members(how_to, tmp_path):
    page = how_to[0] / "results/gwas/report.html"
    found = probe_page(page, tmp_path, search="P1")
    assert (found["images"], found["broken"], found["members"]) == (2, 0, 11)
    assert found["sorted"] == 1


def test_the_row_that_the_page_shows_gives_the_members_numbers(how_to, tmp_path):
    project = shutil.copytree(how_to[0], tmp_path / "copy")
    page = (project / "results/gwas/report.html").read_text()
    rows = []
    for member in ("P2", "angina"):
        shown = re.search(
            f"<summary>{member}</summary>.*?<pre>(.*?)</pre>.*?<pre>(.*?)</pre>", page, re.S
        )
        with (project / "config/datasets.yaml").open("a") as datasets:
            datasets.write(html.unescape(shown[1]))
        rows.append(pl.read_csv(html.unescape(shown[2]).encode(), separator="\t"))
    pl.concat(rows, how="diagonal").write_csv(project / "config/studies.tsv", separator="\t")
    members = tsv(project / ESTIMATES)
    snakemake(project, ESTIMATES)
    for own in tsv(project / ESTIMATES).partition_by("study"):
        member = members.filter(study=own["study"][0].replace("_", "."))
        same = pl.lit(True)
        if "angina" in own["study"][0]:  # A row of its own splits its GWAS.
            same = pl.col("method") != "raps_corrected"
        assert own.height == member.height > 30
        assert_frame_equal(
            own.filter(same).drop("study"), member.filter(same).drop("study"), check_exact=True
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


def family_of(folder, rows, **entry):
    rows.write_csv(folder / "family.csv")
    parse_family([folder / "family.csv"], folder / "family", {"traits": "protein"} | entry)
    return StoredFamily(folder / "family")


def test_a_member_is_what_where_would_choose(tmp_path):
    rows = plain(gwas("exposure")).with_row_index()
    rows = rows.with_columns(
        se=pl.when(pl.col("index") % 7 > 0).then("se"),
        protein=pl.when(pl.col("index") > 0).then(pl.format("P{}", pl.col("index") % 3)),
        assay=pl.format("A{}", pl.col("index") % 3),
    )
    family = family_of(tmp_path, rows.drop("index"))
    assert family.traits == ["P1", "P2", "P0"]
    for trait in family.traits[:2]:
        parse_gwas(
            tmp_path / "family.csv", tmp_path / "own", {"where": {"assay": trait.replace("P", "A")}}
        )
        own, member = StoredGwas(tmp_path / "own"), family.gwas(trait)
        assert_frame_equal(member.read(*own.names), own.read(*own.names))
        assert member.summary.tally.dropped.items() < own.summary.tally.dropped.items()
        assert member.summary.tally.significant_dropped == own.summary.tally.significant_dropped
        assert "1 rows: of the whole file, of no known trait" in " ".join(member.summary.counted())


@pytest.mark.parametrize("column", ["phenotype", "tissue"])
def test_several_traits_within_a_member_are_refused(tmp_path, column):
    rows = plain(gwas("exposure")).head(100).with_columns(protein=pl.lit("P"))
    both = pl.concat(
        rows.with_columns(pl.lit(name).alias(column), beta=pl.col("beta") * sign)
        for name, sign in (("a", 1), ("b", -1))
    )
    with pytest.raises(InputError, match=f"several traits: {column} has 2"):
        family_of(tmp_path, both)
    assert family_of(tmp_path, both, where={column: "b"}).gwas("P").summary.tally.kept == 100


def test_files_by_trait(tmp_path):
    for name in (
        "a.b/a.b.chr1.gz",
        "a.b/a.b.chr2.gz",
        "a.b/a.b.chr1.gz.tbi",
        "c/c.chrX.gz",
        "c/d.chr1.gz",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = files_by_trait(tmp_path / "{trait}/{trait}.chr{chrom}.gz")
    assert {trait: len(files) for trait, files in found.items()} == {"a.b": 2, "c": 1}


def test_the_table_of_regions(tmp_path):
    file = tmp_path / "genes.csv"
    file.write_text('Trait;Chr;Start;End\nA;chrX;-5;"1,000"\nA;2;1e3;2000\nB;KI270728.1;1;5\n')
    assert read_regions(file) == {"A": "X:0-1000 2:1000-2000"}
    for row, cause in (("A;1;9;5", "ends before"), ("A;1;;5", "lacks"), ("A;1;1.5;2.5", "lacks")):
        file.write_text(f"trait;chrom;start;end\n{row}\n")
        with pytest.raises(InputError, match=f"genes.csv: .*of A.*{cause}"):
            read_regions(file)


def test_q_values_pass_over_members_with_no_estimate():
    p = np.random.default_rng(0).random(200).round(2) ** 3
    q = benjamini_hochberg(np.r_[np.nan, p])
    assert np.isnan(q[0])
    assert q[1:] == pytest.approx(multipletests(p, method="fdr_bh")[1])


def test_a_trait_may_be_called_na_for_sodium_and_rows_with_none_are_counted(tmp_path):
    rows = plain(gwas("exposure")).head(30)
    traits = pl.Series("trait", ["Na", "None", "NA"] * 10)
    rows.with_columns(traits).write_csv(file := tmp_path / "family.tsv", separator="\t")
    parse_family([file], tmp_path / "parsed", {"traits": "trait"})
    family = StoredFamily(tmp_path / "parsed")
    assert family.traits == ["Na", "None"]
    assert "10 rows: of the whole file" in family.gwas("Na").summary.tally.lines()[-1]
