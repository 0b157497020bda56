"""An estimator is one module: the registry finds it, and it declares all that is needed."""

import sys

import numpy as np
import pytest
from support.effects import simulated_effects

from mrflow import estimators
from mrflow.estimators.method import InstrumentSet
from mrflow.estimators.model import OK
from mrflow.estimators.raps import RapsFamily
from mrflow.estimators.registry import all_methods

NEW_MODULE = """
from mrflow.estimators.method import Method
from mrflow.estimators.model import Estimate

METHODS = [
    Method(name, lambda data: Estimate(1.0, 0.5), title=name, phrase=name, citation="Nobody.")
    for name in ("zebra", "aardvark")
]
"""
COMMON = ["egger", "egger_simex", "weighted_median"]


def instrument_set(n=40, *, linked=False, tukey=False):
    loci = [(np.array([row]), np.eye(1), np.ones(1, dtype=bool), 0.05) for row in range(n)]
    effects = simulated_effects(0, n=n, strength=20)
    return InstrumentSet(effects, loci if linked else None, 50, 1, tukey)


def raps_rows(*losses):
    return [
        f"raps_{weights}_{dispersion}_{loss}"
        for weights in ("mle", "shrinkage")
        for dispersion in ("simple", "overdispersed")
        for loss in losses
    ]


def rows(name, data):
    return [method.name for method in all_methods() if name in method.sets and method.applies(data)]


def test_each_set_has_its_released_rows_in_their_order():
    plain, raps = instrument_set(), raps_rows("l2", "huber")
    assert rows("all", plain) == ["ivw", *COMMON, *raps, "divw"]
    assert rows("significant", plain) == ["ivw", *COMMON, "weighted_mode", *raps, "presso"]
    assert rows("nonsignificant", plain) == ["ivw", *COMMON, *raps]
    assert rows("nonsignificant", instrument_set(linked=True, tukey=True)) == [
        *("ivw", "ivw_correlated", *COMMON),
        *raps_rows("l2", "huber", "tukey"),
    ]


def test_a_new_module_is_found_and_comes_last(tmp_path, monkeypatch):
    before = [method.name for method in all_methods()]
    (tmp_path / "novel.py").write_text(NEW_MODULE)
    monkeypatch.setattr(estimators, "__path__", [*estimators.__path__, str(tmp_path)])
    try:
        assert [method.name for method in all_methods()] == [*before, "aardvark", "zebra"]
    finally:
        sys.modules.pop("mrflow.estimators.novel", None)


def test_no_two_methods_share_a_name_or_a_phrase():
    methods = all_methods()
    assert len({it.name for it in methods}) == len({it.phrase for it in methods}) == len(methods)


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_every_method_gives_an_estimate_or_a_status(method):
    data = instrument_set(linked=True)
    fit = method.fit(data)
    assert fit.status == OK
    assert fit.ci_low < fit.beta < fit.ci_high
    assert method.fit(data).se == fit.se  # Each fit starts from the seed.
    assert bool(fit.quantities()) == (method.name == "presso")
    for size in range(4):
        fit = method.fit(instrument_set(size, linked=True))
        assert (fit.status == OK) == np.isfinite(fit.beta)


def test_shared_work_is_done_once_for_each_set():
    first, second = instrument_set(), instrument_set()
    assert first.shared(RapsFamily) is first.shared(RapsFamily)
    assert first.shared(RapsFamily) is not second.shared(RapsFamily)
