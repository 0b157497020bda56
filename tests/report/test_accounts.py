"""What the report says of one study."""

import math
import re

import pytest
from scipy import stats
from support.summaries import (
    ready_route,
    strong_instruments,
)

from mrflow.report.accounts.kinds import account_of


def answer(study):
    (sentence,) = account_of(study).answers()
    return sentence


@pytest.mark.parametrize(
    ("beta", "claim"),
    [(0.3, "with a rise in the odds"), (-0.3, "with a fall in the odds"), (0, "no clear evidence")],
)
def test_the_answer_has_the_estimates_direction_and_the_exposures_unit(tmp_path, beta, claim):
    study = ready_route(tmp_path, beta=beta, scale="log_odds", units={"exposure": "mmol/L"}).rows[
        "s"
    ]
    assert claim in answer(study)
    ratio = re.search(r"odds ratio per mmol/L of exposure is ([\d.]+) \(95% CI", answer(study))[1]
    assert float(ratio) == pytest.approx(math.exp(study.corrected().beta), abs=0.005)


def test_the_answer_for_a_decrease_speaks_of_a_decrease_throughout(tmp_path):
    said = answer(ready_route(tmp_path, scale="log_odds", per=-1).rows["s"])
    assert said.startswith("Lower genetically predicted exposure is associated with a fall in")
    assert "per 1 unit decrease in exposure, as its GWAS measured it, is 0.7" in said


def test_no_unit_and_no_odds_are_claimed_where_none_is_known(tmp_path):
    assert "slope per unit of exposure, as its GWAS measured it" in answer(
        ready_route(tmp_path).rows["s"]
    )


def test_a_null_result_gives_the_effect_that_it_had_the_power_to_find(tmp_path):
    study = ready_route(tmp_path, beta=0).rows["s"]
    least = float(
        re.search(r"80% power only for a slope under -[\d.]+ or over ([\d.]+)\.", answer(study))[1]
    )
    fit = study.main()
    power = stats.norm.sf((fit.ci_high - fit.beta - least) / fit.se)
    assert power == pytest.approx(0.8, abs=0.02)


@pytest.mark.slow
def test_an_outlier_that_raps_allows_for_is_shown_but_is_no_reason_for_doubt(tmp_path):
    rows = strong_instruments()
    rows[6, "beta_outcome"] += 0.3
    account = account_of(ready_route(tmp_path, rows).rows["s"])
    assert account.tests()["MR-PRESSO outliers"] == "1"
    (reason,) = account.reasons()
    assert reason.startswith("Only the instruments were available")
