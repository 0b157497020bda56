"""The jobs that lead from a project's files to each study's results."""

from functools import partial
from pathlib import Path
from typing import Any

from mrflow.files.panel_paths import panel_files
from mrflow.paper import catalogue
from mrflow.planning.jobs import File, Job, existing, files_of
from mrflow.project.configuration import DEFAULT_PANEL
from mrflow.project.design import has_file_for_each, is_family
from mrflow.project.project import Entry, Project

_LARGE_BYTES = 30_000_000


class StudyPlan:
    def __init__(self, route: str, project: Project) -> None:
        self.route, self.project = route, project

    def jobs(self) -> list[Job]:
        """Every job of the route that can fail."""
        project = self.project
        whole = [name for name, row in project.rows.items() if row.datasets]
        panels = {project.panel_name(name) for name in whole}
        scored = {project.panel_name(name) for name in whole if self._is_measured(name)}
        jobs = [
            *self._parses(project.used_datasets, sorted(panels)),
            *map(self.panel_scores, sorted(scored)),
            *map(self.study, project.studies | project.multivariable),
        ]
        return [*jobs, self.every_pair()] if self.regresses_every_pair() else jobs

    def unused_jobs(self) -> list[Job]:
        """Those that only a request for their own files would run."""
        used = {job.name for job in self.jobs()}
        every = self._parses(list(self.project.datasets), list(self.project.panels))
        every += map(self.panel_scores, self.project.panels)
        return [job for job in every if job.name not in used]

    def studied_datasets(self) -> list[str]:
        """Those of the studies, and not only of screens."""
        studies = self.project.studies | self.project.multivariable
        used = {name for study in studies.values() for name in study.datasets}
        return [name for name in self.project.datasets if name in used]

    # Parsing

    def rsids(self, dataset: str) -> Job:
        entry, user = self.project.datasets[dataset]["rsids"], f"dataset '{dataset}'"
        return Job.reading(
            f"{self.route}/rsids/{dataset}", lambda: {"source": files_of(entry, user)}
        )

    def gwas(self, dataset: str) -> Job:
        entry, user = self.project.datasets[dataset], f"dataset '{dataset}'"
        rsids = self._parsed_rsids(dataset)
        return Job.reading(
            f"{self.route}/gwas/{dataset}", lambda: {"source": files_of(entry, user)}, rsids=rsids
        )

    def reading(self, dataset: str) -> Entry:
        return self.project.reading(dataset)

    def parse_threads(self, dataset: str) -> int:
        """A second thread pays only on large files. One still to be downloaded counts as large."""
        if "path" not in self.project.datasets[dataset]:
            return 2
        files = [file for file in self.gwas(dataset).source_files if isinstance(file, Path)]
        return 2 if sum(file.stat().st_size for file in files) > _LARGE_BYTES else 1

    def panel(self, panel: str) -> Job:
        entry, user = self.project.panels[panel], f"the panel '{panel}'"
        return Job.reading(
            f"{self.route}/panel/{panel}",
            lambda: {
                "files": files_of(entry, user, panel_files),
                "samples": existing(entry.get("samples"), user),
            },
        )

    def panel_member(self, panel: str) -> str | None:
        return self.project.panels[panel].get("member")

    # One study

    def study(self, study: str) -> Job:
        name, row = f"{self.route}/study/{study}", self.project.rows[study]
        if row.instruments:
            return Job.reading(
                name, lambda: {"table": existing(row.instruments, f"study '{study}'")}
            )
        return Job.reading(name, partial(self._chain_files, study), **self._parsed_inputs(study))

    def selection(self, study: str) -> dict[str, Any]:
        """The recipe, and the dataset that each of the job's `gwas` and `chains` is for."""
        return {
            "recipe": self.project.recipe(study),
            "datasets": self._whole_datasets(study),
            "lifted": [*self.project.chains(study), *self._in_catalog(study)],
        }

    def error_correlation(self, study: str) -> float | None:
        return self.project.correction(study)["error_correlation"]

    def selection_threads(self, study: str) -> int:
        return max(map(self.parse_threads, self.project.rows[study].datasets), default=1)

    def about(self, study: str) -> Entry:
        is_papers = bool(self.project.settings["paper"]) and study in catalogue.STUDIES
        return self.project.describe(study) | {"leads_with_corrected": not is_papers}

    # Sample overlap

    def panel_scores(self, panel: str) -> Job:
        entry = self.project.settings["ld_scores"] if panel == DEFAULT_PANEL else None
        return Job.reading(
            f"{self.route}/scores/{panel}",
            lambda: {"supplied": files_of(entry, "`ld_scores`")},
            panel=self._parsed_panel(panel),
        )

    def ld_scores(self) -> Entry | None:
        """What a regression needs to know of the supplied scores, if there are any."""
        entry = self.project.settings["ld_scores"]
        if entry and self.studied_datasets():
            return {key: entry[key] for key in ("build", "ancestry")}
        return None

    def regresses_every_pair(self) -> bool:
        """The paper shows them all. Other projects have only the pairs that their studies use."""
        return bool(self.project.settings["paper"] and self.ld_scores())

    def every_pair(self) -> Job:
        return Job.reading(
            f"{self.route}/overlap/ld_scores",
            lambda: {"scores": files_of(self.project.settings["ld_scores"], "`ld_scores`")},
            gwas=[self._parsed(dataset) for dataset in self.studied_datasets()],
        )

    def _is_measured(self, study: str) -> bool:
        return self.project.correction(study)["is_measured"]

    def _whole_datasets(self, study: str) -> list[str]:
        """Those that are parsed as one GWAS, which a family is not."""
        datasets = self.project.datasets
        return [name for name in self.project.rows[study].datasets if not is_family(datasets[name])]

    def _parsed_inputs(self, study: str) -> dict[str, list[File]]:
        panel = self.project.panel_name(study)
        scores = f"resources/{self.route}/panels/{panel}/ld_scores.arrow"
        return {
            "gwas": [self._parsed(dataset) for dataset in self._whole_datasets(study)],
            "panel": self._parsed_panel(panel),
            "scores": [scores] if self._is_measured(study) else [],
        }

    def _parsed_rsids(self, dataset: str) -> list[File]:
        if "rsids" not in self.project.datasets[dataset]:
            return []
        return [f"resources/{self.route}/rsids/{self._rsids_name(dataset)}.arrow"]

    def _parsed_panel(self, panel: str) -> list[File]:
        folder = f"resources/{self.route}/panels/{panel}"
        return [f"{folder}/variants.arrow", f"{folder}/genotypes.bin"]

    def _parses(self, datasets: list[str], panels: list[str]) -> list[Job]:
        rsids = {self._rsids_name(it) for it in datasets if "rsids" in self.project.datasets[it]}
        # Where each member has a file, the job that analyses it parses it too.
        parsed = [it for it in datasets if not has_file_for_each(self.project.datasets[it])]
        return [
            *map(self.gwas, parsed),
            *map(self.rsids, sorted(rsids)),
            *map(self.panel, panels),
        ]

    def _parsed(self, dataset: str) -> str:
        return f"resources/{self.route}/sumstats/{dataset}.arrow"

    def _rsids_name(self, dataset: str) -> str:
        """Datasets that share a variant file share its parse, under the first one's name."""
        datasets = self.project.datasets
        wanted = datasets[dataset]["rsids"]
        return next(name for name, entry in datasets.items() if entry.get("rsids") == wanted)

    def _chain_files(self, study: str) -> dict[str, list[File]]:
        stated = self.project.chains(study)
        chains = {name: files_of(entry, "liftover") for name, entry in stated.items()}
        build = self.project.panels[self.project.panel_name(study)]["build"]
        for name in self._in_catalog(study):
            chains[name] = [f"resources/{self.route}/chains/{name}/to_{build}.chain"]
        return {"chains": [file for files in chains.values() for file in files]}

    def _in_catalog(self, study: str) -> list[str]:
        return list(filter(self.project.has_catalog_build, self.project.rows[study].datasets))
