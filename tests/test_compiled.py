"""Kernels are cached where that is possible, and mrflow still runs where it is not."""

import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, run

import mrflow

pytestmark = pytest.mark.slow

CASES = ROOT / "tests/cases/projects"
KERNEL = """
from mrflow.compiled import kernel

@kernel()
def double(x):
    return 2 * x

print(double(21), len(double.stats.cache_hits))
"""
COMMAND = "import sys; from mrflow.cli import main; sys.exit(main(sys.argv[1:]))"
FIGURE = """
from pathlib import Path
from mrflow.report.figures import style

style.save([style.grid(1, 1, row_height=1)[0]], Path("figure"), is_simulated=True)
"""


@pytest.fixture
def read_only(tmp_path):
    """Return a function that runs Python on a copy of mrflow with nowhere to put a cache.

    Root ignores permissions, so a plain file stands wherever a folder would have to be made.
    """
    site, home = tmp_path / "site", tmp_path / "home"
    package = Path(mrflow.__file__).parent
    shutil.copytree(package, site / "mrflow", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {tmp_path, *(file.parent for file in site.rglob("*.py"))}:
        (folder / "__pycache__").touch()
    home.touch()
    env = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(home))
    env |= {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": "", "MPLCONFIGDIR": ""}

    def python(*arguments):
        printed = run(sys.executable, *arguments, cwd=tmp_path, env=env)
        assert not list(tmp_path.rglob("*.nbi"))
        return printed

    assert str(site) in python("-c", "import mrflow; print(mrflow.__file__)")
    return python


def test_a_second_process_loads_a_kernel_from_the_cache(tmp_path):
    (script := tmp_path / "script.py").write_text(KERNEL)
    assert [run(sys.executable, script).split() for _ in range(2)] == [["42", "0"], ["42", "1"]]


def test_with_nowhere_to_write_each_process_compiles(read_only, tmp_path):
    (script := tmp_path / "script.py").write_text(KERNEL)
    assert [read_only(script).split() for _ in range(2)] == [["42", "0"], ["42", "0"]]


def test_a_read_only_install_estimates_and_clumps(read_only, cli):
    ties = CASES / "floored-p-ties"
    for arguments in (
        ("estimate", CASES / "unclumped-ready-table/ready.tsv"),
        ("clump", ties / "x.tsv", "--panel", ties / "panel.vcf"),
    ):
        expected = cli(*arguments)[0].splitlines()
        assert len(expected) > 1
        printed = read_only("-c", COMMAND, *arguments).splitlines()
        assert set(expected) <= set(printed)


def test_a_read_only_install_draws(read_only, tmp_path):
    read_only("-c", FIGURE)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
