import numpy as np
import pytest
from support.effects import two_exposures
from support.references import multivariable_fits, values

import mrflow
from mrflow.estimators.multivariable_raps import (
    MultivariableEquations,
    add_correlation_error,
    solve_multivariable_raps,
)


@pytest.mark.slow
def test_multivariable_raps_equals_grapple():
    compared = rivalled = 0
    for key, effects, matrix, options, rows in multivariable_fits("grapple"):
        estimated = options["tau2"] == "estimated"
        found = mrflow.raps_multivariable(
            *effects, correlation=matrix, overdispersion=estimated, loss=options["loss"]
        )
        if "several_solutions" in rows["value"]:
            gaps = [abs(it - values(rows, "beta")).max() for it in (found.beta, *found.rivals)]
            assert min(gaps) < 1e-6, key
            rivalled += len(found.rivals) > 0
            continue
        assert found.beta == pytest.approx(values(rows, "beta"), abs=1e-6), key
        assert found.se == pytest.approx(values(rows, "se"), rel=1e-6), key
        assert [found.tau2] == pytest.approx(values(rows, "tau2"), rel=1e-6), key
        if estimated:
            assert [found.tau2_se] == pytest.approx(values(rows, "tau2_se"), rel=1e-6), key
        compared += 1
    assert (compared, rivalled) == (88, 5)


@pytest.mark.slow
def test_one_exposure_with_correlated_errors_equals_grapple():
    compared = 0
    for key, effects, matrix, options, rows in multivariable_fits("grapple"):
        if key[2] == "exposure" and options["tau2"] == "0" and options["loss"] != "tukey":
            columns = (values.ravel() for values in effects)
            settings = {"weights": "mle", "overdispersion": False, "loss": options["loss"]}
            found = mrflow.raps(*columns, correlation=matrix[0, 1], **settings)
            assert [found.beta] == pytest.approx(values(rows, "beta"), abs=1e-6), key
            compared += 1
    assert compared == 12


def test_units_and_allele_coding_do_not_matter():
    x, y, sx, sy = two_exposures()
    sign, units = np.random.default_rng(0).choice([-1, 1], len(y)), np.array([1e4, 1e-3])
    plain = mrflow.raps_multivariable(x, y, sx, sy)
    other = mrflow.raps_multivariable(x * units * sign[:, None], y * sign, sx * units, sy)
    assert [*other.beta * units, *other.se * units] == pytest.approx([*plain.beta, *plain.se])


def test_the_error_of_a_correlation_is_carried_into_the_se():
    def fitted(value):
        matrix = np.array([[1, value, 0], [value, 1, 0], [0, 0, 1]])
        return solve_multivariable_raps(
            equations := MultivariableEquations(two_exposures(), matrix, "huber"),
            overdispersion=False,
        ), equations

    (low, _), (middle, equations), (high, _) = map(fitted, (0.29, 0.3, 0.31))
    doubted = add_correlation_error(middle, equations, np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]]))
    expected = np.hypot(middle.se, 2 * (high.beta - low.beta) / 0.02)
    assert doubted.se == pytest.approx(expected, rel=0.02)
    assert (doubted.se > 1.05 * middle.se).any()


def test_what_cannot_be_fitted_says_why():
    x, y, sx, sy = two_exposures()
    twins = mrflow.raps_multivariable(x[:, [0, 0]], y, sx, sy)
    assert (twins.status, np.isnan(twins.se).all()) == ("the exposures cannot be told apart", True)
    assert mrflow.raps_multivariable(x[:2], y[:2], sx[:2], sy[:2]).status.startswith("too few")
    for arguments, words in (
        ({"beta_x": x.T, "se_x": sx.T}, "one length"),
        ({"se_x": sx[:, 0]}, "n×K"),
        ({"correlation": np.eye(2)}, "3×3"),
        ({"correlation": np.ones((3, 3)) * 2 - np.eye(3)}, "positive definite"),
    ):
        with pytest.raises(ValueError, match=words):
            mrflow.raps_multivariable(
                **{"beta_x": x, "beta_y": y, "se_x": sx, "se_y": sy} | arguments
            )
