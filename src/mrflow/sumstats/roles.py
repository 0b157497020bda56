"""This module lists the roles that a GWAS column can play, and the names that point to them.

A name in `COLUMN_ROLES` settles a column's role. A name that only fits a rule of `hinted_role` is a
*hint*, and is acted on only if the column's values bear it out.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from mrflow.files.columns import Kind

# These rules are matched against a name's words, and the first that fits decides.
_RULES = {
    "": r"het\w*|hwe|q|qval\w*|fdr|bonferroni\w*|studies|n?cohorts|min|max|gene|tss|info|direction"
    r"|p?thresh\w*|p?cut ?off",
    "maf": r"maf|minor",
    "eaf": r"[acenrt]?af\d?|a\df|\w*fre?q(uency)?(a?\d)?|f u",
    "p": r"p|pv|pval\w*|[a-z]*log\d*p(val\w*)?|n?lp|lnp",
    "se": r"se|sem|sd|sebeta|stderr\w*|std err\w*|standard error",
    "ci_low": r"l95|95l|(ci)?low\w*|lo|lci|lcl|lb|ll|cil|orl",
    "ci_high": r"u95|95u|(ci)?up(per\w*)?|(ci)?high|hi|uci|ucl|ub|ul|ciu|oru",
    "z": r"z|zscore|zstat|zval\w*|t|tstat|stat|statistic",
    "beta": r"beta\w*|b|effects?|eff(ect)?size|es|est(imate)?|coef\w*|slope|(log|ln) ?(or|odds|hr)",
    "odds_ratio": r"or|hr|rr|odds|oddsratio|hazard",
    "n_cases": r"n?cases?|nca|ncas",
    "n_controls": r"n?controls?|nco|ncon|n?ctrls?",
    "n": r"n|ns|neff|n?samples?|(total)?samplesize|n?obs|nmiss|nsum|ntotal|totaln",
    "pos": r"pos|bp|ps|position|location|base ?pair",
    "chrom": r"chr|chrom|chromosome",
}
_BUILDS = {
    "NCBI36": r"hg18|(b|build ?|ncbi ?)36",
    "GRCh37": r"hg19|(b|build ?|grch ?)37",
    "GRCh38": r"(hg|b|build ?|grch ?)38",
}


class Role(NamedTuple):
    """A role has a kind of value, a meaning, and the column names that leave no doubt about it."""

    kind: Kind
    meaning: str
    names: str = ""  # Names are in order of preference, and case and punctuation are ignored.
    signed: bool = False  # A signed role depends on which allele is the effect allele.


# A user can name a column for each of these roles.
COLUMN_ROLES = {
    "snp": Role(
        Kind.TEXT,
        "variant ID",
        "rsid rsids rs_number rs snp snp_id markername marker marker_id variant_id variant id name",
    ),
    "chrom": Role(Kind.TEXT, "chromosome", "chrom chr chromosome"),
    "pos": Role(
        Kind.WHOLE,
        "position, alone or as chr1:123",
        "pos bp position base_pair_location bp_hg19 chr_pos",
    ),
    "effect_allele": Role(
        Kind.TEXT,
        "allele that the effect is for",
        "effect_allele ea tested_allele coded_allele eff_allele",
        True,
    ),
    "other_allele": Role(
        Kind.TEXT,
        "the other allele",
        "other_allele non_effect_allele nea oa non_coded_allele",
        True,
    ),
    "eaf": Role(
        Kind.NUMBER,
        "frequency of the effect allele",
        "eaf effect_allele_frequency effect_allele_freq freq_tested_allele",
        True,
    ),
    "beta": Role(Kind.NUMBER, "effect, or log odds ratio", "beta b effect log_odds log_or", True),
    "odds_ratio": Role(Kind.NUMBER, "odds or hazard ratio", "odds_ratio or hazard_ratio", True),
    "se": Role(
        Kind.NUMBER,
        "standard error, of the logarithm for a ratio",
        "se standard_error stderr sebeta log_odds_se log_or_se",
    ),
    "ci_low": Role(Kind.NUMBER, "lower 95% limit", "ci_low ci_lower lower_ci l95 or_95l or_lower"),
    "ci_high": Role(
        Kind.NUMBER, "upper 95% limit", "ci_high ci_upper upper_ci u95 or_95u or_upper"
    ),
    "z": Role(Kind.NUMBER, "z-score", "z z_score z_stat", True),
    "p": Role(Kind.NUMBER, "p-value", "p p_value pval"),
    "mlog10p": Role(
        Kind.NUMBER, "−log10 of the p-value", "mlog10p neg_log_10_p_value neg_log10_p log10p mlogp"
    ),
    "ln_p": Role(Kind.NUMBER, "natural logarithm of the p-value", "ln_p"),
    "n": Role(Kind.COUNT, "sample size", "n sample_size n_total total_n n_samples"),
    "n_cases": Role(Kind.COUNT, "number of cases", "n_cases n_case"),
    "n_controls": Role(Kind.COUNT, "number of controls", "n_controls n_control n_ctrl"),
}
# Only a layout or detection assigns the further roles. Most serve to derive one of those above.
ALL_ROLES = COLUMN_ROLES | {
    "alias": Role(Kind.TEXT, "a second ID, which fills the gaps of the first"),
    "locus": Role(Kind.TEXT, "a position as chr1:123"),
    "ref": Role(Kind.TEXT, "one allele of a pair, either of which may be the effect allele"),
    "alt": Role(Kind.TEXT, "the other allele of that pair"),
    "eaf_per_cent": Role(Kind.NUMBER, "frequency of the effect allele, in per cent"),
    "minor_allele": Role(Kind.TEXT, "the minor allele"),
    "maf": Role(Kind.NUMBER, "frequency of the minor allele"),
    "allele_count": Role(Kind.NUMBER, "copies of the effect allele"),
    "allele_total": Role(Kind.NUMBER, "copies of both alleles, if not twice N"),
    "test": Role(Kind.TEXT, "the term tested. Only ADD is kept"),
    "low_confidence": Role(Kind.TEXT, "true for a row to drop"),
    "trait": Role(Kind.TEXT, "the trait that a row is for"),
}

# The roles in each of these groups are alternative scales of one statistic.
EFFECT_ROLES = ("beta", "odds_ratio")
P_ROLES = ("p", "mlog10p", "ln_p")
STATISTICS = (*EFFECT_ROLES, "se", "ci_low", "ci_high", "z", *P_ROLES)
# The frequency of the effect allele can be had from any of these.
FREQUENCY_ROLES = ("eaf", "maf", "allele_count")

# Programs disagree on which of each pair carries the effect, so neither is ever assumed. The
# first is only the one that is proposed.
AMBIGUOUS_ALLELES = (
    ("a1", "a2"),
    ("a1", "a0"),
    ("allele1", "allele2"),
    ("allele1", "allele0"),
    ("alleleb", "allelea"),
    ("alt", "ref"),
)


def is_overruled(role: str, named: Iterable[str]) -> bool:
    """Return whether `role` is an effect or a p-value that the user has named on some scale."""
    return any(role in roles and set(named) & set(roles) for roles in (EFFECT_ROLES, P_ROLES))


def words_of(name: str) -> str:
    """Return a name as lower-case words, so that `StdErrLogOR` becomes `std err log or`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def name_has(name: str, rule: str) -> bool:
    """Return whether the regular expression `rule` matches whole words of a column's name."""
    return re.search(rf"\b({rule})\b", words_of(name)) is not None


def hinted_role(name: str) -> str | None:
    """Return the role that a column's name suggests, or None.

    "p" stands for a p-value on any scale, and "" for a column that is known to hold no result.
    """
    return next((role for role, rule in _RULES.items() if name_has(name, rule)), None)


def stated_build(text: str) -> str | None:
    """Return the genome build in a name such as `POS_b37`, or an ID such as chr1_123_A_G_b38."""
    return next((build for build, rule in _BUILDS.items() if re.search(rule, text.lower())), None)
