"""The data that a study is run on: whole GWAS, or instruments that have been selected already."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from mrflow.estimators.model import Effects
from mrflow.instruments.locate import Chain
from mrflow.instruments.ready import read_one_ready
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.select import select_instruments
from mrflow.instruments.selection import Selection
from mrflow.instruments.sources import Sources
from mrflow.jobs.tasks import GwasFiles
from mrflow.panel.store import Panel
from mrflow.specification import Specification
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import UNSTATED_BUILD


class GwasData(NamedTuple):
    sources: Sources
    scores: PanelScores | None = None  # With none, overlap is not measured.


StudyData = GwasData | Selection


def open_data(files: GwasFiles | Path, specification: Specification, threads: int) -> StudyData:
    """Open a study's parsed GWAS, or read its ready table."""
    if isinstance(files, Path):
        return read_one_ready(files, specification.exposures)
    return open_gwas(files, specification, threads)


def open_gwas(files: GwasFiles, specification: Specification, threads: int) -> GwasData:
    sources = Sources(
        {name: StoredGwas(file) for name, file in files.gwas.items()},
        Panel(files.panel.variants, files.panel.genotypes),
        build=specification.panel_build or UNSTATED_BUILD,
        # The chain of a GWAS Catalog file is empty if it proved to need no lifting.
        chains={name: Chain(file) for name, file in files.chains.items() if file.stat().st_size},
        threads=threads,
    )
    return GwasData(sources, PanelScores(files.scores) if files.scores else None)


def selection_from(data: StudyData, specification: Specification) -> Selection:
    return data if isinstance(data, Selection) else select_instruments(specification, data.sources)


def effects_of(instruments: pl.DataFrame) -> Effects:
    columns = "beta_exposure", "beta_outcome", "se_exposure", "se_outcome"
    return Effects.checked(*(instruments[name].to_numpy() for name in columns))
