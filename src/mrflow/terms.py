"""Names and constants that several stages share. It imports nothing, so planning can read it."""

# The part that a GWAS plays in a study. Only the effects of the last two enter an estimate.
ROLES = ("selection", "exposure", "outcome")
TRAIT_ROLES = ("exposure", "outcome")

# The settings, and columns of the design, by which users choose instruments.
CHOICES = ("max_p", "region", "drop", "min_maf", "proxy_r2", "steiger_filter")

# The funnel's step, the estimates' status and the warning of a study that could not be run.
FAILED = "failed"

GENOME_WIDE_P = 5e-8
WEAK_F = 10
Z_95 = 1.959963984540054

# A GWAS is split this many times, by noise of this SD on its z-scores (docs/overlap.md).
SPLITS, SPLIT_NOISE = 16, 0.75

# A place is a chromosome and a position in one number: chrom * CHROMOSOME_SPAN + pos.
CHROMOSOME_SPAN = 2**32

# Instruments within this span are of one locus.
LOCUS_BP = 5_000_000

# The tables in `results/<route>/studies/<study>/`, by the step that writes them.
SELECTION_TABLES = (
    "instruments",
    "funnel",
    "inputs",
    "fates",
    "lost_hits",
    "correlations",
    "frequencies",
)
ESTIMATE_TABLES = ("estimates", "priors", "outliers", "overlap", "corrected_funnel")
DIAGNOSTIC_TABLES = ("heterogeneity", "residuals", "leave_one_out", "sensitivity", "signal")
STUDY_TABLES = (*SELECTION_TABLES, *ESTIMATE_TABLES, *DIAGNOSTIC_TABLES)
MULTIVARIABLE_TABLES = (
    *("instruments", "funnel", "inputs", "fates", "lost_hits", "overlap"),
    *("multivariable", "estimates", "sensitivity", "residuals", "rivals", "warnings"),
)

# The SVG files in `results/<route>/figures/studies/<study>/`.
DRAWINGS = ("forest", "scatter", "residuals")

# The tables in `results/<route>/screens/<study>/`.
SCREEN_TABLES = ("members", "estimates", "warnings", "funnel", "overlap")

# The tables in `results/<route>/tables/` that every project gets.
GENERAL_TABLES = ("datasets", "design", "results", "detailed", "sensitivity")


def raps_name(weights: str, overdispersion: bool = True, loss: str = "huber") -> str:
    """Return the `method` under which a variant of RAPS appears in estimates.tsv."""
    return f"raps_{weights}_{'overdispersed' if overdispersion else 'simple'}_{loss}"
