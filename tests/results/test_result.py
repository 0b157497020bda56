"""A result reads the same whether it was just computed or loaded from its folder."""

import pytest
from polars.testing import assert_frame_equal
from support.effects import as_instruments, simulated_effects, wide_table
from support.study import analysed_table, gwas, select, specification_of

from mrflow.analysis.pipeline import analyse, failed_result
from mrflow.errors import InputError
from mrflow.outputs import FACTS, TABLES, result_files
from mrflow.results.result import Result
from mrflow.schemas import schema_of
from mrflow.specification import Specification


def assert_survives(result, folder):
    result.save(folder)
    loaded, kind = Result.load(folder), result.specification.kind
    assert sorted(file.name for file in folder.iterdir()) == sorted(result_files(kind))
    for name in TABLES[kind]:
        assert result.table(name).schema == schema_of(name, result.specification), name
        assert_frame_equal(loaded.table(name), result.table(name), check_exact=True)
    assert result.facts.findings
    assert loaded.facts == result.facts
    assert_frame_equal(loaded.warnings(), result.warnings())


def test_a_study_of_one_exposure_even_if_it_is_called_na(tmp_path):
    rows = as_instruments(simulated_effects(0, n=12, strength=0.6))
    assert_survives(analysed_table(rows, "NA", resamples=20), tmp_path)


@pytest.mark.slow
def test_a_study_of_gwas(tmp_path, panel):
    recipe = {"selection": None, "r2": 0.8, "ancestries": {"exposure": "EUR", "outcome": "EAS"}}
    found = select(tmp_path, panel, recipe=recipe, outcome=gwas("outcome").gather_every(2))
    result = analyse("s", specification_of(**recipe), found)
    assert all(result.table(name).height for name in ("inputs", "lost_hits", "correlations"))
    assert_survives(result, tmp_path / "s")


def test_a_study_of_several_exposures(tmp_path):
    result = analysed_table(wide_table().head(12))
    assert result.direct("b").ok
    assert_survives(result, tmp_path)


@pytest.mark.parametrize(
    "specification",
    [
        Specification(),
        Specification(("a", "b"), error_correlation=((1, 0.5, 0), (0.5, 1, 0), (0, 0, 1))),
    ],
    ids=lambda specification: specification.kind,
)
def test_a_failed_study(tmp_path, specification):
    result = failed_result("007", specification, '=x.tsv: has no "beta".\n\tName it.')
    assert result.failure == '=x.tsv: has no "beta". Name it.'
    assert_survives(result, tmp_path)


@pytest.mark.parametrize("file", [FACTS, "estimates.tsv"])
@pytest.mark.parametrize("text", ["", "{}"])
def test_a_damaged_file_is_named_with_a_remedy(tmp_path, file, text):
    failed_result("s", Specification(), "No file.").save(tmp_path)
    (tmp_path / file).write_text(text)
    with pytest.raises(InputError, match=f"(?s){file}.*Delete it"):
        Result.load(tmp_path).estimates()
