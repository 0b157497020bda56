"""The jobs that lead from a route's files to the result of each row."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from mrflow.download.source import Source
from mrflow.files.panel_paths import panel_files
from mrflow.files.patterns import files_by_trait
from mrflow.jobs import tasks
from mrflow.outputs import FOLDERS, result_files
from mrflow.planning.graph import FilesRead, Graph
from mrflow.project.configuration import DEFAULT_PANEL
from mrflow.project.families import has_file_for_each, is_family, require_few_traits
from mrflow.project.project import Project, has_catalog_build
from mrflow.specification import Origin, Presentation, Specification, StudyKind

Traits = dict[str, tuple[Path, ...]]  # These are the files of each trait of a family.

_LARGE_BYTES = 30_000_000  # A second thread pays only on a larger file.
# A screen's job gets this much, which is a few minutes of work. A file of many traits is denser.
_BYTES_OF_FILES, _BYTES_OF_ONE_FILE, _MEMBERS = 4_000_000_000, 200_000_000, 500


class Route:
    """One project's rows, whose results go to `results/<name>/`."""

    def __init__(self, graph: Graph, name: str, project: Project) -> None:
        self.graph, self.name, self.project = graph, name, project
        self.results, self.resources = graph.results / name, graph.resources / name
        self.specifications: dict[str, Specification] = dict(project.specifications)
        self.presentations: dict[str, Presentation] = {
            row: project.presentation(row) for row in project.rows
        }
        self._bytes: dict[str, int] = {}  # It has the size of each dataset's local files.

    def wildcards(self, **more: object) -> dict[str, object]:
        return {"route": self.name, **more}

    def folder(self, row: str) -> Path:
        return self.results / FOLDERS[self.specifications[row].kind] / row

    def result_files(self, *rows: str) -> list[Path]:
        return [
            folder / name
            for row, folder in zip(rows, map(self.folder, rows), strict=True)
            for name in result_files(self.specifications[row].kind)
        ]

    def parsed(self, dataset: str) -> Path:
        folder = "families" if is_family(self.project.datasets[dataset]) else "sumstats"
        return self.resources / folder / f"{dataset}.arrow"

    def add_analyses(self) -> None:
        """Every dataset and panel gets a job, but only those that a target needs are run."""
        for dataset in self.project.datasets:
            self._add_parse(dataset)
        for panel in self.project.panels:
            self._add_panel(panel)
        for row, specification in self.specifications.items():
            if specification.kind is StudyKind.SCREEN:
                self._add_screen(row)
            else:
                self._add_study(row)

    # Parsing

    def _add_parse(self, dataset: str) -> None:
        entry, user = self.project.datasets[dataset], f"dataset '{dataset}'"
        wildcards, rsids = self.wildcards(dataset=dataset), self._parsed_rsids(dataset)
        if rsids and not self.graph.makes(rsids):
            sources = FilesRead(self.graph)
            variants = tasks.ParseRsids(sources.of_entry(entry["rsids"], user), rsids)
            self.graph.add(variants, wildcards, [rsids], (), sources)
        if has_file_for_each(entry):  # The screen parses those as it goes.
            return
        sources, target = FilesRead(self.graph), self.parsed(dataset)
        files = sources.of_entry(entry, user)
        self._bytes[dataset] = _size(file for file in files if not self.graph.makes(file))
        stage = tasks.ParseFamily if is_family(entry) else tasks.ParseGwas
        self.graph.add(
            stage(files, self.project.reading(dataset), rsids, target),
            wildcards,
            [target],
            [rsids],
            sources,
            datasets={dataset: self.project.file_entry(dataset)},
            threads=self._threads(dataset),
        )

    def _parsed_rsids(self, dataset: str) -> Path | None:
        """Datasets that share a variant file share its parse, under the first one's name."""
        datasets = self.project.datasets
        if (wanted := datasets[dataset].get("rsids")) is None:
            return None
        first = next(name for name, entry in datasets.items() if entry.get("rsids") == wanted)
        return self.resources / "rsids" / f"{first}.arrow"

    def _threads(self, dataset: str) -> int:
        """A file that is still to be downloaded counts as large."""
        is_remote = "path" not in self.project.datasets[dataset]
        return 2 if is_remote or self._bytes.get(dataset, 0) > _LARGE_BYTES else 1

    def _add_panel(self, panel: str) -> None:
        entry, user = self.project.panels[panel], f"the panel '{panel}'"
        wildcards, parsed = self.wildcards(panel=panel), self._parsed_panel(panel)
        sources = FilesRead(self.graph)
        files = sources.of_entry(entry, user, panel_files)
        samples = next(iter(sources.at(entry.get("samples"), user)), None)
        parse = tasks.ParsePanel(files, entry.get("member"), samples, parsed)
        made = self.graph.add(parse, wildcards, [parsed.variants, parsed.genotypes], (), sources)

        sources, target = FilesRead(self.graph), self._scores(panel)
        supplied = self.supplied_scores(sources) if panel == DEFAULT_PANEL else None
        score = tasks.ScorePanel(parsed, supplied, target)
        self.graph.add(score, wildcards, [target], made, sources, threads=2)

    def supplied_scores(self, sources: FilesRead) -> tasks.SuppliedScores | None:
        entry = self.project.settings["ld_scores"]
        if entry and (files := sources.of_entry(entry, "`ld_scores`")):
            return tasks.SuppliedScores(files[0], entry["build"], entry["ancestry"])
        return None

    def _parsed_panel(self, panel: str) -> tasks.PanelFiles:
        folder = self.resources / "panels" / panel
        return tasks.PanelFiles(folder / "variants.arrow", folder / "genotypes.bin")

    def _scores(self, panel: str) -> Path:
        return self.resources / "panels" / panel / "ld_scores.arrow"

    # Studies

    def _add_study(self, row: str) -> None:
        specification, sources = self.specifications[row], FilesRead(self.graph)
        data: tasks.GwasFiles | Path
        inputs: list[Path] = []
        if specification.origin is Origin.TABLE:
            table = str(self.project.rows[row].instruments)
            data = next(iter(sources.at(table, f"study '{row}'")), Path(table))
        else:
            data, inputs = self._gwas_files(row, sources)
        self.graph.add(
            tasks.AnalyseStudy(row, specification, data, self.folder(row)),
            self.wildcards(study=row),
            self.result_files(row),
            inputs,
            sources,
            threads=max(map(self._threads, self.project.rows[row].datasets), default=1),
        )

    def _gwas_files(self, row: str, sources: FilesRead) -> tuple[tasks.GwasFiles, list[Path]]:
        """Return the parsed files of a row but for its families, also as a list of inputs."""
        project, specification = self.project, self.specifications[row]
        whole = (it for it in specification.datasets if not is_family(project.datasets[it]))
        gwas = {dataset: self.parsed(dataset) for dataset in whole}
        chains = {
            dataset: file
            for dataset, entry in project.chains(row).items()
            for file in sources.of_entry(entry, "liftover")
        }
        for dataset in (name for name in gwas if has_catalog_build(project.datasets[name])):
            (chains[dataset],) = sources.add([self._catalog_chain(dataset, specification)])
        panel = self._parsed_panel(project.panel_name(row))
        scores = [self._scores(project.panel_name(row))] if specification.measures_overlap else []
        files = tasks.GwasFiles(gwas, chains, panel, next(iter(scores), None))
        return files, [*gwas.values(), panel.variants, panel.genotypes, *scores]

    def _catalog_chain(self, dataset: str, specification: Specification) -> Path:
        build, sources = str(specification.panel_build), FilesRead(self.graph)
        target = self.resources / "chains" / dataset / f"to_{build}.chain"
        chains: dict[str, Path | Source] = {}
        for start, entry in self.project.chains_to(build).items():
            if "path" in entry:
                (chains[start],) = sources.add([Path(entry["path"]).expanduser()])
            else:  # It is fetched only if it proves to be needed.
                chains[start] = self.project.sources[Source.of(start, entry).key]
        downloads = self.graph.resources / "downloads"
        task = tasks.CatalogChain(self.parsed(dataset), chains, downloads, target)
        wildcards = self.wildcards(dataset=dataset, build=build)
        return self.graph.add(task, wildcards, [target], [task.gwas], sources)[0]

    # Screens

    def _add_screen(self, row: str) -> None:
        specification, datasets = self.specifications[row], self.project.datasets
        # The first family is dealt into batches. One that is parsed trait by trait gains most.
        roles = sorted(
            specification.family_roles,
            key=lambda it: (has_file_for_each(datasets[specification.roles[it]]), it == "outcome"),
            reverse=True,
        )
        traits = {role: self._traits(specification.roles[role]) for role in roles}
        hands = self._deal(specification.roles[roles[0]], traits[roles[0]])
        batches = [
            self._add_batch(row, batch, share, traits | {roles[0]: hand})
            for batch, (share, hand) in hands.items()
        ]
        similar = tuple(other for other in self.specifications if other.startswith(f"{row}."))
        scale = self.presentations[row].scale
        gather = tasks.GatherScreen(
            row, specification, tuple(batches), scale, similar, self.folder(row)
        )
        self.graph.add(gather, self.wildcards(study=row), self.result_files(row), batches)

    def _traits(self, dataset: str) -> Traits | None:
        """Return None if only reading the family's file shows its traits."""
        entry = self.project.datasets[dataset]
        if not has_file_for_each(entry):
            return None
        found = files_by_trait(Path(entry["path"]).expanduser())
        require_few_traits(Path(entry["path"]), len(found))
        return {trait: tuple(files) for trait, files in found.items()}

    def _deal(
        self, dataset: str, traits: Traits | None
    ) -> dict[str, tuple[tuple[int, int], Traits | None]]:
        """Return each batch, named as in `3of8`, with its share of the traits that it is given."""
        if traits is None:
            count = self._job_count(self._bytes[dataset] / _BYTES_OF_ONE_FILE)
            return {f"{at + 1}of{count}": ((at, count), None) for at in range(count)}
        size = sum(map(_size, traits.values()))
        count = self._job_count(max(size / _BYTES_OF_FILES, len(traits) / _MEMBERS))
        # They are dealt in the order in which they came, so that a new file moves no other.
        names = sorted(traits, key=lambda trait: traits[trait][0].lstat().st_ctime_ns)
        return {
            f"{at + 1}of{count}": ((0, 1), {name: traits[name] for name in names[at::count]})
            for at in range(min(count, max(len(names), 1)))
        }

    def _job_count(self, work: float) -> int:
        """It is a power of two, so that it seldom changes as files are added."""
        return self.project.settings["screen_jobs"] or 2 ** math.ceil(math.log2(max(work, 2)))

    def _add_batch(
        self, row: str, batch: str, share: tuple[int, int], traits: Mapping[str, Traits | None]
    ) -> Path:
        specification, sources = self.specifications[row], FilesRead(self.graph)
        shared, inputs = self._gwas_files(row, sources)
        families: dict[str, tasks.FileForEach | Path] = {}
        regions: dict[str, Path] = {}
        entries = {}
        for role, own in traits.items():
            dataset = specification.roles[role]
            entry, user = self.project.datasets[dataset], f"dataset '{dataset}'"
            entries[dataset] = self.project.file_entry(dataset)
            if files := sources.at(entry.get("regions"), user):
                regions[role] = files[0]
            if own is None:
                families[role] = self.parsed(dataset)
                inputs.append(self.parsed(dataset))
                continue
            rsids = self._parsed_rsids(dataset)
            families[role] = tasks.FileForEach(own, self.project.reading(dataset), rsids)
            inputs += filter(None, [rsids])
            if not sources.add(file for files in own.values() for file in files):
                sources.lacks(entry["path"], user)
        target = self.resources / "screens" / row / f"{batch}.jsonl"
        task = tasks.ScreenBatch(row, specification, shared, families, regions, share, target)
        wildcards = self.wildcards(study=row, batch=batch)
        return self.graph.add(task, wildcards, [target], inputs, sources, datasets=entries)[0]


def _size(files: Iterable[Path]) -> int:
    """A file that is out of reach counts as empty. The job that reads it will say what is wrong."""
    return sum(file.stat().st_size for file in files if os.path.exists(file))  # noqa: PTH110
