"""Reading the settings, the datasets and the design table, and gathering all their problems."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from mrflow.entries import DatasetEntry, DepositEntry, Settings
from mrflow.errors import ArgumentError, InputError
from mrflow.files.correlations import LabelledMatrix, Matrix, read_matrix
from mrflow.files.paths import is_folder_or_raise
from mrflow.files.versions import require_known_format
from mrflow.project.design import Defined, Row, is_multivariable, read_design, row_faults
from mrflow.project.families import family_entry_faults
from mrflow.project.regions import REGION_FORM, region_faults
from mrflow.project.schema import load_schema, validated, with_faults
from mrflow.project.shipped import ROOT
from mrflow.project.yaml_files import read_yaml
from mrflow.specification import DesignLayout, Specification, listed_methods

SETTINGS_FILE = "config/config.yaml (or --config)"
DEFAULT_PANEL = "default"
# A fault in one member of these leaves the others sound.
_GROUPS = ("panels", "chains", "download")


@dataclass
class Configuration:
    """If there are problems, it holds only the sound entries, and studies may name others."""

    settings: Settings
    datasets: dict[str, DatasetEntry] = field(default_factory=dict)
    studies: dict[str, Row] = field(default_factory=dict)
    layout: DesignLayout = field(default_factory=DesignLayout)
    deposits: dict[str, DepositEntry] = field(default_factory=dict)
    # These studies name a file of the correlations of their errors.
    correlations: dict[str, Matrix] = field(default_factory=dict)
    problems: list[InputError] = field(default_factory=list)
    # Each is a path such as ("panels", "east"). In `settings`, a default stands in for it.
    faulty_settings: set[tuple[str, ...]] = field(default_factory=set)

    def is_sound(self, *keys: str) -> bool:
        return self.faulty_settings.isdisjoint({keys[:1], keys})


def read_configuration(config: Mapping[str, Any]) -> Configuration:
    """List every problem but those that follow from another. A later format raises at once."""
    found = _read_settings(config)
    settings, problems = found.settings, found.problems

    datasets_file = Path(settings["datasets"]).expanduser()
    paper = Path(settings["paper"] or ROOT / "config" / "paper").expanduser()
    deposits_file = paper / "deposits.yaml"
    datasets = deposits = panels = None
    if found.is_sound("datasets"):
        found.datasets, datasets = _entries(datasets_file, "dataset", problems)
    if found.is_sound("paper"):
        found.deposits, deposits = _entries(deposits_file, "deposit", problems)
    if found.is_sound("panels"):
        faulty = [keys[1] for keys in found.faulty_settings if keys[0] == "panels"]
        panels = [DEFAULT_PANEL, *settings["panels"], *faulty]
    defined: Defined = {
        "dataset": (datasets or None, str(datasets_file)),
        "deposit": (deposits, str(deposits_file)),
        "panel": (panels, "`panels` of config.yaml"),
    }
    if found.is_sound("studies"):
        found.studies, found.layout = read_design(
            Path(settings["studies"]).expanduser(), defined, problems
        )
    problems += [InputError(datasets_file, *fault) for fault in family_entry_faults(found.datasets)]
    for name, entry in list(found.datasets.items()):
        for _, cause in region_faults(entry):
            problems.append(InputError(datasets_file, f"dataset '{name}': {cause}", REGION_FORM))
            del found.datasets[name]["region"]
    for study in found.studies.values():
        faults = row_faults(study, found.datasets)
        problems += [InputError(settings["studies"], *fault) for fault in faults]
    _read_correlations(found)
    named = dict.fromkeys(name for study in found.studies.values() for name in study.datasets)
    if datasets == [] and named:  # One problem, and not one for each cell of the design.
        remedy = f"Add one for each dataset of the design: {', '.join(named)}."
        problems.append(InputError(datasets_file, "has no entries", remedy))
    return found


def _read_correlations(found: Configuration) -> None:
    matrices: dict[str, LabelledMatrix | None] = {}
    for name, row in found.studies.items():
        own = row.error_correlation
        if not isinstance(path := found.settings["error_correlation"] if own is None else own, str):
            continue
        try:
            if path not in matrices:
                matrices[path] = None  # A file that cannot be read is one problem.
                matrices[path] = read_matrix(Path(path).expanduser())
            if matrix := matrices[path]:
                exposures = row.exposures if is_multivariable(row) else [row.exposure or "exposure"]
                found.correlations[name] = matrix.for_traits(exposures, row.outcome or "outcome")
        except InputError as error:
            found.problems.append(error)


def _read_settings(config: Mapping[str, Any]) -> Configuration:
    settings, faults = with_faults(config, "config", SETTINGS_FILE)
    found = Configuration(settings)
    if isinstance(settings["format_version"], int):
        require_known_format(Path(SETTINGS_FILE), settings["format_version"])
    found.problems += [fault.error for fault in faults]
    if faults:
        found.faulty_settings = {keys[:2] if keys[0] in _GROUPS else keys[:1] for keys, _ in faults}
        settings = validated(_sound_part(settings, found), "config", SETTINGS_FILE)
    if settings["mirror"] and (problem := _mirror_problem(settings["mirror"])):
        found.problems.append(problem)
        settings["mirror"] = None
    for key, cause in region_faults(settings):
        found.problems.append(InputError(SETTINGS_FILE, f"in `{key}`, {cause}", REGION_FORM))
    try:
        Specification(extra_methods=listed_methods(settings["extra_methods"]))
    except ArgumentError as error:
        found.problems.append(InputError(SETTINGS_FILE, "`extra_methods` is faulty", str(error)))
        settings["extra_methods"] = None
    found.settings = cast(Settings, settings)
    return found


def _mirror_problem(mirror: str) -> InputError | None:
    try:
        if is_folder_or_raise(Path(mirror).expanduser()):
            return None
    except InputError as error:
        return error
    cause = f"`mirror` is '{mirror}', which is not a folder"
    return InputError(SETTINGS_FILE, cause, "Give its path from the project's folder.")


def _sound_part(settings: Mapping[str, Any], found: Configuration) -> dict[str, Any]:
    known = load_schema("config")["properties"]
    sound = {key: value for key, value in settings.items() if key in known and found.is_sound(key)}
    for group in sound.keys() & _GROUPS:
        members = known[group].get("properties", sound[group])
        sound[group] = {
            key: value
            for key, value in sound[group].items()
            if key in members and found.is_sound(group, key)
        }
    return sound


def _entries(
    path: Path, kind: str, problems: list[InputError]
) -> tuple[dict[str, Any], Collection[str] | None]:
    """Return the sound entries, and the names of all, which are None if the file is unreadable."""
    try:
        given = read_yaml(path, problems)
    except InputError as error:
        problems.append(error)
        return {}, None
    name_rule = load_schema("studies")["properties"]["study"]
    entries = {}
    for name, text in given.items():
        if not re.search(name_rule["pattern"], name):
            cause = f"'{name}' is not allowed as a name"
            problems.append(InputError(path, cause, name_rule["description"]))
        entry, faults = with_faults(text, kind, path, f"{kind} '{name}': ")
        problems += [fault.error for fault in faults]
        if not faults:
            entries[name] = entry
    return entries, list(given)
