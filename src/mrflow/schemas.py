"""The columns and types of every result table. docs/outputs.md says what they mean."""

from collections.abc import Sequence

import polars as pl

from mrflow.specification import Specification, StudyKind


def schema(*groups: tuple[str, type[pl.DataType]]) -> pl.Schema:
    """Each group is some names, separated by spaces, and the type that they share."""
    return pl.Schema({name: dtype for names, dtype in groups for name in names.split()})


TEXT, NUMBER, COUNT, FLAG = pl.String, pl.Float64, pl.Int64, pl.Boolean

INSTRUMENTS = schema(
    ("snp effect_allele other_allele", TEXT),
    ("beta_exposure se_exposure beta_outcome se_outcome mlog10p_selection", NUMBER),
    ("chrom", TEXT),
    ("pos", COUNT),
    ("beta_selection se_selection mlog10p_exposure mlog10p_outcome", NUMBER),
    ("eaf_selection eaf_exposure eaf_outcome eaf_panel", NUMBER),
    ("n_exposure n_outcome n_effective_exposure n_effective_outcome", NUMBER),
    ("proxy", TEXT),
    ("proxy_r2", NUMBER),
)
F_STATISTIC = (pl.col("beta_exposure") / pl.col("se_exposure")) ** 2
CORRECTED_INSTRUMENTS = schema(
    ("snp effect_allele other_allele", TEXT),
    ("beta_exposure se_exposure beta_outcome se_outcome mlog10p_selection", NUMBER),
    ("chrom", TEXT),
    ("pos splits", COUNT),
    ("share fitted_beta_exposure fitted_se_exposure fitted_beta_outcome fitted_se_outcome", NUMBER),
    ("weight residual", NUMBER),
)
FUNNEL = schema(("step reason", TEXT), ("removed remaining", COUNT))
INPUTS = schema(
    ("role dataset format scale build", TEXT),
    ("rows kept faulty by_id by_position lost_to_build", COUNT),
    ("significant_dropped notes", TEXT),
)
FATES = schema(("snp", TEXT), ("mlog10p_selection", NUMBER), ("step reason", TEXT))
LOST_HITS = pl.Schema(FATES | schema(("stand_in", TEXT), ("signal_lost", NUMBER)))
CORRELATIONS = schema(("snp_1 snp_2", TEXT), ("r r2", NUMBER))
FREQUENCIES = schema(("first second", TEXT), ("variants far_apart", COUNT), ("verdict", TEXT))

REGRESSION = schema(
    ("dataset_1 dataset_2", TEXT),
    ("n_snps", COUNT),
    ("intercept intercept_se rg rg_se h2_1 h2_2 intercept_p rg_p", NUMBER),
    ("flag", TEXT),
)
LDSC = pl.Schema(REGRESSION | schema(("intercept_significant rg_significant", FLAG)))
OVERLAP = pl.Schema(
    schema(("first second", TEXT), ("correlation se", NUMBER), ("action reason doubt", TEXT))
    | REGRESSION
)

ESTIMATES = schema(
    ("study instruments method", TEXT),
    ("n_snps", COUNT),
    ("beta se ci_low ci_high p tau2", NUMBER),
    ("status", TEXT),
)
PRIORS = schema(("study instruments", TEXT), ("p1 sigma1 sigma2", NUMBER))
OUTLIERS = schema(("snp", TEXT), ("residual_squared p", NUMBER), ("outlier", FLAG))
HETEROGENEITY = schema(("study weights", TEXT), ("df", COUNT), ("p", NUMBER))
RESIDUALS = schema(("snp weights", TEXT), ("weight residual smooth smooth_se", NUMBER))
LEAVE_ONE_OUT = schema(("snp", TEXT), ("beta se shift", NUMBER), ("status", TEXT))
SENSITIVITY = schema(("study instruments method quantity", TEXT), ("value", NUMBER))
SIGNAL = schema(
    ("snp", TEXT), ("mlog10p_selection exposure exposure_se outcome outcome_se", NUMBER)
)
TRUTH = schema(("study", TEXT), ("beta", NUMBER))
WARNINGS = schema(("study check message", TEXT))
VERDICTS = schema(("study method", TEXT), ("beta se p", NUMBER), ("verdict reasons exposure", TEXT))

POOLING = schema(
    ("study outcome method", TEXT),
    ("n_snps", COUNT),
    ("beta se ci_low ci_high p heterogeneity_p", NUMBER),
    ("status", TEXT),
)
MEDIATION = schema(("study quantity", TEXT), ("beta se ci_low ci_high p", NUMBER), ("status", TEXT))
# A pull is what leaving out a region would take from a split estimate. This table is not saved.
PULLS = schema(("exposure", TEXT), ("region", COUNT), ("pull", NUMBER))

COLOC = schema(
    ("study method", TEXT),
    ("n_snps", COUNT),
    ("exposure_signal outcome_signal", TEXT),
    ("h0 h1 h2 h3 h4", NUMBER),
    ("conclusion", TEXT),
    ("p12_for_shared", NUMBER),
    ("shared_variant", TEXT),
    ("credible_set_size", COUNT),
    ("region", TEXT),
)
COLOC_VARIANTS = schema(
    ("region snp chrom", TEXT),
    ("pos", COUNT),
    ("z_exposure z_outcome", NUMBER),
    ("aligned lead", FLAG),
    ("r2 h4_share", NUMBER),
)

MULTIVARIABLE = schema(
    ("study instruments method exposure", TEXT),
    ("n_snps", COUNT),
    ("beta se ci_low ci_high p tau2 conditional_f", NUMBER),
    ("status", TEXT),
)
MULTIVARIABLE_RESIDUALS = schema(("snp", TEXT), ("fitted residual", NUMBER))
RIVALS = schema(("instruments", TEXT), ("rival", COUNT), ("exposure", TEXT), ("beta", NUMBER))

MEMBERS = schema(
    ("study exposure outcome method", TEXT),
    ("n_snps", COUNT),
    ("beta se ci_low ci_high p q", NUMBER),
    ("status warnings scale region", TEXT),
    ("mean_f h4", NUMBER),
    ("colocalisation verdict reasons", TEXT),
)

_USUAL = {
    "instruments": INSTRUMENTS,
    "funnel": FUNNEL,
    "corrected_funnel": FUNNEL,
    "corrected_instruments": CORRECTED_INSTRUMENTS,
    "corrected_leave_one_out": LEAVE_ONE_OUT,
    "inputs": INPUTS,
    "fates": FATES,
    "lost_hits": LOST_HITS,
    "correlations": CORRELATIONS,
    "frequencies": FREQUENCIES,
    "overlap": OVERLAP,
    "estimates": ESTIMATES,
    "priors": PRIORS,
    "outliers": OUTLIERS,
    "heterogeneity": HETEROGENEITY,
    "residuals": RESIDUALS,
    "leave_one_out": LEAVE_ONE_OUT,
    "sensitivity": SENSITIVITY,
    "signal": SIGNAL,
    "warnings": WARNINGS,
    "verdicts": VERDICTS,
    "ivw_leave_one_out": LEAVE_ONE_OUT,
    "pooling": POOLING,
    "mediation": MEDIATION,
    "coloc": COLOC,
    "coloc_variants": COLOC_VARIANTS,
    "multivariable": MULTIVARIABLE,
    "rivals": RIVALS,
    "members": MEMBERS,
}


def schema_of(table: str, specification: Specification) -> pl.Schema:
    """Return the columns of one of a study's tables. A few differ with the kind of study."""
    match specification.kind, table:
        case StudyKind.MULTIVARIABLE, "instruments":
            return _instruments_of_several(specification.exposures)
        case StudyKind.MULTIVARIABLE, "corrected_instruments":
            return pl.Schema(_instruments_of_several(specification.exposures) | {"splits": COUNT()})
        case StudyKind.MULTIVARIABLE, "leave_one_out":
            return pl.Schema(LEAVE_ONE_OUT | {"exposure": TEXT()})
        case StudyKind.MULTIVARIABLE, "residuals":
            return MULTIVARIABLE_RESIDUALS
        case StudyKind.SCREEN, "instruments":
            return pl.Schema({"study": TEXT()} | INSTRUMENTS | {"f": NUMBER()})
        case StudyKind.SCREEN, "funnel" | "overlap" | "coloc_variants":
            return pl.Schema({"study": TEXT()} | _USUAL[table])
    return _USUAL[table]


def _instruments_of_several(exposures: Sequence[str]) -> pl.Schema:
    def of_each(*columns: str) -> pl.Schema:
        return pl.Schema({f"{it}_{name}": NUMBER for name in exposures for it in columns})

    return pl.Schema(
        schema(("snp effect_allele other_allele", TEXT))
        | of_each("beta", "se")
        | schema(("beta_outcome se_outcome mlog10p_selection", NUMBER))
        | schema(("chrom", TEXT), ("pos", COUNT))
        | of_each("eaf", "n")
        | schema(("eaf_outcome n_outcome", NUMBER), ("proxy", TEXT), ("proxy_r2", NUMBER))
    )


def with_schema(table: pl.DataFrame, columns: pl.Schema) -> pl.DataFrame:
    """Return exactly these columns. NaN, and any column that the table lacks, become missing."""
    own, nothing = table.to_dict(), pl.Series().clear(table.height)
    typed = {name: own.get(name, nothing).cast(dtype) for name, dtype in columns.items()}
    return pl.DataFrame(typed).fill_nan(None)
