import pytest

pytest.register_assert_rewrite("support")

from mrflow.cli import main  # noqa: E402


@pytest.fixture
def cli(capsys):
    """Run `mrflow` in this process. Returns standard output and standard error."""

    def call(*arguments, ok=True):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert (status == 0) == ok, err
        return out, err

    return call
