"""A script's fingerprint covers the code that it runs, and little else."""

import ast
import sys

import pytest
from support import ROOT, run

from mrflow.jobs.code import imported_files

SOURCE, SCRIPTS = ROOT / "src", sorted(ROOT.glob("scripts/*.py"))


def covered(script):
    files = imported_files(ROOT / "scripts" / script)
    return {str(it.relative_to(SOURCE / "mrflow")) for it in files if it.is_relative_to(SOURCE)}


def test_every_import_has_the_form_that_the_fingerprint_finds():
    for file in (*SOURCE.rglob("*.py"), *SCRIPTS):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                assert not any(it.name.startswith("mrflow") for it in node.names), file
            assert not (isinstance(node, ast.ImportFrom) and node.level), file


@pytest.mark.slow
def test_it_has_every_module_that_python_loads_for_a_study():
    code = (
        "import sys, mrflow.analysis.pipeline, mrflow.estimators.registry as it; it.all_methods()\n"
        "print(*(it.__file__ for name, it in sys.modules.items() if name.startswith('mrflow.')))"
    )
    loaded = {it.rpartition("/src/mrflow/")[2] for it in run(sys.executable, "-c", code).split()}
    assert {it for it in loaded if not it.endswith("__init__.py")} <= covered("analyse_study.py")
    assert {"project/regions.py", "estimators/presso.py"} <= loaded


def test_data_files_count_and_the_report_is_no_part_of_a_study():
    assert "sumstats/formats/metal.yaml" in covered("parse_gwas.py")
    assert "report/templates/blocks.html" in covered("report_page.py")
    assert not [name for name in covered("analyse_study.py") if name.startswith("report/")]
    assert not [name for name in covered("parse_gwas.py") if name.startswith("estimators/")]


@pytest.mark.slow
def test_a_script_gets_its_job_before_any_numerical_library_has_chosen_its_threads():
    code = (
        "import sys, mrflow.jobs.starting, mrflow.planning.plan\n"
        "print(sorted({'numpy', 'polars', 'pyarrow'} & sys.modules.keys()))"
    )
    assert run(sys.executable, "-c", code) == "[]\n"
