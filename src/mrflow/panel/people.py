"""Choosing the people of a panel whose genotypes are used."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mrflow.errors import InputError
from mrflow.files.text import read_text

# With fewer people than this, unlinked variants often seem to be in strong LD.
_FEWEST_PEOPLE = 10
# If most of a list is not found, it may be meant for a larger cohort. It must then leave this many.
_FEWEST_IF_MOST_ARE_ABSENT = 100
_HEADER = re.compile(r"(?i)[if]?id(_?\d)?|eid|(sample|individual|person)s?([ _]?(id|name))?")


class People(NamedTuple):
    keep: np.ndarray  # It marks the people of the panel to use.
    not_found: int = 0  # So many people of the sample list are not in the panel.

    @property
    def size(self) -> int:
        return int(self.keep.sum())


def chosen_founders(
    panel: Path, people: Sequence[str], parents: Sequence[tuple[str, str]], sample_list: Path | None
) -> People:
    """Choose the listed people who have no named parent.

    PLINK also leaves out the others, because their haplotypes would count twice.
    """
    chosen = People(np.array([pair == ("0", "0") for pair in parents], dtype=bool))
    if chosen.size:
        listed = chosen_people(panel, people, sample_list)
        chosen = People(chosen.keep & listed.keep, listed.not_found)
    if chosen.size < 2:
        remedy = "Use a panel of unrelated people, with 0 for each unknown parent."
        raise InputError(panel, "has fewer than two founders", remedy)
    return chosen


def chosen_people(panel: Path, people: Sequence[str], sample_list: Path | None) -> People:
    """Choose the people whom the sample list names, or everyone if there is no list.

    Each line of the list is an ID, or a family ID and an ID as for PLINK's --keep.
    """
    if sample_list is None:
        return People(np.ones(len(people), dtype=bool))
    lines = [re.findall(r'[^\s,;"]+', line)[:2] for line in read_text(sample_list).split("\n")]
    lines = [words for words in lines if words and not words[0].startswith("#")]
    present = set(people)
    if lines and _HEADER.fullmatch(lines[0][0]) and present.isdisjoint(lines[0]):
        lines = lines[1:]
    # A family ID can equal someone else's ID, so one column is chosen for the whole list.
    columns = [{words[at] for words in lines} for at in (-1, 0)]
    listed = max(columns, key=lambda column: len(column & present))
    found = len(listed & present)
    fewest = _FEWEST_IF_MOST_ARE_ABSENT if found < len(listed) / 2 else _FEWEST_PEOPLE
    if found < (needed := max(2, min(fewest, len(present)))):
        cause = f"only {found:,} of its {len(listed):,} people are in {panel}, too few to show LD"
        remedy = (
            f"List at least {needed} of the panel's people, with one ID on each line. "
            f"Its IDs look like '{people[0]}'."
        )
        raise InputError(sample_list, cause, remedy)
    return People(np.array([person in listed for person in people]), len(listed) - found)
