"""The tasks of the stages that simulate the demo's files."""

from dataclasses import dataclass
from pathlib import Path

from mrflow.demo.plan import SimulatedGwas
from mrflow.jobs.job import Task


@dataclass(frozen=True)
class SimulateFiles(Task):
    """Every file is of one genome, which has this many variants and this seed."""

    variants: int
    seed: int


@dataclass(frozen=True)
class SimulateReference(SimulateFiles):
    script = "simulate_reference.py"
    record = "resources/records/demo/simulate_reference.json"
    panel: Path
    scores: Path
    ukb_variants: Path


@dataclass(frozen=True)
class SimulateScreens(SimulateFiles):
    script = "simulate_screens.py"
    record = "resources/records/demo/simulate_screens.json"
    folder: Path


@dataclass(frozen=True)
class SimulateGwas(SimulateFiles):
    script = "simulate_gwas.py"
    record = "resources/records/demo/simulate_gwas/{dataset}/{file}.json"
    gwas: SimulatedGwas
    target: Path


@dataclass(frozen=True)
class WriteTruth(Task):
    script = "truth.py"
    record = "resources/records/demo/truth.json"
    effects: dict[str, float]
    target: Path
