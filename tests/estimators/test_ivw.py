import pytest
from support.references import deposited, reference, values

from mrflow.analysis.data import effects_of
from mrflow.estimators.ivw import divw


@pytest.mark.slow
def test_divw_equals_the_packages():
    groups = reference("divw").partition_by("study", "options", "source")
    for rows in groups:
        effects = effects_of(deposited(rows["study"][0], "all"))
        found = divw(effects, overdispersion=rows["options"][0].endswith("true"))
        expected = values(rows, "beta")[0], values(rows, "se")[0]
        assert (found.beta, found.se) == pytest.approx(expected, rel=1e-8)
    assert len(groups) == 60
