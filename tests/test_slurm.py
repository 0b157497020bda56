"""The Slurm profile, on the one-node cluster that .ci/slurm starts and on no other."""

import os
import subprocess
import threading
from pathlib import Path

import pytest
from support import ROOT, need, run, snakemake
from support.projects import one_study
from support.server import serving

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


def test_a_cancelled_job_is_retried_and_the_result_equals_a_local_runs(cluster, tmp_path):
    local, project = one_study(tmp_path / "local"), one_study(tmp_path / "submitted")
    snakemake(local, ESTIMATES)
    finished = threading.Event()

    def cancel_midway():
        while not finished.wait(0.02):
            if (project / "logs/gwas/instruments/s.log").exists():
                (job,) = queue(project, "running")
                # What a job that was writing its output when it died would leave.
                (project / "results/gwas/studies/s/instruments.tsv").write_text("snp\teffect_al")
                return run("scancel", "--full", "--signal=KILL", job[0])
        return None

    threading.Thread(target=cancel_midway, daemon=True).start()
    with serving() as server:
        server.files["/outcome.csv"] = (project / "outcome.csv").read_bytes()
        datasets = project / "config/datasets.yaml"
        datasets.write_text(
            datasets.read_text().replace(f"path: {project}/outcome", f"url: {server.url}/outcome")
        )
        try:
            run("snakemake", "--profile", "profiles/slurm", *OPTIONS.split(), cwd=project)
        finally:
            finished.set()

    assert (project / ESTIMATES).read_bytes() == (local / ESTIMATES).read_bytes()
    assert (project / "results/gwas/report.html").exists()
    jobs = queue(project, "all")
    first, second = (job for job in jobs if "select_instruments" in job[5])
    assert (first[1] != "COMPLETED", second[1]) == (True, "COMPLETED")
    assert int(second[3].rstrip("M")) == 2 * int(first[3].rstrip("M"))
    comments = " ".join(job[5] for job in jobs)
    assert "fetch" not in comments
    assert len(jobs) == 8, comments  # Four parses, the selection twice, and two groups.


def test_the_set_up_refuses_another_slurm(tmp_path):
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs\n")
    output = run(
        "bash", ROOT / ".ci/slurm", env={"SLURM_CONF": str(tmp_path / "slurm.conf")}, ok=False
    )
    assert "Nothing was changed" in output
