"""What several test modules share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"
REFERENCE = ROOT / "tests" / "reference"
HEADLINE = "raps_shrinkage_overdispersed_huber"


def need(present, what):
    """Skip without `what`, except in CI, which must run everything."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def shared_data(name):
    need((DATA / name).parent.exists(), f"../shared/data/{name}")
    return DATA / name


def program(name):
    need(shutil.which(name), f"{name} on the PATH")
    return shutil.which(name)


def bound_by_permissions():
    """Return what must precede a command so that even root cannot enter a closed folder."""
    if os.geteuid() != 0:
        return []
    rights = "-dac_override,-dac_read_search"
    return [program("setpriv"), f"--bounding-set={rights}", f"--inh-caps={rights}"]


def tsv(source):
    """Read with no help from mrflow."""
    source = source.encode() if isinstance(source, str) else source
    return pl.read_csv(source, separator="\t", null_values="NA", infer_schema_length=None)


def run(*command, cwd=None, ok=True, python=sys.executable, env=None):
    """Run a command with `python`'s environment first on the PATH. Returns all that it printed."""
    path = f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env=os.environ | {"PATH": path} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert (done.returncode == 0) == ok, done.stdout[-6000:]
    assert "Traceback" not in done.stdout, done.stdout[-6000:]
    return done.stdout


def snakemake(project, *arguments, python=sys.executable, **options):
    return run(
        python, "-m", "snakemake", "--cores", "2", *arguments, cwd=project, python=python, **options
    )


def jobs_run(output):
    """How many jobs of each rule a run planned."""
    table = output.partition("Job stats:")[2].partition("\ntotal")[0]
    rows = [line.split() for line in table.strip().splitlines()[2:]]
    return {row[0]: int(row[1]) for row in rows}
