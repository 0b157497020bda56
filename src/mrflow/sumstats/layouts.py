"""The layouts that mrflow recognises from a header. The first that fits is taken."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from mrflow.files.columns import Kind
from mrflow.sumstats.summary import LOW_CONFIDENCE, NOT_ADDITIVE


@dataclass(frozen=True)
class Layout:
    name: str
    signature: str  # Columns that must all be there.
    roles: Mapping[str, str]  # Role -> names, in order of preference. Unsigned roles have defaults.
    build: str | None = None
    scale: str | None = None
    helpers: Mapping[str, tuple[str, Kind]] = field(default_factory=dict)  # Read for what follows.
    derived: Mapping[str, pl.Expr] = field(default_factory=dict)  # Roles with no column.
    rejects: Mapping[str, pl.Expr] = field(default_factory=dict)  # Reason -> rows to drop.


def _alleles(
    effect: str, other: str, eaf: str = "", beta: str = "beta", **more: str
) -> dict[str, str]:
    return {"effect_allele": effect, "other_allele": other, "eaf": eaf, "beta": beta, **more}


def _upper(column: str) -> pl.Expr:
    return pl.col(column).str.to_uppercase()


def _variant_part(index: int) -> pl.Expr:
    return pl.col("variant").str.split_exact(":", 3).struct[index]


def _neale(name: str, signature: str, scale: str | None) -> Layout:
    minor_af = pl.col("minor_af")
    alt_is_minor = _upper("variant").str.ends_with(":" + _upper("minor_allele"))
    return Layout(
        name,
        f"variant minor_allele minor_AF low_confidence_variant n_complete_samples {signature}",
        {"beta": "beta", "n": "n_complete_samples"},
        build="GRCh37",
        scale=scale,
        helpers={
            "variant": ("variant", Kind.TEXT),
            "minor_allele": ("minor_allele", Kind.TEXT),
            "minor_af": ("minor_AF", Kind.NUMBER),
            "low_confidence": ("low_confidence_variant", Kind.TEXT),
        },
        derived={
            "chrom": _variant_part(0),
            "pos": _variant_part(1).cast(pl.UInt32, strict=False),
            "other_allele": _variant_part(2),
            "effect_allele": _variant_part(3),
            "eaf": pl.when(alt_is_minor).then(minor_af).otherwise(1 - minor_af),
        },
        rejects={LOW_CONFIDENCE: _upper("low_confidence") == "TRUE"},
    )


_TEST = {"test": ("TEST", Kind.TEXT)}
_COVARIATE_ROWS = {NOT_ADDITIVE: _upper("test") != "ADD"}
_SSF = "chromosome base_pair_location effect_allele other_allele"
_SSF_ROLES = _alleles(
    "effect_allele",
    "other_allele",
    "effect_allele_frequency",
    odds_ratio="odds_ratio hazard_ratio",
    z="z",
)

LAYOUTS = (
    Layout(
        "gwas_catalog_hm",
        "hm_effect_allele hm_other_allele",
        _alleles(
            "hm_effect_allele",
            "hm_other_allele",
            "hm_effect_allele_frequency",
            "hm_beta",
            odds_ratio="hm_odds_ratio",
            ci_low="hm_ci_lower",
            ci_high="hm_ci_upper",
            snp="hm_rsid hm_variant_id",
            chrom="hm_chrom",
            pos="hm_pos",
        ),
        build="GRCh38",
    ),
    Layout("gwas_ssf_harmonised", f"{_SSF} hm_code", _SSF_ROLES, build="GRCh38"),
    Layout("gwas_ssf", _SSF, _SSF_ROLES),
    Layout(
        "gwas_vcf",
        "CHROM POS ID REF ALT ES SE LP",
        _alleles("ALT", "REF", "AF", "ES", z="EZ", mlog10p="LP", n="SS NS"),
    ),
    Layout(
        "plink2",
        "CHROM POS ID REF ALT A1 TEST OBS_CT",
        _alleles("A1", "OMITTED AX", "A1_FREQ", odds_ratio="OR", z="T_STAT Z_STAT", n="OBS_CT"),
        helpers={"ref": ("REF", Kind.TEXT), "alt": ("ALT", Kind.TEXT), **_TEST},
        derived={
            "other_allele": pl.when(_upper("effect_allele") == _upper("ref"))
            .then("alt")
            .otherwise("ref")
        },
        rejects=_COVARIATE_ROWS,
    ),
    Layout(
        "plink1",
        "CHR SNP BP A1 TEST NMISS STAT",
        _alleles("A1", "A2", odds_ratio="OR", z="STAT", n="NMISS"),
        helpers=_TEST,
        rejects=_COVARIATE_ROWS,
    ),
    Layout(
        "regenie",
        "CHROM GENPOS ID ALLELE0 ALLELE1 TEST",
        _alleles("ALLELE1", "ALLELE0", "A1FREQ", pos="GENPOS"),
        helpers=_TEST,
        rejects=_COVARIATE_ROWS,
    ),
    Layout(
        "bolt_lmm",
        "SNP CHR BP GENPOS ALLELE1 ALLELE0 A1FREQ",
        _alleles("ALLELE1", "ALLELE0", "A1FREQ", p="P_BOLT_LMM P_BOLT_LMM_INF P_LINREG"),
    ),
    Layout(
        "saige",
        "CHR POS Allele1 Allele2 AF_Allele2 BETA SE",
        _alleles("Allele2", "Allele1", "AF_Allele2"),
    ),
    Layout(
        "finngen",
        "chrom pos ref alt rsids sebeta af_alt",
        _alleles("alt", "ref", "af_alt"),
        build="GRCh38",
    ),
    Layout("fastgwa", "CHR SNP POS A1 A2 N AF1 BETA SE P", _alleles("A1", "A2", "AF1")),
    _neale("neale_binary", "expected_case_minor_AC", "risk_difference"),
    _neale("neale", "", None),
    Layout(
        "biobank_japan",
        "SNP CHR POS REF ALT Frq Rsq BETA SE P",
        _alleles("ALT", "REF", "Frq"),
        build="GRCh37",
    ),
    Layout(
        "glgc_2010",
        "MarkerName Allele1 Allele2 Weight GC.Zscore GC.Pvalue Effect StdErr",
        _alleles("Allele1", "Allele2", beta="Effect", z="GC.Zscore", p="GC.Pvalue", n="Weight"),
    ),
    Layout(
        "glgc_2013",
        "SNP_hg19 rsid A1 A2 beta se Freq.A1.1000G.EUR",
        _alleles("A1", "A2", "Freq.A1.1000G.EUR", pos="SNP_hg19"),
        build="GRCh37",
    ),
    *(
        Layout(
            name,
            f"SNP reference_allele other_allele {frequency} log_odds log_odds_se",
            _alleles("reference_allele", "other_allele", frequency, "log_odds", pos="chr_pos_b36"),
            build="NCBI36",
            scale="log_odds",
        )
        for name, frequency in (
            ("cardiogram", "ref_allele_frequency"),
            ("c4d", "REFERENCE_ALLELE_FREQ"),
        )
    ),
    Layout(
        "cardiogram_plus_c4d",
        "markername bp_hg19 effect_allele noneffect_allele se_dgc p_dgc",
        _alleles("effect_allele", "noneffect_allele", "effect_allele_freq", se="se_dgc", p="p_dgc"),
        build="GRCh37",
        scale="log_odds",
    ),
    Layout(
        "metal",
        "MarkerName Allele1 Allele2 Effect StdErr",
        _alleles("Allele1", "Allele2", "Freq1", "Effect", n="TotalSampleSize N"),
    ),
    Layout(
        "metal_z",
        "MarkerName Allele1 Allele2 Weight Zscore",
        _alleles("Allele1", "Allele2", "Freq1", "", z="Zscore", n="N Weight"),
    ),
)

# For any other header: only names that state their role.
PLAIN = Layout("plain", "", {})
