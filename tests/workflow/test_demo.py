"""The demo, run as a user would: from a wheel, in a new project outside the checkout."""

import shutil

import polars as pl
import pytest
from scipy import stats
from support import HEADLINE, ROOT, jobs_run, run, snakemake, tsv
from support.installs import install
from support.pages import pdf_text, probe_page

from mrflow.analysis.data import GwasData
from mrflow.analysis.pipeline import analyse
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.sources import Sources
from mrflow.panel.store import Panel
from mrflow.specification import Specification
from mrflow.sumstats.store import StoredGwas

pytestmark = pytest.mark.slow

SUMMARIES = {
    "demo",
    "truth",
    "stack_tables",
    "warnings",
    "overview_figure",
    "tables",
    "provenance",
    "report_page",
    "supplement",
    "finish",
}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run("python", "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    return install(next(folder.glob("*.whl")), folder / "venv")


@pytest.fixture(scope="module")
def project(python, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    run("mrflow", "init", folder, "--paper", python=python)
    (folder / "printed.txt").write_text(snakemake(folder, "demo", python=python))
    return folder


@pytest.fixture(scope="module")
def results(project):
    return project / "results/demo"


def test_estimates_lie_within_sampling_error_of_the_truth(results):
    fits = tsv(results / "estimates.tsv").filter(instruments="all", method=HEADLINE)
    both = fits.join(tsv(results / "truth.tsv"), on="study")
    assert both.height == 15
    assert both["n_snps"].min() > 300
    assert ((both["beta"] - both["beta_right"]) / both["se"]).abs().max() < stats.norm.isf(
        0.005 / 15
    )
    assert (both["beta"].sign() == both["beta_right"].sign()).all()


def test_corrected_estimates_lie_within_sampling_error_too(results):
    fits = tsv(results / "estimates.tsv").filter(method="raps_corrected")
    both = fits.join(tsv(results / "truth.tsv"), on="study")
    errors = (both["beta"] - both["beta_right"]) / both["se"]
    assert errors.count() == 15
    assert errors.abs().max() < stats.norm.isf(0.005 / 15)


def test_true_effects_are_supported(results):
    verdicts = dict(tsv(results / "verdicts.tsv").select("study", "verdict").rows())
    assert [verdicts[study] for study in ("ldl_cad", "hdl_cad")] == ["supported"] * 2
    assert set(tsv(results / "verdicts.tsv").filter(method="raps")["verdict"]) == {"unchecked"}


@pytest.mark.parametrize("pair", [("ldl_2013", "cad"), ("hdl_2013", "cad"), ("ldl_2013", "is")])
def test_from_two_gwas_the_true_direction_is_supported_and_the_reverse_is_not(project, pair):
    parsed = project / "resources/demo"
    (panel,) = {file.parent for file in parsed.glob("panels/*/*")}
    gwas = {name: StoredGwas(parsed / f"sumstats/{name}.arrow") for name in pair}
    sources = Sources(gwas, Panel(panel / "variants.arrow", panel / "genotypes.bin"))
    data = GwasData(sources, PanelScores(panel / "ld_scores.arrow"))
    forward, reverse = (
        analyse("s", Specification((x,), y, resamples=20), data).verdict.standing
        for x, y in (pair, pair[::-1])
    )
    assert forward == "supported"
    assert reverse in ("doubtful", "no evidence")


def test_the_lipids_direct_effects_lie_within_sampling_error(results):
    fits = tsv(results / "multivariable.tsv").filter(instruments="all", method="raps")
    truth = dict(tsv(results / "truth.tsv").rows())
    assert fits["exposure"].to_list() == ["ldl_2013", "hdl_2013", "tg_2013"]
    for name, beta, se in fits.select("exposure", "beta", "se").rows():
        assert beta == pytest.approx(truth[name.replace("2013", "cad")], abs=3 * se)
    assert "Lipids together on CAD (beyond the paper)" in (results / "report.html").read_text()


def test_it_prints_little_and_ends_with_the_results(project):
    printed = (project / "printed.txt").read_text()
    assert len(printed.encode()) < 10_000
    assert "BMI-CAD" in printed
    assert printed.rstrip().endswith("results/demo/report.html")


def test_clean_data_raises_no_false_warning(results):
    """The exposure and outcome of `cad_cad` are one trait, so its slope is 1 in reverse too."""
    assert tsv(results / "warnings.tsv")["study", "check"].rows() == [("cad_cad", "direction")]


def test_ld_score_regression_finds_the_one_overlap(results):
    table = tsv(results / "ldsc.tsv")
    assert table.height == 78
    (overlap,) = table.filter("intercept_significant").rows(named=True)
    assert (overlap["dataset_1"], overlap["dataset_2"]) == ("bmi_ukb", "mi_ukb")
    assert overlap["intercept"] == pytest.approx(0.5, abs=3 * overlap["intercept_se"])
    assert "East Asian" in table.filter(dataset_1="bmi_jap")["flag"][0]
    same_trait = table.filter(dataset_1="ldl_2010", dataset_2="ldl_2013").row(0, named=True)
    assert same_trait["rg"] == pytest.approx(1, abs=3 * same_trait["rg_se"])
    assert table.filter(dataset_1="hdl_2013", dataset_2="cad")["rg"].item() < 0


def test_every_table_and_figure_says_that_it_is_simulated(results):
    assert not (results / "scorecard.tsv").exists()
    tables, figures = list(results.glob("tables/*")), list(results.glob("figures/**/*.pdf"))
    assert (len(tables), len(figures)) == (36, 39 + 16 * 5)
    for table in tables:
        assert "simulated" in table.read_text().lower() or tsv(table).is_empty(), table
    for figure in figures:
        assert "Simulated data" in pdf_text(figure), figure
    drawings = list(results.glob("figures/**/*.svg"))
    assert [">Simulated data<" in drawing.read_text() for drawing in drawings] == [True] * 48


def test_report_opens_alone(results, tmp_path):
    assert probe_page(results / "report.html", tmp_path) == {
        "images": 39,
        "broken": 0,
        "shown": 16,
        "links": 15,
        "named": 1,
    }


def test_a_second_run_does_nothing_and_a_new_row_only_its_own_jobs(project, python, tmp_path):
    assert "Nothing to be done" in snakemake(project, "demo", python=python)
    copy = shutil.copytree(project, tmp_path / "copy")
    with (copy / "config/studies.tsv").open("a") as design:
        design.write("ldl_is\tldl_2010\tldl_2013\tis\n")
    jobs = jobs_run(snakemake(copy, "demo", python=python))
    assert jobs.pop("stack_tables") == 3  # These are the estimates, verdicts and colocalisations.
    assert set(jobs.values()) == {1}
    assert set(jobs) - SUMMARIES == {"select_instruments", "study_figures"}
    fit = tsv(copy / "results/demo/estimates.tsv").filter(
        study="ldl_is", instruments="all", method=HEADLINE
    )
    truth = tsv(copy / "results/demo/truth.tsv").filter(pl.col("study") == "ldl_is")["beta"].item()
    assert fit["beta"].item() == pytest.approx(truth, abs=3 * fit["se"].item())


def test_a_project_with_no_studies_plans_the_papers_demo(python, tmp_path):
    run("mrflow", "init", tmp_path, python=python)
    jobs = jobs_run(snakemake(tmp_path, "demo", "--dry-run", python=python))
    assert (jobs["select_instruments"], jobs["paper_figures"], "fetch" in jobs) == (15, 1, False)
    assert "has no studies" in snakemake(tmp_path, python=python, ok=False)


def test_the_papers_findings_lead_the_page(results):
    page = (results / "report.html").read_text()
    assert page.index("LDL-CAD, restricted") < page.index("Lipids together on CAD")
