"""Warnings about the user's choice of instruments. Each check yields plain-language messages."""

from collections.abc import Iterator

from mrflow.analysis.results import StudyResults
from mrflow.instruments.attrition import NOT_APPLIED, UNMATCHED
from mrflow.terms import CHOICES


def choices(study: StudyResults) -> Iterator[str]:
    chosen = [f"`{name}`" for name in CHOICES if study.about[name]]
    if chosen and not study.was_selected:
        yield f"Its instruments came ready, so {' and '.join(chosen)} could not be applied."
    for step, reason, removed, _ in study.table("funnel").iter_rows():
        if reason.startswith(UNMATCHED):
            yield (
                f"`drop` names variants that are {reason}. They removed nothing. Check their "
                "spelling, or give a region instead."
            )
        elif reason.startswith(NOT_APPLIED):
            yield f"`steiger_filter` was {reason}. Give `n` in its entry."
        elif step == "steiger" and removed and study.fit("nonsignificant").n_snps:
            yield (
                f"The Steiger filter removed {removed:,} instruments. Among weak ones it mostly "
                "selects on noise, which biases the estimate toward zero. Set `max_p` too."
            )
