import os

import pytest

# As in a job. On such small matrices, the threads of two workers would only wait for each other.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
pytest.register_assert_rewrite("support")

from support import study  # noqa: E402

from mrflow.cli import main  # noqa: E402

_SLOWEST = (
    *("demo", "published", "rehearsal", "screens", "slurm", "reruns", "failures", "manual"),
    *("manuscript", "own_project", "ledger", "stored_files", "install"),
)


def pytest_collection_modifyitems(items):
    """The slowest modules start first, so that neither worker is left alone at the end."""
    ranks = {f"test_{name}": rank for rank, name in enumerate(_SLOWEST)}
    items.sort(key=lambda item: ranks.get(item.path.stem, len(ranks)))


@pytest.fixture
def cli(capsys):
    """Run `mrflow` in this process. Returns standard output and standard error."""

    def call(*arguments, ok=True):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert (status == 0) == ok, err
        return out, err

    return call


@pytest.fixture(scope="session")
def panel(tmp_path_factory):
    return study.make_panel(tmp_path_factory.mktemp("panel"))


@pytest.fixture(scope="session")
def clean(panel, tmp_path_factory):
    """The selection that the clean files give."""
    return study.select(tmp_path_factory.mktemp("clean"), panel)
