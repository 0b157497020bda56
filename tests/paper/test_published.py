"""The `published` route, against the paper and the authors' R package."""

import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from support import HEADLINE, REFERENCE, ROOT, SHARED, jobs_run, run, shared_data, snakemake, tsv
from support.pages import compile_latex, probe_page

from mrflow.analysis.pipeline import analyse
from mrflow.files.tsv import read_tsv
from mrflow.instruments.attrition import Attrition
from mrflow.instruments.selection import Exposure, Selection
from mrflow.paper.schemas import SCORECARD
from mrflow.paper.simulation import simulate
from mrflow.results.result import Result
from mrflow.schemas import ESTIMATES, INSTRUMENTS

pytestmark = pytest.mark.slow

KEYS = ["study", "instruments", "method"]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    mirror, folder = shared_data("mirror"), tmp_path_factory.mktemp("paper")
    run("mrflow", "init", folder, "--paper")
    snakemake(folder, "published", "--config", f"mirror={mirror}")
    return folder


@pytest.fixture(scope="module")
def results(project):
    return project / "results/published"


@pytest.fixture(scope="module")
def scorecard(results):
    return read_tsv(results / "scorecard.tsv", SCORECARD)


def verdicts(rows):
    return dict(rows["verdict"].value_counts().rows())


def test_raps_fits_equal_the_r_packages(results):
    both = tsv(REFERENCE / "raps.tsv").join(tsv(results / "estimates.tsv"), on=KEYS, suffix="_ours")
    assert both.height == 360
    assert both["n_snps"].to_list() == both["n_snps_ours"].to_list()
    for name in ("beta", "se"):
        assert ((both[name] - both[f"{name}_ours"]).abs() < 0.01 * both["se"]).all(
            ignore_nulls=False
        )


def test_with_nothing_to_correct_the_corrected_estimate_is_the_papers(results):
    every = tsv(results / "estimates.tsv").filter(instruments="all")
    paper, corrected = (every.filter(method=name) for name in (HEADLINE, "raps_corrected"))
    columns = ["study", "n_snps", "beta", "se", "tau2"]
    assert paper.height == 15
    assert_frame_equal(paper[columns], corrected[columns])


def test_classical_methods_equal_twosamplemrs(results):
    estimates = tsv(results / "estimates.tsv").unpivot(
        ["beta", "se"], index=KEYS, variable_name="quantity"
    )
    ours = pl.concat(
        [
            estimates,
            *(tsv(results / f"studies/{study}/sensitivity.tsv") for study in ("bmi_cad", "bmi_is")),
        ]
    )
    both = tsv(REFERENCE / "classical.tsv").join(ours, on=[*KEYS, "quantity"], how="left")
    assert both["value_right"].to_list() == pytest.approx(both["value"].to_list(), rel=1e-6)


def test_scorecard_has_every_printed_number(scorecard):
    printed = tsv(SHARED / "reference/printed-values.tsv")
    detailed = scorecard.filter(~pl.col("table").is_in(["simulation", "bmi", "lipids"]))
    assert (
        detailed.select(*KEYS, "quantity", pl.col("printed").cast(pl.Float64)).rows()
        == printed.rows()
    )
    assert scorecard.height == 1086 + 120 + 56 + 120
    assert scorecard.filter(verdict="differs")["note"].null_count() == 0


def test_printed_numbers_are_reproduced(scorecard):
    estimates = scorecard.filter(pl.col("quantity").is_in(["beta", "se"]))
    assert verdicts(scorecard.filter(quantity="n_snps")) == {"match": 45}
    assert verdicts(estimates.filter(pl.col("method").str.starts_with("raps")))["match"] >= 719
    assert verdicts(scorecard.filter(quantity="heterogeneity_p"))["match"] >= 13
    for method in ("egger", "weighted_median"):
        rows = estimates.filter(method=method, quantity="beta").drop_nulls("computed")
        assert verdicts(rows) == {"match": 43}


def test_the_abstract_and_the_cetp_variant(results):
    table = tsv(results / "tables/results.tsv")
    assert [table.filter(Study=study)["All SNPs"].item() for study in ("BMI-IS", "HDL-CAD")] == [
        "1.19 (1.07, 1.32)",
        "0.78 (0.73, 0.84)",
    ]
    assert tsv(results / "tables/hdl_cetp.tsv").row(0)[3:] == (
        "rs247616",
        "0.78 (0.73, 0.84)",
        "0.83 (0.79, 0.88)",
    )
    assert set(table.filter(pl.col("Study").str.contains("-MI"))["Measure"]) == {"Risk difference"}


def test_leave_one_out_singles_out_cetp(results):
    study = Result.load(folder := results / "studies/hdl_cad")
    full = study.table("instruments").vstack(read_tsv(folder / "left_out.tsv", INSTRUMENTS))
    selection = Selection([Exposure(full)], Attrition("deposited", full.height))
    with_cetp = analyse(study.name, study.specification, selection)
    shifts = with_cetp.table("leave_one_out").sort(pl.col("shift").abs())
    assert shifts["snp"][-1] == "rs247616"
    assert abs(shifts["shift"][-1]) > 2 * abs(shifts["shift"][-2])


def test_raps_is_unbiased_and_covers_without_outliers(results):
    table = tsv(results / "simulation.tsv")
    assert table.height == 36
    raps = table.filter(
        pl.col("method").str.starts_with("raps"), pl.col("setting").is_in(["NOO", "NUL", "EXP"])
    )
    assert raps["replicates"].to_list() == [1000] * 6
    assert (raps["mean"] - pl.Series([0.2, 0.2, 0, 0, 0.2, 0.2])).abs().max() < 0.015
    assert raps["coverage"].is_between(0.925, 0.975).all()
    assert raps.filter(setting="NOO").sort("rmse")["method"][0] == HEADLINE


def test_a_replicate_does_not_depend_on_its_job(results):
    instruments = Result.load(results / "studies/ldl_cad_restricted").table("instruments")
    in_job = tsv(results / "simulation/WKS/500-1000.tsv").filter(replicate=777)
    assert_frame_equal(simulate("WKS", instruments, range(777, 778), seed=1), in_job, rel_tol=1e-9)


@pytest.mark.parametrize(
    ("name", "schema"), [("estimates.tsv", ESTIMATES), ("scorecard.tsv", SCORECARD)]
)
def test_equals_the_committed_snapshot(results, name, schema):
    assert_frame_equal(
        read_tsv(results / name, schema),
        read_tsv(ROOT / "results/reference" / name, schema),
        rel_tol=1e-5,
        abs_tol=1e-7,
    )


def test_every_table_compiles(results, tmp_path):
    texts = {
        file.stem: compile_latex(file, tmp_path) for file in (results / "tables").glob("*.tex")
    }
    assert len(texts) == 17
    assert "1.19 (1.07, 1.32)" in texts["bmi"]
    assert "(quoted)" in texts["lipids"]


def test_report_opens_alone_and_filters(results, tmp_path):
    assert probe_page(results / "report.html", tmp_path, "hdl-mi") == {
        "images": 38,
        "broken": 0,
        "shown": 2,
        "links": 15,
        "named": 1,
    }
    assert "There is no LD score regression" in (results / "report.html").read_text()


def test_snakemakes_own_report(project):
    snakemake(project, "published", "--report", "snakemake.html")
    assert "with a verdict and the cause" in (project / "snakemake.html").read_text()


def test_a_second_run_does_nothing_even_without_the_mirror(project):
    assert "Nothing to be done" in snakemake(project, "published", "--dry-run")


def test_scorecard_notices_a_wrong_number(project, scorecard, tmp_path):
    copy = shutil.copytree(project, tmp_path / "copy", symlinks=True)
    printed = copy / "config/paper/printed-values.tsv"
    right = "bmi_cad\tall\traps_mle_simple_l2\tbeta\t0.382"
    printed.write_text(printed.read_text().replace(right, right[:-1] + "3"))
    assert jobs_run(snakemake(copy, "results/published/scorecard.tsv")) == {"scorecard": 1}
    changed = read_tsv(copy / "results/published/scorecard.tsv", SCORECARD).filter(
        pl.col("verdict") != scorecard["verdict"]
    )
    assert changed.select("printed", "verdict", "note").rows() == [
        ("0.383", "differs", "unexplained")
    ]
