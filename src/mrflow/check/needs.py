"""Every input that the default target needs, and the studies that need it."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Generic, TypeVar

from mrflow.entries import FileEntry, PanelEntry
from mrflow.paper import catalogue
from mrflow.project.configuration import DEFAULT_PANEL, Configuration
from mrflow.project.design import Row, is_multivariable
from mrflow.project.families import has_file_for_each

E = TypeVar("E", bound=FileEntry)


class InputKind(Enum):
    """What an input is, which decides how it is checked."""

    GWAS = auto()
    FILE_FOR_EACH_TRAIT = auto()
    RSIDS = auto()
    REGIONS = auto()
    READY_TABLE = auto()
    PANEL = auto()
    SAMPLES = auto()
    CHAIN = auto()
    LD_SCORES = auto()
    DEPOSIT = auto()
    PRINTED_VALUES = auto()
    EARLIER_STUDIES = auto()


_PAPER_FILES = {
    "printed-values.tsv": InputKind.PRINTED_VALUES,
    "printed-summaries.tsv": InputKind.PRINTED_VALUES,
    "earlier-studies.tsv": InputKind.EARLIER_STUDIES,
}


@dataclass
class Need(Generic[E]):
    """One input, with what its check must know of the studies that read it."""

    kind: InputKind
    title: str  # Messages call it this.
    entry: E
    is_used: bool = True
    studies: list[str] = field(default_factory=list)  # These fail without it.
    # These studies have the dataset as exposure or outcome, and match it to panels on these builds.
    effects_for: list[str] = field(default_factory=list)
    panel_builds: set[str] = field(default_factory=set)
    exposures: Sequence[str] = ()  # A ready table must have columns for these.


def needs_of(found: Configuration) -> list[Need]:
    """Return the needs, passing over whatever is faulty or undefined in the configuration."""
    needs: dict[tuple[InputKind, str], Need] = {}

    def merged(need: Need) -> Need:
        # A variant file or a ready table that several entries name is checked once.
        is_file = need.kind in (InputKind.RSIDS, InputKind.READY_TABLE)
        identity = repr((need.entry, need.exposures)) if is_file else need.title
        return needs.setdefault((need.kind, identity), need)

    for name, study in found.studies.items():
        for own in _of_study(found, study):
            need = merged(own)
            need.studies.append(name)
            if need is not own:
                need.effects_for += own.effects_for
                need.panel_builds |= own.panel_builds
    for name in found.datasets:
        for need in _of_dataset(found, name):
            need.is_used = False
            merged(need)
    return [*needs.values(), *_of_summaries(found)]


def _of_study(found: Configuration, study: Row) -> Iterator[Need]:
    if study.published in found.deposits:
        yield Need(
            InputKind.DEPOSIT,
            f"published instruments '{study.published}'",
            found.deposits[study.published],
        )
    if study.instruments:
        exposures = study.exposures if is_multivariable(study) else []
        title = f"instruments '{study.instruments}'"
        yield Need(InputKind.READY_TABLE, title, {"path": study.instruments}, exposures=exposures)
    panel = _panel(found, study.panel or DEFAULT_PANEL) if study.datasets else None
    for name in filter(found.datasets.__contains__, study.datasets):
        dataset, *others = _of_dataset(found, name)
        if name in (*study.exposures, *study.outcomes, study.mediator):
            dataset.effects_for.append(study.study)
        if panel:
            dataset.panel_builds.add(panel.entry["build"])
            key = f"{dataset.entry.get('build')}_to_{panel.entry['build']}"
            if key in found.settings["chains"] and found.is_sound("chains", key):
                yield Need(InputKind.CHAIN, f"chain {key}", found.settings["chains"][key])
        yield from (dataset, *others)
    if panel:
        yield panel
        if "samples" in panel.entry:
            yield Need(
                InputKind.SAMPLES, f"samples of {panel.title}", {"path": panel.entry["samples"]}
            )


def _of_dataset(found: Configuration, name: str) -> Iterator[Need]:
    entry = found.datasets[name]
    kind = InputKind.FILE_FOR_EACH_TRAIT if has_file_for_each(entry) else InputKind.GWAS
    yield Need(kind, f"dataset '{name}'", entry)
    if "regions" in entry:
        yield Need(InputKind.REGIONS, f"regions of dataset '{name}'", {"path": entry["regions"]})
    if "rsids" in entry:
        yield Need(InputKind.RSIDS, f"rsids of dataset '{name}'", entry["rsids"])


def _panel(found: Configuration, name: str) -> Need[PanelEntry] | None:
    if name in found.settings["panels"]:
        return Need(InputKind.PANEL, f"panel '{name}'", found.settings["panels"][name])
    if name == DEFAULT_PANEL and found.is_sound("panel"):
        return Need(InputKind.PANEL, "the panel", found.settings["panel"])
    return None


def _of_summaries(found: Configuration) -> Iterator[Need]:
    settings = found.settings
    if settings["ld_scores"] and any(study.datasets for study in found.studies.values()):
        yield Need(
            InputKind.LD_SCORES, "LD scores, for the test of sample overlap", settings["ld_scores"]
        )
    if settings["paper"] and not found.studies.keys().isdisjoint(catalogue.STUDIES):
        folder = Path(settings["paper"]).expanduser()
        if os.path.isdir(folder):  # noqa: PTH112  Otherwise its deposits.yaml was reported.
            for name, kind in _PAPER_FILES.items():
                yield Need(kind, "the tables of Zhao et al.", {"path": str(folder / name)})
