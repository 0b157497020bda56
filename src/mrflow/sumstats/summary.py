"""This module records what reading a GWAS detected, derived and dropped.

The record is stored with the parsed rows, so the fields of both classes, and the phrases that are a
tally's keys, are part of the stored format.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

MAX_NAMED = 50
UNSIGNED, _FEWEST_UNSIGNED = "no effect is negative", 50
MALFORMED = "wrong number of fields"
# Some layouts hold such rows beside their results, so dropping them loses nothing.
NOT_ADDITIVE, LOW_CONFIDENCE = "not the additive test", "flagged as low confidence"
NOT_CHOSEN = "not chosen by `where`"
NO_TRAIT = "of the whole file, of no known trait, and not used"
BY_DESIGN = (NOT_ADDITIVE, LOW_CONFIDENCE, NOT_CHOSEN)
AT_ODDS = "the effect, its SE and p disagree"


@dataclass
class Tally:
    """A tally counts the rows read, those `dropped` for each reason, and those with each note."""

    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: Counter[str] = field(default_factory=Counter)
    # This holds only the first few IDs.
    significant_dropped: list[str] = field(default_factory=list)
    # This lists each genome-wide significant result that was dropped, as (ID, −log10 p, reason).
    lost_hits: list[tuple[str, float, str]] = field(default_factory=list)
    checked: int = 0  # This many rows had their statistics compared with each other.
    at_odds: int = 0  # This many of those disagreed.
    most_people: int = 0  # These two are the greatest counts of any row, or 0 if none has one.
    most_cases: int = 0

    def note_signs(self, kept: int, *, has_negative: bool) -> None:
        """Note it if so many effects are all positive that their signs may have been lost."""
        if kept >= _FEWEST_UNSIGNED and not has_negative:
            self.notes[UNSIGNED] = kept

    def __post_init__(self) -> None:
        self.dropped, self.notes = Counter(self.dropped), Counter(self.notes)

    @property
    def kept(self) -> int:
        return self.rows - self.dropped.total()

    @property
    def is_at_odds(self) -> bool:
        """Return whether the effect, its SE and p disagree in enough rows to warn of."""
        return self.at_odds >= 3 and self.at_odds > 0.1 * self.checked

    def at_odds_line(self) -> str:
        """Return the phrase that says in how many rows they disagree."""
        return f"{AT_ODDS} in {self.at_odds:,} of {self.checked:,} rows that were checked"

    def drop_unread(self, reason: str, count: int) -> None:
        """Count rows that were dropped before they could be converted."""
        self.rows += count
        self.dropped[reason] += count

    def add(self, other: "Tally") -> None:
        """Add the counts of another batch to these."""
        self.rows += other.rows
        self.checked += other.checked
        self.at_odds += other.at_odds
        self.most_people = max(self.most_people, other.most_people)
        self.most_cases = max(self.most_cases, other.most_cases)
        self.dropped += other.dropped
        self.notes += other.notes
        self.lost_hits += other.lost_hits
        self.significant_dropped = (self.significant_dropped + other.significant_dropped)[
            :MAX_NAMED
        ]

    def lines(self) -> list[str]:
        """Return a phrase for each reason and note, with its count."""
        dropped = [f"dropped {count:,}: {reason}" for reason, count in self.dropped.items()]
        lines = dropped + [f"{count:,} rows: {note}" for note, count in self.notes.items()]
        if self.is_at_odds:
            lines.append(self.at_odds_line())
        return lines


@dataclass
class Summary:
    """A summary says how one GWAS was read. `columns` maps each role to its column's name."""

    file: str
    layout: str
    columns: dict[str, str]
    build: str | None
    scale: str | None
    no_effects: str | None  # Give this message if the file is used as exposure or outcome.
    tally: Tally = field(default_factory=Tally)
    # If true, the effects came from z and N alone, and are per SD of the genotype. Divide them by
    # √(2f(1−f)) for the effect of an allele of frequency f.
    standardised: bool = False
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def from_facts(cls, facts: Mapping[str, Any]) -> Self:
        """Return the summary that `facts` stored."""
        return cls(**{**facts, "tally": Tally(**facts["tally"])})

    def facts(self) -> dict[str, Any]:
        """Return the summary in the form that is stored."""
        return vars(self) | {"tally": vars(self.tally)}

    def detected(self) -> list[str]:
        """Return the lines that tell the user how the file was understood."""
        return [
            f"{self.file}: format {self.layout}" + (f", build {self.build}" if self.build else ""),
            "columns: " + ", ".join(f"{role}={name}" for role, name in self.columns.items()),
            *self.remarks,
        ]

    def counted(self) -> list[str]:
        """Return the lines that tell the user what became of the rows."""
        lines = [f"kept {self.tally.kept:,} of {self.tally.rows:,} rows", *self.tally.lines()]
        if named := self.tally.significant_dropped:
            lines.append(f"dropped though genome-wide significant: {', '.join(named)}")
        return lines
