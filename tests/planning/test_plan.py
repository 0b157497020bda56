"""Which files each job needs, with no Snakemake."""

import time
from pathlib import Path

import pytest
import yaml
from mrflow.files.stamps import Stamp

from mrflow.check.needs import needs_of
from mrflow.download.source import Source
from mrflow.errors import InputError
from mrflow.planning.plan import Plan
from mrflow.project.configuration import read_configuration
from mrflow.project.project import Project
from mrflow.project.shipped import init_project


def plan_of():
    config = yaml.safe_load(Path("config/config.yaml").read_text())
    plan = Plan(Project.load(config), lambda: Path("resources"))
    plan.refresh_stamps()
    return plan


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init_project(tmp_path, paper=True)


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init_project(tmp_path, paper=False)
    for name in ("x.1.tsv", "x.10.tsv", "x.2.tsv", "panel.vcf"):
        Path(name).write_text(name)
    Path("config/config.yaml").write_text("panel: {path: panel.vcf}\n")
    Path("config/datasets.yaml").write_text(
        "x: {path: 'x.{chrom}.tsv'}\ny: {accession: GCST000001}\ngone: {path: gone.tsv}\n"
        "unused: {url: 'http://files.invalid/unused'}\n"
    )
    Path("config/studies.tsv").write_text("study,selection,exposure,outcome\na,,x,y\nb,,x,gone\n")


def test_the_papers_downloads(paper):
    plan = plan_of()
    # Thirteen GWAS, UK Biobank's variants, the panel and the LD scores; and four deposits.
    assert (len(plan.addresses("gwas")), len(plan.addresses("published"))) == (16, 4)
    assert len(plan.outputs("download")) == 20
    assert plan.addresses("demo") == {}
    assert plan.address_checks("published") == ["resources/published/addresses.json"]
    assert plan.address_checks("demo") == []


def test_datasets_share_the_parse_of_their_variant_file(paper):
    route = plan_of().route("gwas")
    assert route.gwas("mi_ukb").parsed == {"rsids": ["resources/gwas/rsids/bmi_ukb.arrow"]}
    assert sum("/rsids/" in job.name for job in route.jobs()) == 1


def test_the_demo_is_the_same_design_on_simulated_files(paper):
    plan = plan_of()
    demo, real = plan.route("demo"), plan.route("gwas")
    assert [job.name.removeprefix("demo") for job in demo.jobs()] == [
        job.name.removeprefix("gwas") for job in real.jobs()
    ]
    assert all(file.startswith("resources/demo/simulated/") for file in demo.source_files())
    assert demo.labels() == real.labels()
    assert (demo.page()["scorecard"], real.page()["truth"]) == ([], [])


def test_only_the_routes_that_a_project_has(own):
    plan = plan_of()
    assert plan.routes_of("all") == ["gwas"]
    assert plan.outputs("download") == ["resources/downloads/GCST000001/link"]
    with pytest.raises(InputError, match="no study has a `published` entry"):
        plan.outputs("published")


def test_files_by_chromosome_and_a_catalog_files_chain(own):
    route = plan_of().route("gwas")
    assert route.gwas("x").inputs["source"] == ["x.1.tsv", "x.2.tsv", "x.10.tsv"]
    assert route.study("a").inputs["chains"] == ["resources/gwas/chains/y/to_GRCh37.chain"]
    assert route.selection("a")["lifted"] == ["y"]


def test_scores_are_made_only_for_a_study_that_measures_overlap(own):
    Path("config/config.yaml").write_text("panel: {path: panel.vcf}\ncorrect: no\n")
    assert not any("/scores/" in job.name for job in plan_of().route("gwas").jobs())
    Path("config/studies.tsv").write_text(
        "study;selection;exposure;outcome;correct;error_correlation\na;;x;y;Auto\nb;;x;y;FALSE;-0,2\n"
    )
    route = plan_of().route("gwas")
    assert route.study("a").inputs["scores"] == ["resources/gwas/panels/default/ld_scores.arrow"]
    assert route.study("b").inputs["scores"] == []
    assert (route.error_correlation("a"), route.error_correlation("b")) == (None, -0.2)


def test_only_the_papers_studies_keep_its_method_as_their_headline(paper):
    with Path("config/studies.tsv").open("a") as design:
        design.write("mine\tldl_2010\tldl_2013\tis\n")
    studies = plan_of().route("gwas").studies()
    assert [name for name in studies if studies[name]["leads_with_corrected"]] == [
        "lipids_cad",
        "mine",
    ]


def test_a_missing_file_is_its_jobs_problem_and_not_the_plans(own):
    plan = plan_of()
    stamp = plan.route("gwas").gwas("gone").stamp
    assert "gone.tsv: does not exist, and dataset 'gone' needs it" in Stamp(stamp).problem()
    assert "results/gwas/report.html" in plan.target("all")


def test_a_stamp_changes_only_with_its_files_or_after_a_failure(own):
    stamp = Stamp(plan_of().route("gwas").gwas("x").stamp)

    def planned_again():
        plan_of()
        return stamp.path.read_text()

    assert (first := planned_again()) == planned_again()
    Path("x.10.tsv").unlink()
    assert (second := planned_again()) != first
    plan = plan_of()
    stamp.ask_for_retry("It broke.")
    assert plan.new_failures() == ["It broke."]
    assert second != planned_again() == planned_again()
    assert (plan.new_failures(), stamp.failure()) == ([], "It broke.")


def test_a_new_file_joins_one_of_a_screens_jobs(own):
    Path("config/datasets.yaml").write_text("x: {path: x.1.tsv}\nys: {path: 'y_{trait}.tsv'}\n")
    Path("config/studies.tsv").write_text("study,selection,exposure,outcome\ns,,x,ys\n")

    def dealt(*traits):
        for trait in traits:
            time.sleep(0.02)  # The clock of a file system is coarse.
            Path(f"y_{trait}.tsv").touch()
        jobs = plan_of().route("gwas").jobs()
        return [job.inputs["source_outcome"] for job in jobs if "/screen/" in job.name]

    assert dealt(*"bcd") == [["y_b.tsv", "y_d.tsv"], ["y_c.tsv"]]
    assert dealt("a") == [["y_b.tsv", "y_d.tsv"], ["y_c.tsv", "y_a.tsv"]]


def test_the_check_looks_at_every_download_of_the_plan(paper):
    plan = plan_of()
    needs = needs_of(read_configuration(plan.project.settings))
    keys = {Source.of("", need.entry).key for need in needs if "url" in need.entry}
    assert keys == {*plan.addresses("gwas"), *plan.addresses("published")}
