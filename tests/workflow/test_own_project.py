"""Projects of a user's own studies, through Snakemake."""

import openpyxl
import pandas as pd
import polars as pl
import pytest
from support import HEADLINE, run, snakemake, tsv
from support.effects import as_instruments, simulated_effects
from support.pages import compile_latex, probe_page
from support.server import serving
from support.study import GENOME, gwas, plain

from mrflow.demo.reference import write_plink

pytestmark = pytest.mark.slow

LABEL = r"=1+1 <img src=x> $a_b$ & 100% \input{x} ~#^ [é] 漢"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Every kind of study and source at once, two of which cannot give a RAPS estimate."""
    folder = tmp_path_factory.mktemp("my own $tudies")
    run("mrflow", "init", folder)
    write_plink(GENOME, folder / "other")
    plain(gwas("selection")).drop("snp").with_columns(pl.col("pos") + 50).write_csv(
        folder / "selection.csv"
    )
    for (chrom,), rows in plain(gwas("exposure")).partition_by("chrom", as_dict=True).items():
        rows.write_csv(folder / f"exposure.{chrom}.csv")
    plain(gwas("outcome")).with_columns(snp=pl.format("x{}", "pos")).drop("chrom", "pos").write_csv(
        folder / "unrelated.csv"
    )
    as_instruments(simulated_effects(0, n=1, strength=30)).write_csv(folder / "ready.csv")
    wide = as_instruments(simulated_effects(0, strength=30)).rename(
        {"beta_exposure": "beta_1", "se_exposure": "se_1"}
    )
    wide.with_columns(beta_2=pl.col("beta_1").reverse(), se_2=pl.col("se_1").reverse()).write_csv(
        folder / "wide.csv"
    )
    chain = "".join(
        f"chain 1 chr{n} 3{'0' * 8} + 50 3{'0' * 8} chr{n} 3{'0' * 8} + 0 299999950 "
        f"{n}\n299999950\n\n"
        for n in range(1, 23)
    )
    catalog = "/GCST90000001-GCST90001000/GCST90000007/harmonised/"

    with serving() as server:
        server.files = {
            catalog: b'<a href="GCST90000007.h.tsv.gz">',
            f"{catalog}GCST90000007.h.tsv.gz": plain(gwas("outcome"))
            .drop("snp")
            .with_columns(pl.col("pos") + 50)
            .write_csv()
            .encode(),
            f"{catalog}GCST90000007.h.tsv.gz-meta.yaml": b"genome_assembly: GRCh38\n",
            "/38to37.chain": chain.encode(),
        }
        (folder / "config/config.yaml").write_text(
            f"panels: {{mine: {{path: other}}}}\ndownload: {{catalog: {server.url}}}\ntukey: true\n"
            f"panel: {{url: {server.url}/unused}}\nchains: "
            f"{{GRCh38_to_GRCh37: {{url: {server.url}/38to37.chain}}}}\n"
        )
        (folder / "config/datasets.yaml").write_text(
            "2010: {path: selection.csv, build: GRCh38}\nx: {path: 'exposure.{chrom}.csv'}\n"
            "unrelated: {path: "
            "unrelated.csv}\ny: "
            f"{{accession: GCST90000007, scale: risk_difference,"
            f" label: '{LABEL}'}}\n"
        )
        (folder / "config/studies.tsv").write_text(
            "study\tselection\texposure\toutcome\tpanel\tr2\tinstruments\tlabel\n"
            f"lifted\t2010\tx\ty\tmine\t0.01\t\t{LABEL}\nempty\t2010\tx\tunrelated\tmine\n1\t\t\t\t\t\tready.csv\n"
            f"joint\t\t1,2\ty\t\t\twide.csv\t{LABEL}\n"
        )
        snakemake(folder)
    return folder / "results/gwas"


def test_every_study_ends_in_an_estimate_or_a_status(mixed):
    table = tsv(mixed / "estimates.tsv").filter(instruments="all")
    assert table.filter(method=HEADLINE)["status"].to_list() == [
        "ok",
        "no shared variants",
        "too few instruments: needs 2",
    ]
    assert table.filter(method="ivw")["status"].to_list() == ["ok", "no shared variants", "ok"]
    fit = table.filter(method="raps_mle_overdispersed_tukey").row(0, named=True)
    assert fit["beta"] == pytest.approx(0.4, abs=3 * fit["se"])
    assert "r² > 0.01 " in (mixed / "studies/lifted/funnel.tsv").read_text()


def test_a_linear_model_of_a_disease_gives_a_risk_difference(mixed):
    assert tsv(mixed / "tables/results.tsv")["Measure"].to_list() == [
        "Risk difference",
        "Effect",
        "Effect",
    ]
    assert "Odds ratio" not in (mixed / "report.html").read_text()


def test_users_text_stays_text(mixed, tmp_path):
    assert tsv(mixed / "tables/design.tsv")["Study"][0] == f"'{LABEL}"
    texts = {file.stem: compile_latex(file, tmp_path) for file in mixed.glob("tables/*.tex")}
    assert LABEL.replace("漢", "(U+6F22)") in texts["design"]
    assert probe_page(mixed / "report.html", tmp_path) == {
        "images": 4,
        "broken": 0,
        "shown": 4,
        "links": 3,
        "named": 1,
    }
    cell = openpyxl.load_workbook(mixed / "supplement.xlsx")["Design"]["A2"]
    assert (cell.value, cell.data_type) == (LABEL, "s")


def test_a_ready_table_of_two_exposures_gives_their_direct_effects(mixed):
    fits = tsv(mixed / "multivariable.tsv").filter(instruments="all", method="raps")
    assert fits["exposure"].to_list() == [1, 2]
    assert ((fits["beta"] - pl.Series([0.3, 0])).abs() < 3 * fits["se"]).all()


def test_the_workbook_has_the_runs_numbers(mixed):
    sheets = pd.read_excel(mixed / "supplement.xlsx", sheet_name=None)
    assert sheets["Contents"]["sheet"].tolist() == list(sheets)[1:]
    for sheet, file in (("Estimates", "estimates"), ("Multivariable", "multivariable")):
        # A fit with no estimate is left out, as is one that another set of instruments repeats.
        fits = tsv(mixed / f"{file}.tsv").drop_nulls("beta").drop("instruments")
        expected = fits.unique(maintain_order=True)["beta"].to_numpy()
        assert sheets[sheet]["beta"].to_numpy() == pytest.approx(expected)
    counts = sheets["Instruments"]["study"].astype(str).value_counts()
    assert counts.to_dict() == {
        name: tsv(mixed / f"studies/{name}/instruments.tsv").height
        for name in ("lifted", "1", "joint")
    }


def test_the_checklist_leaves_the_authors_items_open(mixed):
    items = tsv(mixed / "strobe_mr.tsv")
    assert set(items["item"].str.extract(r"(\d+)").cast(int)) == set(range(1, 21))
    own = items.filter(pl.col("item").is_in(["2", "16", "17", "18", "20"]))
    assert (set(own["status"]), own["from_the_run"].count()) == ({"open"}, 0)
    assert items.filter(item="11b")["from_the_run"].item().count("95% CI") == 4
