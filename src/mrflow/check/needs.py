"""Every input that the default target needs, and the studies that need it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from mrflow.entries import FileEntry, PanelEntry
from mrflow.paper import catalogue
from mrflow.project.configuration import DEFAULT_PANEL, Configuration
from mrflow.project.design import Row, is_multivariable

E = TypeVar("E", bound=FileEntry)

_PAPER_FILES = {
    "printed-values.tsv": "printed values",
    "printed-summaries.tsv": "printed values",
    "earlier-studies.tsv": "earlier studies",
}


@dataclass
class Need(Generic[E]):
    kind: str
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
    needs: dict[tuple[str, str], Need] = {}

    def merged(need: Need) -> Need:
        # Datasets that share a variant file need it once.
        is_file = need.kind in ("rsids", "ready")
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
        yield Need("deposit", f"deposit '{study.published}'", found.deposits[study.published])
    if study.instruments:
        exposures = study.exposures if is_multivariable(study) else []
        title = f"instruments '{study.instruments}'"
        yield Need("ready", title, {"path": study.instruments}, exposures=exposures)
    panel = _panel(found, study.panel or DEFAULT_PANEL) if study.datasets else None
    for name in filter(found.datasets.__contains__, study.datasets):
        dataset, *others = _of_dataset(found, name)
        if name in (*study.exposures, study.outcome):
            dataset.effects_for.append(study.study)
        if panel:
            dataset.panel_builds.add(panel.entry["build"])
            key = f"{dataset.entry.get('build')}_to_{panel.entry['build']}"
            if key in found.settings["chains"] and found.is_sound("chains", key):
                yield Need("chain", f"chain {key}", found.settings["chains"][key])
        yield from (dataset, *others)
    if panel:
        yield panel
        if "samples" in panel.entry:
            yield Need("samples", f"samples of {panel.title}", {"path": panel.entry["samples"]})


def _of_dataset(found: Configuration, name: str) -> Iterator[Need]:
    entry = found.datasets[name]
    yield Need("dataset", f"dataset '{name}'", entry)
    if "regions" in entry:
        yield Need("regions", f"regions of dataset '{name}'", {"path": entry["regions"]})
    if "rsids" in entry:
        yield Need("rsids", f"rsids of dataset '{name}'", entry["rsids"])


def _panel(found: Configuration, name: str) -> Need[PanelEntry] | None:
    if name in found.settings["panels"]:
        return Need("panel", f"panel '{name}'", found.settings["panels"][name])
    if name == DEFAULT_PANEL and found.is_sound("panel"):
        return Need("panel", "the panel", found.settings["panel"])
    return None


def _of_summaries(found: Configuration) -> Iterator[Need]:
    settings = found.settings
    if settings["ld_scores"] and any(study.datasets for study in found.studies.values()):
        yield Need("ld_scores", "LD scores, for the test of sample overlap", settings["ld_scores"])
    if settings["paper"] and not found.studies.keys().isdisjoint(catalogue.STUDIES):
        folder = Path(settings["paper"]).expanduser()
        if folder.is_dir():  # Otherwise its deposits.yaml has been missed already.
            for name, kind in _PAPER_FILES.items():
                yield Need(kind, "the paper's tables", {"path": str(folder / name)})
