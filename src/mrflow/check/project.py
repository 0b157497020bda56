"""Checking a whole project: its configuration, then its files and addresses side by side."""

import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, assert_never

import yaml

from mrflow.check import files
from mrflow.check.findings import CheckReport, counted, with_cost
from mrflow.check.gwas import check_gwas
from mrflow.check.needs import InputKind, Need, needs_of
from mrflow.download.downloader import Downloader, unreachable
from mrflow.download.retry import PATIENCE
from mrflow.download.source import Source
from mrflow.errors import InputError, MrflowError
from mrflow.files.panel_paths import panel_files
from mrflow.files.paths import is_file_or_raise, is_folder_or_raise, unreadable
from mrflow.files.patterns import files_by_trait, is_pattern
from mrflow.instruments.trait_regions import read_regions
from mrflow.paper.printed import read_earlier_studies, read_printed
from mrflow.planning.plan import Plan
from mrflow.project.configuration import Configuration, read_configuration
from mrflow.project.families import member_entry
from mrflow.project.project import Project
from mrflow.project.yaml_files import require_sound_settings, yaml_error
from mrflow.sumstats.parse import open_variant_file
from mrflow.sumstats.source import Undecided

_FILE = Path("config/config.yaml")


def read_settings() -> dict[str, Any]:
    """Read config.yaml as Snakemake does: as JSON if it can be, and otherwise as YAML."""
    try:
        text = _FILE.read_text("utf-8")
    except FileNotFoundError:
        remedy = "Name a project's folder, or make one with `mrflow init DIR`."
        raise InputError(_FILE.absolute(), "does not exist", remedy) from None
    except OSError as error:
        raise unreadable(_FILE, error) from None
    except UnicodeDecodeError:
        raise InputError(_FILE, "is not UTF-8, which Snakemake needs", "Save it so.") from None
    require_sound_settings(_FILE)
    settings = _parsed(text)
    if not isinstance(settings, dict):
        remedy = "Write each as `key: value`. `format_version: 1` is enough."
        raise InputError(_FILE, "holds no settings", remedy)
    return settings


def _parsed(text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text)
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:  # An impossible date is a ValueError.
        raise yaml_error(_FILE, error) from None


_DOWNLOADS = Path("resources/downloads")
_AT_ONCE = 32
_SECONDS_OF_FAILURE = 15


class Downloads:
    """Finds the downloads that are here already, and asks for the addresses of the others."""

    def __init__(self, found: Configuration) -> None:
        self._sources = Project.of(found).sources
        self._knows_catalog = found.is_sound("download", "catalog")
        self._downloader = Downloader(found.settings)
        patience = self._downloader.patience  # A run may be set to wait far longer than a check.
        self._downloader.patience = replace(patience, total=min(patience.total, PATIENCE))

    def source(self, need: Need) -> Source:
        return self._sources[Source.of(need.title, need.entry).key]

    def local_file(self, need: Need) -> Path | None:
        source = self.source(need)
        if stored := self._downloader.stored(source, _DOWNLOADS / source.key):
            return stored
        mirrored = self._downloader.mirrored(source)
        return mirrored[0] if mirrored else None

    def ask(self, needs: Sequence[Need]) -> tuple[list[str], int]:
        """Ask for each address. Return the problems, and how many files were asked for."""
        studies: dict[Source, list[str]] = {}
        for need in needs:
            source = self.source(need)
            if self._knows_catalog or not source.accession:
                studies.setdefault(source, []).extend(need.studies)
        sources, problems, asked = list(studies), [], 0
        deadline = time.monotonic() + _SECONDS_OF_FAILURE
        while group := sources[asked : asked + _AT_ONCE]:
            accounts = unreachable(self._downloader, [(it, _DOWNLOADS / it.key) for it in group])
            problems += [
                with_cost(accounts[it.key], studies[it]) for it in group if it.key in accounts
            ]
            asked += len(group)
            if len(accounts) < len(group):
                deadline = time.monotonic() + _SECONDS_OF_FAILURE
            elif time.monotonic() > deadline:  # The network is down, and the rest would wait too.
                break
        return problems, asked


def check_project(folder: Path, *, offline: bool = False) -> CheckReport:
    """Return every problem that can be found quickly. Nothing in `folder` is changed."""
    if not is_folder_or_raise(folder):
        raise InputError(
            folder, "is not a folder", "Name the folder that holds config/config.yaml."
        )
    with chdir(folder):  # The configuration's paths start there.
        try:
            found = read_configuration(read_settings())
        except InputError as error:
            checked = "Nothing else was checked, since the settings say where everything is."
            return CheckReport(configuration=[str(error)], checked=checked)
        findings = CheckReport(configuration=[str(problem) for problem in found.problems])
        if not found.studies and not found.problems:
            remedy = "Add a row as config/README.md shows."
            error_text = str(InputError(found.settings["studies"], "has no studies", remedy))
            findings.configuration.append(error_text)
        if not findings.configuration:
            findings.configuration += _planning_problems(found)
        _check_inputs(found, findings, offline=offline)
    return findings


def _planning_problems(found: Configuration) -> list[str]:
    """Return why a run would refuse to start, such as that it would overwrite a study's input."""
    try:
        Plan(Project.of(found)).open_ledger().edited_results()
    except InputError as error:
        return [str(error)]
    except OSError as error:
        return [str(unreadable(Path(error.filename or "results"), error))]
    return []


def _check_inputs(found: Configuration, findings: CheckReport, *, offline: bool) -> None:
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
        findings.checked += f" Not checked: {counted(unasked, 'download', 'downloads')}."


def _check_file(need: Need, path: Path, findings: CheckReport) -> None:
    match need.kind:
        case InputKind.GWAS:
            check_gwas(path if is_pattern(str(path)) else _existing(path), need, findings)
        case InputKind.FILE_FOR_EACH_TRAIT:
            _check_members(need, path, findings)
        case InputKind.RSIDS:
            open_variant_file(_existing(path))
        case InputKind.REGIONS:
            read_regions(_existing(path))
        case InputKind.READY_TABLE:
            files.check_ready(_existing(path), need.exposures)
        case InputKind.PANEL:
            files.check_panel(
                panel_files(str(path)) if "path" in need.entry else [path], need.entry
            )
        case InputKind.SAMPLES:
            files.check_samples(_existing(path))
        case InputKind.CHAIN:
            files.check_chain(_existing(path))
        case InputKind.LD_SCORES:
            files.check_ld_scores(_existing(path))
        case InputKind.DEPOSIT:
            files.check_deposit(_existing(path))
        case InputKind.PRINTED_VALUES:
            read_printed([_existing(path)])
        case InputKind.EARLIER_STUDIES:
            read_earlier_studies(_existing(path))
        case _:
            assert_never(need.kind)


def _existing(path: Path) -> Path:
    if not (is_file_or_raise(path) or path.is_dir()):
        raise InputError(path, "does not exist", "Give its path from the project's folder.")
    return path


def _check_members(family: Need, pattern: Path, findings: CheckReport) -> None:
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
def _recorded(need: Need, findings: CheckReport) -> Iterator[None]:
    """Turn an input's failure into a finding, so that the check goes on."""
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
