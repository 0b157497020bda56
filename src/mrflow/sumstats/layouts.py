"""This module recognises the layouts of known programs and consortia from a file's header.

Each layout is a YAML file in `formats/`, whose keys are the fields of `Layout`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Self

import yaml

from mrflow.errors import InputError, suggest
from mrflow.files.header import name_key
from mrflow.sumstats.sample import Sample

FORMATS = Path(__file__).with_name("formats")


@dataclass(frozen=True)
class Layout:
    """A layout says how to recognise one source's files, and what their columns mean.

    Lists of column names are separated by spaces. Case and punctuation are ignored, and `*` matches
    anything.
    """

    name: str
    source: str  # This is the program or consortium that writes it.
    signature: str  # A file must have all of these columns.
    # Each role has names in order of preference. An unsigned role that is left out keeps its usual
    # names.
    roles: Mapping[str, str]
    evidence: str  # These sources show which column is the effect allele.
    unless: str = ""  # Any of these columns marks a file as another source's.
    # Most cells of each of these columns must match its pattern.
    values: Mapping[str, str] = field(default_factory=dict)
    only: bool = False  # If true, the signature must be the whole header.
    # These can stand for `{group}` in a name. The user is asked if a file has several.
    groups: str = ""
    build: str | None = None
    scale: str | None = None
    # This names the chromosomes whose numbers differ from PLINK's.
    chromosomes: Mapping[int, str] = field(default_factory=dict)
    # Each count of people is written at the end of the name of a column that matches its pattern.
    counts_in_names: Mapping[str, str] = field(default_factory=dict)
    positive: bool = False  # If true, the effect allele is always the one that raises the trait.
    ask: str | None = None  # This says why the user must confirm the effect allele.
    other_effects: str | None = None  # This says why no other column may serve as the effect.
    note: str | None = None  # This is shown whenever such a file is read.
    note_is_of_unused_column: bool = False  # If true, `mrflow check` shows the note too.

    def for_group(self, group: str) -> Self:
        """Return the layout with `{group}` replaced by one group, such as a population."""
        roles = {role: names.replace("{group}", group) for role, names in self.roles.items()}
        return replace(self, signature=self.signature.replace("{group}", group), roles=roles)

    def groups_in(self, sample: Sample) -> list[str]:
        """Return the groups for which the file has all the columns of the signature."""
        return [
            group
            for group in self.groups.split()
            if not self.for_group(group).missing_columns(sample)
        ]

    def missing_columns(self, sample: Sample) -> list[str]:
        return [name for name in self.signature.split() if not columns_called(name, sample)]

    def mismatch(self, sample: Sample) -> str | None:
        """Return why the file does not have this layout, or None if it does."""
        if not self.groups_in(sample) and (absent := self.missing_columns(sample)):
            return f"it lacks {', '.join(absent)}"
        if foreign := columns_called(self.unless, sample):
            return f"it has the column {sample.names[foreign[0]]}, which that format lacks"
        if self.only and sample.width > len(self.signature.split()):
            return "it has further columns"
        for name, pattern in self.values.items():
            if sample.share_matching(columns_called(name, sample)[0], pattern) < 0.5:
                return f"its column {name} holds other values than that format's"
        return None


# This layout serves any other header. It trusts only names that state their role.
PLAIN = Layout("plain", "anything else", "", {}, "The column's own name.")


@cache
def layouts() -> dict[str, Layout]:
    """Return every known layout, by name."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return {
        file.stem: Layout(file.stem, **yaml.load(file.read_text("utf-8"), loader))
        for file in sorted(FORMATS.glob("*.yaml"))
    }


def choose_layout(sample: Sample, wanted: str | None) -> Layout:
    """Return the layout called `wanted`, or without that the most specific one that fits."""
    if wanted is None:
        fitting = [layout for layout in layouts().values() if not layout.mismatch(sample)]
        return max(fitting, key=_specificity, default=PLAIN)
    known = layouts() | {PLAIN.name: PLAIN}
    if wanted not in known:
        raise InputError(sample.path, f"there is no format '{wanted}'", suggest(wanted, known))
    if objection := known[wanted].mismatch(sample):
        cause = f"is not in the format '{wanted}': {objection}"
        raise InputError(
            sample.path, cause, "Check the file, or remove its `format` from datasets.yaml."
        )
    return known[wanted]


def columns_called(names: str, sample: Sample) -> list[int]:
    """Return the indices of the columns that have any of the names, in the order of the names."""
    return [at for name in names.split() for at in _matching(name, sample)]


def _matching(name: str, sample: Sample) -> list[int]:
    if "*" not in name:
        wanted = name_key(name)
        return [at for at, key in enumerate(sample.keys) if key == wanted]
    pattern = "".join(sign if sign in "*?" else name_key(sign) for sign in name)
    return [at for at, key in enumerate(sample.keys[: sample.width]) if fnmatchcase(key, pattern)]


def _specificity(layout: Layout) -> tuple[bool, int]:
    # A file that was harmonised keeps the columns of the layout that it was submitted in.
    return layout.other_effects is not None, len(layout.signature.split()) + len(layout.values)
