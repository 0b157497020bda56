"""One GWAS out of several files, one trait out of one file, and workbooks."""

import gzip
import math
import zipfile

import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from support import tsv
from support.reading import flags, proposed
from support.study import gwas, plain

from mrflow.errors import InputError
from mrflow.files import archives
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas

ROWS = plain(gwas("exposure")).gather_every(10)


@pytest.fixture
def read(cli, tmp_path):
    def call(rows, *options, ok=True):
        rows.write_csv(tmp_path / "gwas.tsv", separator="\t")
        out, err = cli("read", tmp_path / "gwas.tsv", *options, ok=ok)
        return tsv(out) if ok else err

    return call


def by_chromosome(name):
    for (chrom,), rows in ROWS.partition_by("chrom", as_dict=True).items():
        columns = rows.columns[::-1] if chrom == 3 else rows.columns
        yield name.format(chrom), gzip.compress(rows.select(columns).write_csv().encode())


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["a [1].chr{chrom}.gz", "a [1].*"])
def test_a_file_for_each_chromosome(cli, read, tmp_path, pattern):
    for name, data in by_chromosome("a [1].chr{}.gz"):
        (tmp_path / name).write_bytes(data)
        (tmp_path / f"{name}.tbi").write_bytes(b"\0")
    out, err = cli("read", tmp_path / pattern)
    assert_frame_equal(tsv(out), read(ROWS))
    assert "read from 22 files" in err


@pytest.mark.slow
def test_an_archive_of_two_gwas_by_chromosome(cli, read, tmp_path):
    with zipfile.ZipFile(file := tmp_path / "both.zip", "w") as archive:
        for trait in ("ldl", "hdl"):
            for name, data in by_chromosome(trait + "_chr{}.gz"):
                archive.writestr(name, data)
    assert "ldl_chr{chrom}.gz, hdl_chr{chrom}.gz" in cli("read", file, ok=False)[1]
    assert_frame_equal(tsv(cli("read", file, "--member", "hdl_chr{chrom}.gz")[0]), read(ROWS))
    assert "the same variants" in cli("read", file, "--member", "*.gz", ok=False)[1]


def test_files_with_other_columns_are_not_one_gwas(cli, tmp_path):
    ROWS.head(9).write_csv(tmp_path / "1.csv")
    ROWS.tail(9).rename({"effect_allele": "A2"}).write_csv(tmp_path / "2.csv")
    assert "2.csv does not have the columns" in cli("read", tmp_path / "{chrom}.csv", ok=False)[1]
    assert "matches no file" in cli("read", tmp_path / "*.tsv", ok=False)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    "column", ["trait", "Phenotype", "Protein name", "id.exposure", "gene", "Probe_ID"]
)
def test_a_second_trait_far_down_the_file(read, monkeypatch, column):
    monkeypatch.setattr(archives, "CHUNK_BYTES", 9000)
    first, second = (ROWS.with_columns(pl.lit(name).alias(column)) for name in "AB")
    second = second.with_columns(-pl.col("beta"))
    both = pl.concat([first, second])
    assert proposed(read(both, ok=False)) == {"where": {column: "A"}}
    assert_frame_equal(read(both, *flags({"where": {column: "B"}})), read(second))
    assert "Did you mean 'B'" in read(both, "--where", f"{column}=b", ok=False)


@pytest.mark.slow
def test_a_gene_that_only_annotates_is_no_trait(read):
    annotated = ROWS.with_columns(gene=pl.format("G{}", pl.col("pos") // 10**7))
    assert_frame_equal(read(annotated), read(ROWS))
    between_two = pl.concat([annotated, annotated.with_columns(gene=pl.lit("NEXT"))])
    assert read(between_two).height == 2 * ROWS.height
    assert read(annotated.rename({"gene": "protein"}), "--where", "protein=*").height == ROWS.height


@pytest.mark.slow
def test_a_second_gene_is_noticed_at_the_end_of_a_file_too_long_to_remember(tmp_path):
    first = pl.select(snp=pl.format("rs{}", pl.int_range(1, 1_000_001))).with_columns(
        effect_allele=pl.lit("A"), other_allele=pl.lit("G"), beta=0.1, se=0.1, gene=pl.lit("ONE")
    )

    def parse(again):
        second = first.head(again).with_columns(beta=-0.1, gene=pl.lit("TWO"))
        pl.concat([first, second]).write_csv(tmp_path / "long.csv")
        return parse_gwas(tmp_path / "long.csv", tmp_path / "long.arrow", {})

    # Each repeat makes two rows, so these are 0.8% and 1.2% of the file.
    assert parse(4_000).tally.kept == 1_004_000
    with pytest.raises(InputError, match="gene has 2 values, for the same variants"):
        parse(6_000)


def vcf(*traits):
    lines = ["##fileformat=VCFv4.2", "##contig=<ID=1>"]
    lines += [
        f'##FORMAT=<ID={key},Number=A,Type=Float,Description="">'
        for key in ("ES", "SE", "LP", "SS")
    ]
    lines += [
        "\t".join(
            ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *traits]
        )
    ]
    cells = [f"{sign}0.1:0.02:6.24" for sign in ("", "-")][: len(traits)]
    return "\n".join([*lines, "\t".join(["1\t5\trs1\tA\tG\t.\t.\t.\tES:SE:LP", *cells])]) + "\n"


def test_n_fills_a_vcf_that_declares_it_and_gives_none(cli, tmp_path):
    (tmp_path / "gwas.vcf").write_text(vcf("ieu-a-1"))
    assert tsv(cli("read", tmp_path / "gwas.vcf", "--n", 500)[0])["n"].item() == 500


def test_a_vcf_of_two_traits(cli, tmp_path):
    (file := tmp_path / "gwas.vcf").write_text(vcf("ldl", "hdl"))
    assert proposed(cli("read", file, ok=False)[1]) == {"where": {"trait": "ldl"}}
    assert tsv(cli("read", file, "--where", "trait=hdl")[0])["beta"].item() == -0.1


def test_a_workbook_as_journals_lay_it_out(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Contents"
    book.active.append(["Table 2", "Lead variants"])
    book.create_sheet("Empty")
    sheet = book.create_sheet("Table 2")
    for row in (
        ["Table 2. Lead SNP, beta and P of each locus"],
        [],
        ["Trait", "SNP", "Position", "Chr", "Effect\nallele", "Other allele", "Beta", "SE", "P"],
        ["LDL", "rs1", 1234567, 1, "A", "G", 0.1, 0.01, "1.5 × 10⁻²³"],
        [None, "rs2", 2345678.0, "X", "C", "T", "–0.08", 0.01, 1.2e-15],
        ["HDL", "rs3", 3456789, 3, "G", "T", 0.07, 0.01, 2.6e-12],
        ["Beta is in SD."],
    ):
        sheet.append(row)
    sheet.merge_cells("A4:A5")
    book.save(file := tmp_path / "supplement.xlsx")
    assert "Contents, Table 2." in cli("read", file, ok=False)[1]
    table = tsv(cli("read", file, "--member", "Table 2", "--where", "Trait=LDL")[0])
    assert table.select("snp", "chrom", "pos", "effect_allele", "beta").rows() == [
        ("rs1", "1", 1234567, "A", 0.1),
        ("rs2", "X", 2345678, "C", -0.08),
    ]
    assert table["mlog10p"][0] == pytest.approx(-math.log10(1.5e-23))


def stored(folder, text, **entry):
    (folder / "gwas.tsv").write_text(text)
    parse_gwas(folder / "gwas.tsv", folder / "parsed", entry)
    return StoredGwas(folder / "parsed")


def test_the_catalogs_metadata_and_chromosome_codes(tmp_path):
    text = "chromosome base_pair_location effect_allele other_allele beta se\n25 9 A G 1 1\n"
    meta = "# Study\ngenome_assembly: GRCh38\ncoordinate_system: 0-based\nauthor_notes: a: b\n"
    (tmp_path / "gwas.tsv-meta.yaml").write_text(meta)
    gwas = stored(tmp_path, text)
    assert (gwas.summary.build, gwas.read("chrom", "pos").row(0)) == ("GRCh38", (26, 10))
    assert stored(tmp_path, text, build="GRCh37").summary.build == "GRCh37"


@pytest.mark.parametrize(
    ("header", "cells", "entry"),
    [
        ("n_cases n_controls", "4000 396000", {}),
        ("n N_cases", "400000 4000", {}),
        ("n", "NA", {"n_cases": 4000, "n_controls": 396_000}),
        ("n", "400000", {"n_cases": 4000}),
    ],
)
def test_the_effective_n(tmp_path, header, cells, entry):
    gwas = stored(tmp_path, f"snp ea beta se {header}\nrs1 A 1 1 {cells}\n", **entry)
    assert gwas.read("n", "n_effective").row(0) == pytest.approx((400_000, 15_840))


def test_z_and_n_are_stored_per_sd_of_the_genotype(tmp_path):
    gwas = stored(tmp_path, "snp ea oa z n\nrs1 A G -4 9984\n")
    assert gwas.summary.standardised and not gwas.summary.no_effects
    assert gwas.read("beta", "se", "eaf").row(0) == (
        pytest.approx(-0.04),
        pytest.approx(0.01),
        None,
    )
    assert stored(tmp_path, "snp ea oa z\nrs1 A G -4\n").z_scores().tolist() == [-4]


def test_a_header_and_no_rows_is_a_gwas_with_no_hits(tmp_path):
    gwas = stored(tmp_path, "snp A1 A2 beta se p\n")
    assert (gwas.read("beta").height, gwas.summary.no_effects) == (0, None)


@pytest.mark.parametrize("quote", ["", '"'], ids=["tidy", "quoted"])
def test_where_can_choose_the_value_na(cli, tmp_path, quote):
    rows = "snp,region,p\nrs1,'NA',0.1\nrs2,'EU',0.1\n".replace("'", quote)
    (file := tmp_path / "gwas.csv").write_text(rows)
    assert tsv(cli("read", file, "--where", "region=NA")[0])["snp"].to_list() == ["rs1"]
