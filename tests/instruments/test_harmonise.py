import numpy as np
import pytest
from support import REFERENCE, tsv

from mrflow.instruments.harmonise import FLIP, KEEP, Alleles, harmonise
from mrflow.variants import encode_alleles


@pytest.mark.parametrize("policy", ["same_strand", "infer", "drop"])
def test_agrees_with_twosamplemr(policy):
    cases = tsv(REFERENCE / "harmonisation.tsv")
    exposure, outcome = (
        Alleles(
            encode_alleles(cases[f"{side}_effect"]).to_numpy(),
            encode_alleles(cases[f"{side}_other"]).to_numpy(),
            cases[f"{side}_eaf"].to_numpy(),
        )
        for side in ("exposure", "outcome")
    )
    verdicts = harmonise(exposure, outcome, palindromes=policy)
    assert len(verdicts) == 2304
    assert (
        np.select([verdicts == KEEP, verdicts == FLIP], ["keep", "flip"], "drop").tolist()
        == cases[policy].to_list()
    )
