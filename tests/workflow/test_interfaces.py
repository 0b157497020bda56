"""The workflow, the command and the Python function agree on one table."""

import warnings

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from support import snakemake, tsv
from support.jobs import configure, new_project

import mrflow

pytestmark = pytest.mark.slow


def noise(exposures):
    """Return a table of no effects at all, whose variants are too close to have been clumped."""
    rng, size = np.random.default_rng(0), 30
    columns = {
        "snp": [f"rs{at}" for at in range(size)],
        "chrom": 1,
        "pos": 100 * np.arange(1, size + 1),
    }
    for name in (*exposures, "outcome"):
        columns |= {f"beta_{name}": rng.normal(0, 0.01, size), f"se_{name}": 0.01}
    return pl.DataFrame(columns)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = new_project(tmp_path_factory.mktemp("interfaces"))
    noise(["exposure"]).write_csv(folder / "one.tsv", separator="\t")
    noise(["a", "b"]).write_csv(folder / "two.tsv", separator="\t")
    rows = ("one", "", "", "", "", "one.tsv"), ("two", "", "a,b", "", "", "two.tsv")
    configure(folder, *rows, resamples=1000)
    snakemake(
        folder, *(f"results/gwas/{it}.tsv" for it in ("estimates", "multivariable", "warnings"))
    )
    return folder


@pytest.mark.parametrize(("study", "table"), [("one", "estimates"), ("two", "multivariable")])
def test_the_same_numbers_and_warnings(project, cli, study, table):
    rows = tsv(project / "results/gwas/warnings.tsv").filter(study=study)
    expected = [f"{check}: {message}" for _, check, message in rows.rows()]
    assert {"weak_instruments", "correlated_instruments"} <= set(rows["check"])

    printed, said = cli("estimate", project / f"{study}.tsv")
    assert printed == (project / f"results/gwas/{table}.tsv").read_text()
    assert [
        it.removeprefix("warning: ") for it in said.splitlines() if it.startswith("warning: ")
    ] == expected

    frame = tsv(project / f"{study}.tsv").to_pandas()
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", mrflow.MrflowWarning)
        fits = mrflow.estimate(frame, study=study)
    assert_frame_equal(pl.from_pandas(fits), tsv(printed), check_exact=True, check_dtypes=False)
    assert [str(it.message) for it in raised if it.category is mrflow.MrflowWarning] == expected
