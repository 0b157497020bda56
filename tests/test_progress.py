"""What a run shows while it works, and when a job crashes."""

import io
import json
import os
import subprocess
import sys
import time

import pytest
from support import snakemake
from support.server import serving

from mrflow.progress import Progress
from mrflow.project.shipped import init_project


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.slow
def test_a_download_has_its_own_bar(tmp_path):
    (folder := tmp_path / "cad-txt-0123abcd").mkdir()
    (folder / ".0.part.json").write_text(json.dumps({"length": 10**7}))
    (folder / ".0.part").write_bytes(bytes(3 * 10**6))
    progress = Progress(screen := Terminal(), tmp_path, total=4)
    for _ in range(200):
        (folder / ".0.part").touch()
        if "MB" in screen.getvalue():
            break
        time.sleep(0.05)
    progress.stop()
    assert "[###       ] 3/10 MB" in screen.getvalue()


def test_with_no_terminal_a_run_of_any_size_takes_three_lines(tmp_path):
    progress = Progress(log := io.StringIO(), tmp_path, total=2000)
    for done in range(1, 2001):
        progress.advance(done, 2000)
    assert [line.split()[0] for line in log.getvalue().splitlines()] == ["500", "1000", "1500"]


@pytest.fixture
def project(tmp_path):
    """A project whose one download is not on its server."""
    init_project(tmp_path, paper=False)
    (tmp_path / "config/config.yaml").write_text("panel: {path: panel}\n")
    (tmp_path / "config/studies.tsv").write_text("study\tselection\texposure\toutcome\ns\t\tx\tx\n")
    with serving() as server:
        (tmp_path / "config/datasets.yaml").write_text(f"x: {{url: {server.url}/x.txt}}\n")
        yield tmp_path


@pytest.mark.slow
def test_a_run_that_explains_its_failure_gets_no_second_account_from_snakemake(project):
    output = snakemake(project, "download", ok=False)
    assert "HTTP 404" in output.partition("the run is incomplete")[2]
    assert "Error in rule" not in output
    assert "CalledProcessError" not in output


@pytest.mark.slow
def test_a_job_that_crashes_shows_its_traceback_and_its_rule(project):
    (broken := project / "broken").mkdir()
    (broken / "sitecustomize.py").write_text(  # It breaks the job, but not Snakemake itself.
        "import sys\n"
        "if sys.orig_argv[-1].endswith('simulate_screens.py'):\n"
        "    sys.modules['numpy'] = None\n"
    )
    path = os.pathsep.join([str(broken), *sys.path])
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "--cores", "1", "resources/demo/screens/proteins.tsv"],
        cwd=project,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0
    for words in (
        "Traceback",
        "import of numpy",
        "RuleException",
        "Error in rule simulate_screens",
    ):
        assert words in done.stderr
