"""What the report says of a study that pools outcomes, or has a mediator."""

from collections.abc import Iterator
from functools import partial

from mrflow import references
from mrflow.report import words
from mrflow.report.blocks import NOT_SIGNIFICANT_NOTE, Table, interval_cell
from mrflow.report.methods import Citations
from mrflow.report.study import Study
from mrflow.results.result import Fit
from mrflow.terms import TRAIT_ROLES

_PER_CENT = words.Scale("Proportion", lambda share: 100 * share, unit="%", fewest_decimals=0)
_HEADER = ["Estimate (95% CI)", "p", "Measure", "Per"]


def pooling_table(study: Study) -> Table:
    table = Table(
        "pooling",
        "The main estimate on each GWAS of the outcome, and on them all pooled",
        ["Outcome GWAS", *_HEADER, "SNPs", "p of a difference"],
        "The test of a difference allows for the instruments that the estimates share. "
        + NOT_SIGNIFICANT_NOTE,
    )
    table.section(study.label)
    labels = _pooled_labels(study)
    for label, row in zip(
        [*labels, "Pooled"], study.table("pooling").rows(named=True), strict=False
    ):
        p = "" if row["heterogeneity_p"] is None else words.exact_p(row["heterogeneity_p"])
        fit = study.as_shown(Fit.of(row), study.specification.exposure)
        _add(table, label, fit, study.scale, study.per().amount, f"{fit.n_snps:,}", p)
    return table


def _pooled_labels(study: Study) -> list[str]:
    """GWAS of one trait often share a label, and are then told apart by their names."""
    names = study.specification.pooled_outcomes
    labels = [study.presentation.labels.get(it, it) for it in names]
    pairs = zip(labels, names, strict=True)
    return [f"{label} ({name})" if labels.count(label) > 1 else label for label, name in pairs]


def mediation_table(study: Study) -> Table:
    table = Table(
        "mediation",
        "The effect, and how much of it goes through the mediator",
        ["Effect", *_HEADER, "SNPs", "Conditional F"],
        "The indirect effect is the product of the last two, once any ratios are put on the log "
        "scale. The parts have different instruments, so they need not add up exactly, especially "
        f"for odds ratios of a common disease. {NOT_SIGNIFICANT_NOTE}",
    )
    if (found := study.facts.mediation) is None:
        return table
    table.section(study.label)
    fits, per, mediator = _mediated(study), study.per(), study.label_of("mediator")
    unit = study.unit_of(str(study.specification.mediator)) or "unit"
    exposure, outcome = map(study.label_of, TRAIT_ROLES)
    in_units = words.SLOPE._replace(name=f"Effect ({unit})")
    direct_f, mediator_f = (words.number(f, 1) for f in found.conditional_f)
    on_mediator, joint_count = found.on_mediator.times(per.factor), f"{found.of_mediator.n_snps:,}"
    add, scale = partial(_add, table), study.scale
    add("Total", fits["total"], scale, per.amount, f"{study.main().n_snps:,}")
    add("Direct", fits["direct"], scale, per.amount, joint_count, direct_f)
    add(f"Indirect, through {mediator}", fits["indirect"], scale, per.amount)
    add("Proportion mediated", fits["proportion"], _PER_CENT, "")
    add(f"{exposure} on {mediator}", on_mediator, in_units, per.amount, f"{on_mediator.n_snps:,}")
    held = f"{mediator} on {outcome}, with {exposure} held fixed"
    add(held, found.of_mediator, scale, unit, joint_count, mediator_f)
    return table


def _add(table: Table, title: str, fit: Fit, scale: words.Scale, per: str, *more: str) -> None:
    estimate = interval_cell(fit, scale) if fit.ok else f"None: {fit.status}"
    cells = title, estimate, words.exact_p(fit.p), scale.name, per, *more
    table.add(*cells, *[""] * (len(table.header) - len(cells)))


def _mediated(study: Study) -> dict[str, Fit]:
    rows = study.table("mediation").rows(named=True)
    fits = {row["quantity"]: Fit.of(row | {"method": "", "n_snps": 0}) for row in rows}
    factor = study.per().factor
    return {name: fit if name == "proportion" else fit.times(factor) for name, fit in fits.items()}


def summaries(study: Study) -> Iterator[str]:
    """Yield a sentence on each, to stand beside the main estimate."""
    if pooled := study.specification.pooled_outcomes:
        p = study.table("pooling")["heterogeneity_p"][-1]
        tested = "" if p is None else f" (test of a difference: {words.p_phrase(p)})"
        yield f"It pools {len(pooled)} GWAS of the outcome{tested}."
    if study.facts.mediation and (fits := _mediated(study))["indirect"].ok:
        share = fits["proportion"]
        of_total = f", which is {_PER_CENT.interval(share)} of the total" if share.ok else ""
        indirect = study.scale.interval(fits["indirect"])
        yield f"Indirect effect through {study.label_of('mediator')}: {indirect}{of_total}."


def method_sentences(study: Study, cite: Citations) -> Iterator[str]:
    if pooling := study.facts.pooling:
        labels = _pooled_labels(study)
        is_shared = any(it.is_found and (it.correlation or 0) > 0 for it in pooling.overlaps)
        yield (
            f"The outcome GWAS was a fixed-effect meta-analysis, variant by variant, of "
            f"{words.listed(labels)}{', allowing for their shared people' * is_shared}."
        )
        if unaligned := sum(pooling.unaligned.values()):
            counted = words.counted(unaligned, "variant")
            yield f"For {counted}, a GWAS whose alleles could not be aligned was left out."
        yield (
            "We also estimated the effect on each GWAS, and compared those by a Q test that "
            "allowed for their correlation."
        )
    if mediation := study.facts.mediation:
        method = "IVW" if study.main_is_ivw else "RAPS"
        method += ", split to avoid winner's curse" * mediation.was_split
        yield (
            f"We estimated the indirect effect through {study.label_of('mediator')} as the product "
            "of the exposure's effect on it and its own direct effect on the outcome "
            f"{cite(references.MEDIATION)}. Direct effects were by multivariable {method}. "
            "Intervals were by the delta method, with the correlations of the estimates taken from "
            "the influence of each region of the genome. That last step is mrflow's own."
        )
