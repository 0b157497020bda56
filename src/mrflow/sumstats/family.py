"""This module parses a file of many traits in one pass, and serves each trait as its own GWAS.

Such a file is called a *family*, and each trait is one of its *members*.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from mrflow.entries import Reading
from mrflow.errors import InputError
from mrflow.files.stored import Stored, writing_stored
from mrflow.project.families import require_few_traits
from mrflow.sumstats.normalise import without_dropped
from mrflow.sumstats.parse import RsidLookup
from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import MALFORMED, NO_TRAIT, Summary, Tally

# These are matched in this case only, because Na is sodium.
_UNNAMED = (None, "", ".", "NA", "#NA", "#N/A")


def parse_family(
    source: Sequence[Path],
    target: Path,
    entry: Reading,
    *,
    rsids: Path | None = None,
    threads: int = 1,
) -> Summary:
    """Parse a file of many traits into `target`, and return the summary of the whole file.

    Each row is stored with its trait's number. Unusable rows are stored too, with their reason, so
    that each trait can count its own losses.
    """
    reader = GwasReader(source, entry, threads=threads)
    lookup = RsidLookup(rsids) if rsids else None
    numbers: dict[str, int] = {}
    unnamed = 0
    with writing_stored(target) as writer:
        for batch in reader:
            batch = lookup.apply(batch) if lookup else batch
            names = (it for it in batch["member"].unique(maintain_order=True) if it not in _UNNAMED)
            own = {it: numbers.setdefault(it, len(numbers)) for it in names}
            require_few_traits(source[0], len(numbers))
            member = batch["member"].replace_strict(own, default=None, return_dtype=pl.UInt32)
            unnamed += member.null_count()
            rows = batch[[*reader.stored_columns, "reason"]].with_columns(member)
            writer.write(rows.drop_nulls("member"))
        tally = reader.summary.tally
        if tally.rows and not numbers:
            cause = f"has no trait under {entry['traits']}"
            raise InputError(source[0], cause, "Give another column as `traits`.")
        tally.notes[NO_TRAIT] = unnamed + tally.dropped[MALFORMED]
        writer.facts = {"summary": reader.summary.facts(), "traits": list(numbers)}
        writer.facts["expects_signs"] = reader.expects_signs
    return reader.summary


class StoredFamily(Stored):
    """This reads a file that `parse_family` wrote. `traits` are in the order of the source."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._summary = Summary.from_facts(self.facts["summary"])
        self.traits: list[str] = self.facts["traits"]
        members = self.column("member")
        starts = np.cumsum(np.bincount(members, minlength=len(self.traits)))[:-1]
        order = np.argsort(members, kind="stable").astype(np.uint32)
        self._rows = dict(zip(self.traits, np.split(order, starts), strict=False))

    def gwas(self, trait: str) -> HeldGwas:
        """Return one trait's GWAS, as if `where` had chosen it. Raise if it has no usable row."""
        rows, whole = self.take(self._rows[trait], *self.names), self._summary.tally
        tally = Tally(rows.height, checked=whole.checked, at_odds=whole.at_odds)
        rows = without_dropped(rows, tally).rechunk()
        if rows.is_empty():
            cause = f"has no usable rows of {trait} ({'; '.join(tally.lines())})"
            raise InputError(self._summary.file, cause, "Mend those rows, or remove them.")
        if whole.notes[NO_TRAIT]:
            tally.notes[NO_TRAIT] = whole.notes[NO_TRAIT]
        if self.facts["expects_signs"]:
            tally.note_signs(rows.height, has_negative=(rows["beta"] < 0).any())
        return HeldGwas(rows, replace(self._summary, tally=tally))
