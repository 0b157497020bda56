"""Ancestries that differ, as declared or as seen, and palindromes that they would misalign."""

import numpy as np
import polars as pl
import pytest
from support import shared_data
from support.study import gwas, methods, removed, results_of, select, select_case, warned

import mrflow
from mrflow.instruments.ancestry import declared_alike, declared_to_differ

EAF = pl.col("eaf")
DECLARED = {"exposure": "European", "outcome": "East Asian"}


def drifted(role, fst):
    """With the frequencies of another population, by Balding and Nichols's model."""
    f, size = gwas(role)["eaf"].to_numpy().clip(0.01, 0.99), 1 / (2 * fst) - 1
    return gwas(role).with_columns(eaf=np.random.default_rng(0).beta(f * size, (1 - f) * size))


def palindromes(selection):
    pair = pl.col("effect_allele") + pl.col("other_allele")
    return selection.instruments.filter(pair.is_in(["AT", "TA", "CG", "GC"]))


@pytest.mark.parametrize(
    ("first", "second", "differ"),
    [
        ("European", "EUR", False),
        ("european ancestry", "White British", False),
        ("non-Finnish European", "Finnish", False),
        ("European and South Asian", "European", False),
        ("Japanese", "east_asian", False),
        ("Asian", "SAS", False),
        ("Multi-ancestry", "African", False),
        ("Greenlandic", "greenlandic", False),
        ("European", None, False),
        ("European", "East Asian", True),
        ("South Asian", "East Asian", True),
        ("African American", "European American", True),
        ("EUR", "Hispanic or Latin American", True),
        ("non-Hispanic white", "Hispanic", True),
        ("Greenlandic ancestry", "Samoan ancestry", True),
    ],
)
def test_declared_ancestries(first, second, differ):
    assert declared_to_differ(first, second) == declared_to_differ(second, first) == differ


@pytest.mark.slow
def test_declared_ancestries_stop_strands_being_inferred(tmp_path):
    found, results = select_case(tmp_path, "ancestry-mismatch", ancestries=DECLARED)
    study = results.rows["s"]
    assert (found.instruments.height, removed(found, "different ancestries")) == (7, 3)
    assert study.main().beta == pytest.approx(0.513, abs=study.main().se)
    assert all(word in warned(results)["ancestry"] for word in ("East Asian", "`same_strand`"))
    assert "dropping palindromic variants, because" in methods(results)


@pytest.mark.slow
def test_same_strand_keeps_the_palindromes_and_the_warning(tmp_path):
    options = {"ancestries": DECLARED, "palindromes": "same_strand"}
    _, results = select_case(tmp_path, "ancestry-mismatch", **options)
    assert results.rows["s"].main().beta == pytest.approx(0.513, abs=5e-4)
    assert "dropped" not in warned(results)["ancestry"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fst", "checks"), [(0.01, set()), (0.1, {"ancestry"}), (0.2, {"ancestry"})]
)
def test_ancestry_is_seen_in_the_frequencies(tmp_path, panel, fst, checks):
    found = select(tmp_path, panel, outcome=drifted("outcome", fst))
    assert set(warned(results_of(tmp_path, found))) == checks
    assert palindromes(found).is_empty() == bool(checks)


@pytest.mark.slow
def test_the_whole_files_are_compared_however_few_the_hits(tmp_path, panel, clean):
    only = pl.col("snp") == palindromes(clean)["snp"][0]
    files = {"selection": gwas("selection").filter(only), "outcome": drifted("outcome", 0.1)}
    assert removed(select(tmp_path, panel, **files), "cannot tell the strand") == 1


@pytest.mark.slow
@pytest.mark.parametrize("eaf", [1 - EAF, pl.min_horizontal(EAF, 1 - EAF)], ids=["other", "minor"])
def test_the_wrong_alleles_frequency_is_no_ancestry_and_tells_no_strand(tmp_path, panel, eaf):
    found = select(tmp_path, panel, outcome=gwas("outcome").with_columns(eaf=eaf))
    assert set(warned(results_of(tmp_path, found))) == {"effect_allele"}
    assert palindromes(found).is_empty()


@pytest.mark.slow
def test_a_selection_gwas_of_another_ancestry_is_no_fault(tmp_path, panel, clean):
    recipe = {"ancestries": {"selection": "EAS", "exposure": "EUR", "outcome": "European"}}
    found = select(tmp_path, panel, recipe=recipe, selection=drifted("selection", 0.2))
    assert warned(results_of(tmp_path, found, **recipe)) == {}
    assert found.instruments["beta_outcome"].equals(clean.instruments["beta_outcome"])
    assert palindromes(found)["beta_selection"].count() == 0


@pytest.mark.slow
def test_a_panel_of_another_ancestry_warns_and_leaves_strands_alone(tmp_path, panel):
    exposure = drifted("exposure", 0.1)
    outcome = exposure.with_columns(pl.col("beta", "se") * 0.4)
    found = select(tmp_path, panel, exposure=exposure, outcome=outcome)
    assert "and the LD panel seem to differ" in warned(results_of(tmp_path, found))["ancestry"]
    assert not palindromes(found).is_empty()


@pytest.mark.slow
def test_some_mirrored_frequencies_are_no_ancestry():
    exposure, outcome = (
        mrflow.read_gwas(
            shared_data(f"real-gwas/{name}_bse.txt"),
            columns={"effect_allele": "A1", "other_allele": "A2", "eaf": "EAF"},
        )
        for name in ("RSPO3", "BMD")
    )
    with pytest.warns(mrflow.MrflowWarning) as caught:
        mrflow.harmonise(exposure, outcome)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "most of those are mirrored" in messages
    assert "ancestry" not in messages


@pytest.mark.parametrize(
    ("label", "is_alike"),
    [("EUR", True), ("White British", True), ("European and South Asian", False), ("mixed", False)],
)
def test_only_a_wholly_european_sample_is_like_european_scores(label, is_alike):
    assert declared_alike(label, "European") == is_alike
