"""The text that a run ends with. It must load quickly, so it draws and estimates nothing."""

from collections.abc import Sequence
from datetime import datetime

from mrflow.files.tsv import read_tsv
from mrflow.report import words
from mrflow.report.accounts.kinds import account_of
from mrflow.report.study import RouteResults
from mrflow.report.verdicts import MEANINGS
from mrflow.schemas import WARNINGS
from mrflow.terms import FAILED

_MOST_TOGETHER = 8


def closing_lines(results: RouteResults, since: datetime | None = None) -> list[str]:
    """Return the first verdicts and estimates, the number of warnings, and the report's path.

    If only some rows were analysed `since` the run began, the others are merely counted.
    """
    every = results.by_kind
    made = [it for it in every if since and _date_of(results, it.name) >= since] or every
    listings = [account_of(study).listing() for study in made]
    together = [listing for listing in listings if not listing.heading]
    shown, lines = together[:_MOST_TOGETHER], []
    if shown:
        header = max((listing.header for listing in shown), key=len)
        lines += _aligned([header, *(row for listing in shown for row in listing.rows)])
        if len(together) > len(shown):
            lines.append(f"and {len(together) - len(shown):,} more in the report")
    for listing in listings:
        if listing.heading:
            table = _aligned([listing.header, *listing.rows]) if listing.rows else []
            lines += [words.printable(listing.heading), *table]
            shown.append(listing)
    if len(made) < len(every):
        unchanged = words.counted(len(every) - len(made), "unchanged row")
        lines.append(f"The report also has {unchanged} of the design table.")
    shown_verdicts = {row[1] for listing in shown for row in listing.rows}
    lines += [f"{it}: {meaning}" for it, meaning in MEANINGS.items() if it in shown_verdicts]
    if results.is_simulated:
        lines.append("The data are simulated. None of these numbers is a finding.")
    checks = read_tsv(results.folder / "warnings.tsv", WARNINGS)["check"]
    lines.append(_count_of_warnings(int((checks != FAILED).sum())))
    lines.append(f"Report: {words.printable(str(results.folder / 'report.html'))}")
    return lines


def _date_of(results: RouteResults, row: str) -> datetime:
    return datetime.fromisoformat(results.provenance.design[row].date)


def _count_of_warnings(count: int) -> str:
    if count == 0:
        return "No warnings."
    if count == 1:
        return "1 warning is in the report. Read it before you quote a result."
    return f"{count:,} warnings are in the report. Read them before you quote a result."


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A row's last cell is not measured, so that a long status widens no column."""
    widths = [0] * max(map(len, rows))
    for row in rows:
        for at, cell in enumerate(row[:-1]):
            widths[at] = max(widths[at], words.width_of(cell))
    return [
        "  ".join(
            cell + " " * (widths[at] - words.width_of(cell)) for at, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]
