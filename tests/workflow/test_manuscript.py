"""An author's project, from GWAS files to the tables and figures of a submission."""

import math
import warnings

import matplotlib as mpl
import numpy as np
import openpyxl
import polars as pl
import pytest
from support import run, snakemake, tsv
from support.pages import compile_latex

import mrflow
from mrflow.demo.genome import Genome
from mrflow.demo.reference import write_plink
from mrflow.outputs import FOR_PRINT

pytestmark = pytest.mark.slow

GENOME, N = Genome(30_000, seed=3), 100_000
ON_MEDIATOR, OF_MEDIATOR, DIRECT = 0.5, 0.4, 0.2
REGION = "1:1-5000000"
DATASETS = """
bmi: {path: bmi.csv, label: BMI, unit: SD}
sbp: {path: sbp.csv, label: systolic pressure, unit: mmHg}
cad: {path: cad.csv, label: CAD, trait: CAD, scale: log_odds, n_cases: 20000, n_controls: 80000}
again: {path: again.csv, label: CAD in a second cohort, scale: log_odds}
t2d: {path: bmi.csv, label: diabetes, scale: log_odds}
"""
DESIGN = f"""study,selection,exposure,outcome,mediator,primary,per,region,r2
plain,,bmi,cad,,,,,
usual,,bmi,cad,,ivw,-2,,
whole,,bmi,"cad,again",sbp,,,,
both,,"bmi,sbp",cad,,,,,
cis,,bmi,again,,,,{REGION},0.3
liability,,t2d,sbp,,ivw,,,
"""


def causal_effects(name):
    rng = GENOME.rng(name)
    is_locus = rng.random(GENOME.size) < 150 / GENOME.size
    return rng.normal(0, 0.2, GENOME.size) + is_locus * rng.normal(0, 6, GENOME.size)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manuscript")
    run("mrflow", "init", folder)
    write_plink(GENOME, folder / "panel", coverage=1)
    bmi, eaf = causal_effects("bmi"), GENOME.frequency
    bmi[[5, 20]] += 14  # These give the region its instruments.
    sbp = ON_MEDIATOR * bmi + causal_effects("sbp")
    cad = DIRECT * bmi + OF_MEDIATOR * sbp
    variants = GENOME.describe(np.arange(GENOME.size)).with_columns(eaf=eaf, n=N)
    se = 1 / np.sqrt(2 * eaf * (1 - eaf) * N)
    for name, causal in (("bmi", bmi), ("sbp", sbp), ("cad", cad), ("again", cad)):
        rows = variants.with_columns(
            beta=(GENOME.marginal(causal) + GENOME.noise(name)) * se, se=se
        )
        names = {"alt": "effect_allele", "ref": "other_allele"}
        if name == "again":  # Its effects are for the other allele.
            rows = rows.with_columns(-pl.col("beta"), eaf=1 - pl.col("eaf"))
            names = {"ref": "effect_allele", "alt": "other_allele"}
        rows.rename(names).write_csv(folder / f"{name}.csv")
    settings = "panel: {path: panel}\nresamples: 50\nextra_methods: [cml, contamination_mixture]\n"
    for name, text in (
        ("config.yaml", settings),
        ("datasets.yaml", DATASETS),
        ("studies.tsv", DESIGN),
    ):
        (folder / "config" / name).write_text(text)
    (folder / "printed").write_text(snakemake(folder))
    return folder


def result(project, name):
    return tsv(project / "results/gwas" / f"{name}.tsv")


def finding(project, study):
    sheet = openpyxl.load_workbook(project / "results/gwas/supplement.xlsx")["Findings"]
    header, *rows = sheet.values
    return next(dict(zip(header, row, strict=True)) for row in rows if row[0] == study)


def test_ivw_leads_where_it_is_asked_to_and_per_changes_only_what_is_shown(project):
    fits = result(project, "estimates")
    plain, usual = (fits.filter(study=it).drop("study") for it in ("plain", "usual"))
    assert usual.equals(plain)
    ivw = usual.filter(instruments="significant", method="ivw").row(0, named=True)
    judged = result(project, "verdicts").filter(study="usual").row(0, named=True)
    assert (judged["method"], judged["beta"]) == ("ivw", ivw["beta"])
    low, ratio, high = (f"{math.exp(-2 * ivw[it]):.2f}" for it in ("ci_high", "beta", "ci_low"))
    said = finding(project, "usual")
    assert (
        f"IVW odds ratio per 2 SD decrease in BMI is {ratio} (95% CI {low} to {high}"
        in said["finding"]
    )
    assert "a decrease in BMI is estimated to lower the odds" in said["finding"]
    assert "Splitting is mrflow's own" in said["methods"]
    assert "main estimator was inverse-variance weighting" in said["methods"]
    first = result(project, "tables/estimates").filter(section="usual").row(0, named=True)
    assert (first["Method"], first["Estimate (95% CI)"]) == ("IVW", f"{ratio} ({low}, {high})")
    assert float(first["p"]) == pytest.approx(ivw["p"], rel=0.06, abs=0)
    q = result(project, "studies/usual/sensitivity").filter(instruments="significant", quantity="q")
    assert first["Cochran's Q (df)"] == f"{q['value'][0]:.1f} ({ivw['n_snps'] - 1})"


def test_the_variance_explained_is_printed_as_a_percentage(project):
    """The exposure has unit variance, so a variant explains 2pq times its squared effect."""
    *printed, total = result(project, "tables/instruments").filter(section="usual").to_dicts()
    eaf, beta = pl.col("eaf"), pl.col("beta")
    gwas = pl.read_csv(project / "bmi.csv", infer_schema_length=None)
    explained = dict(gwas.select("snp", 100 * 2 * eaf * (1 - eaf) * beta**2).rows())
    expected = [explained[row["Variant"]] for row in printed]
    assert len(expected) > 20
    assert [row["r² (%)"] for row in printed] == pytest.approx(expected, rel=0.02)
    assert total["r² (%)"] == pytest.approx(sum(expected), rel=0.02)


def test_a_binary_exposure_is_liability_per_doubling_of_the_odds(project):
    beta = result(project, "verdicts").filter(study="liability")["beta"][0]
    said = finding(project, "liability")["finding"]
    assert "enetic liability to diabetes" in said
    assert f"per doubling of the odds of diabetes is {beta * math.log(2):.2f}"[:-1] in said


def test_pooling_and_mediation_recover_what_was_simulated(project):
    indirect = ON_MEDIATOR * OF_MEDIATOR
    truth = pl.Series([DIRECT + indirect, DIRECT, indirect, indirect / (DIRECT + indirect)])
    parts = result(project, "mediation")
    assert parts["quantity"].to_list() == ["total", "direct", "indirect", "proportion"]
    assert ((parts["beta"] - truth).abs() < 3 * parts["se"]).all()
    both = result(project, "multivariable").filter(method="raps", instruments="all", exposure="bmi")
    direct = result(project, "tables/mediation").filter(Effect="Direct").row(0, named=True)
    assert int(direct["SNPs"]) == pytest.approx(both["n_snps"][0], rel=0.05)
    assert float(direct["Conditional F"]) == pytest.approx(both["conditional_f"][0], rel=0.05)
    pooling = result(project, "pooling")
    assert pooling["outcome"].to_list() == ["cad", "again", "pooled"]
    main = dict(result(project, "verdicts").select("study", "beta").rows())
    assert pooling["beta"].gather([0, 2]).to_list() == [main["plain"], main["whole"]]
    assert pooling["se"].arg_min() == 2
    assert pooling["heterogeneity_p"][-1] > 0.001


def test_several_exposures_with_no_selection_gwas_are_split(project):
    fits = result(project, "multivariable").filter(instruments="all")
    raps, ivw = fits.filter(method="raps"), fits.filter(method="ivw")
    assert raps["n_snps"][0] > ivw["n_snps"][0]
    assert ((raps["beta"] - pl.Series([DIRECT, OF_MEDIATOR])).abs() < 3 * raps["se"]).all()
    assert "winners_curse" not in result(project, "warnings").filter(study="both")["check"]


def test_the_tables_and_figures_of_a_submission_are_made(project, tmp_path):
    folder = project / "results/gwas"
    for study in ("usual", "both", "cis"):
        for name in FOR_PRINT:
            assert (folder / f"figures/studies/{study}/{name}.pdf").read_bytes().startswith(b"%PDF")
    for name in ("estimates", "instruments", "multivariable", "pooling", "mediation"):
        compile_latex(folder / f"tables/{name}.tex", tmp_path)
    sizes = result(project, "tables/datasets").filter(Dataset="CAD").select("Sample size", "Cases")
    assert sizes.rows() == [("100,000", "20,000")]
    assert result(project, "tables/design").drop("Study").is_unique().all()
    sheet = openpyxl.load_workbook(folder / "supplement.xlsx")["Estimates"]
    header, *rows = sheet.rows
    beta = [cell.value for cell in header].index("beta")
    assert all(row[beta].value is not None and row[beta].number_format != "General" for row in rows)
    assert len({tuple(cell.value for cell in (row[0], *row[2:])) for row in rows}) == len(rows)


@pytest.mark.parametrize("study", ["plain", "cis"])
def test_analyse_gives_the_workflows_numbers(project, study):
    cad = {"path": project / "cad.csv", "scale": "log_odds", "n_cases": 20000, "n_controls": 80000}
    gwas, columns = [project / "bmi.csv", cad], {}
    if study == "cis":
        gwas = mrflow.read_gwas(gwas[0]), mrflow.read_gwas(project / "again.csv", scale="log_odds")
        columns = {"region": REGION, "r2": 0.3}
    settings = {"resamples": 50, "extra_methods": ["cml", "contamination_mixture"]}
    with warnings.catch_warnings(action="ignore", category=mrflow.MrflowWarning):
        found = mrflow.analyse(*gwas, project / "panel", study=study, **settings, **columns)
    for name in ("estimates", "instruments", "sensitivity", "verdicts"):
        expected = result(project, f"studies/{study}/{name}")
        own = pl.from_pandas(getattr(found, name))
        for column in [it.name for it in expected if it.dtype == pl.Float64]:
            assert own[column].to_numpy() == pytest.approx(
                expected[column].to_numpy(), rel=1e-5, nan_ok=True
            ), (name, column)
    assert found.verdict == result(project, f"studies/{study}/verdicts")["verdict"][0]
    warned = result(project, "warnings").filter(study=study)
    assert found.warnings["check"].tolist() == warned["check"].to_list()
    assert found.estimates["n_snps"].max() > 1
    with mpl.rc_context({"font.size": 14}):
        assert found.figures.keys() >= set(FOR_PRINT)
        assert found._repr_html_().count("<svg") == 2
        assert mpl.rcParams["font.size"] == 14
    assert repr(found).startswith(found.verdict)


def test_the_terminal_shows_the_row_that_this_run_made(project):
    with (project / "config/studies.tsv").open("a") as design:
        design.write(f"newcomer,,bmi,cad,,,,{REGION},\n")
    closing = snakemake(project).rpartition("Study ")[2]
    assert "newcomer" in closing
    assert "usual" not in closing
    assert "The report also has 6 unchanged rows" in closing
