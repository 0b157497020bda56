"""How colocalisation is put to the reader: its sentences, its table and its methods."""

from collections.abc import Iterable, Iterator

import polars as pl

from mrflow import references
from mrflow.report import words
from mrflow.report.blocks import Table
from mrflow.report.methods import Citations
from mrflow.results.colocalisation import Colocalisation, ColocalisedLocus, Conclusion, SdSource
from mrflow.specification import ColocPriors
from mrflow.terms import CONVINCING_POSTERIOR

NO_PROOF_OF_CIS = (
    "Supported does not mean proved. A shared variant can still reach the outcome by another way, "
    "such as a neighbouring gene, or change only how the exposure is measured."
)
_METHODS = {"abf": "One variant", "conditional": "Conditional"}
_SD_SOURCES = {
    SdSource.ESTIMATED: "was estimated from its sample size and allele frequencies",
    SdSource.ASSUMED: "was taken to be 1, since no sample size was known",
}


def colocalisation_summary(found: Colocalisation, priors: ColocPriors) -> str:
    """Give the conclusion, and the prior at which it would change."""
    if not found.loci or not found.h4 >= 0:
        return "Colocalisation could not be run."
    locus = found.loci[0]
    where = f" in {locus.region}" if len(found.loci) > 1 else ""
    changing, used = f"{locus.changing_p12:.1e}", f"It is {priors.p12:g} here"
    highest = min(priors.p1, priors.p2)
    no_prior = f"No plausible prior p12 (up to {highest:g}) would"
    if found.conclusion is Conclusion.SHARED:
        signal = locus.traits["exposure"].signal
        holds = f"That holds if the prior p12 is over {changing}. {used}."
        if locus.changing_p12 < priors.p1 * priors.p2:
            holds = f"That holds for any prior p12 over {changing}, and so for every plausible one."
        found_there = f"a shared signal{where}, at {signal} (H4 {_is(locus.h4)})"
        return f"Colocalisation finds {found_there}. {holds}"
    if found.conclusion is Conclusion.DISTINCT:
        holds = f"That holds if the prior p12 is under {changing}. {used}."
        if locus.changing_p12 > highest:
            holds = f"{no_prior} change that."
        return f"Colocalisation finds distinct variants{where} (H3 {_is(locus.h3)}). {holds}"
    text = f"Colocalisation is inconclusive (H3 {_is(locus.h3)}, H4 {_is(locus.h4)}{where})."
    if locus.h4 > CONVINCING_POSTERIOR:  # The data were unfit, whatever the prior.
        return text
    if locus.changing_p12 > highest:
        return f"{text} {no_prior} make the signal shared."
    return f"{text} H4 would pass {CONVINCING_POSTERIOR} at a prior p12 of {changing}. {used}."


def posterior(value: float | None) -> str:
    """A posterior is never shown as certain."""
    text = words.number(value, 2)
    return {"1.00": ">0.99", "0.00": "<0.01"}.get(text, text)


def _is(value: float) -> str:
    text = posterior(value)
    return f"{text[0]} {text[1:]}" if text[0] in "<>" else f"= {text}"


def colocalisation_table(rows: pl.DataFrame, found: Colocalisation) -> Table:
    """`rows` are one study's rows of coloc.tsv."""
    header = ["Method", "Exposure signal", "Outcome signal", "H0", "H1", "H2", "H3", "H4"]
    table = Table(
        "",
        "Colocalisation: posterior probabilities for each pair of signals (coloc.tsv)",
        [*header, f"p12 for H4 > {CONVINCING_POSTERIOR}", "95% credible set"],
        "The region has a causal variant for neither trait (H0), only the exposure (H1), only the "
        "outcome (H2), a different one for each (H3), or one for both (H4). "
        + " ".join(map(variants_used, found.loci)),
        text_columns=3,
    )
    for (region,), own in rows.drop_nulls("h4").group_by("region", maintain_order=True):
        table.section(region if len(found.loci) > 1 else "")
        for row in own.iter_rows(named=True):
            credible = row["credible_set_size"]
            table.add(
                _METHODS[row["method"]],
                *(row[f"{role}_signal"] or "unnamed" for role in ("exposure", "outcome")),
                *(posterior(row[f"h{number}"]) for number in range(5)),
                f"{row['p12_for_shared']:.1e}" if row["p12_for_shared"] < 1 else "none",
                words.counted(credible, "variant") if credible else "",
            )
    return table


def variants_used(locus: ColocalisedLocus) -> str:
    exposure, outcome = (trait.variants for trait in locus.traits.values())
    text = (
        f"In {locus.region or 'the region'}, the exposure GWAS has "
        f"{words.counted(exposure, 'variant')} and the outcome GWAS {outcome:,}, of which "
        f"{locus.shared_variants:,} are in both."
    )
    if locus.no_conditioning:
        return f"{text} There was no conditioning, because {locus.no_conditioning}."
    return (
        f"{text} The panel gave the LD of {locus.with_ld:,}. The conditional method decides. Its "
        "allowance for the panel's size is mrflow's own, and has not been peer reviewed."
    )


def colocalisation_methods(
    every: Iterable[Colocalisation], priors: ColocPriors, cite: Citations
) -> Iterator[str]:
    """Say how one study, or the members of a screen, were colocalised."""
    if not (loci := [locus for found in every for locus in found.loci if locus.shared_variants]):
        return
    which = "all the variants of each region that were in both GWAS"
    if len(loci) == 1:
        where = f" of {loci[0].region}" if loci[0].region else ""
        which = f"all {words.counted(loci[0].shared_variants, 'variant')}{where} in both GWAS"
    yield (
        f"We tested for colocalisation {cite(references.COLOCALISATION)} on {which}, with the "
        f"priors p1 = {priors.p1:g}, p2 = {priors.p2:g} and p12 = {priors.p12:g}."
    )
    for source, how in _SD_SOURCES.items():
        traits = (item for locus in loci for item in locus.traits.items())
        if roles := list(dict.fromkeys(role for role, it in traits if it.sd_source is source)):
            yield f"The SD of the {' and of the '.join(roles)} {how}."
    causes = [locus.no_conditioning for locus in loci]
    if all(causes):
        yield (
            "We assumed one causal variant for each trait, because "
            f"{' or '.join(map(str, dict.fromkeys(causes)))}, and took H4 > {CONVINCING_POSTERIOR} "
            "as a shared signal."
        )
        return
    yield (
        f"{'Where the LD panel allowed, we' if any(causes) else 'We'} separated up to five signals "
        f"of each trait by stepwise conditioning {cite(references.CONDITIONAL_COLOCALISATION)}, "
        "allowing for the panel's sampling error. That allowance is mrflow's own, and has not been "
        "peer reviewed."
    )
    yield (
        f"We took H4 > {CONVINCING_POSTERIOR} for any pair of signals as a shared signal, and "
        f"H3 > {CONVINCING_POSTERIOR} for every pair as distinct variants, if the outcome's own "
        "signals also accounted for its association with the exposure's."
    )
