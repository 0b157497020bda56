"""From a multivariable study's GWAS, or its ready table, to every table of its results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from mrflow.analysis.estimates import ESTIMATES
from mrflow.analysis.measurement import Measurer, Overlap
from mrflow.analysis.names import ONLY_INSTRUMENTS, SWITCHED_OFF
from mrflow.analysis.results import about_lone_table
from mrflow.analysis.study import Tables
from mrflow.analysis.warnings import WARNINGS
from mrflow.estimators.multivariable import checked_correlation
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.sources import Sources
from mrflow.multivariable.errors import Errors
from mrflow.multivariable.estimates import estimate_jointly
from mrflow.multivariable.select import select_jointly
from mrflow.multivariable.table import JointSelection
from mrflow.multivariable.warnings import joint_warnings
from mrflow.terms import GENOME_WIDE_P, MULTIVARIABLE_TABLES

About = Mapping[str, Any]  # From `Project.describe`.


def analyse_gwas(
    study: str,
    recipe: Recipe,
    sources: Sources,
    scores: PanelScores | None,
    about: About,
    *,
    threads: int = 1,
) -> Tables:
    def measure(*names: str) -> Overlap:
        if scores is None:
            return Overlap(obstacle=SWITCHED_OFF)
        return Measurer(recipe, sources, scores).measure(*names)

    traits = [*recipe.exposure.split(","), recipe.outcome]
    errors = Errors.of(measure, recipe.selector.split(","), traits, about["error_correlation"])
    if not errors.is_selection_independent:
        recipe = replace(recipe, max_p=recipe.max_p or GENOME_WIDE_P)
    return _analyse(study, select_jointly(recipe, sources, threads=threads), errors, about)


def analyse_ready(study: str, selection: JointSelection, about: About) -> Tables:
    traits, unknown = [*selection.each, "outcome"], Overlap(obstacle=ONLY_INSTRUMENTS)
    errors = Errors.of(lambda *_: unknown, (), traits, about["error_correlation"])
    return _analyse(study, selection, errors, about)


def analyse_lone(study: str, selection: JointSelection, correlation: ArrayLike | None) -> Tables:
    """For a table of no project. `correlation` is each exposure's with the outcome, or a matrix."""
    if correlation is None or np.ndim(correlation) == 0:
        return analyse_ready(study, selection, about_lone_table(error_correlation=correlation))
    traits = [*selection.each, "outcome"]
    matrix = checked_correlation(correlation, len(selection.each))
    errors = Errors.of(
        lambda *pair: Overlap(matrix[tuple(map(traits.index, pair))]), (), traits, None
    )
    return _analyse(study, selection, errors, about_lone_table())


def failed_study(study: str, message: str, about: About) -> Tables:
    return analyse_ready(study, JointSelection.failed(list(about["exposures"]), message), about)


def _analyse(study: str, selection: JointSelection, errors: Errors, about: About) -> Tables:
    tables = selection.shared.tables() | estimate_jointly(study, selection, errors)
    tables |= {"overlap": errors.overlap, "estimates": ESTIMATES.to_frame()}
    warnings = [(study, *row) for row in joint_warnings(selection, errors, tables, about)]
    tables["warnings"] = pl.DataFrame(warnings, WARNINGS, orient="row")
    tables["instruments"] = selection.instruments()
    return {name: tables[name] for name in MULTIVARIABLE_TABLES}
