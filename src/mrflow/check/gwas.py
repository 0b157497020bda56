"""The first rows of a GWAS, through the reader that a run uses."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from mrflow.check.files import listing
from mrflow.check.findings import Findings, with_cost
from mrflow.check.needs import Need
from mrflow.errors import InputError
from mrflow.files.archives import is_archive
from mrflow.files.catalog_meta import meta_file
from mrflow.files.patterns import matches
from mrflow.sumstats.first_rows import FirstRows, Undecided
from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.source import gwas_files
from mrflow.sumstats.summary import AT_ODDS, NOT_CHOSEN, UNSIGNED, Summary


def check_gwas(path: Path, need: Need, findings: Findings) -> None:
    """Raises if no study can use it. Anything less goes to `findings`."""
    for file in gwas_files(path):
        _require_within_reach(file, need.entry.get("member"))
    limit = FirstRows()
    reader = GwasReader(path, need.entry, limit=limit)
    summary, with_rsid = reader.summary, 0
    try:
        for rows in reader:
            with_rsid += rows["rsid"].count()
    except InputError:
        # At its end the reader refuses a file that gave no row, but later rows may be used.
        if not (limit.is_finished and limit.is_cut and summary.tally.kept == 0):
            raise
    if summary.no_effects and need.effects_for:
        findings.files.append(with_cost(f"{need.title}: {summary.no_effects}", need.effects_for))
    if need.is_used:
        notes = list(_notes(summary, need))
        if with_rsid < summary.tally.kept / 2 and _stays_on_another_build(path, summary, need):
            notes.append(
                f"lacks rsIDs and is on {summary.build}, which is not its panel's build. "
                f"Add `build: {summary.build}` to its entry, to have its positions lifted."
            )
        findings.notes += [f"{need.title}: {path}: {note}" for note in notes]


def _require_within_reach(file: Path, member: str | None) -> None:
    if member and is_archive(file) and not zipfile.is_zipfile(file):
        names, is_whole = listing(file)
        if not is_whole and not any(matches(member, name) for name in names):
            cause = f"'{member}' is not near the start of this large archive, and was not read"
            raise Undecided(file, cause, "A run will look further.")


def _notes(summary: Summary, need: Need) -> Iterator[str]:
    tally = summary.tally
    if not tally.rows:
        yield "has a header and no rows, so its studies will have no instruments."
    elif not tally.kept and tally.dropped[NOT_CHOSEN] < tally.rows:
        yield f"none of its first rows can be used ({'; '.join(tally.lines())})."
    for line in tally.lines():
        if line.startswith(AT_ODDS):
            yield f"{line}. Check that they are of one analysis."
    if need.effects_for and tally.notes[UNSIGNED]:
        yield f"{UNSIGNED} in its first rows. Check its effect allele."
    yield from (remark for remark in summary.remarks if "is not used" in remark)


def _stays_on_another_build(path: Path, summary: Summary, need: Need) -> bool:
    entry = need.entry
    if "build" in entry or "rsids" in entry or summary.build is None:
        return False
    is_lifted = meta_file(path).is_file() if "path" in entry else "url" not in entry
    return not is_lifted and bool(need.panel_builds - {summary.build})
