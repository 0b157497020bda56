"""The Slurm profile, on the one-node cluster that .ci/slurm starts and on no other."""

import os
import subprocess
import threading
from pathlib import Path

import pytest
from support import ROOT, jobs_run, need, run, shared_data, snakemake, tsv
from support.projects import real_study
from support.server import serving

pytestmark = pytest.mark.slow

ESTIMATES = "results/gwas/estimates.tsv"
# The test cluster has no accounting, and nobody else to be polite to.
OPTIONS = (
    "--slurm-status-command squeue --slurm-no-account --latency-wait 5"
    " --slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1"
)


@pytest.fixture
def cluster():
    marker, configuration = (
        Path("/etc/slurm/installed-for-mrflow-tests"),
        Path("/etc/slurm/slurm.conf"),
    )
    ours = (
        marker.exists()
        and configuration.exists()
        and marker.read_text() == configuration.read_text()
    )
    ours = ours and not {"SLURM_CONF", "SLURM_CONF_SERVER"} & os.environ.keys()
    need(
        ours and subprocess.run(["scontrol", "ping"], capture_output=True).returncode == 0,
        "the Slurm of .ci/slurm",
    )


def queue(project, states):
    """Each job's ID, state, CPUs, megabytes, time limit and comment."""
    lines = run(
        "squeue", "--noheader", f"--states={states}", "--sort=i", "--format=%i|%T|%C|%m|%l|%k|%Z"
    ).splitlines()
    return [line.split("|")[:-1] for line in lines if line.endswith(f"|{project}")]


def test_a_killed_job_and_a_dead_address_end_in_a_local_runs_results(cluster, tmp_path):
    local, project = real_study(tmp_path / "local"), real_study(tmp_path / "submitted")
    snakemake(local, ESTIMATES)
    finished = threading.Event()

    def cancel_midway():
        while not finished.wait(0.02):
            if (project / "logs/gwas/instruments/ldl_cad.log").exists():
                (job,) = (
                    job for job in queue(project, "running") if job[5].endswith("gwas_ldl_cad")
                )
                # What a job that was writing its output when it died would leave.
                (project / "results/gwas/studies/ldl_cad/instruments.tsv").write_text(
                    "snp\teffect_al"
                )
                return run("scancel", "--full", "--signal=KILL", job[0])
        return None

    threading.Thread(target=cancel_midway, daemon=True).start()
    command = ("snakemake", "--profile", "profiles/slurm", *OPTIONS.split())
    with serving() as server:
        with (project / "config/datasets.yaml").open("a") as datasets:
            datasets.write(f"remote: {{url: {server.url}/outcome.txt}}\n")
        with (project / "config/studies.tsv").open("a") as design:
            design.write("later\thits\tldl\tremote\n")
        try:
            assert "Not run: later" in run(*command, cwd=project, ok=False)
        finally:
            finished.set()
        assert (project / "results/gwas/report.html").exists()
        estimates = (project / ESTIMATES).read_text()
        assert estimates.startswith((local / ESTIMATES).read_text())
        assert estimates.endswith("failed\n")

        jobs = [
            job
            for job in queue(project, "all")
            if job[5].endswith("instruments_wildcards_gwas_ldl_cad")
        ]
        first, second = jobs
        assert (first[1] != "COMPLETED", second[1]) == (True, "COMPLETED")
        assert int(second[3].rstrip("M")) == 2 * int(first[3].rstrip("M"))
        assert not any("fetch" in job[5] for job in queue(project, "all"))

        server.files["/outcome.txt"] = shared_data("ldl-cad-excerpt/outcome.txt").read_bytes()
        again = jobs_run(run(*command, ESTIMATES, cwd=project))
    assert (again["parse_gwas"], again["select_instruments"]) == (1, 1)
    table = tsv(project / ESTIMATES)
    assert (
        table.filter(study="later")
        .drop("study")
        .equals(table.filter(study="ldl_cad").drop("study"))
    )


def test_the_set_up_refuses_another_slurm(tmp_path):
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    output = run(
        "bash", ROOT / ".ci/slurm", env={"SLURM_CONF": str(tmp_path / "slurm.conf")}, ok=False
    )
    assert "Nothing was changed" in output
