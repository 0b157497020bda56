"""Checking a whole project: its configuration, then its files and addresses side by side."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager
from dataclasses import replace
from pathlib import Path

from mrflow.check.addresses import Downloads
from mrflow.check.findings import Findings, counted, with_cost
from mrflow.check.gwas import check_gwas
from mrflow.check.needs import Need, needs_of
from mrflow.check.other_files import CHECKS
from mrflow.check.panel import check_panel
from mrflow.check.settings import read_settings
from mrflow.errors import InputError, MrflowError
from mrflow.files.panel_paths import panel_files
from mrflow.files.patterns import files_by_trait, is_pattern
from mrflow.multivariable.ready import read_joint
from mrflow.project.configuration import Configuration, read_configuration
from mrflow.project.families import has_file_for_each, member_entry
from mrflow.sumstats.source import Undecided


def check_project(folder: Path, *, offline: bool = False) -> Findings:
    if not folder.is_dir():
        raise InputError(folder, "is no folder", "Name the folder that holds config/config.yaml.")
    with chdir(folder):  # The configuration's paths start there.
        try:
            found = read_configuration(read_settings())
        except InputError as error:
            checked = "Nothing else was checked, since the settings say where everything is."
            return Findings(configuration=[str(error)], checked=checked)
        findings = Findings(configuration=[str(problem) for problem in found.problems])
        if not found.studies and not found.problems:
            remedy = "Add a row as config/README.md shows."
            error_text = str(InputError(found.settings["studies"], "has no studies", remedy))
            findings.configuration.append(error_text)
        _check_inputs(found, findings, offline=offline)
    return findings


def _check_inputs(found: Configuration, findings: Findings, *, offline: bool) -> None:
    downloads = Downloads(found)
    local: list[tuple[Need, Path]] = []
    remote: list[Need] = []
    for need in needs_of(found):
        with _recorded(need, findings):
            if "path" in need.entry:
                local.append((need, Path(need.entry["path"]).expanduser()))
            elif file := downloads.local_file(need):
                local.append((need, file))
            elif need.is_used:
                remote.append(need)

    with ThreadPoolExecutor(1) as pool:
        answers = pool.submit(downloads.ask, [] if offline else remote)
        for need, path in local:
            with _recorded(need, findings):
                _check_file(need, path, findings)
        findings.addresses, asked = answers.result()

    findings.checked = (
        f"Checked the configuration of {counted(len(found.studies), 'study', 'studies')}, "
        f"the start of {counted(len(local), 'local input', 'local inputs')}, "
        f"and {counted(asked, 'address', 'addresses')}."
    )
    if unasked := len({downloads.source(need) for need in remote}) - asked:
        findings.checked += f" Not asked for: {counted(unasked, 'download', 'downloads')}."


def _check_file(need: Need, path: Path, findings: Findings) -> None:
    if need.kind == "panel":
        check_panel(panel_files(str(path)) if "path" in need.entry else [path], need.entry)
    elif need.kind == "dataset" and has_file_for_each(need.entry):
        _check_members(need, path, findings)
    elif not path.exists() and not (need.kind == "dataset" and is_pattern(str(path))):
        raise InputError(path, "does not exist", "Give its path from the project's folder.")
    elif need.kind == "dataset":
        check_gwas(path, need, findings)
    elif need.entry.get("exposures"):
        read_joint(path, need.entry["exposures"])
    else:
        CHECKS[need.kind](path)


def _check_members(family: Need, pattern: Path, findings: Findings) -> None:
    if not (traits := files_by_trait(pattern)):
        raise InputError(pattern, "matches no file", "Give its path from the project's folder.")
    for trait in traits:
        studies, effects_for = (
            [f"{name}.{trait}" for name in names] for names in (family.studies, family.effects_for)
        )
        entry = member_entry(family.entry, trait)
        need = replace(family, entry=entry, studies=studies, effects_for=effects_for)
        with _recorded(need, findings):
            check_gwas(Path(entry["path"]).expanduser(), need, findings)


@contextmanager
def _recorded(need: Need, findings: Findings) -> Iterator[None]:
    """An input's failure becomes a finding, and the check goes on."""
    try:
        yield
    except (MrflowError, OSError) as error:
        message = str(error)
        if isinstance(error, OSError):
            message = f"{error.filename}: cannot be read ({error.strerror}). Check the file."
        if not need.is_used:
            findings.notes.append(f"{need.title}, which no study uses: {message.splitlines()[0]}")
        elif isinstance(error, Undecided):
            findings.notes.append(f"{need.title}: {message}")
        else:
            findings.files.append(with_cost(f"{need.title}: {message}", need.studies))
