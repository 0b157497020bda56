"""Make simulated files look like the real ones: their headers, their quirks and their archives.

The demo then exercises the same readers as a real run. Each layout takes a batch of
`simulate_gwas`, and fills the columns that mrflow does not read with plausible constants.
"""

import tarfile
import zipfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from isal import igzip

from mrflow.files.atomic import atomic

LAYOUTS_WITH_ALT_AS_EFFECT = ("neale", "neale_binary", "biobank_japan")

_CHROM, _POS, _SNP, _EFFECT, _OTHER = map(pl.col, ("chrom", "pos", "snp", "effect", "other"))
_EAF, _BETA, _SE, _Z, _P, _N = map(pl.col, ("eaf", "beta", "se", "z", "p", "n"))
# Positions on build 36 are shifted, so that a reader which took them for build 37 would be caught.
_POS_ON_BUILD_36 = _POS + 9137


def _select(rows: pl.DataFrame, columns: dict[str, pl.Expr | str | float]) -> pl.DataFrame:
    """Return these columns. Unlike in polars, a string is a constant and not a column's name."""
    return rows.select(
        (value if isinstance(value, pl.Expr) else pl.lit(value)).alias(name)
        for name, value in columns.items()
    )


def _biobank_japan(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "SNP": _SNP,
            "CHR": _CHROM,
            "POS": _POS,
            "REF": _OTHER,
            "ALT": _EFFECT,
            "Frq": _EAF,
            "Rsq": 0.99,
            "BETA": _BETA,
            "SE": _SE,
            "P": _P,
        },
    )


def _neale(rows: pl.DataFrame, *, binary: bool) -> pl.DataFrame:
    """Imitate the Neale lab's UK Biobank files, whose rsIDs are in a separate file."""
    minor_af = pl.min_horizontal(_EAF, 1 - _EAF).round(4)
    table = _select(
        rows,
        {
            "variant": pl.format("{}:{}:{}:{}", _CHROM, _POS, _OTHER, _EFFECT),
            "minor_allele": pl.when(_EAF <= 0.5).then(_EFFECT).otherwise(_OTHER),
            "minor_AF": minor_af,
            "expected_case_minor_AC": (0.046 * _N * minor_af).round(2),
            "low_confidence_variant": _POS % 200 == 0,
            "n_complete_samples": _N,
            "AC": (2 * _N * _EAF).round(1),
            "ytx": (_N * _BETA * _EAF).round(3),
            "beta": _BETA,
            "se": _SE,
            "tstat": _Z,
            "pval": _P,
        },
    )
    return table if binary else table.drop("expected_case_minor_AC")


def _glgc_2010(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "MarkerName": _SNP,
            "Allele1": _EFFECT.str.to_lowercase(),
            "Allele2": _OTHER.str.to_lowercase(),
            "Weight": _N,
            "GC.Zscore": _Z,
            "GC.Pvalue": _P.cast(pl.Float64).round_sig_figs(4),  # The smallest underflow to 0.
            "Overall": pl.when(_BETA < 0).then(pl.lit("-")).otherwise(pl.lit("+")),
            "Direction": "+-?++--+?-+++-",
            "Effect": _BETA,
            "StdErr": _SE,
        },
    )


def _glgc_2013(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "SNP_hg18": pl.format("chr{}:{}", _CHROM, _POS_ON_BUILD_36),
            "SNP_hg19": pl.format("chr{}:{}", _CHROM, _POS),
            "rsid": _SNP,
            "A1": _EFFECT.str.to_lowercase(),
            "A2": _OTHER.str.to_lowercase(),
            "beta": _BETA,
            "se": _SE,
            "N": _N - 0.01,  # The real sample sizes are not whole numbers either.
            "P-value": _P,
            "Freq.A1.1000G.EUR": _EAF,
        },
    )


def _cardiogram(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "SNP": _SNP,
            "chr_pos_(b36)": pl.format("chr{}:{}", _CHROM, _POS_ON_BUILD_36),
            "reference_allele": _EFFECT,
            "other_allele": _OTHER,
            "ref_allele_frequency": _EAF,
            "pvalue": _P,
            "het_pvalue": 0.5,
            "log_odds": _BETA,
            "log_odds_se": _SE,
            "N_case": _N // 3,
            "N_control": _N - _N // 3,
            "model": "FE",
        },
    )


def _c4d(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "SNP": _SNP,
            "CHR_POSB36": pl.format("chr{}_{}", _CHROM, _POS_ON_BUILD_36),
            "REFERENCE_ALLELE": _EFFECT,
            "OTHER_ALLELE": _OTHER,
            "REFERENCE_ALLELE_FREQ": _EAF,
            "N_CASE": _N // 2,
            "N_CONTROL": _N - _N // 2,
            "LOG_ODDS": _BETA,
            "LOG_ODDS_SE": _SE,
            "PVALUE": _P,
            "HET_PVALUE": 0.5,
            "MODEL": "FIXED_EFFECTS",
        },
    )


def _cardiogram_plus_c4d(rows: pl.DataFrame) -> pl.DataFrame:
    def without_leading_zero(number: pl.Expr) -> pl.Expr:
        return number.cast(pl.String).str.replace(r"^(-?)0\.", "${1}.")

    return _select(
        rows,
        {
            "markername": _SNP,
            "chr": _CHROM,
            "bp_hg19": _POS,
            "effect_allele": _EFFECT,
            "noneffect_allele": _OTHER,
            "effect_allele_freq": without_leading_zero(_EAF),
            "median_info": ".98",
            "model": "FIXED",
            "beta": without_leading_zero(_BETA),
            "se_dgc": without_leading_zero(_SE),
            "p_dgc": _P,
            "het_pvalue": ".5",
            "n_studies": 48,
        },
    )


def _metal(rows: pl.DataFrame) -> pl.DataFrame:
    return _select(
        rows,
        {
            "MarkerName": _SNP,
            "Allele1": _EFFECT.str.to_lowercase(),
            "Allele2": _OTHER.str.to_lowercase(),
            "Freq1": _EAF,
            "Effect": _BETA,
            "StdErr": _SE,
            "P-value": _P,
        },
    )


# The keys are values of a dataset's `format`.
LAYOUTS: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "biobank_japan": _biobank_japan,
    "neale": partial(_neale, binary=False),
    "neale_binary": partial(_neale, binary=True),
    "glgc_2010": _glgc_2010,
    "glgc_2013": _glgc_2013,
    "cardiogram": _cardiogram,
    "c4d": _c4d,
    "cardiogram_plus_c4d": _cardiogram_plus_c4d,
    "metal": _metal,
}


def as_ukb_variants(sites: pl.DataFrame) -> pl.DataFrame:
    """Lay out a result of `Genome.describe` as the Neale lab's file of variants and their rsIDs.

    mrflow reads only the first six columns. The others give benchmarks the file's real width.
    """
    ref, alt = pl.col("ref"), pl.col("alt")
    varid = pl.format("{}:{}_{}_{}", _CHROM, _POS, ref, alt)
    return _select(
        sites,
        {
            "variant": pl.format("{}:{}:{}:{}", _CHROM, _POS, ref, alt),
            "chr": _CHROM,
            "pos": _POS,
            "ref": ref,
            "alt": alt,
            "rsid": pl.when(_SNP.str.starts_with("rs")).then(_SNP).otherwise(varid),
            "varid": varid,
            "consequence": "intron_variant",
            "consequence_category": "non_coding",
            "info": 0.99,
            "call_rate": 1.0,
            "AC": 144478,
            "AF": 0.2,
            "minor_allele": alt,
            "minor_AF": 0.2,
            "p_hwe": 0.5,
            "n_called": 361194,
            "n_not_called": 0,
            "n_hom_ref": 231164,
            "n_het": 115582,
            "n_hom_var": 14448,
            "n_non_ref": 130030,
            "r_heterozygosity": 0.32,
            "r_het_hom_var": 8.0,
            "r_expected_het_frequency": 0.32,
        },
    )


def write_table(
    path: Path, batches: Iterable[pl.DataFrame], *, member: str | None = None, separator: str = "\t"
) -> None:
    """Write batches as one table, packed as the suffix `.gz`, `.bgz` or `.zip` implies.

    `member` names the table inside a zip archive, and may itself end in `.gz`. Such an archive
    gets a second file too, so that a reader has to choose.
    """
    with atomic(path) as scratch, ExitStack() as stack:
        name = path.name
        out: Any  # The four kinds of stream have no base class in common.
        if name.endswith(".bgz"):
            from pysam.libcbgzf import BGZFile  # It is slow to import, and few files need it.

            out = stack.enter_context(BGZFile(str(scratch), "wb", None))
        elif name.endswith(".zip"):
            archive = stack.enter_context(
                zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
            )
            if member:
                archive.writestr("another_table.txt", "The real archives hold other files too.\n")
            name = member or "gwas.txt"
            out = stack.enter_context(archive.open(name, "w", force_zip64=True))
        else:
            out = stack.enter_context(scratch.open("wb"))
        if name.endswith(".gz"):
            out = stack.enter_context(igzip.IGzipFile("", "wb", fileobj=out, mtime=0))
        for number, batch in enumerate(batches):
            text = batch.write_csv(
                separator=separator, include_header=number == 0, quote_style="never"
            )
            out.write(text.encode())


def write_tar(path: Path, folder: Path) -> None:
    """Pack a folder's contents as a gzipped tar, whose bytes depend on no date or user."""

    def anonymous(item: tarfile.TarInfo) -> tarfile.TarInfo:
        return item.replace(mtime=0, uid=0, gid=0, uname="", gname="", deep=False)

    with (
        atomic(path) as scratch,
        scratch.open("wb") as file,
        igzip.IGzipFile("", "wb", fileobj=file, mtime=0) as packed,
        tarfile.open(fileobj=packed, mode="w|", bufsize=1 << 16) as tar,
    ):
        for entry in sorted(folder.iterdir()):
            tar.add(entry, entry.name, filter=anonymous)
