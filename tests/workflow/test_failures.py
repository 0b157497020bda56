"""One bad file costs only the studies that need it."""

import os
import pty
import subprocess
import sys

import pytest
from support import HEADLINE, bound_by_permissions, jobs_run, run, snakemake, tsv
from support.projects import load_as_module, one_study, small_project
from support.server import serving

pytestmark = pytest.mark.slow

SUMMARIES = {"warnings", "provenance", "overview_figure", "tables"}
SUMMARIES |= {"ld_score_regression", "report_page", "supplement", "finish"}


def statuses(results):
    rows = tsv(results / "estimates.tsv").filter(instruments="all", method=HEADLINE)
    return dict(rows.select("study", "status").rows())


def test_as_a_module_the_rest_is_finished_and_then_only_what_failed(tmp_path):
    with serving() as server:
        project = small_project(
            tmp_path,
            datasets={"dead": f"url: {server.url}/y.tsv", "empty": f"path: {tmp_path}/empty.tsv"},
            studies={"good": ("x", "y"), "lost": ("x", "dead"), "no_hits": ("empty", "y")},
        )
        (project / "empty.tsv").write_text((project / "x.tsv").read_text().partition("\n")[0])
        load_as_module(project, "mrflow.snakefile()", "mr/")
        results = project / "mr/results/gwas"

        output = snakemake(project, "mr_all", ok=False)
        assert statuses(results) == {"good": "ok", "lost": "failed", "no_hits": "no instruments"}
        assert output.index("cannot download dead") < output.index("steps done")
        ending = output[output.index("the run is incomplete") :]
        for words in (f"{server.url}/y.tsv: HTTP 404", "Not run: lost", "mirror=DIR"):
            assert words in ending
        assert "Error in rule" not in output
        assert len(output) < 4000
        assert f"{server.url}/y.tsv" in (results / "report.html").read_text()

        server.files["/y.tsv"] = (project / "y.tsv").read_bytes()
        jobs = jobs_run(output := snakemake(project, "mr_all"))
    own = {"check_addresses", "fetch", "parse_gwas", "select_instruments", "study_figures"}
    assert jobs.pop("mr_stack_tables") == 3  # The estimates, verdicts and colocalisations.
    assert jobs == {f"mr_{name}": 1 for name in (*own, *SUMMARIES, "all")}
    assert statuses(results)["lost"] == "ok"
    assert output.rstrip().endswith("mr/results/gwas/report.html")
    assert "Nothing to be done" in snakemake(project, "mr_all")


def test_a_file_as_the_target_still_ends_in_failure(tmp_path):
    project = small_project(
        tmp_path,
        datasets={name: f"path: {name}.tsv" for name in ("page", "gone", "shut")},
        studies={"both": ("page", "gone"), "locked": ("shut", "gone")},
    )
    (project / "page.tsv").write_text("<html>Not found</html>")
    (project / "closed").mkdir(mode=0)
    (project / "shut.tsv").symlink_to("closed/x.tsv")
    targets = "results/gwas/estimates.tsv", "results/gwas/provenance.json"
    output = run(*bound_by_permissions(), "snakemake", "-c2", *targets, cwd=project, ok=False)
    ending = output[output.index("because of 3 problems") :]
    assert "x.tsv: cannot be read (Permission denied)" in ending
    assert "page.tsv: is a web page, not data" in ending
    assert "gone.tsv: does not exist" in ending
    assert "is a web page" in (project / "logs/gwas/parse_gwas/page.log").read_text()
    assert statuses(project / "results/gwas") == {"both": "failed", "locked": "failed"}


def test_a_terminal_gets_a_bar_and_a_flag_brings_everything_back(tmp_path):
    project = small_project(tmp_path, datasets={}, studies={"s": ("x", "y")})
    targets = [f"resources/gwas/sumstats/{name}.arrow" for name in "xy"]
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "snakemake", "--cores", "1", *targets]
    subprocess.run(command, cwd=project, stderr=theirs, check=True)
    shown = os.read(ours, 1 << 16).decode()
    assert "[##########          ] 1/2 steps" in shown
    assert "rule parse_gwas" not in shown
    for flag in ("--printshellcmds", "--verbose"):
        assert "rule parse_gwas:" in snakemake(project, targets[0], "--force", flag)


def test_ld_scores_that_cannot_be_had_cost_no_study(tmp_path):
    project = one_study(tmp_path)
    with (project / "config/config.yaml").open("a") as config:
        config.write("ld_scores: {path: gone.tar.gz}\n")
    targets = "results/gwas/estimates.tsv", "results/gwas/ldsc.tsv"
    assert "gone.tar.gz: does not exist" in snakemake(project, *targets, ok=False)
    assert statuses(project / "results/gwas") == {"s": "ok"}
    assert tsv(project / "results/gwas/ldsc.tsv")["intercept"].count() == 3
