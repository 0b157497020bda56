"""Measuring sample overlap and allowing for it. benchmarks/overlap.py measures the coverage."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from scipy import stats
from support.study import methods, plain, results_of, sources_of, warned

import mrflow
from mrflow.analysis import correction, overlap
from mrflow.analysis.data import GwasData
from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.instruments.scores import PanelScores, write_own_scores
from mrflow.instruments.sources import Sources
from mrflow.panel.genotypes import unpack
from mrflow.panel.ld_scores import BIN_BP, score_of, scoring_window
from mrflow.panel.noise import region_draws, region_noise, unexplained_ld
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.report.verdicts import corrections
from mrflow.results.overlap import measured_pairs
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import ROLES

pytestmark = pytest.mark.slow  # Each test needs a genome large enough for LD score regression.

GENOME, N = Genome(60_000, seed=2), 50_000
UNMEASURED = "nothing (winner's curse remains; overlap not measured)"
TWO_GWAS = {"selection": None}


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panel")
    write_plink(GENOME, folder / "panel", coverage=1)
    parse_panel([folder / "panel.bed"], folder / "variants", folder / "genotypes")
    return Panel(folder / "variants", folder / "genotypes")


@pytest.fixture(scope="module")
def scores(panel, tmp_path_factory):
    write_own_scores(panel, file := tmp_path_factory.mktemp("scores") / "scores")
    return PanelScores(file)


@cache
def signal():
    rng = GENOME.rng("effects")
    return GENOME.marginal(rng.normal(0, np.where(rng.random(GENOME.size) < 0.003, 4, 0.15)))


def gwas(role, effect=1.0, shared=0.0):
    """`shared` is the share of its errors' variance that it has in common with the others."""
    errors = np.sqrt(shared) * GENOME.noise("both") + np.sqrt(1 - shared) * GENOME.noise(role)
    z, eaf = effect * signal() + errors, GENOME.frequency
    se = 1 / np.sqrt(2 * eaf * (1 - eaf) * N)
    rows = GENOME.describe(np.arange(GENOME.size)).rename({"alt": "effect", "ref": "other"})
    return rows.with_columns(eaf=eaf, beta=z * se, se=se, z=z, p=2 * stats.norm.sf(abs(z)), n=N)


@pytest.fixture(scope="module")
def parsed(tmp_path_factory):
    @cache
    def call(role, effect, shared):
        folder = tmp_path_factory.mktemp(role)
        plain(gwas(role, effect, shared)).write_csv(folder / "gwas.csv")
        parse_gwas(folder / "gwas.csv", folder / "parsed", {})
        return StoredGwas(folder / "parsed")

    return call


@pytest.fixture
def study(tmp_path, panel, scores, parsed):
    def call(recipe=None, *, effect=0.0, shared=(0, 0, 0), scores=scores, threads=1, **given):
        made = map(parsed, ROLES, (1, 1, effect), shared)
        tables = dict(zip(ROLES, made, strict=True)) | given
        _, sources = sources_of(tmp_path, panel, recipe=recipe, **tables)
        sources.threads = threads
        return results_of(tmp_path, GwasData(sources, scores), **recipe or {})

    return call


def only(results):
    return results.rows["s"]


def actions(results):
    return only(results).table("overlap")["action"].to_list()


def copies(panel, rows):
    codes = unpack(panel.genotypes().packed[rows])[:, : panel.people]
    return np.array([2, np.nan, 1, 0])[codes]


@pytest.mark.parametrize(
    ("shared", "effect", "expected"),
    [
        ((0, 0.5, 0.5), 0, ["not needed", "not needed", "correlated errors"]),
        ((0.6, 0.6, 0), 0.5, ["split", "not needed", "not needed"]),
        ((0.6, 0, 0.6), 0, ["not needed", "split", "not needed"]),
        ((0.5, 0.5, 0.5), 0, ["split", "split", "correlated errors"]),
    ],
)
def test_each_overlap_is_measured_and_its_bias_removed(study, shared, effect, expected):
    results = study(shared=shared, effect=effect)
    assert actions(results) == expected
    for row in only(results).table("overlap").rows(named=True):
        first, second = (shared[ROLES.index(row[role])] for role in ("first", "second"))
        assert row["correlation"] == pytest.approx(np.sqrt(first * second), abs=3 * row["se"])
    paper, corrected = only(results).uncorrected(), only(results).main()
    assert abs(corrected.beta - effect) < 3 * corrected.se
    assert abs(paper.beta - effect) > abs(corrected.beta - effect)
    if shared[1]:  # Overlap of selection and outcome alone biases too little to show in one run.
        assert abs(paper.beta - effect) > 3 * paper.se
    assert "allows for that" in warned(results)["sample_overlap"]
    assert ("we added noise" in methods(results)) == ("split" in expected)


def test_with_no_overlap_it_is_the_papers_estimate(study):
    results = study(effect=0.3)
    assert only(results).main().beta == only(results).uncorrected().beta
    assert only(results).main().se > only(results).uncorrected().se  # By the intercept's error.
    assert corrections(only(results)) == "nothing needed"
    assert warned(results) == {}


def test_two_gwas_are_used_genome_wide_with_no_winners_curse(study):
    results = study(TWO_GWAS, effect=0.3)
    paper, corrected = only(results).uncorrected(), only(results).main()
    assert corrected.n_snps > 10 * paper.n_snps
    funnel = only(results).table("corrected_funnel")
    assert GENOME.size - funnel["removed"].sum() == funnel["remaining"][-1] == corrected.n_snps
    assert corrected.beta == pytest.approx(0.3, abs=3 * corrected.se)
    assert warned(results) == {}


def test_the_split_follows_the_seed_and_not_the_threads_or_the_allele_coding(study):
    def fit(seed=1, **options):
        return only(
            study(TWO_GWAS | {"seed": seed}, effect=0.3, shared=(0, 0.4, 0.4), **options)
        ).main()

    def recoded(rows, seed):
        swap = pl.Series(np.random.default_rng(seed).random(rows.height) < 0.5)
        new = {
            "effect": "other",
            "other": "effect",
            "beta": -pl.col("beta"),
            "eaf": 1 - pl.col("eaf"),
        }
        swapped = (pl.when(swap).then(new[name]).otherwise(name).alias(name) for name in new)
        return rows.with_columns(swapped).sample(fraction=1, shuffle=True, seed=seed)

    first = fit()
    assert fit(threads=3) == first
    assert 0 < abs(fit(seed=2).beta - first.beta) < first.se
    other = fit(
        exposure=recoded(gwas("exposure", 1, 0.4), 0), outcome=recoded(gwas("outcome", 0.3, 0.4), 1)
    )
    assert (other.beta, other.se) == pytest.approx((first.beta, first.se), rel=1e-4)


@pytest.mark.parametrize("most_p", [5e-8, 0.2])
def test_a_file_cut_to_its_hits_keeps_its_winners_curse(study, most_p):
    hits = gwas("exposure").filter(pl.col("p") < most_p)
    results = study(TWO_GWAS, effect=0.3, exposure=hits)
    assert only(results).main().beta == only(results).uncorrected().beta
    assert corrections(only(results)) == UNMEASURED
    assert "could not be corrected" in warned(results)["winners_curse"]
    assert "was not corrected for" in methods(results)
    assert "noise" not in methods(results)


def test_unsigned_selection_is_said_to_be_unmeasured(study, tmp_path):
    plain(gwas("selection")).select("snp", "p").write_csv(file := tmp_path / "p.csv")
    results = study(selection=file, shared=(0, 0.5, 0.5))
    assert actions(results) == ["none", "none", "correlated errors"]
    assert corrections(only(results)) == "overlap (some overlap not measured)"
    assert "because selection has no signed effects" in methods(results)


@pytest.mark.parametrize("role", ROLES)
def test_a_file_with_no_rows_is_a_result(study, role):
    assert only(study(**{role: gwas(role).clear()})).main().n_snps == 0


def test_weak_two_gwas_with_no_hit_are_estimated_and_warned_of(study):
    results = study(TWO_GWAS, exposure=gwas("exposure", 0))
    assert (only(results).uncorrected().n_snps, only(results).was_split) == (0, True)
    assert "weak_instruments" in warned(results)


@pytest.mark.parametrize("role", ["exposure", "outcome"])
def test_a_gwas_with_no_lead_for_the_background_check(study, role):
    result = only(study(**{role: gwas(role, 0).filter(pl.col("z").abs() < 4)}))
    forward, reverse = result.fit("all", "background"), "background_reverse"
    leads = forward.n_snps if role == "exposure" else result.statistic(reverse, "n_snps")
    assert leads == 0
    assert result.verdict.standing != "supported"


def test_one_gwas_in_two_roles(study):
    results = study({"selection": "outcome"})
    assert only(results).was_split
    assert only(results).main().n_snps > 100
    assert "one dataset" in warned(results)["sample_overlap"]


def test_two_gwas_of_unknown_overlap_keep_to_their_hits(study, monkeypatch):
    monkeypatch.setattr(overlap, "_LARGEST_SE", 1e-3)
    results = study(TWO_GWAS)
    assert (only(results).was_split, corrections(only(results))) == (
        False,
        UNMEASURED,
    )
    assert "could not be measured" in warned(results)["winners_curse"]
    assert only(study(TWO_GWAS | {"error_correlation": 0.0})).was_split
    assert only(study(TWO_GWAS, shared=(0, 0.5, 0.5))).was_split  # It is found all the same.


def test_switched_off_it_uses_only_a_correlation_that_the_user_gives(study):
    off = study(TWO_GWAS, scores=None)
    assert only(off).main().beta == only(off).uncorrected().beta
    assert "`correct` is no" in warned(off)["winners_curse"]
    given = only(study({"error_correlation": 0.5}, shared=(0, 0.5, 0.5), scores=None))
    columns = given.table("instruments").select(
        "beta_exposure", "beta_outcome", "se_exposure", "se_outcome"
    )
    assert given.main().beta == pytest.approx(mrflow.raps(*columns, correlation=0.5).beta)


@pytest.mark.parametrize("recipe", [None, TWO_GWAS])
def test_variants_that_the_shared_people_lack_are_left_out(study, recipe):
    lacking = pl.col("pos") % 3 == 0
    uneven = pl.concat(
        [
            gwas("outcome", 0, 0.5).filter(~lacking),
            gwas("outcome", 0).filter(lacking).with_columns(n=N // 3),
        ]
    )
    results = study(recipe, shared=(0, 0.5, 0), outcome=uneven)
    measured, fit = only(results).table("overlap").row(-1, named=True), only(results).main()
    assert measured["correlation"] == pytest.approx(0.5, abs=3 * measured["se"])
    assert abs(fit.beta) < 3 * fit.se
    step = only(results).table("corrected_funnel").filter(step="sample size").row(-1, named=True)
    assert step["removed"] == pytest.approx(step["remaining"] / 2, rel=0.2)
    assert "left out variants" in methods(results)
    assert "left out" not in methods(study(recipe, outcome=uneven))


def test_ld_that_the_panel_lacks_is_seen(panel):
    rows, places = np.arange(GENOME.size), 1000 * np.arange(GENOME.size)
    z, genotypes = GENOME.noise("any"), panel.genotypes()
    assert abs(unexplained_ld(genotypes, rows, places, z).r2) < 0.05
    shuffled = unexplained_ld(genotypes, np.random.default_rng(0).permutation(rows), places, z)
    assert shuffled.r2 > 0.2
    assert shuffled.is_too_much
    assert np.isnan(unexplained_ld(genotypes, rows[:400], places[:400], z[:400]).r2)


def test_regions_rich_in_signal_are_not_taken_for_ld(panel):
    rows, rng = np.arange(GENOME.size), np.random.default_rng(0)
    z = rng.normal(size=GENOME.size) * np.repeat(rng.lognormal(0, 1, GENOME.size // 100), 100)
    found = unexplained_ld(panel.genotypes(), rows, 1000 * rows, z)
    assert abs(found.r2) < 3 * found.se < 0.1


def test_each_pair_is_gathered_once(study):
    three, two = (only(study(recipe)) for recipe in (None, TWO_GWAS))
    pairs = measured_pairs(
        [*three.overlaps, *two.overlaps], ["outcome", "exposure", "selection", "unused"]
    )
    assert pairs.select("dataset_1", "dataset_2").rows() == [
        ("outcome", "exposure"),
        ("outcome", "selection"),
        ("exposure", "selection"),
    ]
    assert pairs["h2_2"][0] == two.table("overlap")["h2_1"][1]


def test_scores_are_the_sums_of_r2(panel, scores):
    chrom, pos = (panel.variants[name].to_numpy().astype(int) for name in ("chrom", "pos"))
    for site, score in zip(scores.sites[::2000], scores.ld[::2000], strict=True):
        near = np.flatnonzero(
            (chrom == chrom[site]) & (abs(pos // BIN_BP - pos[site] // BIN_BP) < 2)
        )
        r2 = np.corrcoef(copies(panel, near))[near.tolist().index(site)] ** 2
        assert score == pytest.approx(np.sum(r2 - (1 - r2) / (panel.people - 2)), rel=1e-4)


def test_noise_is_standard_and_has_the_panels_ld(panel):
    rows = np.arange(40)
    noise, _ = region_noise(panel.genotypes(), rows, region_draws(panel.people, 20_000, 1, 0))
    assert np.cov(noise) == pytest.approx(np.corrcoef(copies(panel, rows)), abs=0.04)


def test_a_leads_own_score_is_the_stored_one(panel, scores):
    index = Sources({}, panel).index
    for site, score in zip(scores.sites[::500].tolist(), scores.ld[::500], strict=True):
        neighbours = index.rows_between(*scoring_window(int(index.places[site])))
        assert score_of(panel, site, neighbours) == pytest.approx(score, rel=1e-4)


def test_the_mhc_gets_no_score(panel, scores):
    chrom, pos = (panel.variants[name].to_numpy() for name in ("chrom", "pos"))
    in_mhc = (chrom == 6) & (pos >= 25e6) & (pos <= 34e6)
    assert in_mhc.any()
    assert not in_mhc[scores.sites].any()


@pytest.mark.parametrize("is_clustered", [False, True])
def test_a_sparse_gwas_is_used_unless_it_is_of_a_custom_array(study, is_clustered):
    rows = gwas("exposure")
    megabase = (pl.col("pos") // 1_000_000 + pl.col("chrom").rank("dense")) % 16 == 0
    chance = pl.when(megabase).then(1.0).otherwise(0.04) if is_clustered else 0.1
    kept = pl.Series(np.random.default_rng(0).random(rows.height))
    traits = only(study(TWO_GWAS, exposure=rows.filter(pl.lit(kept) < chance))).overlap_of_traits
    assert ("custom array" in str(traits.obstacle)) == is_clustered
    assert (traits.regression.intercept is None) == is_clustered


@pytest.mark.parametrize(
    ("spacing", "people", "is_warned"), [(500, 150, True), (500, 500, False), (20_000, 150, False)]
)
def test_a_small_panel_is_warned_of_if_the_variants_are_dense(
    study, panel, monkeypatch, spacing, people, is_warned
):
    split = correction.split_instruments

    def with_spacing(*arguments, **options):
        found = split(*arguments, **options)._replace(spacing=spacing)
        monkeypatch.setattr(panel, "people", people)  # The noise has been drawn by now.
        return found

    monkeypatch.setattr(correction, "split_instruments", with_spacing)
    words = warned(study(TWO_GWAS)).get("sample_overlap", "")
    assert (f"The panel has only {people} people" in words) == is_warned


def test_a_split_does_not_turn_palindromes_by_frequencies_of_the_minor_allele(study):
    clean = gwas("selection", shared=0.6)
    of_minor = clean.with_columns(eaf=pl.min_horizontal("eaf", 1 - pl.col("eaf")))
    first, second = (
        only(study(effect=0.5, shared=(0.6, 0.6, 0), selection=rows)) for rows in (clean, of_minor)
    )
    assert first.was_split
    assert second.corrected().beta == pytest.approx(first.corrected().beta, rel=1e-9)
