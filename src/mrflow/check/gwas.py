"""This module checks a GWAS by passing its first rows through the reader that a run uses."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from mrflow.check.files import listing
from mrflow.check.findings import CheckReport, with_cost
from mrflow.check.needs import Need
from mrflow.entries import DatasetEntry
from mrflow.errors import InputError
from mrflow.files.archives import is_archive
from mrflow.files.patterns import matches
from mrflow.project.families import MAX_TRAITS
from mrflow.project.project import has_catalog_build
from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.source import FirstRows, Undecided, gwas_files
from mrflow.sumstats.summary import NOT_CHOSEN, UNSIGNED, Summary

_FEW_TRAITS = 1000


def check_gwas(path: Path, need: Need[DatasetEntry], findings: CheckReport) -> None:
    """Raise an InputError if no study can use the GWAS, and add lesser faults to `findings`."""
    for file in gwas_files(path):
        _require_within_reach(file, need.entry.get("member"))
    limit = FirstRows()
    reader = GwasReader(path, need.entry, limit=limit)
    summary, with_rsid = reader.summary, 0
    traits: set[str] = set()
    try:
        for rows in reader:
            with_rsid += rows["rsid"].count()
            traits.update(rows["member"].unique() if "member" in rows.columns else ())
    except InputError:
        # The reader refuses a file that gave no usable row. Here it saw only the first rows, and
        # later ones may be usable.
        if not (limit.is_finished and limit.is_cut and summary.tally.kept == 0):
            raise
    if summary.no_effects and need.effects_for:
        findings.files.append(with_cost(f"{need.title}: {summary.no_effects}", need.effects_for))
    if need.is_used:
        notes = list(_notes(reader, need))
        if len(traits) > max(_FEW_TRAITS, summary.tally.rows / 2):
            notes.append(
                f"has {len(traits):,} traits in its first {summary.tally.rows:,} rows, and a run "
                f"refuses more than {MAX_TRAITS:,}. Check that `traits` names the right column."
            )
        if with_rsid < summary.tally.kept / 2 and _stays_on_another_build(summary, need):
            notes.append(
                f"lacks rsIDs and is on {summary.build}, which is not its panel's build. "
                f"Add `build: {summary.build}` to it in datasets.yaml, to have it lifted over."
            )
        findings.notes += [f"{need.title}: {path}: {note}" for note in notes]


def _require_within_reach(file: Path, member: str | None) -> None:
    """Raise Undecided if the member is too far into a large tar to be reached quickly."""
    if member and is_archive(file) and not zipfile.is_zipfile(file):
        names, is_whole = listing(file)
        if not is_whole and not any(matches(member, name) for name in names):
            cause = f"'{member}' is not near the start of this large archive, and was not read"
            raise Undecided(file, cause, "A run will look further.")


def _notes(reader: GwasReader, need: Need[DatasetEntry]) -> Iterator[str]:
    """Yield what the user should know about a GWAS that can be used."""
    tally = reader.summary.tally
    if not tally.rows:
        yield "has a header and no rows, so its studies will have no instruments."
    elif not tally.kept and tally.dropped[NOT_CHOSEN] < tally.rows:
        yield f"none of its first rows can be used ({'; '.join(tally.lines())})."
    if tally.is_at_odds:
        yield f"{tally.at_odds_line()}. Check that they are of one analysis."
    if need.effects_for and tally.notes[UNSIGNED]:
        yield f"{UNSIGNED} in its first rows. Check its effect allele."
    yield from (remark.text for remark in reader.remarks if remark.is_of_unused_column)


def _stays_on_another_build(summary: Summary, need: Need[DatasetEntry]) -> bool:
    """Return whether the GWAS is on another build than a panel, and a run would not lift it."""
    entry = need.entry
    if "build" in entry or "rsids" in entry or summary.build is None:
        return False
    return not has_catalog_build(entry) and bool(need.panel_builds - {summary.build})
