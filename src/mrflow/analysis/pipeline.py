"""The one way from a specification to a result, for the rules, the commands and Python alike."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from mrflow.analysis import checks, verdict
from mrflow.analysis.data import StudyData
from mrflow.analysis.mediation import mediate
from mrflow.analysis.multivariable import estimate_multivariable, stated_correlation
from mrflow.analysis.pooling import compare_outcomes, pool_outcomes
from mrflow.analysis.univariable import estimate_univariable
from mrflow.files.columns import ColumnSource
from mrflow.files.header import name_key
from mrflow.instruments.attrition import attrition_lines
from mrflow.instruments.ready import exposures_in, read_ready
from mrflow.instruments.selection import Selection
from mrflow.results.findings.base import Failure
from mrflow.results.result import Result
from mrflow.results.verdict import Gap
from mrflow.runtime import say
from mrflow.specification import Origin, Specification, StudyKind


class Analysis(NamedTuple):
    """`estimate` gives a result that is still to be checked, and the selection that it rests on."""

    estimate: Callable[[str, Specification, StudyData], tuple[Result, Selection]]
    checks: Sequence[checks.ResultCheck]
    gap: Callable[[Result], Gap | None]  # It says which check could not be made, if any.


# A screen is not here, because it is the univariable analysis of each of its members.
ANALYSES = {
    StudyKind.UNIVARIABLE: Analysis(
        estimate_univariable, checks.OF_ONE_EXPOSURE, verdict.gap_of_one_exposure
    ),
    StudyKind.MULTIVARIABLE: Analysis(
        estimate_multivariable, checks.OF_SEVERAL_EXPOSURES, verdict.gap_of_several_exposures
    ),
}


def analyse(name: str, specification: Specification, data: StudyData) -> Result:
    """Find the instruments, unless `data` is their selection already. Estimate, check and judge."""
    analysis = ANALYSES[specification.kind]
    data, pooling = pool_outcomes(specification, data)
    result, selection = analysis.estimate(name, specification, data)
    result.facts.pooling = pooling
    result.add_table("pooling", compare_outcomes(result, data, analyse))
    mediated, result.facts.mediation = mediate(result, data, analyse)
    result.add_table("mediation", mediated)
    if selection.failure is not None:
        result.facts.findings = [Failure(selection.failure)]
    else:
        found = [*result.facts.findings, *checks.check_selection(specification, selection)]
        found += [finding for check in analysis.checks for finding in check(result, selection)]
        result.facts.findings = checks.in_order(found)
    gap, fits = analysis.gap(result), result.main_fits()
    result.facts.verdicts = {name: verdict.judge(result, fit, gap) for name, fit in fits.items()}
    return result


def failed_result(name: str, specification: Specification, message: str) -> Result:
    """Return the result of a study that could not be run. It has every table, without numbers."""
    return analyse(name, specification, Selection.failed(message, len(specification.exposures)))


def analyse_table(
    table: ColumnSource,
    name: str,
    settings: Specification,
    *,
    exposures: Sequence[str] | None = None,
    correlation: ArrayLike | Path | None = None,
    where: Mapping[str, str] = {},
) -> Iterator[Result]:
    """Analyse each pair in a ready table that no design describes, counting its rows aloud."""
    columns = exposures or _detected_exposures(table)
    specification = replace(
        settings,
        origin=Origin.TABLE,
        exposures=tuple(columns) or settings.exposures,
        wants_direct_effects=bool(columns),
        error_correlation=stated_correlation(correlation, columns),
    )
    for pair, selection in read_ready(table, columns, where).items():
        say(*attrition_lines(selection.funnel))
        yield analyse(pair or name, specification, selection)


def _detected_exposures(table: ColumnSource) -> list[str]:
    """Return the exposures of a multivariable table, or none if the table has only one."""
    found = exposures_in(table.names)
    others = [name for name in found if name_key(name) != "exposure"]
    if others and len(others) < len(found):
        say(
            f"{table.path}: only beta_exposure is used, and not the beta of {', '.join(others)}. "
            f"For multivariable MR, give the exposures: {','.join(found)}"
        )
    return found if len(found) == len(others) > 1 else []
