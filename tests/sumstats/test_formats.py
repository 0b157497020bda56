"""One study gives the same instruments and estimates in every format, however it was saved."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile

import polars as pl
import pysam
import pysam.bcftools
import pytest
from polars.testing import assert_frame_equal
from support.study import ROLES, gwas, plain, select

import mrflow
from mrflow.analysis.data import effects_of
from mrflow.files import archives, delimited

pytestmark = pytest.mark.slow  # Each test selects the instruments of a whole study.

CORE = [
    "snp",
    "effect_allele",
    "other_allele",
    "beta_exposure",
    "se_exposure",
    "beta_outcome",
    "se_outcome",
    "mlog10p_selection",
]
EXTRA = {
    "or": pl.col("beta").exp(),
    "low": (pl.col("beta") - 1.959963984540054 * pl.col("se")).exp(),
    "high": (pl.col("beta") + 1.959963984540054 * pl.col("se")).exp(),
    "lp": -pl.col("p").log10(),
    "add": pl.lit("ADD"),
    "one": pl.lit(1),
    "none": pl.lit(None),
    "minus": -pl.col("beta"),
    "moved": pl.col("pos") + 7777,
    "first": pl.min_horizontal("effect", "other"),
    "last": pl.max_horizontal("effect", "other"),
    "place": pl.format("chr{}:{}:{}:{}", "chrom", "pos", "other", "effect"),
    "mixed": pl.when(pl.col("pos") % 2 == 0)
    .then("snp")
    .otherwise(pl.format("{}:{}", "chrom", "pos")),
    "chr": pl.format("chr{}", "chrom"),
    "padded": pl.col("chrom").cast(pl.String).str.zfill(2),
}
# Heading=column. Layouts with no frequency are run with the policy `drop`.
FORMATS = {
    "gwas_ssf": "chromosome=chrom base_pair_location=pos effect_allele=effect other_allele=other "
    "beta=beta standard_error=se effect_allele_frequency=eaf p_value=p rsid=snp",
    "gwas_ssf, no IDs": "chromosome=padded base_pair_location=pos effect_allele=effect "
    "other_allele=other odds_ratio=or standard_error=se effect_allele_frequency=eaf "
    "neg_log_10_p_value=lp",
    "older harmonised": "hm_rsid=snp hm_chrom=chrom hm_pos=moved hm_other_allele=other "
    "hm_effect_allele=effect hm_beta=none hm_odds_ratio=or hm_ci_lower=low hm_ci_upper=high "
    "hm_effect_allele_frequency=eaf effect_allele=other other_allele=effect "
    "beta=minus standard_error=none p_value=p",
    "plink2": "#CHROM=chrom POS=pos ID=snp REF=first ALT=last A1=effect A1_FREQ=eaf TEST=add "
    "OBS_CT=n OR=or LOG(OR)_SE=se Z_STAT=z P=p",
    "plink1": "CHR=chrom SNP=snp BP=pos A1=effect TEST=add NMISS=n BETA=beta SE=se L95=none "
    "U95=none STAT=z P=p",
    "regenie": "CHROM=chrom GENPOS=pos ID=place ALLELE0=other ALLELE1=effect A1FREQ=eaf N=n "
    "TEST=add BETA=beta SE=se LOG10P=lp EXTRA=none",
    "bolt": "SNP=mixed CHR=chrom BP=pos GENPOS=one ALLELE1=effect ALLELE0=other A1FREQ=eaf "
    "BETA=beta SE=se P_BOLT_LMM_INF=one P_BOLT_LMM=p",
    "saige": "CHR=chr POS=pos MarkerID=snp Allele1=other Allele2=effect AC_Allele2=n "
    "AF_Allele2=eaf BETA=beta SE=se p.value=p",
    "metal": "MarkerName=snp Allele1=effect Allele2=other Freq1=eaf Effect=beta StdErr=se "
    "P-value=p",
    "finngen": "#chrom=chrom pos=moved ref=other alt=effect rsids=snp nearest_genes=none pval=p "
    "mlogp=lp beta=beta sebeta=se af_alt=eaf",
    "fastgwa": "CHR=chrom SNP=snp POS=pos A1=effect A2=other N=n AF1=eaf BETA=beta SE=se P=p",
    "two ID columns": "SNP=place rsid=snp EA=effect NEA=other EAF=eaf BETA=beta SE=se P=p",
    "IDs under other headings": "rsid=place SNP=snp EA=effect NEA=other EAF=eaf BETA=beta "
    "SE=se P=p",
}


def assert_same(found, clean, **tolerance):
    assert clean.instruments.height > 300
    assert_frame_equal(found.instruments.select(CORE), clean.instruments.select(CORE), **tolerance)
    assert mrflow.raps(*effects_of(found.instruments)).beta == pytest.approx(
        mrflow.raps(*effects_of(clean.instruments)).beta, rel=1e-7
    )


def written(folder, write):
    for role in ROLES:
        write(gwas(role), folder / role)
    return {role: folder / role for role in ROLES}


@pytest.mark.parametrize("name", FORMATS)
def test_format(tmp_path, panel, name):
    def write(rows, path):
        pairs = (pair.split("=") for pair in FORMATS[name].split())
        table = rows.select(
            EXTRA.get(column, pl.col(column)).alias(heading) for heading, column in pairs
        )
        table.write_csv(
            path, separator=" " if name in ("plink1", "regenie") else "\t", null_value="NA"
        )

    recipe = {"palindromes": "infer" if "=eaf" in FORMATS[name] else "drop"}
    found = select(tmp_path, panel, recipe=recipe, **written(tmp_path, write))
    assert_same(found, select(tmp_path, panel, recipe=recipe), rel_tol=1e-9, abs_tol=1e-12)


@pytest.mark.parametrize("kind", ["plain", "version 1.2", "bgzip", "bcf"])
def test_gwas_vcf(tmp_path, panel, clean, kind):
    def write(rows, path):
        keys, newer = ["ES", "SE", "LP", "AF"], kind == "version 1.2"
        lines = ["##fileformat=VCFv4.2", *(f"##contig=<ID={n}>" for n in range(1, 23))]
        lines += [
            f'##FORMAT=<ID={key},Number=A,Type=Float,Description="">'
            for key in (*keys, "NS" if newer else "SS")
        ]
        lines += ['##INFO=<ID=RSID,Number=1,Type=String,Description="">'] * newer
        lines += ["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ttrait"]
        for row in rows.with_columns(lp=EXTRA["lp"]).rows(named=True):
            values = dict(zip(keys, (row["beta"], row["se"], row["lp"], row["eaf"]), strict=True))
            values = (
                values
                if row["pos"] % 2
                else dict(reversed(values.items())) | {"NS" if newer else "SS": row["n"]}
            )
            name, info = (".", f"RSID={row['snp']}") if newer else (row["snp"], ".")
            site = [
                row["chrom"],
                row["pos"] + 7777,
                name,
                row["other"],
                row["effect"],
                ".",
                "PASS",
                info,
            ]
            lines.append(
                "\t".join(map(str, [*site, ":".join(values), ":".join(map(str, values.values()))]))
            )
        text = tmp_path / "gwas.vcf"
        text.write_text("\n".join(lines) + "\n")
        if kind == "bgzip":
            pysam.tabix_compress(str(text), str(path))
        elif kind == "bcf":
            pysam.bcftools.view("-Ob", "-o", str(path), str(text), catch_stdout=False)
        else:
            text.rename(path)

    # BCF holds 32-bit numbers.
    assert_same(
        select(tmp_path, panel, **written(tmp_path, write)),
        clean,
        rel_tol=1e-5 if kind == "bcf" else 1e-12,
    )


def test_parquet(tmp_path, panel, clean):
    def write(rows, path):
        plain(rows).with_columns(
            pl.col("beta", "eaf").cast(pl.Float32), pl.col("effect_allele").cast(pl.Categorical)
        ).write_parquet(path)

    assert_same(select(tmp_path, panel, **written(tmp_path, write)), clean, check_exact=True)


def in_zip(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in (
            ("README.txt", b"Hello"),
            ("__MACOSX/._g", b"\0"),
            ("folder/g.txt.gz", gzip.compress(data)),
        ):
            archive.writestr(name, content)
    return packed.getvalue()


def in_tar(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        item = tarfile.TarInfo("g.txt")
        item.size = len(data)
        archive.addfile(item, io.BytesIO(data))
    return packed.getvalue()


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVINGS = {
    "commas": lambda text: text.replace("\t", ","),
    "semicolons and decimal commas": lambda text: text.replace("\t", ";").replace(".", ","),
    "commas and quoted decimal commas": each_line(
        lambda line: ",".join(
            f'"{cell}"' if "," in cell else cell for cell in line.replace(".", ",").split("\t")
        )
    ),
    "padded columns": each_line(
        lambda line: "".join(cell.rjust(25) for cell in line.split("\t")) + " "
    ),
    "padded cells": lambda text: text.replace("\t", " ,  "),
    "quoted": each_line(lambda line: '"' + line.replace("\t", '" "') + '"'),
    "trailing separators": each_line(lambda line: line + "\t\t"),
    "thousands": lambda text: re.sub(r"\t(\d{4,})\t", lambda found: f"\t{int(found[1]):,}\t", text),
    "R row names": lambda text: "\n".join(
        f'"{at}"\t{line}' if at else line for at, line in enumerate(text.splitlines())
    ),
    "upper case": str.upper,
    "lower case": str.lower,
    "minus signs": lambda text: text.replace("\t-", "\t−"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "title and comments": lambda text: (
        "SNP effects: beta, se and p\n\n# chrom and pos are GRCh37\n" + text + "# end\n"
    ),
    "blank rows": lambda text: text.replace("\n2\t", "\n\n\t\t\t\t\t\t\t\t\t\n2\t") + "\n\n",
    "rows reversed": lambda text: "\n".join(text.splitlines()[:1] + text.splitlines()[:0:-1]),
    "rows twice": lambda text: text + text.partition("\n")[2],
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Étude génétique\n{text}".encode("cp1252"),
    "gzip in parts": lambda text: (
        gzip.compress(text[:999].encode()) + gzip.compress(text[999:].encode())
    ),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "gzip in a zip": lambda text: in_zip(text.encode()),
    "tar": lambda text: in_tar(text.encode()),
}


@pytest.mark.parametrize("name", SAVINGS)
def test_saving(tmp_path, panel, clean, monkeypatch, name):
    def write(rows, path):
        saved = SAVINGS[name](plain(rows).write_csv(separator="\t"))
        path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())

    monkeypatch.setattr(archives, "CHUNK_BYTES", 200_001)  # So that lines straddle chunks.
    monkeypatch.setattr(delimited, "SCANNED_BYTES", 1000)  # And take the path of large files.
    found = select(tmp_path, panel, **written(tmp_path, write))
    assert_frame_equal(found.instruments, clean.instruments, check_exact=True)
    if name != "rows twice":
        assert_frame_equal(found.funnel, clean.funnel)
