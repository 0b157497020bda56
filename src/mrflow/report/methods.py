"""The sentences that methods paragraphs share, with a study's own settings and counts."""

from collections.abc import Iterator

from mrflow import references
from mrflow.project.regions import MHC, ids_with_ld, parse_drop
from mrflow.report import words
from mrflow.report.study import Study
from mrflow.results.overlap import Overlap
from mrflow.specification import Origin, Specification
from mrflow.terms import GENOME_WIDE_P, SPLIT_NOISE, SPLIT_P, SPLITS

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
_STEIGER_FILTER = "left out instruments that explained more of the outcome than of the exposure"
_MOST_NAMED = 10


class Citations:
    """A report's references, numbered in the order in which they are first cited."""

    def __init__(self) -> None:
        self.references: list[str] = []

    def __call__(self, reference: str) -> str:
        if reference not in self.references:
            self.references.append(reference)
        return f"[{self.references.index(reference) + 1}]"


def raps_phrase(cite: Citations) -> str:
    return (
        f"the robust adjusted profile score {cite(references.RAPS)}, with empirical Bayes weights, "
        f"overdispersion and Huber's score {cite(references.ZHAO_2019)}"
    )


def overlap_value(overlap: Overlap) -> str:
    if overlap.correlation is None:
        return words.ABSENT
    if overlap.was_measured:
        return words.with_se(overlap.correlation, overlap.se)
    return f"{overlap.correlation:g}"


def counted_selection(study: Study, cite: Citations) -> Iterator[str]:
    """Say how the instruments of one exposure were selected, and how many each step left."""
    specification, notes = study.specification, study.facts.notes
    left = dict(study.table("funnel").select("step", "remaining").rows())
    yield from _offered(study)
    roles = ["exposure"] if specification.selections else []
    if not specification.proxy_r2:
        roles.append("outcome")
    if roles:
        yield f"Of those, {left['intersect']:,} were in the {words.listed(roles)} GWAS."
    yield (
        f"We harmonised alleles, removing indels and {_palindromes(study)}, which left "
        f"{left['harmonise']:,}."
    )
    if specification.exclude:
        yield f"We kept the {left['exclude']:,} with {_unassociated(study)}."
    yield from _frequency(specification)
    threshold = "" if specification.selection_p else " and with no p-value threshold"
    yield (
        f"Clumping the {left['panel']:,} that were polymorphic in {_clumping(study, cite)}"
        f"{threshold}, left {words.counted(left['clump'], 'instrument')}."
    )
    if specification.proxy_r2:
        if count := study.table("instruments")["proxy"].count():
            yield f"For the {count:,} that the outcome GWAS lacked, {_proxy(specification)}"
        else:
            yield f"We allowed proxies with r² ≥ {specification.proxy_r2:g}, but used none."
    if specification.steiger_filter and not notes.roles_without_n:
        yield f"We {_STEIGER_FILTER} {cite(references.STEIGER)}, which left {left['steiger']:,}."


def split_selection(study: Study, cite: Citations) -> Iterator[str]:
    """Say how splitting selected the instruments of the corrected estimate."""
    specification, fit = study.specification, study.corrected()
    _, _, removed, remaining = study.table("corrected_funnel").row(-1)
    selector = study.label_of("selection", "the exposure GWAS")
    yield (
        f"Its instruments were selected in {selector}, from the {removed + remaining:,} variants "
        f"that were in every GWAS and the reference panel once we had harmonised alleles, removing "
        f"indels and {_palindromes(study)}."
    )
    yield from _dropped(study)
    if specification.exclude:
        yield f"Those variants had {_unassociated(study)}."
    yield from _frequency(specification)
    fault = "winner's curse" if study.selected_on_exposure else "bias from overlap with that GWAS"
    threshold = f"|z| > {specification.split_z_threshold:.2f}"
    if not specification.max_p:
        threshold += f" (p < {SPLIT_P}, allowing for the noise)"
    yield (
        f"To avoid {fault}, we added noise to the selection z-scores (SD {SPLIT_NOISE}, with the "
        f"panel's LD), clumped the variants that then had {threshold} in "
        f"{_clumping(study, cite)}, and took the same noise out of the effects."
    )
    outcome = "The estimate is the average of" if fit.ok else "There was no estimate from"
    yield (
        f"{outcome} {SPLITS} such splits, which had {fit.n_snps:,} instruments on average and a "
        f"mean F of {study.main_mean_f:.1f}."
    )
    yield splitting_disclosure(cite)


def splitting_disclosure(cite: Citations) -> str:
    return (
        "Splitting is mrflow's own extension of rerandomization "
        f"{cite(references.RERANDOMIZATION)}, and has not been peer reviewed."
    )


def multivariable_splitting(study: Study, cite: Citations) -> str:
    count = study.direct(study.specification.exposure).n_snps
    return (
        "To avoid winner's curse, RAPS had instruments of its own: we added noise to each "
        f"selection GWAS's z-scores (SD {SPLIT_NOISE}, with the panel's LD), clumped the variants "
        f"that then had |z| > {study.specification.split_z_threshold:.2f} in any of them, took the "
        f"same noise out of the effects, and averaged {SPLITS} such splits, of {count:,} "
        f"instruments on average. {splitting_disclosure(cite)}"
    )


def background_sentence(cite: Citations) -> str:
    return (
        "We checked for shared genetics, a reverse effect and opposing instruments with a model of "
        "the exposure's loci (p < 5×10⁻⁵) against the polygenic background, fitted in both "
        f"directions. That check is mrflow's own extension of MR-APSS {cite(references.MR_APSS)}, "
        "and has not been peer reviewed."
    )


def uncounted_selection(
    study: Study, cite: Citations, *, has_own_regions: bool = False
) -> Iterator[str]:
    """Say the same without counts, for a screen or a study of several exposures."""
    specification = study.specification
    yield from _offered(study)
    if has_own_regions:
        yield "Each trait's instruments were kept to its own region."
    yield f"We harmonised alleles, removing indels and {_PALINDROMES[specification.palindromes]}."
    if specification.exclude:
        yield f"We kept the variants with {_unassociated(study)}."
    yield from _frequency(specification)
    yield f"We clumped in {_clumping(study, cite)}."
    if specification.proxy_r2:
        yield f"For an instrument that the outcome GWAS lacked, {_proxy(specification)}"
    if specification.steiger_filter and len(specification.exposures) == 1:
        yield f"Where sample sizes were known, we {_STEIGER_FILTER} {cite(references.STEIGER)}."


def _offered(study: Study) -> Iterator[str]:
    specification = study.specification
    own = "each exposure's GWAS" if len(specification.exposures) > 1 else "the exposure GWAS"
    which = "all variants"
    if specification.max_p or study.facts.notes.is_dependent:
        which = f"the variants with p ≤ {specification.max_p or GENOME_WIDE_P:g}"
    elif not specification.selections:
        which = "the genome-wide significant variants (p ≤ 5×10⁻⁸)"
    where = ""
    if specification.region:
        regions = words.listed(specification.region.split())
        where = f", within {regions} ({specification.panel_build})"
    yield f"Instruments were selected from {which} in {study.label_of('selection', own)}{where}."
    yield from _dropped(study)


def _palindromes(study: Study) -> str:
    was_inferred = study.facts.notes.palindromes_in_doubt is None
    return _PALINDROMES[study.specification.palindromes] if was_inferred else _NOT_INFERRED


def _dropped(study: Study) -> Iterator[str]:
    """Name what `drop` removed, and not what it listed in vain."""
    if not (listed := study.specification.drop):
        return
    notes, (ids, regions) = study.facts.notes, parse_drop(listed)
    unmatched = set(notes.unmatched_drops)
    ids = [it for it in ids if it not in unmatched]
    named = ids if len(ids) <= _MOST_NAMED else [f"{len(ids):,} listed variants"]
    named += [f"the MHC ({it})" if str(it) == MHC else str(it) for it in regions]
    if named:
        yield f"We left out {words.listed(named)}."
    if linked := [it for it in ids_with_ld(listed) if it not in notes.drops_without_ld]:
        whose = words.listed(linked) if len(linked) <= _MOST_NAMED else f"{len(linked)} variants"
        yield f"We also left out the variants in LD with {whose}, as clumping defined it."


def _unassociated(study: Study) -> str:
    others = [study.presentation.labels[name] for name in study.specification.exclude]
    return f"p > {study.specification.exclude_p:g} in {words.listed(others)}"


def _clumping(study: Study, cite: Citations) -> str:
    r2, kb, panel = study.specification.r2, study.specification.kb, study.presentation.panel
    if "1000 Genomes" in panel:
        panel += f" {cite(references.THOUSAND_GENOMES)}"
    return f"{panel}, at r² {r2:g} within {kb:,g} kb"


def _frequency(specification: Specification) -> Iterator[str]:
    if specification.min_maf:
        yield f"We required a minor allele frequency of at least {specification.min_maf:g}."


def _proxy(specification: Specification) -> str:
    return (
        f"we used the outcome effect of the best proxy (r² ≥ {specification.proxy_r2:g} within 1 "
        "Mb), with alleles aligned by haplotype phase. A proxy was refused if its own association "
        "with the exposure was much weaker than its LD implied. A variant with no proxy could not "
        "lead a clump."
    )


def ivw_phrase(study: Study, cite: Citations) -> str:
    which = "instruments" if study.specification.max_p else "genome-wide significant instruments"
    if study.specification.origin is not Origin.GWAS and study.conventional_set == "all":
        which = "instruments"
    return (
        f"inverse-variance weighting (IVW) of the {which}, with multiplicative random effects "
        f"{cite(references.IVW)}, which is not corrected for winner's curse or sample overlap"
    )


def units_sentences(study: Study) -> Iterator[str]:
    labels = study.exposure_labels
    if study.scale is not words.SLOPE or any(study.per(name).factor != 1 for name in labels):
        measure = "slope" if study.scale is words.SLOPE else study.scale.name.lower()
        yield f"Results are {measure}s {words.listed([study.per_phrase(name) for name in labels])}."
    if binary := [label for name, label in labels.items() if study.is_liability(name)]:
        yield f"They are effects of genetic liability to {words.listed(binary)}, not of having it."
