"""From a study's GWAS, or its ready instruments, to every table of its results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from mrflow.analysis.correction import Correction, correct_ready, correct_study
from mrflow.analysis.diagnostics import diagnose_study
from mrflow.analysis.estimates import estimate_study
from mrflow.analysis.names import CORRECTED
from mrflow.analysis.outliers import outlier_table, presso_of, presso_quantities
from mrflow.files.tsv import write_tsv
from mrflow.instruments.attrition import why_empty
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.select import select_instruments
from mrflow.instruments.selection import Selection
from mrflow.instruments.sources import Sources

Tables = dict[str, pl.DataFrame]
Options = Mapping[str, Any]  # Those of `estimate_study`.


def analyse_gwas(
    study: str,
    recipe: Recipe,
    sources: Sources,
    scores: PanelScores | None,
    options: Options,
    *,
    error_correlation: float | None = None,
    in_screen: bool = False,
    threads: int = 1,
) -> Tables:
    selection = select_instruments(recipe, sources, threads=threads)
    correction = correct_study(
        recipe,
        sources,
        selection,
        scores,
        error_correlation=error_correlation,
        in_screen=in_screen,
        seed=options["seed"],
        threads=threads,
    )
    return analyse(study, selection, correction, options)


def analyse_ready(
    study: str, selection: Selection, error_correlation: float | None, options: Options
) -> Tables:
    return analyse(study, selection, correct_ready(selection, error_correlation), options)


def failed_study(study: str, message: str, options: Options) -> Tables:
    return analyse_ready(study, Selection.failed(message), None, options)


def analyse(study: str, selection: Selection, correction: Correction, options: Options) -> Tables:
    instruments = selection.instruments
    presso = presso_of(instruments, options["resamples"], options["seed"])
    estimates, priors = estimate_study(
        study,
        instruments,
        corrected=correction.estimate,
        presso=presso,
        loci=selection.loci,
        why_empty=why_empty(selection.funnel),
        **options,
    )
    more = [("significant", "presso", *item) for item in presso_quantities(presso).items()]
    if correction.estimate.instruments:
        more.insert(0, ("all", CORRECTED, "corrected_mean_f", correction.estimate.mean_f))
    tables = diagnose_study(study, instruments, more)
    tables |= {"estimates": estimates, "priors": priors}
    tables |= {"outliers": outlier_table(instruments, presso)}
    tables |= {"overlap": correction.overlap, "corrected_funnel": correction.corrected_funnel}
    return selection.tables() | tables


def write_study(folder: Path, tables: Tables) -> None:
    for name, table in tables.items():
        write_tsv(table, folder / f"{name}.tsv")


def write_failed_study(folder: Path, options: Options, message: str) -> None:
    write_study(folder, failed_study(folder.name, message, options))
