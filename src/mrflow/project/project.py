"""A project's checked configuration, and the specification and presentation of each row."""

import os
from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self, cast

from mrflow.download.source import Source
from mrflow.entries import (
    DatasetEntry,
    DepositEntry,
    Description,
    FileEntry,
    PanelEntry,
    Reading,
    Settings,
)
from mrflow.errors import ConfigurationError
from mrflow.files.catalog_meta import meta_file
from mrflow.files.correlations import Matrix
from mrflow.project.configuration import DEFAULT_PANEL, Configuration, read_configuration
from mrflow.project.design import Row, families_of, is_multivariable
from mrflow.project.families import is_family
from mrflow.project.regions import intersection
from mrflow.specification import (
    ColocPriors,
    DesignLayout,
    Origin,
    Presentation,
    Specification,
    StudyKind,
    listed_methods,
)
from mrflow.terms import CHOICES, CORRECTED


@dataclass(frozen=True)
class Project:
    settings: Settings
    datasets: dict[str, DatasetEntry]
    rows: dict[str, Row]
    deposits: dict[str, DepositEntry]
    correlations: dict[str, Matrix] = field(default_factory=dict)  # They are by row.
    layout: DesignLayout = field(default_factory=DesignLayout)
    # These rows have another method than the corrected one as their main estimate.
    primary_methods: dict[str, str] = field(default_factory=dict)

    @classmethod
    def load(cls, config: Mapping[str, Any]) -> Self:
        found = read_configuration(config)
        if found.problems:
            raise ConfigurationError(found.problems)
        return cls.of(found)

    @classmethod
    def of(cls, found: Configuration) -> Self:
        return cls(
            found.settings,
            found.datasets,
            found.studies,
            found.deposits,
            found.correlations,
            found.layout,
        )

    # Rows

    @cached_property
    def specifications(self) -> dict[str, Specification]:
        return {name: self._specification(row) for name, row in self.rows.items()}

    def rows_of(self, *kinds: StudyKind) -> list[str]:
        """Return the names of the rows of each kind in turn."""
        every = self.specifications
        return [name for kind in kinds for name in every if every[name].kind is kind]

    def _setting(self, row: Row, key: str) -> Any:
        """Return the row's own cell, or else the setting of that name."""
        own = getattr(row, key)
        return cast(Mapping[str, Any], self.settings)[key] if own is None else own

    def _specification(self, row: Row) -> Specification:
        setting = partial(self._setting, row)
        exposures, selections = row.exposures, row.selections
        if not is_multivariable(row):  # Beside a ready table, a cell with a comma is one caption.
            exposures, selections = [row.exposure or "exposure"], [*filter(None, [row.selection])]
        correlation = self.correlations.get(row.study) or setting("error_correlation")
        families = families_of(row, self.datasets)
        entries = {name: self.datasets[name] for name in row.datasets}
        choices = {key: setting(key) for key in ("palindromes", *CHOICES)}
        if len(exposures) == 1 and not row.instruments:
            for name in (*exposures, *row.outcomes):
                own = self.datasets[name].get("region")
                choices["region"] = intersection(choices["region"], own)
        return Specification(
            tuple(exposures),
            row.outcome or "outcome",
            tuple(selections),
            exclude=row.exclude,
            pooled_outcomes=tuple(row.pooled_outcomes),
            mediator=row.mediator,
            origin=Origin.TABLE if row.instruments else Origin.GWAS,
            family_roles=tuple(families),
            exclude_p=setting("exclude_p"),
            r2=row.r2 or self.settings["clump"]["r2"],
            kb=row.kb or self.settings["clump"]["kb"],
            **choices,
            error_correlation=None if isinstance(correlation, str) else correlation,
            panel_build=self.panels[self.panel_name(row.study)]["build"],
            ancestries={name: it["ancestry"] for name, it in entries.items() if it.get("ancestry")},
            sds={name: it["sd"] for name, it in entries.items() if "sd" in it},
            coloc=ColocPriors(**self.settings["coloc"]),
            measures_overlap=setting("correct") == "auto",
            may_split=not families,
            primary=row.primary or self._default_primary(row),
            extra_methods=listed_methods(self.settings["extra_methods"]),
            tukey=self.settings["tukey"],
            resamples=self.settings["resamples"],
            seed=self.settings["seed"],
        )

    def _default_primary(self, row: Row) -> str:
        chosen = self.settings["primary"]
        return self.primary_methods.get(row.study, chosen) if chosen == CORRECTED else chosen

    def presentation(self, name: str) -> Presentation:
        row, specification = self.rows[name], self.specifications[name]
        named = [*specification.selections, *specification.exclude, *row.pooled_outcomes]
        named += specification.exposures if row.exposure else ()
        named += filter(None, (row.outcome, row.mediator))
        entries = {dataset: self.datasets.get(dataset, {}) for dataset in named}
        if row.pooled_outcomes:
            entries[specification.outcome] = self._pooled_entry(row.pooled_outcomes)
        exposure, outcome = (entries.get(it or "", {}) for it in (row.exposure, row.outcome))
        is_one_trait = "trait" in outcome and outcome["trait"] == exposure.get("trait")
        return Presentation(
            row.label or name,
            labels={dataset: entry.get("label", dataset) for dataset, entry in entries.items()},
            units={dataset: entry["unit"] for dataset, entry in entries.items() if "unit" in entry},
            scale="continuous" if is_one_trait else outcome.get("scale"),
            scales={name: entry["scale"] for name, entry in entries.items() if "scale" in entry},
            per=self._setting(row, "per"),
            is_one_trait=is_one_trait,
            panel=self.panels[self.panel_name(name)].get("label", Presentation.panel),
        )

    def _pooled_entry(self, names: list[str]) -> DatasetEntry:
        """Describe the pooled GWAS by its trait, or else by its first part."""
        parts = (self.datasets[name] for name in reversed(names))
        entry = cast(DatasetEntry, {key: value for part in parts for key, value in part.items()})
        entry["label"] = entry.get("trait") or f"{self.label(names[0])} (pooled)"
        return entry

    def panel_name(self, row: str) -> str:
        return self.rows[row].panel or DEFAULT_PANEL

    def chains(self, row: str) -> dict[str, FileEntry]:
        """Return the chain for each dataset that states another build than the row's panel."""
        target = self.panels[self.panel_name(row)]["build"]
        builds = {name: self.datasets[name].get("build") for name in self.rows[row].datasets}
        chains = self.chains_to(target)
        return {name: chains[build] for name, build in builds.items() if build in chains}

    def chains_to(self, target: str) -> dict[str, FileEntry]:
        """Return the chains that lead to a build, by the build that they lead from."""
        builds = {name: name.split("_to_") for name in self.settings["chains"]}
        return {
            start: self.settings["chains"][name]
            for name, (start, end) in builds.items()
            if end == target
        }

    # Datasets

    def datasets_of(self, rows: list[str]) -> list[str]:
        """Return the datasets that these rows read, in the order of datasets.yaml."""
        used = {name for row in rows for name in self.rows[row].datasets}
        return [name for name in self.datasets if name in used]

    @cached_property
    def used_datasets(self) -> list[str]:
        return self.datasets_of(list(self.rows))

    @cached_property
    def panels(self) -> dict[str, PanelEntry]:
        return {DEFAULT_PANEL: self.settings["panel"]} | self.settings["panels"]

    def reading(self, dataset: str) -> Reading:
        return cast(Reading, self._part(dataset, Reading.__annotations__))

    def description(self, dataset: str) -> Description:
        return cast(Description, self._part(dataset, Description.__annotations__))

    def file_entry(self, dataset: str) -> DatasetEntry:
        """Return the keys that say where a dataset's files are, and how they are read."""
        keys = DatasetEntry.__annotations__.keys() - Description.__annotations__.keys()
        return cast(DatasetEntry, self._part(dataset, keys))

    def _part(self, dataset: str, keys: Container[str]) -> dict[str, object]:
        return {key: value for key, value in sorted(self.datasets[dataset].items()) if key in keys}

    def label(self, dataset: str) -> str:
        return self.datasets.get(dataset, {}).get("label", dataset)

    # Downloads

    def remote_entries(self) -> Iterator[tuple[str, FileEntry]]:
        """Yield each file that the configuration could download, with its name in messages."""
        named: list[tuple[str, FileEntry | None]]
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
        """The downloads, by key. Entries with the same first address are one download."""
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


def has_catalog_build(entry: DatasetEntry) -> bool:
    """True if only the GWAS Catalog's metadata can state a dataset's build."""
    if "build" in entry or is_family(entry):
        return False
    if "path" in entry:
        metadata = meta_file(Path(entry["path"]).expanduser())
        return os.path.isfile(metadata)  # noqa: PTH113  Path raises if it is out of reach.
    return "url" not in entry
