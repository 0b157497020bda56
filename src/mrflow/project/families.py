"""The dataset entry of a family, which holds many traits, and the entry of one of its traits.

The report needs these too, so this module does not import the checks of the configuration.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path

from mrflow.entries import DatasetEntry
from mrflow.errors import InputError
from mrflow.files.patterns import TRAIT

MAX_TRAITS = 100_000  # This has room for every gene, and a screen of so many takes hours.


def is_family(entry: DatasetEntry) -> bool:
    return "traits" in entry or has_file_for_each(entry)


def has_file_for_each(entry: DatasetEntry) -> bool:
    return TRAIT in entry.get("path", "")


def require_few_traits(path: Path, count: int) -> None:
    if count > MAX_TRAITS:
        remedy = "Check its `traits` or `path` in datasets.yaml. If that is right, divide it."
        raise InputError(
            path, f"has more than the {MAX_TRAITS:,} traits that one dataset may hold", remedy
        )


def family_entry_faults(datasets: Mapping[str, DatasetEntry]) -> Iterator[tuple[str, str]]:
    """Yield the cause and the remedy of each fault."""
    for name, entry in datasets.items():
        if "traits" in entry and has_file_for_each(entry):
            yield f"dataset '{name}' has both `traits` and {TRAIT} in its `path`", "Keep one."
        if "regions" in entry and not is_family(entry):
            remedy = "For one trait, use `region`. For many, name their column with `traits`."
            yield (
                f"dataset '{name}' has `regions`, which is only for a dataset of many traits",
                remedy,
            )


def member_entry(entry: DatasetEntry, trait: str) -> DatasetEntry:
    """Return the entry of one trait of a family, as a dataset of its own."""
    own = entry.copy()
    own.pop("traits", None)
    own.pop("regions", None)
    own.pop("trait", None)
    if "traits" in entry:
        own["where"] = entry.get("where", {}) | {entry["traits"]: trait}
    else:
        own["path"] = entry["path"].replace(TRAIT, trait)
    own["label"] = trait
    return own
