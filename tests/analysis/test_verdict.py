"""The verdict on planted faults and on real GWAS. benchmarks/verdicts.py has its error rates."""

from functools import cache

import numpy as np
import polars as pl
import pytest
from support import SHARED, shared_data
from support.effects import as_instruments, simulated_effects
from support.study import analysed_table
from support.summaries import page_of, route_of, write_general

import mrflow
from mrflow.analysis.data import GwasData
from mrflow.analysis.pipeline import analyse
from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.files.panel_paths import panel_files
from mrflow.instruments.scores import PanelScores, write_own_scores, write_supplied_scores
from mrflow.instruments.sources import Sources
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.report.accounts.kinds import account_of
from mrflow.report.terminal import closing_lines
from mrflow.specification import Specification
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas

GENOME, N = Genome(60_000, seed=3), 100_000


def parsed_panel(source, folder):
    parse_panel(panel_files(str(source)), folder / "variants", folder / "genotypes")
    panel = Panel(folder / "variants", folder / "genotypes")
    write_own_scores(panel, folder / "own")
    return panel


@cache
def factor(name, loci=0.0, background=0.0):
    """Return causal effects as z-scores: 200 large loci, and a small effect of every variant."""
    rng = GENOME.rng(name)
    is_locus = rng.random(GENOME.size) < 200 / GENOME.size
    return rng.normal(0, background, GENOME.size) + is_locus * rng.normal(0, loci, GENOME.size)


X, Y = factor("x", 6, 0.2), factor("y", 6, 0.2)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verdict")
    write_plink(GENOME, folder / "panel", coverage=1)
    panel, eaf = parsed_panel(folder / "panel", folder), GENOME.frequency
    names = {"alt": "effect_allele", "ref": "other_allele"}
    variants = GENOME.describe(np.arange(GENOME.size)).rename(names).with_columns(eaf=eaf, n=N)

    def call(on_exposure, on_outcome, *, control=1.0, **choices):
        own, gwas = tmp_path_factory.mktemp("gwas"), {}
        for role, causal in (("exposure", on_exposure), ("outcome", on_outcome)):
            se = 1 / np.sqrt(2 * eaf * (1 - eaf) * N)
            beta = (GENOME.marginal(causal) + GENOME.noise(role)) * se
            stated = se * np.sqrt(control if role == "exposure" else 1)
            variants.with_columns(beta=beta, se=stated).write_csv(own / f"{role}.csv")
            parse_gwas(own / f"{role}.csv", own / role, {})
            gwas[role] = StoredGwas(own / role)
        data = GwasData(Sources(gwas, panel), PanelScores(folder / "own"))
        return analyse("s", Specification(resamples=20, **choices), data)

    return call


@pytest.fixture(scope="module")
def true_effect(study):
    return study(X, Y + 0.3 * X)


@pytest.fixture(scope="module")
def reversed_effect(study):
    return study(X + 0.5 * Y, Y)


def judged(result):
    (row,) = result.table("verdicts").rows(named=True)
    assert (row["method"], row["beta"]) == (result.main().method, result.main().beta)
    return row["verdict"], set(filter(None, (row["reasons"] or "").split(",")))


@pytest.mark.slow
class TestWholeGwas:
    def test_a_true_effect_is_supported_with_no_warning(self, true_effect):
        assert judged(true_effect) == ("supported", set())
        assert true_effect.warnings().is_empty()
        fit = true_effect.fit("all", "background")
        assert fit.beta == pytest.approx(0.3, abs=3 * fit.se)

    def test_no_effect_is_no_evidence(self, study):
        assert judged(study(X, Y)) == ("no evidence", set())

    def test_a_heritable_confounder_is_seen(self, study):
        confounder = factor("confounder", background=0.45)
        verdict, reasons = judged(study(X + confounder, Y + confounder))
        assert verdict == "doubtful"
        assert "shared_genetics" in reasons

    def test_a_reverse_effect_is_seen(self, reversed_effect):
        verdict, reasons = judged(reversed_effect)
        assert verdict == "doubtful"
        assert "reverse_effect" in reasons

    def test_an_outcome_that_causes_all_the_exposures_loci_is_seen(self, study):
        verdict, reasons = judged(study(factor("p", background=0.2) + Y, 2 * Y))
        assert verdict == "doubtful"
        assert "reverse_effect" in reasons

    def test_an_outcome_whose_only_loci_are_the_exposures_is_no_reverse_effect(self, study):
        result = study(2 * X, factor("p", background=0.6) + 0.8 * X)
        assert result.statistic("background_reverse", "p") < 0.01
        assert judged(result) == ("supported", set())

    def test_a_faint_reverse_effect_does_not_sink_a_large_forward_one(self, study):
        result = study(X + 0.1 * Y, Y + 0.7 * X)
        assert result.statistic("background_reverse", "p") < 0.01
        assert judged(result) == ("supported", set())

    def test_instruments_that_point_both_ways_are_seen(self, study):
        signs = np.where(GENOME.block % 5 < 3, 1, -1)
        verdict, reasons = judged(study(X, 0.3 * Y + signs * X))
        assert verdict == "doubtful"
        assert "opposing_instruments" in reasons

    def test_a_polygenic_exposure_cannot_be_checked(self, study):
        polygenic = factor("p", background=0.5)
        assert judged(study(polygenic, Y + 0.5 * polygenic)) == (
            "unchecked",
            {"polygenic_exposure"},
        )

    def test_a_few_loci_cannot_be_checked(self, study):
        few = 2 * factor("x", 6) * (GENOME.chrom == 2) * (GENOME.block % 2)
        assert judged(study(few, Y + 0.5 * few)) == ("unchecked", {"few_loci"})

    def test_a_whole_chromosome_cannot_be_checked(self, study):
        assert judged(study(X, X, region="1:1-250000000")) == ("unchecked", {"wide_region"})

    def test_genomic_control_is_taken_out(self, study):
        on_exposure = factor("mid", 3, 0.35)
        clean, controlled = (study(on_exposure, 0.5 * on_exposure, control=it) for it in (1, 1.75))
        factor_found = controlled.statistic("raps_corrected", "exposure_se_factor")
        assert factor_found == pytest.approx(1.75**-0.5, rel=0.06)
        assert np.isnan(clean.statistic("raps_corrected", "exposure_se_factor"))
        assert controlled.main().beta == pytest.approx(clean.main().beta, abs=1.5 * clean.main().se)

    def test_the_listed_instruments_are_the_main_estimates(self, true_effect):
        rows, fit = true_effect.table("corrected_instruments"), true_effect.main()
        assert rows["splits"].sum() / 16 == pytest.approx(fit.n_snps, abs=0.5)
        assert rows["share"].sum() == pytest.approx(1)
        assert rows["snp"].is_unique().all()
        both = rows.join(true_effect.table("instruments"), on=["snp", "effect_allele"])
        assert both.height > 50
        assert both["beta_outcome"].to_list() == both["beta_outcome_right"].to_list()
        ratios = both["fitted_beta_exposure"] / both["beta_exposure"]
        assert ratios.median() == pytest.approx(1, abs=0.1)
        one_split = true_effect.table("corrected_instruments").drop_nulls("residual")
        names = ("beta_exposure", "beta_outcome", "se_exposure", "se_outcome")
        alone = mrflow.raps(*(one_split[f"fitted_{name}"] for name in names))
        assert alone.beta == pytest.approx(fit.beta, abs=3 * alone.se)

    def test_the_report_claims_only_what_the_verdict_allows(
        self, true_effect, reversed_effect, tmp_path
    ):
        results = route_of(tmp_path / "gwas", {"good": true_effect, "bad": reversed_effect})
        write_general(results)
        good, bad = (account_of(results.rows[name]) for name in ("good", "bad"))
        assert "is estimated to raise" in good.answers()[0]
        assert "is estimated to" not in bad.answers()[0]
        assert good.reasons() == []
        assert any("The outcome seems to affect" in reason for reason in bad.reasons())
        assert "Corrected for: winner's curse." in good.beside()
        assert "(p < 0.1, allowing for the noise)" in good.methods()
        assert good.methods().count("has not been peer reviewed") == 2

        page = page_of(results)
        assert page.index(">supported</span>") < page.index("is estimated to raise")
        assert "Supported does not mean proved" in page
        scatter = (results.folder / "figures/studies/good/scatter.svg").read_text()
        assert (
            scatter.count("<circle")
            == true_effect.table("corrected_instruments")["residual"].count()
        )
        rows = [line.split()[:2] for line in closing_lines(results)[:3]]
        assert rows == [["Study", "Verdict"], ["good", "supported"], ["bad", "doubtful"]]


def test_a_ready_table_is_never_supported():
    rows = as_instruments(simulated_effects(1, n=60, beta=0.3, tau=0, strength=30))
    assert judged(analysed_table(rows, resamples=20)) == ("unchecked", {"ready_table"})


@pytest.mark.slow
@pytest.mark.parametrize(("strong", "verdict"), [(0, "doubtful"), (0.2, "unchecked")])
def test_weak_instruments_alone_cannot_carry_an_effect(strong, verdict):
    rng, is_strong = np.random.default_rng(0), np.arange(1000) < 30
    truth = np.where(is_strong, 8, 2.5)
    rows = pl.DataFrame(
        {
            "snp": [f"rs{at}" for at in range(1, 1001)],
            "beta_exposure": rng.normal(truth),
            "beta_outcome": rng.normal(np.where(is_strong, strong, 0.6) * truth),
            "mlog10p_selection": np.where(is_strong, 12.0, 2.0),
        }
    ).with_columns(se_exposure=1.0, se_outcome=1.0)
    result = analysed_table(rows, resamples=20)
    assert "heterogeneity" in result.warnings()["check"]
    assert judged(result)[0] == verdict
    assert ("strong_weak_disagree" in judged(result)[1]) == (verdict == "doubtful")


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    source, folder = shared_data("real-gwas"), tmp_path_factory.mktemp("real")
    panel, gwas = parsed_panel(source / "tuscans", folder), {}
    scores, m = read_ld_scores(SHARED / "data/ldscores/eur_w_ld_chr")
    assert write_supplied_scores(panel, folder / "supplied", scores, m, "European")
    for file in source.glob("*.sumstats.gz"):
        name = file.name.partition("_")[0]
        parse_gwas(file, folder / name, {})
        gwas[name] = StoredGwas(folder / name)
    return Sources(gwas, panel), folder


@pytest.mark.slow
@pytest.mark.parametrize("scores", ["own", "supplied"])
@pytest.mark.parametrize(
    ("exposure", "outcome", "is_supported"),
    [
        ("glucose", "hba1c", True),
        ("hba1c", "glucose", False),
        ("schizophrenia", "bipolar", False),
        ("bipolar", "schizophrenia", False),
    ],
)
def test_real_gwas(real, scores, exposure, outcome, is_supported):
    sources, folder = real
    specification = Specification((exposure,), outcome, resamples=20)
    result = analyse("s", specification, GwasData(sources, PanelScores(folder / scores)))
    assert result.was_split
    assert result.main().is_significant
    assert (judged(result)[0] == "supported") == is_supported
