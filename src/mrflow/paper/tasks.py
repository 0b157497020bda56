"""The tasks of the stages that only the paper's project has."""

from dataclasses import dataclass
from pathlib import Path

from mrflow.jobs.job import Task
from mrflow.jobs.tasks import AnalyseStudy, RouteTask
from mrflow.specification import Specification


@dataclass(frozen=True)
class AnalyseDeposit(Task):
    script = "deposited_instruments.py"
    record = AnalyseStudy.record
    name: str
    specification: Specification
    deposit: Path
    rows: dict[str, str]  # These values, by column, pick the study's rows.
    folder: Path


@dataclass(frozen=True)
class Simulate(Task):
    script = "simulate.py"
    record = "resources/records/{route}/simulate/{setting}/{start}-{stop}.json"
    setting: str
    start: int
    stop: int
    seed: int
    study: Path
    target: Path


@dataclass(frozen=True)
class SummariseSimulation(Task):
    script = "summarise_simulation.py"
    record = "resources/records/{route}/summarise_simulation.json"
    batches: tuple[Path, ...]
    target: Path


@dataclass(frozen=True)
class CompareCetp(Task):
    script = "compare_cetp.py"
    record = "resources/records/{route}/compare_cetp.json"
    studies: tuple[Path, ...]
    target: Path


@dataclass(frozen=True)
class DrawPaperFigures(RouteTask):
    script = "paper_figures.py"
    record = "resources/records/{route}/paper_figures.json"


@dataclass(frozen=True)
class Score(RouteTask):
    script = "scorecard.py"
    record = "resources/records/{route}/scorecard.json"
    printed: tuple[Path, ...]
    simulation: Path | None


@dataclass(frozen=True)
class WritePaperTables(RouteTask):
    script = "paper_tables.py"
    record = "resources/records/{route}/paper_tables.json"
    earlier: Path
    simulation: Path | None
    cetp: Path | None
    scorecard: Path | None
    additions: Path
