"""The corrected estimate: deciding what overlapping samples call for, and doing it.

docs/overlap.md gives the method. It is mrflow's own.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from msgspec import structs

from mrflow.analysis.checks import TOLERATED_SE_RATIO, se_ratio
from mrflow.analysis.corrected_tables import (
    NO_TABLES,
    pulls_of_splits,
    tables_of_one_fit,
    tables_of_splits,
)
from mrflow.analysis.data import GwasData, StudyData, effects_of
from mrflow.analysis.error_model import (
    EXPOSURE_OUTCOME,
    SELECTION_EXPOSURE,
    SELECTION_OUTCOME,
    ErrorModel,
    Pair,
)
from mrflow.analysis.overlap import MeasuredPair, as_stated, measure_pair, obstacle_to_measuring
from mrflow.estimators.corrected import (
    CorrectedResult,
    Split,
    average_splits,
    fit_splits,
    fit_splits_together,
    raps_correlated,
)
from mrflow.estimators.linked import subset_loci
from mrflow.estimators.model import OK
from mrflow.estimators.raps import MIN_INSTRUMENTS, RapsFamily
from mrflow.instruments.attrition import Attrition
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.describe import describe_instruments
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.select import harmonised_candidates
from mrflow.instruments.selection import Selection, set_members
from mrflow.instruments.sources import Sources
from mrflow.instruments.splitting import Splits, split_instruments
from mrflow.results.findings.base import Finding
from mrflow.results.findings.of_overlap import PanelMisfit, SmallPanel
from mrflow.results.obstacles import Hindrance, Obstacle
from mrflow.results.overlap import UNEVEN_N, Action, Overlap
from mrflow.specification import Specification
from mrflow.terms import SPLITS

# In simulation, a panel of 150 was too small for variants 0.8 kb apart, and one of 189 served for
# variants 5 kb apart (docs/evidence.md).
_DENSE_SPACING_BP, _FEWEST_PEOPLE_IF_DENSE = 2000, 300


class Correction(NamedTuple):
    estimate: CorrectedResult
    overlaps: list[Overlap]
    # Those of these tables whose names begin with `corrected` have no rows where the study's own
    # tables already describe the estimate.
    tables: Mapping[str, pl.DataFrame]
    quantities: Mapping[str, float]  # These are further rows of sensitivity.tsv.


def measure_traits(specification: Specification, data: StudyData) -> MeasuredPair:
    """Regress the exposure and outcome GWAS, for the correction and the background check alike."""
    traits = _measured(specification, data, EXPOSURE_OUTCOME)
    if (stated := specification.stated_correlation(0, 1)) is None:
        return traits
    return traits._replace(overlap=as_stated(traits.overlap, stated))


def correct_for_overlap(
    specification: Specification, data: StudyData, selection: Selection, traits: MeasuredPair
) -> Correction:
    """Split the GWAS if selection shares people with either trait, and if that can be done."""
    of_selection = _overlaps_of_selection(specification, data)
    errors = ErrorModel.of(of_selection | {EXPOSURE_OUTCOME: traits.overlap}, traits.moments)
    if not any(it.is_found for it in of_selection.values()) or not isinstance(data, GwasData):
        return _without_splitting(selection, errors, None)
    if obstacle := _obstacle_to_splitting(specification, data, selection, errors.overlaps):
        return _without_splitting(selection, errors, obstacle)

    measured = errors.overlaps.values()
    candidates = candidates_to_split(specification, data.sources, selection.frequencies, measured)
    if not candidates.alive.any():
        return _without_splitting(selection, errors, Obstacle(Hindrance.NOTHING_TO_SPLIT))
    se_factor = errors.x_factor if errors.exposure_selects else 1.0
    splits = split_instruments(candidates, selection.frequencies, se_factors=[se_factor])
    if round(splits.leads.height / SPLITS) < MIN_INSTRUMENTS:
        return _without_splitting(selection, errors, Obstacle(Hindrance.NOTHING_TO_SPLIT))
    correction = _by_splitting(selection, errors, candidates, splits)
    # An exposure of a few loci is lost among the noise of the splits. Those loci can still be used,
    # since winner's curse is mild at genome-wide significance.
    has_only_hits = (
        selection.instruments.height and set_members(selection.instruments)["significant"].all()
    )
    if correction.estimate.status != OK and has_only_hits:
        return _without_splitting(selection, errors, Obstacle(Hindrance.SPLITS_FAILED))
    return correction


def candidates_to_split(
    specification: Specification,
    sources: Sources,
    frequencies: Frequencies,
    overlaps: Iterable[Overlap],
) -> Candidates:
    """Every variant is a candidate. Where the outcome lacks one, its neighbours can lead."""
    whole = replace(specification.without_threshold(), proxy_r2=None)
    candidates = harmonised_candidates(whole, sources, frequencies)
    for name, least in _least_n(overlaps).items():
        sizes = sources.column(name, "n", candidates.rows_in(name))
        candidates.remove(UNEVEN_N, _too_small(name, least), sizes < least)
    return candidates


# What is known of the overlap


def _measured(specification: Specification, data: StudyData, roles: Pair) -> MeasuredPair:
    names = {"selection": specification.exposure} | specification.roles
    pair = measure_pair(specification, data, roles, (names[roles[0]], names[roles[1]]))
    if isinstance(data, GwasData):
        return pair
    return MeasuredPair(structs.replace(pair.overlap, datasets=(None, None)))


def _overlaps_of_selection(specification: Specification, data: StudyData) -> dict[Pair, Overlap]:
    if isinstance(data, GwasData) and not specification.selections:
        itself = specification.exposure, specification.exposure
        return {SELECTION_EXPOSURE: Overlap(SELECTION_EXPOSURE, itself, 1.0)}
    pairs = SELECTION_EXPOSURE, SELECTION_OUTCOME
    return {pair: _measured(specification, data, pair).overlap for pair in pairs}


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


def _least_n(overlaps: Iterable[Overlap]) -> dict[str, float]:
    """Return, by dataset, the least N of the variants for which the found overlaps hold."""
    return {name: n for it in overlaps if it.is_found for name, n in it.least_n.items() if n}


def _too_small(name: str, least: float) -> str:
    return f"N under {least:,.0f} in {name}, so that its overlap is not that measured"


# The estimate


def _by_splitting(
    selection: Selection, errors: ErrorModel, candidates: Candidates, found: Splits
) -> Correction:
    correlations, uncertainties = errors.for_splitting()
    leads = [found.leads.filter(split=number) for number in range(SPLITS)]
    splits = [
        Split(errors.rescaled(effects_of(it)), it["noise_0"].to_numpy(), it["region"].to_numpy())
        for it in leads
    ]
    fitted = fit_splits(splits, correlations)
    estimate = average_splits(fitted, correlations, uncertainties)

    def of_strength(is_strong: bool) -> CorrectedResult:
        chosen = (it["is_strong"].to_numpy() == is_strong for it in leads)
        parts = [split.take(rows) for split, rows in zip(splits, chosen, strict=True)]
        # The prior only weights the leads, so that of any one split will do.
        prior = next(it.family.prior for it in fitted if it.fit.status == OK)
        together = fit_splits_together(parts, correlations, prior)
        return average_splits(together, correlations, uncertainties)

    distinct = np.unique(found.leads["candidate"].to_numpy())
    variants = describe_instruments(candidates, distinct, {}, selection.frequencies)
    rows = [np.searchsorted(distinct, it["candidate"].to_numpy()) for it in leads]
    attrition = candidates.attrition
    others = attrition.remaining - estimate.instruments
    attrition.remove("clump", "not a lead of the average split", others)
    tables = tables_of_splits(variants, rows, fitted, estimate)
    tables["pulls"] = pulls_of_splits(candidates.specification.exposure, fitted, estimate)

    overlaps = dict(errors.overlaps)
    if doubt := _doubt_of_panel(candidates, found):
        overlaps[SELECTION_EXPOSURE] = structs.replace(overlaps[SELECTION_EXPOSURE], doubt=doubt)
    compares = estimate.status == OK and candidates.specification.runs_slow_checks
    return Correction(
        estimate,
        _with_actions(overlaps, None),
        tables | {"corrected_funnel": attrition.table()},
        errors.quantities()
        | (_strong_and_weak(of_strength) if compares else {})
        | {"unexplained_ld": found.unexplained_ld.r2},
    )


def _doubt_of_panel(candidates: Candidates, splits: Splits) -> Finding | None:
    """The noise of the splits has the panel's LD, and so is only as good as the panel."""
    people = candidates.sources.panel.people
    if splits.unexplained_ld.is_too_much:
        return PanelMisfit(candidates.specification.selector, splits.unexplained_ld.r2)
    if splits.spacing < _DENSE_SPACING_BP and people < _FEWEST_PEOPLE_IF_DENSE:
        return SmallPanel(people)
    return None


def _without_splitting(
    selection: Selection, errors: ErrorModel, why_not: Obstacle | None
) -> Correction:
    instruments, traits = selection.instruments, errors.overlaps[EXPOSURE_OUTCOME]
    attrition = Attrition("instruments", instruments.height)
    kept = np.ones(instruments.height, dtype=bool)
    for name, least in _least_n([traits]).items():
        role = traits.roles[traits.datasets.index(name)]
        kept &= ~(instruments[f"n_{role}"].to_numpy() < least)
        attrition.remove(UNEVEN_N, _too_small(name, least), attrition.remaining - kept.sum())
    effects = errors.rescaled(effects_of(instruments))
    correlation, correlation_se = errors.correlation(EXPOSURE_OUTCOME)

    def of_rows(rows: np.ndarray) -> CorrectedResult:
        return raps_correlated(
            effects.take(rows),
            correlation,
            correlation_se,
            x_excess_se=errors.x_excess_se,
            loci=subset_loci(selection.loci or (), rows),
            one_locus=selection.is_one_locus,
        )

    estimate, quantities, tables = of_rows(kept), errors.quantities(), NO_TABLES
    if correlation or quantities or not kept.all():
        family = RapsFamily(effects.take(kept), correlation)
        tables = tables_of_one_fit(instruments.filter(kept), family, estimate)
    sets = set_members(instruments)
    members = {True: kept & sets["significant"], False: kept & sets["nonsignificant"]}
    if all(rows.any() for rows in members.values()):
        quantities |= _strong_and_weak(lambda is_strong: of_rows(members[is_strong]))
    funnel = attrition.table().clear() if kept.all() else attrition.table()
    overlaps = _with_actions(errors.overlaps, why_not)
    return Correction(estimate, overlaps, tables | {"corrected_funnel": funnel}, quantities)


def _strong_and_weak(of_strength: Callable[[bool], CorrectedResult]) -> dict[str, float]:
    """Make the same estimate from the genome-wide significant instruments, and from the others."""
    fits = {"strong": of_strength(True), "weak": of_strength(False)}
    if any(fit.status != OK for fit in fits.values()):
        return {}
    return {
        f"{name}_{quantity}": float(value)
        for name, fit in fits.items()
        for quantity, value in (
            *(("n_snps", fit.instruments), ("beta", fit.beta), ("se", fit.se)),
            *(("ci_low", fit.ci_low), ("ci_high", fit.ci_high), ("p", fit.p)),
        )
    }
