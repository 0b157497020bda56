"""Names and constants that several stages share. It is light, so planning can read it."""

import math

# A GWAS plays one of these roles in a study. Only the effects of the last two enter an estimate.
ROLES = ("selection", "exposure", "outcome")
TRAIT_ROLES = ("exposure", "outcome")

# Users choose their instruments with these settings, which are also columns of the design.
CHOICES = ("max_p", "region", "drop", "min_maf", "proxy_r2", "steiger_filter")

# Instruments are divided into sets by their p-value in the selection GWAS.
SETS = ("all", "significant", "nonsignificant")

# A study that could not be run has this status, attrition step and warning.
FAILED = "failed"
POOLED = "pooled"  # This is the `outcome` of the last row of a study in pooling.tsv.

GENOME_WIDE_P = 5e-8
ROUNDING = 1e-12  # This margin keeps a p-value that equals a threshold on one side of it.
GENOME_WIDE_MLOG10P = -math.log10(GENOME_WIDE_P) - ROUNDING
GENOME_WIDE_Z = 5.4513
ALPHA = 0.05
WEAK_F = 10
Z_95 = 1.959963984540054

# A GWAS is split this many times, by noise of this SD on its z-scores (docs/overlap.md).
SPLITS, SPLIT_NOISE = 16, 0.75
# A split's leads have a smaller p-value. Weaker ones add nothing, and are nine tenths of the work.
SPLIT_P = 0.1
# Multivariable RAPS does not shrink the weights of weak instruments, so it needs stronger leads.
SPLIT_P_OF_SEVERAL = 5e-5

# A place is a chromosome and a position in one number: chrom * CHROMOSOME_SPAN + pos.
CHROMOSOME_SPAN = 2**32

UNSTATED_BUILD = "unstated"  # No file is taken to be on another build than a panel that has this.

# Instruments within this span are of one locus.
LOCUS_BP = 5_000_000

# Colocalisation needs this many variants, and accepts a hypothesis above this posterior.
FEWEST_REGIONAL_VARIANTS, CONVINCING_POSTERIOR = 50, 0.8


def raps_name(weights: str, overdispersion: bool = True, loss: str = "huber") -> str:
    """Return the `method` under which estimates.tsv lists one variant of RAPS."""
    return f"raps_{weights}_{'overdispersed' if overdispersion else 'simple'}_{loss}"


# RAPS is the robust adjusted profile score as Zhao, Chen, Wang and Small recommend it.
RAPS = raps_name("shrinkage")
CORRECTED, IVW, IVW_CORRELATED = "raps_corrected", "ivw", "ivw_correlated"
BACKGROUND, REVERSE_BACKGROUND = "background", "background_reverse"

# The background check needs this many lead variants, whose variance must be clearly over this many
# times the background's (docs/background-check.md).
FEWEST_LEADS, LEAST_PROMINENCE = 20, 3
BACKGROUND_P, BACKGROUND_Z = 5e-5, 4.056  # A lead passes this threshold, given as p and as |z|.
TOO_FEW_LOCI = "too few loci"  # This is the status of its fit with fewer leads.
