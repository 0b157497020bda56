"""How the routes `published` and `demo` differ from `gwas`."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from mrflow.demo.plan import SimulatedGwas, plan_datasets, true_effects
from mrflow.demo.project import simulated_project
from mrflow.errors import InputError
from mrflow.planning.jobs import Job, files_of
from mrflow.planning.routes import Route
from mrflow.project.project import Entry, Project


class PublishedRoute(Route):
    """Each study from the instruments that the paper's authors deposited."""

    cetp_tables = ("instruments", "left_out")

    def __init__(self, project: Project) -> None:
        super().__init__("published", project.for_route("published"))

    def jobs(self) -> list[Job]:
        return [self.study(study) for study in self.project.studies]

    def study(self, study: str) -> Job:
        deposit = files_of(self._deposit(study), "the deposit")
        return Job(f"{self.route}/study/{study}", {"deposit": deposit})

    def deposit_rows(self, study: str) -> dict[str, str]:
        return self._deposit(study)["rows"]

    def ld_scores(self) -> None:
        return None

    def overlap_table(self) -> list[str]:
        return []

    def _deposit(self, study: str) -> Entry:
        return self.project.deposits[str(self.project.studies[study].published)]

    def _nothing_to_do(self) -> InputError:
        remedy = "Make a project of the paper's studies, with `mrflow init DIR --paper`."
        return InputError(
            self.project.settings["studies"], "no study has a `published` entry", remedy
        )


class DemoRoute(Route):
    """The project's design, or else the paper's, in a simulated world whose truth is known."""

    cetp_tables = ()
    has_scorecard = False
    has_truth = True
    unrecorded_settings = ("mirror", "download", "screen_jobs")

    def __init__(self, project: Project) -> None:
        self._design = project.for_route("demo")
        super().__init__("demo", simulated_project(self._design))

    def simulated_gwas(self, dataset: str) -> dict[str, Any]:
        """Return a SimulatedGwas as a dict, since Snakemake sees no change in a dataclass."""
        return asdict(self._simulated[dataset])

    def true_effects(self) -> list[tuple[str, float]]:
        return list(true_effects(self._design).items())

    @cached_property
    def _simulated(self) -> dict[str, SimulatedGwas]:
        return plan_datasets(self._design)
