"""Deciding what a study's estimate needs for overlapping samples, and doing it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.analysis.correlation_checks import TOLERATED_SE_RATIO, se_ratio
from mrflow.analysis.measurement import Measurer, Overlap, overlap_row
from mrflow.analysis.names import (
    IN_LD,
    IN_REGION,
    IN_SCREEN,
    NOTHING_DONE,
    ONLY_INSTRUMENTS,
    SPLIT,
    STEIGER_FILTERED,
    SWITCHED_OFF,
    UNEVEN_N,
)
from mrflow.analysis.sets import effects_of
from mrflow.estimators.corrected import (
    CorrectedResult,
    ErrorCorrelations,
    Split,
    raps_correlated,
    raps_split,
)
from mrflow.estimators.linked import subset_loci
from mrflow.estimators.model import Effects
from mrflow.instruments.attrition import Funnel
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.select import sift
from mrflow.instruments.selection import OVERLAP, Selection
from mrflow.instruments.sources import Sources
from mrflow.instruments.splitting import split_instruments
from mrflow.terms import SPLITS

Pair = tuple[str, str]
SELECTION_EXPOSURE, SELECTION_OUTCOME = ("selection", "exposure"), ("selection", "outcome")
EXPOSURE_OUTCOME = ("exposure", "outcome")
MOST_UNEXPLAINED_LD = 0.1


class Correction(NamedTuple):
    estimate: CorrectedResult
    overlap: pl.DataFrame  # What was measured, and what was done.
    corrected_funnel: pl.DataFrame  # With no rows, if it has the instruments of the paper's method.


def correct_ready(selection: Selection, error_correlation: float | None) -> Correction:
    """With no GWAS to measure, only a correlation that the user knows can be allowed for."""
    unknown = Overlap(obstacle=ONLY_INSTRUMENTS)
    overlaps = dict.fromkeys((SELECTION_EXPOSURE, SELECTION_OUTCOME, EXPOSURE_OUTCOME), unknown)
    if error_correlation is not None:
        overlaps[EXPOSURE_OUTCOME] = Overlap(error_correlation)
    return _without_splitting(selection, overlaps, {}, None)


def correct_study(
    recipe: Recipe,
    sources: Sources,
    selection: Selection,
    scores: PanelScores | None,
    *,
    error_correlation: float | None = None,
    in_screen: bool = False,
    seed: int = 1,
    threads: int = 1,
) -> Correction:
    """`selection` is that of the paper's method. With no `scores`, nothing is measured."""
    names = recipe.roles | {"selection": recipe.selector}
    measurer = Measurer(recipe, sources, scores) if scores else None
    overlaps = _overlaps(recipe, names, measurer, error_correlation)
    if not any(overlaps[pair].is_found for pair in overlaps if pair != EXPOSURE_OUTCOME):
        return _without_splitting(selection, overlaps, names, None)
    obstacle = measurer.obstacle(*names.values()) if measurer else SWITCHED_OFF
    obstacle = obstacle or _why_not_split(recipe, selection, overlaps)
    if obstacle or in_screen:
        return _without_splitting(selection, overlaps, names, obstacle or IN_SCREEN)

    # Every variant is a candidate. Where the outcome lacks one, its neighbours can lead instead.
    whole = replace(recipe, selection=recipe.selector, max_p=None, proxy_r2=None)
    candidates = sift(whole, sources, selection.frequencies)
    for name, least in _least_n(overlaps.values()).items():
        sizes = sources.column(name, "n", candidates.rows_in(name))
        candidates.remove(UNEVEN_N, _too_small(name, least), sizes < least)
    if not candidates.alive.any():
        return _without_splitting(selection, overlaps, names, "no variant is left to split")
    leads, misfit = split_instruments(candidates, max_p=recipe.max_p, seed=seed, threads=threads)
    estimate = raps_split(_splits(leads), *_errors(overlaps))
    if misfit > MOST_UNEXPLAINED_LD:
        doubt = (
            f"The panel does not seem to fit {recipe.selector}: neighbouring variants that it "
            f"takes to be unlinked have related z-scores (r² about {misfit:.2f}). Clumping "
            "and the corrected estimate rely on its LD. Use a panel of the GWAS's ancestry."
        )
        overlaps[SELECTION_EXPOSURE] = replace(overlaps[SELECTION_EXPOSURE], doubt=doubt)
    others = candidates.funnel.remaining - estimate.instruments
    candidates.funnel.remove("clump", "not a lead of the average split", others)
    return Correction(estimate, _table(overlaps, names, None), candidates.funnel.table())


def _overlaps(
    recipe: Recipe,
    names: Mapping[str, str],
    measurer: Measurer | None,
    error_correlation: float | None,
) -> dict[Pair, Overlap]:
    def measured(pair: Pair) -> Overlap:
        if measurer is None:
            return Overlap(obstacle=SWITCHED_OFF)
        return measurer.measure(*(names[role] for role in pair))

    if recipe.selection is None:
        overlaps = {SELECTION_EXPOSURE: Overlap(1.0)}
    else:
        overlaps = {pair: measured(pair) for pair in (SELECTION_EXPOSURE, SELECTION_OUTCOME)}
    traits = measured(EXPOSURE_OUTCOME)
    if error_correlation is not None:
        traits = Overlap(error_correlation, regression=traits.regression)
    return overlaps | {EXPOSURE_OUTCOME: traits}


def _why_not_split(
    recipe: Recipe, selection: Selection, overlaps: Mapping[Pair, Overlap]
) -> str | None:
    if recipe.selection is None and overlaps[EXPOSURE_OUTCOME].correlation is None:
        # Weak instruments would make any overlap worse than it is for the significant ones.
        return "the overlap of exposure and outcome could not be measured"
    if recipe.region is not None:
        return IN_REGION
    if recipe.steiger_filter:
        return STEIGER_FILTERED
    ratio = se_ratio(selection.instruments, selection.correlations)
    return IN_LD if recipe.may_leave_ld and ratio > TOLERATED_SE_RATIO else None


def _without_splitting(
    selection: Selection,
    overlaps: Mapping[Pair, Overlap],
    names: Mapping[str, str],
    why_not: str | None,
) -> Correction:
    instruments, traits = selection.instruments, overlaps[EXPOSURE_OUTCOME]
    funnel, kept = Funnel("instruments", instruments.height), np.ones(instruments.height, bool)
    for name, least in _least_n([traits]).items():
        role = "exposure" if name == names["exposure"] else "outcome"
        kept &= ~(instruments[f"n_{role}"].to_numpy() < least)
        funnel.remove(UNEVEN_N, _too_small(name, least), funnel.remaining - kept.sum())
    estimate = raps_correlated(
        effects_of(instruments).take(kept),
        traits.allowed_for,
        traits.se,
        loci=subset_loci(selection.loci or (), kept),
        one_locus=selection.is_one_locus,
    )
    steps = funnel.table().clear() if kept.all() else funnel.table()
    return Correction(estimate, _table(overlaps, names, why_not), steps)


def _least_n(overlaps: Iterable[Overlap]) -> dict[str, float]:
    """By dataset, of the variants that the overlaps which were found hold for."""
    return {name: n for it in overlaps if it.is_found for name, n in it.least_n.items() if n}


def _too_small(name: str, least: float) -> str:
    return f"N under {least:,.0f} in {name}, so that its overlap is not that measured"


def _splits(leads: pl.DataFrame) -> list[Split]:
    columns = (*effects_of(leads), leads["noise"].to_numpy(), leads["region"].to_numpy())
    parts = ([it[leads["split"].to_numpy() == split] for it in columns] for split in range(SPLITS))
    return [Split(Effects(*effects), noise, regions) for *effects, noise, regions in parts]


def _errors(overlaps: Mapping[Pair, Overlap]) -> tuple[ErrorCorrelations, list[ErrorCorrelations]]:
    """The correlations to allow for, and one standard error of each measurement."""
    sx, xy = overlaps[SELECTION_EXPOSURE], overlaps[EXPOSURE_OUTCOME]
    if SELECTION_OUTCOME not in overlaps:  # The exposure selects, so one number serves twice.
        return ErrorCorrelations(1.0, xy.allowed_for, xy.allowed_for), [
            ErrorCorrelations(sy=xy.se, xy=xy.se)
        ]
    sy = overlaps[SELECTION_OUTCOME]
    errors = ErrorCorrelations(sx.allowed_for, sy.allowed_for, xy.allowed_for)
    return errors, [
        ErrorCorrelations(sx=sx.se),
        ErrorCorrelations(sy=sy.se),
        ErrorCorrelations(xy=xy.se),
    ]


def _table(
    overlaps: Mapping[Pair, Overlap], names: Mapping[str, str], why_not_split: str | None
) -> pl.DataFrame:
    rows = []
    for (first, second), overlap in overlaps.items():
        row = overlap_row(overlap, (first, second), (names.get(first), names.get(second)))
        if overlap.is_found and first == "selection":
            done = (NOTHING_DONE, why_not_split) if why_not_split else (SPLIT, None)
            row["action"], row["reason"] = done
        rows.append(row)
    return pl.DataFrame(rows, schema=OVERLAP).fill_nan(None)
