"""Simulated rows under the headers, and with the habits, of the paper's real files."""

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

_EFFECT, _OTHER, _EAF, _BETA, _SE, _P, _N, _SNP = map(
    pl.col, ("effect", "other", "eaf", "beta", "se", "p", "n", "snp")
)
FIXED_ALLELES = ("neale", "neale_binary", "biobank_japan")  # The effect allele is always ALT.


def _locus(separator: str, shift: int = 0) -> pl.Expr:
    return pl.format(f"chr{{}}{separator}{{}}", "chrom", pl.col("pos") + shift)


def _as(rows: pl.DataFrame, header: str, *values: pl.Expr | str | float) -> pl.DataFrame:
    columns = (value if isinstance(value, pl.Expr) else pl.lit(value) for value in values)
    return rows.select(
        column.alias(name) for name, column in zip(header.split(), columns, strict=True)
    )


def _biobank_japan(rows: pl.DataFrame) -> pl.DataFrame:
    header = "SNP CHR POS REF ALT Frq Rsq BETA SE P"
    return _as(
        rows,
        header,
        _SNP,
        pl.col("chrom"),
        pl.col("pos"),
        _OTHER,
        _EFFECT,
        _EAF,
        0.99,
        _BETA,
        _SE,
        _P,
    )


def _neale(rows: pl.DataFrame, *, binary: bool) -> pl.DataFrame:
    minor_af = pl.min_horizontal(_EAF, 1 - _EAF).round(4)
    table = _as(
        rows,
        "variant minor_allele minor_AF expected_case_minor_AC low_confidence_variant "
        "n_complete_samples AC ytx beta se tstat pval",
        pl.format("{}:{}:{}:{}", "chrom", "pos", _OTHER, _EFFECT),
        pl.when(_EAF <= 0.5).then(_EFFECT).otherwise(_OTHER),
        minor_af,
        (0.046 * _N * minor_af).round(2),
        pl.col("pos") % 200 == 0,
        _N,
        (2 * _N * _EAF).round(1),
        (_N * _BETA * _EAF).round(3),
        *(_BETA, _SE, pl.col("z"), _P),
    )
    return table if binary else table.drop("expected_case_minor_AC")


def _glgc_2010(rows: pl.DataFrame) -> pl.DataFrame:
    return _as(
        rows,
        "MarkerName Allele1 Allele2 Weight GC.Zscore GC.Pvalue Overall Direction Effect StdErr",
        *(_SNP, _EFFECT.str.to_lowercase(), _OTHER.str.to_lowercase(), _N, pl.col("z")),
        _P.cast(pl.Float64).round_sig_figs(4),  # The smallest underflow to 0.
        pl.when(_BETA < 0).then(pl.lit("-")).otherwise(pl.lit("+")),
        *("+-?++--+?-+++-", _BETA, _SE),
    )


def _glgc_2013(rows: pl.DataFrame) -> pl.DataFrame:
    return _as(
        rows,
        "SNP_hg18 SNP_hg19 rsid A1 A2 beta se N P-value Freq.A1.1000G.EUR",
        *(
            _locus(":", 9137),
            _locus(":"),
            _SNP,
            _EFFECT.str.to_lowercase(),
            _OTHER.str.to_lowercase(),
        ),
        *(_BETA, _SE, _N - 0.01, _P, _EAF),
    )


def _cardiogram(rows: pl.DataFrame) -> pl.DataFrame:
    return _as(
        rows,
        "SNP chr_pos_(b36) reference_allele other_allele ref_allele_frequency pvalue het_pvalue "
        "log_odds log_odds_se N_case N_control model",
        *(
            _SNP,
            _locus(":", 9137),
            _EFFECT,
            _OTHER,
            _EAF,
            _P,
            0.5,
            _BETA,
            _SE,
            _N // 3,
            _N - _N // 3,
            "FE",
        ),
    )


def _c4d(rows: pl.DataFrame) -> pl.DataFrame:
    return _as(
        rows,
        "SNP CHR_POSB36 REFERENCE_ALLELE OTHER_ALLELE REFERENCE_ALLELE_FREQ N_CASE N_CONTROL "
        "LOG_ODDS LOG_ODDS_SE PVALUE HET_PVALUE MODEL",
        *(
            _SNP,
            _locus("_", 9137),
            _EFFECT,
            _OTHER,
            _EAF,
            _N // 2,
            _N - _N // 2,
            _BETA,
            _SE,
            _P,
            0.5,
            "FIXED_EFFECTS",
        ),
    )


def _cardiogram_plus_c4d(rows: pl.DataFrame) -> pl.DataFrame:
    eaf, beta, se = (
        value.cast(pl.String).str.replace(r"^(-?)0\.", "${1}.") for value in (_EAF, _BETA, _SE)
    )
    return _as(
        rows,
        "markername chr bp_hg19 effect_allele noneffect_allele effect_allele_freq median_info "
        "model beta se_dgc p_dgc het_pvalue n_studies",
        *(
            _SNP,
            pl.col("chrom"),
            pl.col("pos"),
            _EFFECT,
            _OTHER,
            eaf,
            ".98",
            "FIXED",
            beta,
            se,
            _P,
            ".5",
            48,
        ),
    )


def _metal(rows: pl.DataFrame) -> pl.DataFrame:
    header = "MarkerName Allele1 Allele2 Freq1 Effect StdErr P-value"
    return _as(
        rows,
        header,
        _SNP,
        _EFFECT.str.to_lowercase(),
        _OTHER.str.to_lowercase(),
        _EAF,
        _BETA,
        _SE,
        _P,
    )


WRITERS: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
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


def ukb_variants(sites: pl.DataFrame) -> pl.DataFrame:
    """Only the first six columns are read. The others give the file its real width."""
    chrom, pos, ref, alt = map(pl.col, ("chrom", "pos", "ref", "alt"))
    varid = pl.format("{}:{}_{}_{}", chrom, pos, ref, alt)
    return _as(
        sites,
        "variant chr pos ref alt rsid varid consequence consequence_category info call_rate AC "
        "AF minor_allele minor_AF p_hwe n_called n_not_called n_hom_ref n_het n_hom_var "
        "n_non_ref r_heterozygosity r_het_hom_var r_expected_het_frequency",
        *(pl.format("{}:{}:{}:{}", chrom, pos, ref, alt), chrom, pos, ref, alt),
        pl.when(_SNP.str.starts_with("rs")).then(_SNP).otherwise(varid),
        *(varid, "intron_variant", "non_coding", 0.99, 1.0, 144478, 0.2, alt, 0.2, 0.5),
        *(361194, 0, 231164, 115582, 14448, 130030, 0.32, 8.0, 0.32),
    )


def write_table(
    path: Path, batches: Iterable[pl.DataFrame], *, member: str | None = None, separator: str = "\t"
) -> None:
    with atomic(path) as scratch, ExitStack() as stack:
        name = path.name
        out: Any
        if name.endswith(".bgz"):
            from pysam.libcbgzf import BGZFile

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
            out.write(
                batch.write_csv(
                    separator=separator, include_header=number == 0, quote_style="never"
                ).encode()
            )


def write_tar(path: Path, folder: Path) -> None:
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
