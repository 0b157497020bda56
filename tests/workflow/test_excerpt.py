"""A small real study, against TwoSampleMR, PLINK 1.9 and mr.raps."""

import pytest
from polars.testing import assert_frame_equal
from support import HEADLINE, shared_data, snakemake, tsv
from support.projects import real_study

pytestmark = pytest.mark.slow  # The results come from Snakemake.


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    project = real_study(tmp_path_factory.mktemp("my project"))
    snakemake(project, "results/gwas/estimates.tsv")
    return project / "results/gwas"


def test_instruments(results):
    expected = tsv(shared_data("ldl-cad-excerpt/expected-instruments.tsv"))
    found = tsv(results / "studies/ldl_cad/instruments.tsv")
    assert_frame_equal(
        found.select(expected.columns[:-1]), expected.drop("p_selection"), check_exact=True
    )
    p = dict(tsv(shared_data("ldl-cad-excerpt/selection.txt.gz")).select("SNP", "P").rows())
    assert list(10 ** -found["mlog10p_selection"]) == pytest.approx(
        [p[snp] for snp in found["snp"]], rel=1e-9, abs=0
    )


def test_funnel(results):
    funnel = tsv(results / "studies/ldl_cad/funnel.tsv")
    remaining = dict(funnel.select("step", "remaining").rows())
    assert [remaining[step] for step in ("start", "intersect", "harmonise", "clump")] == [
        1692,
        514,
        508,
        27,
    ]


def test_estimates(results, cli):
    table = tsv(results / "estimates.tsv")
    ivw, raps = (
        table.filter(instruments="all", method=method).row(0, named=True)
        for method in ("ivw", HEADLINE)
    )
    assert (ivw["beta"], ivw["se"], raps["beta"], raps["se"]) == pytest.approx(
        (0.62688, 0.09008, 0.62667, 0.08776), abs=5e-6
    )
    assert raps["tau2"] == pytest.approx(5.194e-4, abs=5e-8)
    assert_frame_equal(
        tsv(cli("estimate", results / "studies/ldl_cad/instruments.tsv")[0]),
        table,
        check_exact=True,
    )
