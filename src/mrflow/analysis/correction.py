"""The corrected estimate: deciding what overlapping samples call for, and doing it.

docs/overlap.md gives the method. It is mrflow's own.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from msgspec import structs

from mrflow.analysis.checks import TOLERATED_SE_RATIO, se_ratio
from mrflow.analysis.data import GwasData, StudyData, effects_of
from mrflow.analysis.overlap import as_stated, measure_overlap, obstacle_to_measuring
from mrflow.estimators.corrected import (
    CorrectedResult,
    ErrorCorrelations,
    Split,
    raps_correlated,
    raps_split,
)
from mrflow.estimators.linked import subset_loci
from mrflow.estimators.model import Effects
from mrflow.instruments.attrition import Attrition
from mrflow.instruments.select import harmonised_candidates
from mrflow.instruments.selection import Selection
from mrflow.instruments.splitting import split_instruments
from mrflow.results.findings import Hindrance, Obstacle, PanelMisfit
from mrflow.results.overlap import UNEVEN_N, Action, Overlap
from mrflow.specification import Specification
from mrflow.terms import SPLITS

Pair = tuple[str, str]
SELECTION_EXPOSURE, SELECTION_OUTCOME = ("selection", "exposure"), ("selection", "outcome")
EXPOSURE_OUTCOME = ("exposure", "outcome")
_MOST_UNEXPLAINED_LD = 0.1


class Correction(NamedTuple):
    estimate: CorrectedResult
    overlaps: list[Overlap]
    funnel: pl.DataFrame  # It has no rows if the estimate has the study's own instruments.


def correct_for_overlap(
    specification: Specification, data: StudyData, selection: Selection
) -> Correction:
    """Split the GWAS if selection shares people with either trait, and if that can be done."""
    overlaps = _measured(specification, data)
    is_dependent = any(overlaps[pair].is_found for pair in overlaps if pair != EXPOSURE_OUTCOME)
    if not is_dependent or not isinstance(data, GwasData):
        return _without_splitting(selection, overlaps, None)
    if obstacle := _obstacle_to_splitting(specification, data, selection, overlaps):
        return _without_splitting(selection, overlaps, obstacle)

    # Every variant is a candidate. Where the outcome lacks one, its neighbours can lead instead.
    whole = replace(specification.without_threshold(), proxy_r2=None)
    candidates = harmonised_candidates(whole, data.sources, selection.frequencies)
    for name, least in _least_n(overlaps.values()).items():
        sizes = data.sources.column(name, "n", candidates.rows_in(name))
        candidates.remove(UNEVEN_N, _too_small(name, least), sizes < least)
    if not candidates.alive.any():
        return _without_splitting(selection, overlaps, Obstacle(Hindrance.NOTHING_TO_SPLIT))
    leads, misfit = split_instruments(candidates, max_p=specification.max_p)
    estimate = raps_split(_splits(leads), *_correlations(overlaps))
    if misfit > _MOST_UNEXPLAINED_LD:
        doubt = PanelMisfit(specification.selector, misfit)
        overlaps[SELECTION_EXPOSURE] = structs.replace(overlaps[SELECTION_EXPOSURE], doubt=doubt)
    attrition = candidates.attrition
    others = attrition.remaining - estimate.instruments
    attrition.remove("clump", "not a lead of the average split", others)
    return Correction(estimate, _with_actions(overlaps, None), attrition.table())


def _measured(specification: Specification, data: StudyData) -> dict[Pair, Overlap]:
    names, has_gwas = specification.roles, isinstance(data, GwasData)
    names.setdefault("selection", specification.exposure)

    def measured(roles: Pair) -> Overlap:
        overlap = measure_overlap(specification, data, roles, (names[roles[0]], names[roles[1]]))
        return overlap if has_gwas else structs.replace(overlap, datasets=(None, None))

    if has_gwas and not specification.selections:
        itself = specification.exposure, specification.exposure
        overlaps = {SELECTION_EXPOSURE: Overlap(SELECTION_EXPOSURE, itself, 1.0)}
    else:
        overlaps = {pair: measured(pair) for pair in (SELECTION_EXPOSURE, SELECTION_OUTCOME)}
    traits = measured(EXPOSURE_OUTCOME)
    if (stated := specification.stated_correlation(0, 1)) is not None:
        traits = as_stated(traits, stated)
    return overlaps | {EXPOSURE_OUTCOME: traits}


def _obstacle_to_splitting(
    specification: Specification,
    data: GwasData,
    selection: Selection,
    overlaps: Mapping[Pair, Overlap],
) -> Obstacle | None:
    if obstacle := obstacle_to_measuring(data, list(specification.roles.values())):
        return obstacle
    is_unmeasured = overlaps[EXPOSURE_OUTCOME].correlation is None
    ratio = se_ratio(selection.instruments, selection.correlations)
    hindrances = {
        # Weak instruments would make an unknown overlap worse than it is for significant ones.
        Hindrance.TRAITS_UNMEASURED: is_unmeasured and not specification.selections,
        Hindrance.IN_REGION: specification.region is not None,
        Hindrance.STEIGER_FILTERED: specification.steiger_filter,
        Hindrance.IN_LD: specification.may_leave_ld and ratio > TOLERATED_SE_RATIO,
        Hindrance.IN_SCREEN: not specification.may_split,
    }
    return next((Obstacle(cause) for cause, holds in hindrances.items() if holds), None)


def _without_splitting(
    selection: Selection, overlaps: Mapping[Pair, Overlap], why_not: Obstacle | None
) -> Correction:
    instruments, traits = selection.instruments, overlaps[EXPOSURE_OUTCOME]
    attrition = Attrition("instruments", instruments.height)
    kept = np.ones(instruments.height, dtype=bool)
    for name, least in _least_n([traits]).items():
        role = traits.roles[traits.datasets.index(name)]
        kept &= ~(instruments[f"n_{role}"].to_numpy() < least)
        attrition.remove(UNEVEN_N, _too_small(name, least), attrition.remaining - kept.sum())
    estimate = raps_correlated(
        effects_of(instruments).take(kept),
        _allowed_for(traits),
        traits.se,
        loci=subset_loci(selection.loci or (), kept),
        one_locus=selection.is_one_locus,
    )
    funnel = attrition.table().clear() if kept.all() else attrition.table()
    return Correction(estimate, _with_actions(overlaps, why_not), funnel)


def _with_actions(
    overlaps: Mapping[Pair, Overlap], why_not_split: Obstacle | None
) -> list[Overlap]:
    def with_action(overlap: Overlap) -> Overlap:
        if overlap.correlation is None:
            return overlap
        if not overlap.is_found:
            return structs.replace(overlap, action=Action.NOT_NEEDED)
        if overlap.roles == EXPOSURE_OUTCOME:
            return structs.replace(overlap, action=Action.CORRELATED)
        action = Action.NOTHING if why_not_split else Action.SPLIT
        return structs.replace(overlap, action=action, obstacle=why_not_split)

    return list(map(with_action, overlaps.values()))


def _allowed_for(overlap: Overlap) -> float:
    """An overlap that may be chance is taken as none."""
    return (overlap.correlation or 0.0) if overlap.is_found else 0.0


def _least_n(overlaps: Iterable[Overlap]) -> dict[str, float]:
    """Return, by dataset, the least N of the variants for which the found overlaps hold."""
    return {name: n for it in overlaps if it.is_found for name, n in it.least_n.items() if n}


def _too_small(name: str, least: float) -> str:
    return f"N under {least:,.0f} in {name}, so that its overlap is not that measured"


def _splits(leads: pl.DataFrame) -> list[Split]:
    columns = (*effects_of(leads), leads["noise"].to_numpy(), leads["region"].to_numpy())
    parts = ([it[leads["split"].to_numpy() == split] for it in columns] for split in range(SPLITS))
    return [Split(Effects(*effects), noise, regions) for *effects, noise, regions in parts]


def _correlations(
    overlaps: Mapping[Pair, Overlap],
) -> tuple[ErrorCorrelations, list[ErrorCorrelations]]:
    """Return the correlations to allow for, and one standard error of each measurement."""
    sx, xy = overlaps[SELECTION_EXPOSURE], overlaps[EXPOSURE_OUTCOME]
    if SELECTION_OUTCOME not in overlaps:  # The exposure selects, so one number serves twice.
        correlations = ErrorCorrelations(1.0, _allowed_for(xy), _allowed_for(xy))
        return correlations, [ErrorCorrelations(sy=xy.se, xy=xy.se)]
    sy = overlaps[SELECTION_OUTCOME]
    errors = ErrorCorrelations(sx=sx.se), ErrorCorrelations(sy=sy.se), ErrorCorrelations(xy=xy.se)
    return ErrorCorrelations(*map(_allowed_for, (sx, sy, xy))), list(errors)
