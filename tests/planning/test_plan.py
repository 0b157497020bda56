"""Which files each job needs, with no Snakemake."""

import time
from pathlib import Path

import pytest
from support.jobs import jobs_behind, plan_here, stages

from mrflow.check.needs import needs_of
from mrflow.download.source import Source
from mrflow.errors import InputError
from mrflow.jobs import tasks
from mrflow.project.configuration import read_configuration
from mrflow.project.shipped import init_project
from mrflow.terms import CORRECTED


def job_of(stage, **wildcards):
    return plan_here().job(stage, {"route": "gwas"} | wildcards)


def tasks_of(plan, target, stage):
    return [job.task for job in jobs_behind(plan, target) if type(job.task) is stage]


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
    plan = plan_here()
    # Thirteen GWAS, UK Biobank's variants, the panel and the LD scores; and four deposits.
    for target, count in {"gwas": 16, "published": 4, "download": 20, "demo": 0}.items():
        fetched = {task.source for task in tasks_of(plan, target, tasks.Fetch)}
        checks = tasks_of(plan, target, tasks.CheckAddresses)
        assert len(fetched) == count
        assert {source for check in checks for source in check.sources} == fetched


def test_datasets_share_the_parse_of_their_variant_file(paper):
    (shared,) = tasks_of(plan := plan_here(), "gwas", tasks.ParseRsids)
    assert shared.target == Path("resources/gwas/rsids/bmi_ukb.arrow")
    assert (
        plan.job(tasks.ParseGwas, {"route": "gwas", "dataset": "mi_ukb"}).task.rsids
        == shared.target
    )


def test_the_demo_is_the_same_design_on_simulated_files(paper):
    plan = plan_here()
    demo, real = (plan.routes[name].route for name in ("demo", "gwas"))
    assert (demo.specifications, demo.presentations.keys()) == (
        real.specifications,
        real.presentations.keys(),
    )
    assert [it.labels for it in demo.presentations.values()] == [
        it.labels for it in real.presentations.values()
    ]
    demo, real = (jobs_behind(plan, name) for name in ("demo", "gwas"))
    sources = {file for job in demo for file in job.sources + job.made_sources} - {
        Path("config/paper/earlier-studies.tsv")
    }
    assert all(file.is_relative_to("resources/demo/simulated") for file in sources)
    assert stages(demo) - stages(real) == {"SimulateGwas", "SimulateReference", "WriteTruth"}
    assert stages(real) - stages(demo) == {"CheckAddresses", "Fetch", "CompareCetp", "Score"}


def test_the_demo_leaves_out_a_name_that_the_project_uses_for_another_kind_of_study(own):
    Path("config/studies.tsv").write_text(
        "study,selection,exposure,outcome,instruments\nlipids_cad,,,,a.tsv\nbmi_cad,,,,b.tsv\n"
    )
    rows = plan_here().routes["demo"].project.rows
    assert (len(rows), "lipids_cad" in rows, "bmi_cad" in rows) == (15, False, True)


def test_only_the_routes_that_a_project_has(own):
    plan = plan_here()
    assert all(file.startswith("results/gwas/") for file in plan.target("all")[:-1])
    assert plan.target("download")[:-1] == ["resources/downloads/GCST000001/link"]
    with pytest.raises(InputError, match="no study has a `published` entry"):
        plan.target("published")


def test_files_by_chromosome_and_a_catalog_files_chain(own):
    files = job_of(tasks.ParseGwas, dataset="x").task.files
    assert list(map(str, files)) == ["x.1.tsv", "x.2.tsv", "x.10.tsv"]
    chains = job_of(tasks.AnalyseStudy, study="a").task.data.chains
    assert chains == {"y": Path("resources/gwas/chains/y/to_GRCh37.chain")}


def test_scores_are_made_only_for_a_study_that_measures_overlap(own):
    Path("config/config.yaml").write_text("panel: {path: panel.vcf}\ncorrect: no\n")
    assert tasks_of(plan_here(), "gwas", tasks.ScorePanel) == []
    Path("config/studies.tsv").write_text(
        "study;selection;exposure;outcome;correct;error_correlation\na;;x;y;Auto\nb;;x;y;FALSE;-0,2\n"
    )
    a, b = tasks_of(plan_here(), "gwas", tasks.AnalyseStudy)
    assert (a.data.scores, b.data.scores) == (
        Path("resources/gwas/panels/default/ld_scores.arrow"),
        None,
    )
    assert (a.specification.error_correlation, b.specification.error_correlation) == (None, -0.2)


def test_only_the_papers_studies_keep_its_method_as_their_main_estimate(paper):
    with Path("config/studies.tsv").open("a") as design:
        design.write("mine\tldl_2010\tldl_2013\tis\n")
    studies = plan_here().project.specifications
    assert [name for name, it in studies.items() if it.primary == CORRECTED] == [
        "lipids_cad",
        "mine",
    ]


def test_a_missing_file_is_its_jobs_problem_and_not_the_plans(own):
    problem = job_of(tasks.ParseGwas, dataset="gone").problem
    assert "gone.tsv: does not exist, and dataset 'gone' needs it" in problem
    assert "results/gwas/report.html" in plan_here().target("all")


def test_a_key_follows_the_files_of_earlier_jobs_and_no_others(own):
    def keys():
        return [job_of(tasks.AnalyseStudy, study=name).key for name in "ab"]

    first = keys()
    Path("gone.tsv").touch()
    second = keys()
    Path("x.10.tsv").unlink()
    assert [old == new for old, new in zip(first, second, strict=True)] == [True, False]
    assert set(keys()).isdisjoint(second)


def test_a_new_file_joins_one_of_a_screens_jobs(own):
    Path("config/datasets.yaml").write_text("x: {path: x.1.tsv}\nys: {path: 'y_{trait}.tsv'}\n")
    Path("config/studies.tsv").write_text("study,selection,exposure,outcome\ns,,x,ys\n")

    def dealt(*traits):
        for trait in traits:
            time.sleep(0.02)  # The clock of a file system is coarse.
            Path(f"y_{trait}.tsv").touch()
        batches = tasks_of(plan_here(), "gwas", tasks.ScreenBatch)
        return ["".join(batch.families["outcome"].files) for batch in batches]

    assert dealt(*"bcd") == ["bd", "c"]
    assert dealt("a") == ["bd", "ca"]


def test_the_check_looks_at_every_download_of_the_plan(paper):
    plan = plan_here()
    needs = needs_of(read_configuration(plan.project.settings))
    keys = {Source.of("", need.entry).key for need in needs if "url" in need.entry}
    assert keys == {task.source.key for task in tasks_of(plan, "all", tasks.Fetch)}
