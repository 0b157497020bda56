"""Inputs that break other tools, through `mrflow read`."""

import gzip
import math
import zipfile

import pysam
import pytest
from scipy import stats
from support import tsv

from mrflow.files import archives
from mrflow.sumstats.reader import GwasReader

HEADER = "snp ea oa beta se p\n"


@pytest.fixture
def read(cli, tmp_path):
    def call(content, *options, ok=True):
        path = tmp_path / "my gwas.txt"
        path.write_bytes(
            content if isinstance(content, bytes) else content.replace(" ", "\t").encode()
        )
        out, err = cli("read", path, *options, ok=ok)
        assert ok or path.name in err
        return (tsv(out), err) if ok else err

    return call


def test_alleles_that_are_all_t_stay_text(read):
    assert read(HEADER + "rs1 T F 1 1 .3\nrs2 T C 1 1 .3\n")[0]["effect_allele"].to_list() == [
        "T",
        "T",
    ]


def test_tiny_p_values_keep_their_order(read):
    table, err = read(
        HEADER
        + "rs1 A G 99 1 2.5e-2134\nrs2 A G 50 1 0\nrs3 A G 38 1 1E-320\nrs4 A G 0 1 1\nrs5 A G 2 "
        "1 NA\n"
    )
    from_z = [-(stats.norm.logsf(z) + math.log(2)) / math.log(10) for z in (50, 2)]
    assert table["mlog10p"].to_list() == pytest.approx(
        [2134 - math.log10(2.5), from_z[0], 320, 0, from_z[1]], rel=1e-12
    )
    assert "2 rows: p was 0 or absent" in err
    assert read("snp p\nrs1 0\nrs2 1e-300\n")[0]["mlog10p"].to_list() == [324, 300]


def test_bad_rows_are_counted_and_significant_ones_named(read):
    rows = [
        "rs1 A G 3 0 1e-9",
        "rs2 A G 3 -1 .5",
        "rs3 A G 3 NA .5",
        "rs4 A G #N/A 1 .5",
        "rs5 NA G 3 1 .5",
        "rs6 A G 3 1 .3 x",
        "rs7 A G 3 1 .3",
    ]
    table, err = read(HEADER + "\n".join(rows))
    assert table["snp"].to_list() == ["rs7"]
    for words in (
        "kept 1 of 7",
        "3: SE zero",
        "1: effect missing",
        "1: no effect allele",
        "1: wrong number",
        "significant: rs1\n",
    ):
        assert words in err


@pytest.mark.parametrize(
    "missing", ["", "NA", "na", "#NA", "#N/A", "NaN", "nan", ".", "NULL", "None", "N/A", "-"]
)
def test_spellings_of_missing(read, missing):
    table, _ = read(
        f"snp chr pos ea oa eaf n beta se p\nrs1 {missing} {missing} A G {missing} {missing} 1 1 "
        f".3\n{missing} 2 5 A G .2 9 1 1 .3\n"
    )
    assert table.select("snp", "chrom", "pos", "eaf", "n").rows() == [
        ("rs1", None, None, None, None),
        ("2:5", 2, 5, 0.2, 9),
    ]


def test_a_short_row_is_kept_only_if_its_values_agree(read):
    table, err = read(
        "snp ea oa p het_p beta se n\nrs1 A G .046 .9 .2 .1 900\nrs2 A G .046 .9 .2 .1\nrs3 A G "
        ".046 .2 .1 900\n"
    )
    assert table["snp"].to_list() == ["rs1", "rs2"]
    assert "1: too few fields" in err


def test_odds_ratios_with_only_an_interval(read):
    table, err = read("snp ea oa OR L95 U95\nrs1 A G 0.8 0.64 1.0\n")
    assert table.select("beta", "se").row(0) == pytest.approx(
        (math.log(0.8), math.log(1 / 0.64) / 3.919928)
    )
    assert "log of the odds ratio" in err


def test_odds_ratios_as_beta_are_refused_but_positive_effects_are_not(read):
    def rows(z):
        return HEADER + "".join(
            f"rs{at} A G {value} 0.1 {2 * stats.norm.sf(abs(z(value)) / 0.1)}\n"
            for at, value in enumerate((0.9, 1.1, 1.2, 0.97), 1)
        )

    assert "odds_ratio: beta" in read(rows(math.log), ok=False)
    assert read(rows(math.log), "--column", "odds_ratio=beta")[0]["beta"][0] == pytest.approx(
        math.log(0.9)
    )
    assert read(rows(float))[0]["beta"][0] == 0.9


def test_z_n_and_frequency_give_effects_in_sd(read):
    table, err = read("snp ea oa eaf z n\nrs1 A G 0.2 -4 10000\n")
    se = 1 / math.sqrt(2 * 0.2 * 0.8 * (10_000 + 16))
    assert table.select("beta", "se").row(0) == pytest.approx((-4 * se, se))
    assert "in SD" in err


def test_an_unknown_layout_asks_for_the_effect_allele(read):
    text = "SNP rsid A1 A2 b se p\nv1 rs1 A G 1 1 .3\n"
    assert "columns: {snp: rsid, effect_allele: A1, other_allele: A2, beta: b," in read(
        text, ok=False
    )
    assert read(text, "--column", "effect_allele=A2")[0].select(
        "snp", "effect_allele", "other_allele"
    ).row(0) == ("rs1", "G", "A")
    assert (
        read(text, "--column", "effect_allele=A1", "--column", "snp=SNP")[0]["snp"].item() == "v1"
    )


def test_overruling_the_effect_allele_drops_the_detected_frequency(read):
    text = "MarkerName Allele1 Allele2 Freq1 Effect StdErr P\nrs1 a g 0.2 1 1 .3\n"
    assert read(text, "--column", "effect_allele=Allele2")[0].select(
        "effect_allele", "other_allele", "eaf"
    ).row(0) == ("G", "A", None)


def test_chromosome_spellings(read):
    table, _ = read(
        "chr pos p\n"
        + "".join(f"{name} 5 .1\n" for name in ("1", "chr1", "01", "X", "chrX", "23", "x"))
    )
    assert table["chrom"].to_list() == ["1"] * 3 + ["X"] * 4


def test_a_formula_stays_text(read):
    assert read(HEADER + "=SUM(A1) A - -1 1 .3\n")[0].select("snp", "other_allele", "beta").row(
        0
    ) == ("'=SUM(A1)", "-", -1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (HEADER + "rs1 A G 3 1 .3 9\nrs2 A G 3 1 .3 9\n", "wrong number of fields"),
        (HEADER, "no rows"),
        (HEADER + "rs1 A G 1 0 .3\n", "no usable rows"),
        (b"\n<!DOCTYPE html><html>Not found</html>", "web page"),
        (gzip.compress((HEADER + "rs1 A G 1 1 .3\n" * 99).encode(), mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04 not a zip", "damaged"),
        (b"PAR1 not Parquet", "Parquet"),
        (bytes(range(256)), "binary"),
        (HEADER + "x" * (3 << 20) + "\nrs1 A G 1 1 .3\n", "longer than 1 MiB"),
        ("snp ea oa beta\nrs1 A G 1\n", "no p-value"),
        ("one two\n1 2\n", "no variant ID"),
        ("snp p\nrs1 7.3\nrs2 2.1\nrs3 0.4\n", "mlog10p: p"),
        ("snp ea oa beta BETA se\nrs1 A G 1 2 1\n", "two columns"),
        ("##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO\n", "no ES and SE"),
    ],
    ids=lambda value: (
        value if isinstance(value, str) and len(value) < 20 and "\n" not in value else ""
    ),
)
def test_a_file_that_cannot_be_used_is_named_with_the_cause(read, content, cause):
    assert cause in read(content, ok=False)


def test_a_runaway_archive_is_refused(read, monkeypatch):
    monkeypatch.setattr(archives, "EXPANSION_ALLOWANCE", 1 << 20)
    assert "more than 200 times" in read(gzip.compress(b"snp p\n" + b"rs1 .3\n" * 10**6), ok=False)


def test_bgzip_cut_between_blocks(read, tmp_path):
    (tmp_path / "whole").write_text(HEADER + "rs1 A G 1 1 .3\n")
    pysam.tabix_compress(str(tmp_path / "whole"), str(tmp_path / "packed"))
    assert "cut short" in read((tmp_path / "packed").read_bytes()[:-28], ok=False)


def test_an_archive_of_several_files_needs_a_member(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("notes.txt", "Read me first\n")
        for name in ("male", "female"):
            archive.writestr(f"bmi/{name}.txt", f"snp p\n{name} .3\n")
    assert "bmi/male.txt, bmi/female.txt" in read((tmp_path / "both.zip").read_bytes(), ok=False)
    assert (
        read((tmp_path / "both.zip").read_bytes(), "--member", "male.txt")[0]["snp"].item()
        == "male"
    )


@pytest.mark.slow
def test_threads_keep_the_rows_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "CHUNK_BYTES", 1000)
    (tmp_path / "gwas").write_text("snp p\n" + "".join(f"rs{at} .3\n" for at in range(1, 5000)))
    assert [
        rsid for batch in GwasReader(tmp_path / "gwas", {}, threads=3) for rsid in batch["rsid"]
    ] == list(range(1, 5000))


def test_a_home_folder_path(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "a b.txt").write_text("snp p\nrs1 0.1\n")
    assert tsv(cli("read", "~/a b.txt")[0])["mlog10p"].item() == 1


@pytest.mark.parametrize(
    ("text", "cause", "settled_by"),
    [
        (
            "MarkerName Allele1 Allele2 effect_allele Effect StdErr P\nrs1 a g G .1 .02 1e-6\n",
            "effect_allele differs",
            "effect_allele=effect_allele",
        ),
        ("snp ea oa beta se z\nrs1 G A .1 .02 -5\n", "disagree in sign", "beta=beta"),
    ],
    ids=["two effect alleles", "two signs"],
)
def test_columns_that_contradict_each_other_are_refused_until_one_is_named(
    read, text, cause, settled_by
):
    assert cause in read(text, ok=False)
    assert read(text, "--column", settled_by)[0].select("effect_allele", "beta").row(0) == (
        "G",
        0.1,
    )


def test_z_scores_never_pass_for_log_odds(tmp_path):
    (tmp_path / "z").write_text("snp ea oa eaf z n\nrs1 A G 0.2 -4 10000\n")
    assert "not as log_odds" in GwasReader(tmp_path / "z", {"scale": "log_odds"}).summary.no_effects


def test_a_frequency_of_no_stated_allele_is_pointed_out(read):
    table, err = read("snp ea oa Freq beta se\nrs1 A G 0.2 -4 1\n")
    assert table["eaf"].item() is None
    assert "eaf=Freq" in err


def test_a_stray_byte_garbles_no_other_text(read):
    content = "snp\ttrait\tnote\tp\nrs1\tSjögren\tx\t.1\n".encode().replace(b"x", b"\xe9")
    assert read(content, "--where", "trait=Sjögren")[0]["snp"].item() == "rs1"
