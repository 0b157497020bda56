"""What the report says of one study."""

import math
import re

import pytest
from support.summaries import (
    ready_route,
    strong_instruments,
)

from mrflow.report.accounts.kinds import account_of


def answer(study):
    (sentence,) = account_of(study).answers()
    return sentence


def doubts(study):
    return account_of(study).doubts()


@pytest.mark.parametrize(
    ("beta", "claim"),
    [(0.3, "to raise the odds"), (-0.3, "to lower the odds"), (0, "no clear evidence")],
)
def test_the_answer_has_the_estimates_direction_and_the_exposures_unit(tmp_path, beta, claim):
    study = ready_route(tmp_path, beta=beta, scale="log_odds", units={"exposure": "mmol/L"}).rows[
        "s"
    ]
    assert claim in answer(study)
    ratio = re.search(r"odds ratio per mmol/L of exposure is ([\d.]+) \(95% CI", answer(study))[1]
    assert float(ratio) == pytest.approx(math.exp(study.corrected().beta), abs=0.005)


def test_no_unit_and_no_odds_are_claimed_where_none_is_known(tmp_path):
    assert "effect per unit of exposure, as its GWAS measured it" in answer(
        ready_route(tmp_path).rows["s"]
    )


@pytest.mark.slow
def test_an_outlier_is_named_among_the_doubts(tmp_path):
    rows = strong_instruments()
    assert "PRESSO" not in " ".join(doubts(ready_route(tmp_path, rows).rows["s"]))
    rows[6, "beta_outcome"] += 0.3
    said = " ".join(doubts(ready_route(tmp_path, rows).rows["s"]))
    assert "MR-PRESSO finds 1 outlier: rs7." in said
    assert "Cochran's Q" in said
