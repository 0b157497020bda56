import pytest
from support.references import multivariable_fits, values

from mrflow.estimators.multivariable import (
    conditional_f,
    modified_q,
    multivariable_egger,
    multivariable_ivw,
)


@pytest.mark.slow
def test_regressions_and_their_statistics_equal_the_packages():
    compared = 0
    for key, effects, matrix, options, rows in multivariable_fits(
        "mv_ivw", "mv_egger", "conditional_f", "modified_q"
    ):
        linear = multivariable_ivw(effects)
        if options.get("scale", "floored") != "floored":
            continue
        if key[4] == "conditional_f":
            found = {"f": conditional_f(effects, matrix)}
        elif key[4] == "modified_q":
            found = {"q": [modified_q(effects, linear.beta, matrix)]}
        elif key[4] == "mv_ivw":
            found = {"beta": linear.beta, "se": linear.se, "p": linear.p, "q": [linear.q]}
        else:
            own = multivariable_egger(effects, key[2].split(",").index(options["orient"]))
            found = {"beta": [*own.beta, own.intercept], "se": [*own.se, own.intercept_se]}
        for quantity, numbers in found.items():
            assert numbers == pytest.approx(values(rows, quantity), rel=1e-8), key
        compared += 1
    assert compared == 43
