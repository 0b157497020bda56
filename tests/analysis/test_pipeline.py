"""The command and the Python function share one pipeline, which finds its own estimators."""

import sys

import numpy as np
import pytest
from support import tsv
from support.effects import as_instruments, simulated_effects
from support.study import methods, results_of

import mrflow
from mrflow import estimators
from mrflow.errors import ArgumentError
from mrflow.estimators.model import Effects
from mrflow.instruments.ready import read_one_ready
from mrflow.results.result import Comparator

NEW_MODULE = """
from mrflow.estimators.method import Method
from mrflow.estimators.model import Estimate

METHODS = [
    Method(
        "total",
        lambda data: Estimate(data.effects.y.sum(), 0.5),
        sets=("all", "significant"),
        title="Total",
        phrase="the total of the effects",
        citation="Nobody (2000).",
    )
]
"""


def test_the_command_warns_of_pure_noise_as_the_function_does(cli, tmp_path):
    x, y = np.random.default_rng(0).normal(0, 0.01, (2, 20))
    rows = as_instruments(Effects(x, y, np.full(20, 0.01), np.full(20, 0.01)))
    rows.write_csv(file := tmp_path / "study.csv")
    out, said = cli("estimate", file)
    with pytest.warns(mrflow.MrflowWarning) as raised:
        fits = mrflow.estimate(rows.to_pandas())
    lines = [line for line in said.splitlines() if line.startswith("warning: ")]
    assert lines == [f"warning: {warning.message}" for warning in raised]
    assert any(line.startswith("warning: weak_instruments: ") for line in lines)
    np.testing.assert_array_equal(tsv(out).select("beta", "se").to_numpy(), fits[["beta", "se"]])


@pytest.mark.parametrize(
    ("name", "value"), [("resamples", 0), ("resamples", 1), ("resamples", 2.5), ("seed", -1)]
)
def test_an_impossible_setting_is_an_argument_error(name, value):
    table = as_instruments(simulated_effects(0, n=12)).to_pandas()
    with pytest.raises(ArgumentError, match=f"{name} must be a whole number"):
        mrflow.estimate(table, **{name: value})


@pytest.fixture
def new_estimator(tmp_path, monkeypatch):
    (folder := tmp_path / "estimators").mkdir()
    (folder / "total.py").write_text(NEW_MODULE)
    monkeypatch.setattr(estimators, "__path__", [*estimators.__path__, str(folder)])
    yield
    sys.modules.pop("mrflow.estimators.total", None)
    vars(estimators).pop("total", None)


def test_a_new_estimator_is_one_module(tmp_path, new_estimator):
    effects = simulated_effects(0, n=12, strength=30)
    as_instruments(effects, [10.0] * 10 + [1.0] * 2).write_csv(file := tmp_path / "ready.csv")
    results = results_of(tmp_path, read_one_ready(file), ready=True)
    study = results.rows["s"]
    rows = study.estimates().filter(method="total")
    assert rows.select("instruments", "n_snps", "se", "status").rows() == [
        ("all", 12, 0.5, "ok"),
        ("significant", 10, 0.5, "ok"),
    ]
    assert rows["beta"].to_list() == pytest.approx([effects.y.sum(), effects.y[:10].sum()])
    assert study.facts.comparators[-1] == Comparator(
        "total", "Total", "the total of the effects", "Nobody (2000).", ("all", "significant")
    )
    assert "the total of the effects" in methods(results)
