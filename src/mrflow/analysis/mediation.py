"""How much of an effect goes through a mediator. docs/methods.md gives the method."""

from collections.abc import Iterator

import polars as pl

from mrflow import schemas
from mrflow.analysis.data import StudyData
from mrflow.analysis.parts import Analyse, as_part, pulls_of
from mrflow.estimators.combining import Paths, joint_covariance, mediation
from mrflow.estimators.model import Estimate
from mrflow.instruments.selection import Selection
from mrflow.results.findings import of_estimates
from mrflow.results.findings.base import Finding
from mrflow.results.result import Fit, Mediation, Result
from mrflow.results.verdict import Standing

QUANTITIES = ("total", "direct", "indirect", "proportion")


def mediate(
    result: Result, data: StudyData, analyse: Analyse
) -> tuple[pl.DataFrame, Mediation | None]:
    """Estimate the exposure's effect on the mediator, and the direct effects of both."""
    study = result.specification
    if (mediator := study.mediator) is None:
        return schemas.MEDIATION.to_frame(), None
    # A stated correlation is of the exposure and the outcome, and says nothing of the mediator.
    first = analyse(result.name, as_part(study, outcome=mediator, error_correlation=None), data)
    together = as_part(
        study,
        exposures=(study.exposure, mediator),
        selections=(*study.selections, mediator) if study.selections else (),
        steiger_filter=False,
        error_correlation=None,
    )
    joint = analyse(result.name, together, _for_two_exposures(data))
    direct, of_mediator = joint.main_fits().values()
    fits = result.main(), first.main(), direct, of_mediator

    if failed := next((fit for fit in fits if not fit.ok), None):
        indirect = proportion = Estimate(status=failed.status)
    else:
        pulls = pulls_of(result), pulls_of(first), pulls_of(joint), pulls_of(joint, mediator)
        covariance = joint_covariance([fit.se for fit in fits], pulls)
        indirect, proportion = mediation(Paths(*(fit.beta for fit in fits)), covariance)
    parts: tuple[Fit | Estimate, ...] = result.main(), direct, indirect, proportion
    rows = [
        (result.name, quantity, it.beta, it.se, it.ci_low, it.ci_high, it.p, it.status)
        for quantity, it in zip(QUANTITIES, parts, strict=True)
    ]
    facts = Mediation(
        first.main(),
        first.verdict,
        of_mediator,
        tuple(joint.conditional_f(name, joint.main_set) for name in together.exposures),
        joint.facts.findings,
        joint.main_was_split,
    )
    return pl.DataFrame(rows, schemas.MEDIATION, orient="row"), facts


def _for_two_exposures(data: StudyData) -> StudyData:
    """A study that failed has an empty selection in place of its GWAS."""
    return Selection.failed(str(data.failure), 2) if isinstance(data, Selection) else data


def mediation_findings(result: Result, selection: Selection) -> Iterator[Finding]:
    if (found := result.facts.mediation) is None:
        return
    if found.verdict_on_mediator.standing is Standing.DOUBTFUL:
        yield of_estimates.MediatorInDoubt(found.verdict_on_mediator.codes)
    if checks := tuple(dict.fromkeys(it.check for it in found.findings_of_direct_effects)):
        yield of_estimates.DirectEffectsInDoubt(checks)
