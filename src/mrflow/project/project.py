"""Everything that a project's configuration says, checked as a whole."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self, cast

from mrflow.download.source import Source
from mrflow.entries import FileEntry
from mrflow.errors import ConfigurationError
from mrflow.files.catalog_meta import meta_file
from mrflow.project.configuration import DEFAULT_PANEL, Entry, read_configuration
from mrflow.project.design import Study, families_of, is_family, is_multivariable
from mrflow.project.shipped import ROOT
from mrflow.terms import CHOICES

_READING_KEYS = (
    "member",
    "format",
    "columns",
    "build",
    "scale",
    "n",
    "n_cases",
    "n_controls",
    "where",
    "traits",
)


@dataclass(frozen=True)
class Project:
    settings: Entry
    datasets: dict[str, Entry]
    rows: dict[str, Study]  # Of the design: studies, multivariable studies and screens.
    deposits: dict[str, Entry]

    @classmethod
    def load(cls, config: Mapping[str, Any]) -> Self:
        found = read_configuration(config)
        if found.problems:
            raise ConfigurationError(found.problems)
        return cls(found.settings, found.datasets, found.studies, found.deposits)

    @cached_property
    def screens(self) -> dict[str, Study]:
        return {name: row for name, row in self.rows.items() if families_of(row, self.datasets)}

    @cached_property
    def studies(self) -> dict[str, Study]:
        """Those of one exposure and one outcome."""
        others = self.screens | self.multivariable
        return {name: row for name, row in self.rows.items() if name not in others}

    @cached_property
    def multivariable(self) -> dict[str, Study]:
        return {name: row for name, row in self.rows.items() if is_multivariable(row)}

    def for_route(self, route: str) -> "Project":
        """The project with only the studies that the route can make."""
        if route == "gwas":
            return self
        studies = {
            name: study
            for name, study in self.rows.items()
            if name not in self.screens
            and (study.published if route == "published" else study.datasets)
        }
        if route == "demo" and not studies:
            files = {"studies": "studies.tsv", "datasets": "datasets.yaml", "paper": "paper"}
            return Project.load(
                self.settings | {key: str(ROOT / "config" / name) for key, name in files.items()}
            )
        return replace(self, rows=studies)

    @cached_property
    def used_datasets(self) -> list[str]:
        used = {name for study in self.rows.values() for name in study.datasets}
        return [name for name in self.datasets if name in used]

    @cached_property
    def panels(self) -> dict[str, Entry]:
        return {DEFAULT_PANEL: self.settings["panel"]} | self.settings["panels"]

    def panel_name(self, study: str) -> str:
        return self.rows[study].panel or DEFAULT_PANEL

    def reading(self, dataset: str) -> Entry:
        """The part of a dataset's entry that decides how it is parsed."""
        return {key: value for key, value in self.datasets[dataset].items() if key in _READING_KEYS}

    def setting(self, study: str, key: str) -> Any:
        """A study's own, or else the project's."""
        own = getattr(self.rows[study], key)
        return self.settings[key] if own is None else own

    def recipe(self, name: str) -> Entry:
        """What decides a study's instruments."""
        study, settings = self.rows[name], self.settings
        return {
            "selection": study.selection,
            "exposure": study.exposure,
            "outcome": study.outcome,
            "exclude": study.exclude,
            "exclude_p": settings["exclude_p"],
            **{key: self.setting(name, key) for key in ("palindromes", *CHOICES)},
            "r2": study.r2 or settings["clump"]["r2"],
            "kb": study.kb or settings["clump"]["kb"],
            "panel_build": self.panels[self.panel_name(name)]["build"],
            "ancestries": {
                dataset: self.datasets[dataset]["ancestry"]
                for dataset in study.datasets
                if "ancestry" in self.datasets[dataset]
            },
        }

    def correction(self, name: str) -> Entry:
        """What decides how a study's overlap is allowed for."""
        return {
            "is_measured": self.setting(name, "correct") == "auto",
            "error_correlation": self.setting(name, "error_correlation"),
        }

    def describe(self, name: str) -> Entry:
        """What tables, figures and the methods paragraph say about a study."""
        study = self.rows[name]
        exposure, outcome = (
            self.datasets.get(str(role), {}) for role in (study.exposure, study.outcome)
        )
        same_trait = "trait" in outcome and outcome["trait"] == exposure.get("trait")
        roles = {"selection": [study.selection], "exposure": [study.exposure]}
        if name in self.multivariable:
            roles = {"selection": [*study.selections], "exposure": [*study.exposures]}
        labels = {
            role: ", ".join(map(self.label, filter(None, names)))
            for role, names in (roles | {"outcome": [study.outcome]}).items()
        }
        exposures = list(filter(None, roles["exposure"]))
        return self.recipe(name) | {
            **self.correction(name),
            "label": study.label or name,
            "labels": {role: label for role, label in labels.items() if label},
            "exposures": {it: self.label(it) for it in exposures if name in self.multivariable},
            "units": {it: self.unit(it) for it in [*exposures, str(study.outcome)]},
            "exclude_labels": [self.label(dataset) for dataset in study.exclude],
            "scale": "continuous" if same_trait else outcome.get("scale"),
            "conventional": study.selection is None and not study.instruments,
            "ready": bool(study.instruments),
            "panel": self.panels[self.panel_name(name)].get(
                "label", "the supplied reference panel"
            ),
        }

    def label(self, dataset: str) -> str:
        return self.datasets.get(dataset, {}).get("label", dataset)

    def unit(self, dataset: str) -> str | None:
        return self.datasets.get(dataset, {}).get("unit")

    def chains(self, study: str) -> dict[str, Entry]:
        """The chain file for each dataset that states another build than the study's panel."""
        target = self.panels[self.panel_name(study)]["build"]
        keys = {
            name: f"{self.datasets[name].get('build')}_to_{target}"
            for name in self.rows[study].datasets
        }
        return {
            name: chain for name, key in keys.items() if (chain := self.settings["chains"].get(key))
        }

    def has_catalog_build(self, dataset: str) -> bool:
        """Whether only the GWAS Catalog's metadata can state its build."""
        entry = self.datasets[dataset]
        if "build" in entry or is_family(entry):
            return False
        if "path" in entry:
            return meta_file(Path(entry["path"]).expanduser()).is_file()
        return "url" not in entry

    def remote_entries(self) -> Iterator[tuple[str, Entry]]:
        """Each file that the configuration could download, under the name that messages use."""
        named: list[tuple[str, Entry | None]]
        named = [(name, self.datasets[name]) for name in (*self.used_datasets, *self.datasets)]
        named += [(f"{name}_rsids", entry.get("rsids")) for name, entry in self.datasets.items()]
        named += [
            ("panel" if name == DEFAULT_PANEL else f"{name}_panel", entry)
            for name, entry in self.panels.items()
        ]
        named += [("ld_scores", self.settings["ld_scores"]), *self.settings["chains"].items()]
        named += [(f"{name}_deposit", entry) for name, entry in self.deposits.items()]
        return ((name, entry) for name, entry in named if entry and "path" not in entry)

    @cached_property
    def sources(self) -> dict[str, Source]:
        """By key. Entries with one first address are one download."""
        sources: dict[str, Source] = {}
        for name, entry in self.remote_entries():
            source = Source.of(name, cast(FileEntry, entry))
            sources.setdefault(source.key, source)
        names = {
            key: {address.file_name for address in source.addresses}
            for key, source in sources.items()
        }
        uses = Counter(name for own in names.values() for name in own)
        return {
            key: replace(source, shares_file_name=any(uses[name] > 1 for name in names[key]))
            for key, source in sources.items()
        }
