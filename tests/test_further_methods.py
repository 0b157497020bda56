"""Multivariable fits, debiased IVW and MR-PRESSO, against the R packages' results."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from support import REFERENCE, shared_data, tsv
from support.effects import simulated_effects

import mrflow
from mrflow.analysis.sets import effects_of, instrument_sets
from mrflow.estimators.ivw import divw
from mrflow.estimators.multivariable import (
    MultivariableEffects,
    conditional_f,
    modified_q,
    multivariable_egger,
    multivariable_ivw,
)
from mrflow.estimators.multivariable_raps import (
    MultivariableEquations,
    add_correlation_error,
    solve_multivariable_raps,
)
from mrflow.estimators.presso import FreeIvw, distortion, free_ivw, presso
from mrflow.paper.deposits import read_deposit
from mrflow.project.schema import read_yaml
from mrflow.project.shipped import ROOT

STATED = pl.DataFrame(
    [[1, -0.1, 0.2, 0.1], [-0.1, 1, -0.4, -0.2], [0.2, -0.4, 1, 0.15], [0.1, -0.2, 0.15, 1]],
    dict.fromkeys(("ldl", "hdl", "tg", "outcome"), pl.Float64),
    orient="row",
)
FIT = ("data", "instruments", "exposures", "correlation", "method", "options")


def reference(name):
    return pl.read_csv(REFERENCE / f"{name}.tsv", separator="\t", infer_schema=False)


def values(rows, quantity):
    return rows.filter(quantity=quantity)["value"].cast(float).to_numpy()


@cache
def deposited(study, instruments):
    entry = read_yaml(ROOT / "config/paper/deposits.yaml", [])[study]
    file = shared_data(f"mirror/{entry['url'].rpartition('/')[2]}")
    return instrument_sets(read_deposit(file, entry.get("rows", {}))[0].instruments)[instruments]


def joint(data, instruments, exposures, correlation):
    names = exposures.split(",")
    if exposures == "exposure":
        table = deposited(data, instruments)
    else:
        table = tsv(shared_data(f"multivariable/{data}.tsv"))
        if instruments == "significant":
            table = table.filter(pl.col("p_selection") <= 5e-8)
    x, sx = (table.select(f"{it}_{name}" for name in names).to_numpy() for it in ("beta", "se"))
    matrix = np.array([[1, 0.2], [0.2, 1]]) if correlation == "0.2" else np.eye(len(names) + 1)
    if correlation in ("stated", "estimated"):
        whole = STATED
        if correlation == "estimated":
            whole = tsv(shared_data("multivariable/lipids_cad_correlation.tsv"))[:, 1:]
        at = [*map(whole.columns.index, names), -1]
        matrix = whole.to_numpy()[np.ix_(at, at)]
    return MultivariableEffects.checked(x, table["beta_outcome"], sx, table["se_outcome"]), matrix


def fits(*methods):
    rows = reference("multivariable").filter(pl.col("method").is_in(methods))
    for key, own in rows.group_by(FIT, maintain_order=True):
        options = dict(pair.split("=") for pair in (key[-1] or "").split(";") if pair)
        yield key, *joint(*key[:4]), options, own


def test_multivariable_raps_equals_grapple():
    compared = rivalled = 0
    for key, effects, matrix, options, rows in fits("grapple"):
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


def test_one_exposure_with_correlated_errors_equals_grapple():
    compared = 0
    for key, effects, matrix, options, rows in fits("grapple"):
        if key[2] == "exposure" and options["tau2"] == "0" and options["loss"] != "tukey":
            columns = (values.ravel() for values in effects)
            settings = {"weights": "mle", "overdispersion": False, "loss": options["loss"]}
            found = mrflow.raps(*columns, correlation=matrix[0, 1], **settings)
            assert [found.beta] == pytest.approx(values(rows, "beta"), abs=1e-6), key
            compared += 1
    assert compared == 12


def test_regressions_and_their_statistics_equal_the_packages():
    compared = 0
    for key, effects, matrix, options, rows in fits(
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


def test_divw_equals_the_packages():
    groups = reference("divw").partition_by("study", "options", "source")
    for rows in groups:
        effects = effects_of(deposited(rows["study"][0], "all"))
        found = divw(effects, overdispersion=rows["options"][0].endswith("true"))
        expected = values(rows, "beta")[0], values(rows, "se")[0]
        assert (found.beta, found.se) == pytest.approx(expected, rel=1e-8)
    assert len(groups) == 60


def is_within_monte_carlo_error(ours, theirs):
    return abs(ours - theirs) <= 3 * np.sqrt(2 * ours * (1 - ours) / 1000) + 1 / 1000


def test_presso_equals_the_package():
    for (study,), rows in reference("presso").group_by("study"):
        table, rng = deposited(study, "significant"), np.random.default_rng(1)
        found = presso(effects := effects_of(table), draws=20_000, rng=rng)
        estimate = FreeIvw(found.beta, found.se, found.status, found.instruments)

        def expected(term, *quantities, rows=rows):
            return [values(rows.filter(term=term), name)[0] for name in quantities]

        assert [found.rss] == pytest.approx(expected("global", "rss"), rel=1e-8)
        assert is_within_monte_carlo_error(found.global_p, *expected("global", "p"))
        raw = [found.raw.beta, found.raw.se, found.raw.p]
        assert raw == pytest.approx(expected("raw", "beta", "se", "p"), rel=1e-8)
        if rows.filter(term="outliers").is_empty():
            assert estimate == found.raw
            continue
        squares = values(rows, "residual_squared")
        assert np.sort(found.squared_residuals) == pytest.approx(np.sort(squares), rel=1e-8)
        theirs = rows.filter(quantity="snps")["value"].item().split(",")
        # Its exact p is 0.060, and the package flagged it by chance.
        assert set(table["snp"].filter(found.is_outlier)) == {
            snp for snp in theirs if (study, snp) != ("tg_cad", "rs174546")
        }
        outliers = table["snp"].is_in(theirs).to_numpy()
        corrected = free_ivw(effects.take(~outliers))
        assert (corrected == estimate) == (study != "tg_cad")
        numbers = [corrected.beta, corrected.se, corrected.p]
        assert numbers == pytest.approx(expected("corrected", "beta", "se", "p"), rel=1e-8)
        percent, p = distortion(effects, outliers, 20_000, rng)
        assert [percent] == pytest.approx(expected("distortion", "percent"), rel=1e-8)
        assert is_within_monte_carlo_error(p, *expected("distortion", "p"))


def two_exposures(n=400):
    first, second = simulated_effects(0, n=n), simulated_effects(1, n=n)
    return MultivariableEffects(
        np.c_[first.x, second.x], first.y, np.c_[first.sx, second.sx], first.sy
    )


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
