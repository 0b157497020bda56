"""The sentences of the methods paragraph that say how the instruments were chosen."""

from collections.abc import Iterator, Mapping
from typing import Any

from mrflow.analysis.results import StudyResults
from mrflow.instruments.attrition import NOT_APPLIED
from mrflow.project.regions import MHC, parse_drop
from mrflow.report import words

_PALINDROMES = {
    "infer": "aligning palindromic variants by frequency, or dropping them where a frequency was "
    "missing or between 0.42 and 0.58",
    "same_strand": "taking palindromic variants to be on the same strand",
    "drop": "dropping palindromic variants",
}
_NOT_INFERRED = (
    "dropping palindromic variants, because the frequencies of the exposure and outcome GWAS could "
    "not be relied on to tell their strand"
)
_STEIGER = "left out instruments that explained more of the outcome than of the exposure [7]"
_MOST_NAMED = 10


def selection_sentences(study: StudyResults) -> Iterator[str]:
    about, left = study.about, dict(study.table("funnel").select("step", "remaining").rows())
    yield from _offered(about)
    roles = [] if about["conventional"] else ["exposure"]
    if not about["proxy_r2"]:
        roles.append("outcome")
    if roles:
        yield f"Of those, {left['intersect']:,} were in the {words.listed(roles)} GWAS."
    inferred = study.palindromes_not_inferred is None
    palindromes = _PALINDROMES[about["palindromes"]] if inferred else _NOT_INFERRED
    yield (
        f"We harmonised alleles, removing indels and {palindromes}, which "
        f"left {left['harmonise']:,}."
    )
    if about["exclude"]:
        yield (
            f"We kept the {left['exclude']:,} with p > {about['exclude_p']:g} in "
            f"{words.listed(about['exclude_labels'])}."
        )
    yield from _frequency(about)
    has_threshold = about["conventional"] or about["max_p"]
    yield (
        f"Clumping the {left['panel']:,} that varied in {about['panel']}, at r² {about['r2']:g} "
        f"within {about['kb']:,g} kb{'' if has_threshold else ' and with no p-value threshold'}, "
        f"left {words.counted(left['clump'], 'instrument')}."
    )
    if about["proxy_r2"]:
        count = study.table("instruments")["proxy"].count()
        yield f"For the {count:,} that the outcome GWAS lacked, {_proxy(about)}"
    reasons = study.table("funnel").filter(step="steiger")["reason"]
    if len(reasons) and not reasons[0].startswith(NOT_APPLIED):
        yield f"We {_STEIGER}, which left {left['steiger']:,}."


def uncounted_selection_sentences(about: Mapping[str, Any]) -> Iterator[str]:
    """For a screen, whose members' counts differ, or a study of several exposures."""
    yield from _offered(about)
    if any("regions" in entry for entry in about.get("families", {}).values()):
        yield "Each trait's instruments were kept to its own region."
    yield f"We harmonised alleles, removing indels and {_PALINDROMES[about['palindromes']]}."
    if about["exclude"]:
        others = words.listed(about["exclude_labels"])
        yield f"We kept the variants with p > {about['exclude_p']:g} in {others}."
    yield from _frequency(about)
    yield f"We clumped in {about['panel']}, at r² {about['r2']:g} within {about['kb']:,g} kb."
    if about["proxy_r2"]:
        yield f"For an instrument that the outcome GWAS lacked, {_proxy(about)}"
    if about["steiger_filter"] and not about["exposures"]:
        yield f"Where sample sizes were known, we {_STEIGER}."


def _offered(about: Mapping[str, Any]) -> Iterator[str]:
    selector = "the exposure GWAS" if about["conventional"] else about["labels"]["selection"]
    whose = "their" if "," in (about["selection"] or about["exposure"]) else "its"
    which = "variants"
    if about["max_p"]:
        which = f"variants with p ≤ {about['max_p']:g}"
    elif about["conventional"]:
        which = "genome-wide significant variants (p ≤ 5×10⁻⁸)"
    where = ""
    if about["region"]:
        where = f", within {words.listed(about['region'].split())} ({about['panel_build']})"
    yield f"Instruments were selected in {selector}, from {whose} {which}{where}."
    if about["drop"]:
        ids, regions = parse_drop(about["drop"])
        named = ids if len(ids) <= _MOST_NAMED else [f"{len(ids):,} listed variants"]
        named += [f"the MHC ({it})" if str(it) == MHC else str(it) for it in regions]
        yield f"We left out {words.listed(named)}."


def _frequency(about: Mapping[str, Any]) -> Iterator[str]:
    if about["min_maf"]:
        yield f"We required a minor allele frequency of at least {about['min_maf']:g}."


def _proxy(about: Mapping[str, Any]) -> str:
    return (
        f"we used the outcome effect of the best proxy (r² ≥ {about['proxy_r2']:g} within 1 Mb), "
        "with alleles aligned by haplotype phase. A variant with no such proxy could not lead a "
        "clump."
    )
