"""The analysis of several exposures: the direct effect of each, with the others held fixed.

docs/methods.md gives the methods.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from msgspec import structs
from numpy.typing import ArrayLike

from mrflow import schemas
from mrflow.analysis.data import GwasData, StudyData, selection_from
from mrflow.analysis.error_model import control_factor
from mrflow.analysis.multivariable_correction import MultivariableCorrection, split_multivariable
from mrflow.analysis.overlap import as_stated, measure_pair
from mrflow.analysis.univariable import intercept_test, q_test
from mrflow.errors import ArgumentError
from mrflow.estimators.model import OK
from mrflow.estimators.multivariable import (
    MultivariableEffects,
    MultivariableEstimate,
    Regression,
    checked_correlation,
    conditional_f,
    ivw_influence,
    modified_q,
    multivariable_egger,
    multivariable_ivw,
)
from mrflow.estimators.multivariable_raps import (
    MultivariableEquations,
    add_correlation_error,
    solve_multivariable_raps,
)
from mrflow.files.correlations import Matrix, matrix_of_frame, read_matrix
from mrflow.instruments.selection import Selection, set_members
from mrflow.results.findings.of_overlap import ContradictoryCorrelations
from mrflow.results.obstacles import Obstacle
from mrflow.results.overlap import Action, Overlap, overlap_table
from mrflow.results.result import Result, conventional_set
from mrflow.specification import Specification
from mrflow.terms import GENOME_WIDE_P, IVW

_LEAST_EIGENVALUE = 0.01
_LEAST_KEPT_SHARE = 0.01  # An instrument that alone identifies an effect leaves this much.
_METHODS = ("raps", IVW, "egger")


class TraitErrors(NamedTuple):
    """How the traits' errors are correlated. Each matrix has the exposures, then the outcome."""

    correlation: np.ndarray
    se: np.ndarray
    overlaps: list[Overlap]
    se_factors: dict[str, float]  # They take genomic control out of a split's errors, by dataset.


def estimate_multivariable(
    name: str, specification: Specification, data: StudyData
) -> tuple[Result, Selection]:
    errors = measure_trait_errors(specification, data)
    with_selectors, is_dependent = _selection_overlaps(specification, data)
    # Without splitting, only significant variants keep winner's curse small.
    max_p = specification.max_p or (GENOME_WIDE_P if is_dependent else None)
    selection = selection_from(data, replace(specification, max_p=max_p))
    correction = None
    if is_dependent and isinstance(data, GwasData):
        measured = errors.overlaps + with_selectors
        found = split_multivariable(specification, data, selection, measured, errors.se_factors)
        with_selectors = _with_actions(specification, with_selectors, found)
        if isinstance(found, Obstacle):
            selection.attrition.notes.why_unsplit = found
        else:
            correction = found
    selection.attrition.notes.is_dependent = is_dependent
    overlaps = errors.overlaps + with_selectors
    instruments = [own.instruments for own in selection.exposures]
    tables = selection.tables() | {
        "instruments": _instruments_table(specification, instruments),
        "overlap": overlap_table(overlaps),
        "estimates": schemas.ESTIMATES.to_frame(),
        **_fit_both_sets(name, specification, selection, errors, correction),
        **_tables_of_splits(specification, correction),
    }
    return Result(selection.facts(name, specification, overlaps), tables), selection


def stated_correlation(
    correlation: ArrayLike | Path | None, exposures: Sequence[str]
) -> float | Matrix | None:
    """Check a caller's correlation of errors, and return it as a specification holds it.

    A matrix that has labels is put in order by them. `exposures` are those of a multivariable
    table, and are empty for any other.
    """
    if correlation is None:
        return None
    if isinstance(correlation, str) and Path(correlation).expanduser().is_file():
        correlation = Path(correlation).expanduser()
    if isinstance(correlation, Path):
        correlation = read_matrix(correlation).for_traits(exposures or ["exposure"])
    elif labelled := matrix_of_frame(correlation, "correlation"):
        correlation = labelled.for_traits(exposures or ["exposure"])
    if np.ndim(correlation) == 0:
        number = np.asarray(correlation).item()
        if not (isinstance(number, Real) and -1 < float(number) < 1):
            raise ArgumentError(f"correlation must lie between -1 and 1, not {correlation!r}")
        return float(number)
    if not exposures and np.shape(correlation) != (2, 2):
        raise ArgumentError("correlation must be one number, since there is one exposure")
    return tuple(map(tuple, checked_correlation(correlation, len(exposures) or 1).tolist()))


# Overlap


def measure_trait_errors(specification: Specification, data: StudyData) -> TraitErrors:
    traits = _traits(specification, data)
    correlation, se = np.eye(len(traits)), np.zeros((len(traits), len(traits)))
    overlaps, se_factors = [], dict[str, float]()
    for pair in combinations(range(len(traits)), 2):
        roles, names = zip(traits[pair[0]], traits[pair[1]], strict=True)
        overlap, moments = measure_pair(specification, data, roles, names)
        if moments:
            se_factors |= {
                it: control_factor(*moments.intercept(at))[0] for at, it in enumerate(names)
            }
        if (stated := specification.stated_correlation(*pair)) is not None:
            overlap = as_stated(overlap, stated)
        # Exposures mostly do share people, so even a correlation near 0 is used.
        if overlap.correlation is not None:
            correlation[pair, pair[::-1]], se[pair, pair[::-1]] = overlap.correlation, overlap.se
            overlap = structs.replace(overlap, action=Action.CORRELATED)
        overlaps.append(overlap)

    if share := _shrinkage(correlation):
        correlation = (1 - share) * correlation + share * np.eye(len(traits))
        overlaps = [
            structs.replace(it, correlation=it.correlation and (1 - share) * it.correlation)
            for it in overlaps
        ]
        overlaps[0] = structs.replace(overlaps[0], doubt=ContradictoryCorrelations(share))
    return TraitErrors(correlation, se, overlaps, se_factors)


def _traits(specification: Specification, data: StudyData) -> list[tuple[str, str]]:
    """Return each trait's role and name. A ready table calls its outcome just that."""
    outcome = specification.outcome if isinstance(data, GwasData) else "outcome"
    return [*(("exposure", name) for name in specification.exposures), ("outcome", outcome)]


def _shrinkage(correlation: np.ndarray) -> float:
    """Return how far toward 0 a matrix that was measured pair by pair must go to be possible."""
    least = float(np.linalg.eigvalsh(correlation)[0])
    return (_LEAST_EIGENVALUE - least) / (1 - least) if least < _LEAST_EIGENVALUE else 0


def _selection_overlaps(
    specification: Specification, data: StudyData
) -> tuple[list[Overlap], bool]:
    """Return the overlaps of the selection GWAS, and whether any shares people with a trait."""
    if not isinstance(data, GwasData):
        return [], False
    traits = _traits(specification, data)
    others = [it for it in specification.selectors if it not in (name for _, name in traits)]
    overlaps = []
    for selector, (role, name) in product(others, traits):
        overlap = measure_pair(specification, data, ("selection", role), (selector, name)).overlap
        if overlap.correlation is not None and not overlap.is_found:
            overlap = structs.replace(overlap, action=Action.NOT_NEEDED)
        overlaps.append(overlap)
    selects_itself = len(others) < len(specification.selectors)
    return overlaps, selects_itself or any(overlap.is_found for overlap in overlaps)


def _with_actions(
    specification: Specification, overlaps: list[Overlap], done: MultivariableCorrection | Obstacle
) -> list[Overlap]:
    """Say what was done about each selection GWAS that shares people with a trait."""
    if isinstance(done, Obstacle):
        return [structs.replace(it, obstacle=done) if it.is_found else it for it in overlaps]
    own = (it for it in specification.selectors if it in specification.exposures)
    every = [*overlaps, *(Overlap(("selection", "exposure"), (it, it), 1.0) for it in own)]
    return [structs.replace(it, action=Action.SPLIT) if it.is_found else it for it in every]


# Estimates


def multivariable_effects(selection: Selection) -> MultivariableEffects:
    x, sx = (
        np.column_stack([own.instruments[column].to_numpy() for own in selection.exposures])
        for column in ("beta_exposure", "se_exposure")
    )
    y, sy = (selection.instruments[it].to_numpy() for it in ("beta_outcome", "se_outcome"))
    return MultivariableEffects.checked(x, y, sx, sy)


def _instruments_table(
    specification: Specification, instruments: Sequence[pl.DataFrame]
) -> pl.DataFrame:
    """Lay out each exposure's instruments as one ready table, with columns named after each."""
    of_exposures = [
        own[f"{column}_exposure"].alias(f"{column}_{name}")
        for name, own in zip(specification.exposures, instruments, strict=True)
        for column in ("beta", "se", "eaf", "n")
    ]
    columns = schemas.schema_of("instruments", specification)
    return instruments[0].with_columns(of_exposures).select(columns.names())


def _tables_of_splits(
    specification: Specification, correction: MultivariableCorrection | None
) -> dict[str, pl.DataFrame]:
    columns = schemas.schema_of("corrected_instruments", specification)
    if correction is None:
        return {"corrected_instruments": columns.to_frame()}
    leads = _instruments_table(specification, correction.instruments).hstack(correction.leads)
    leads, fit = (
        leads.sort("splits", "mlog10p_selection", descending=True, maintain_order=True),
        correction.fit,
    )
    pulls = [
        pl.select(exposure=pl.lit(name), region=fit.regions, pull=own)
        for name, own in zip(specification.exposures, fit.pulls.T, strict=True)
    ]
    tables = {
        "corrected_instruments": schemas.with_schema(leads, columns),
        "pulls": pl.concat(pulls),
    }
    if specification.primary != IVW:  # A region goes by the variant that led there most often.
        names = leads.unique("region", keep="first").sort("region")["snp"]
        influence = fit.pulls, fit.leverages
        tables["leave_one_out"] = _left_out(specification, names, fit.estimate, influence)
    return tables


def _left_out(
    specification: Specification,
    names: Iterable[str | None],
    fit: MultivariableEstimate,
    influence: tuple[np.ndarray, np.ndarray] | None,
) -> pl.DataFrame:
    """Return leave_one_out.tsv, by one Newton step from the whole fit, which is exact for IVW."""
    rows = []
    for name, pulls, leverage in zip(names, *influence, strict=True) if influence else ():
        kept = max(1 - leverage, _LEAST_KEPT_SHARE)
        rows += [
            (name, beta - pull / kept, se / math.sqrt(kept), -pull / kept / se, OK, exposure)
            for exposure, beta, se, pull in zip(
                specification.exposures, fit.beta, fit.se, pulls, strict=True
            )
        ]
    return pl.DataFrame(rows, schemas.schema_of("leave_one_out", specification), orient="row")


def _fit_both_sets(
    study: str,
    specification: Specification,
    selection: Selection,
    errors: TraitErrors,
    correction: MultivariableCorrection | None,
) -> dict[str, pl.DataFrame]:
    exposures, is_ivw = specification.exposures, specification.primary == IVW
    main_set = conventional_set(specification, selection.instruments) if is_ivw else "all"
    estimates, quantities, rivals = [], [], []
    residuals = schemas.MULTIVARIABLE_RESIDUALS.to_frame()
    members = set_members(selection.instruments)
    for name in ("all", "significant"):
        effects = multivariable_effects(selection).take(members[name])
        equations = MultivariableEquations(effects, errors.correlation, "huber")
        robust = add_correlation_error(solve_multivariable_raps(equations), equations, errors.se)
        linear, sloped = multivariable_ivw(effects), multivariable_egger(effects)
        sizes = dict.fromkeys(_METHODS, (effects.size, conditional_f(effects, errors.correlation)))
        if name == "all" and correction:
            split = correction.fit
            robust, sizes["raps"] = split.estimate, (split.instruments, split.conditional_f)
        if name == main_set:
            main, influence = linear if is_ivw else robust, None
            if main.status == OK and is_ivw:
                influence = ivw_influence(effects, linear.beta)
            elif main.status == OK and not correction:
                influence = equations.influence(robust.beta, robust.tau2)
            snps = selection.instruments["snp"].filter(members[name])
            left_out = _left_out(specification, snps, main, influence)
        for method, fit in zip(_METHODS, (robust, linear, sloped), strict=True):
            count, strengths = sizes[method]
            tau2 = getattr(fit, "tau2", None)
            status = OK if fit.status == OK else selection.why_no_estimate(name) or fit.status
            numbers = zip(fit.beta, fit.se, fit.ci_low, fit.ci_high, fit.p, strict=True)
            estimates += [
                (study, name, method, exposure, count, *own, tau2, strength, status)
                for exposure, own, strength in zip(exposures, numbers, strengths, strict=True)
            ]
        quantities += [(study, name, *row) for row in _tests(effects, linear, sloped, errors)]
        rivals += [
            (name, number, exposure, beta)
            for number, rival in enumerate(robust.rivals, 1)
            for exposure, beta in zip(exposures, rival, strict=True)
        ]
        if name == "all" and robust.status == OK:
            residuals = selection.instruments.select(
                "snp",
                fitted=effects.x @ robust.beta,
                residual=equations.residuals(robust.beta, robust.tau2),
            )
    return {
        "multivariable": pl.DataFrame(estimates, schemas.MULTIVARIABLE, orient="row"),
        "sensitivity": pl.DataFrame(quantities, schemas.SENSITIVITY, orient="row"),
        "rivals": pl.DataFrame(rivals, schemas.RIVALS, orient="row"),
        "residuals": residuals,
        "leave_one_out": left_out,
    }


def _tests(
    effects: MultivariableEffects,
    linear: Regression,
    sloped: Regression,
    errors: TraitErrors,
) -> Iterator[tuple[str, str, float]]:
    if linear.status != OK:
        return
    df = effects.size - effects.exposures
    yield from q_test("ivw", linear.q, df)
    # The MVMR package takes one degree of freedom fewer, with which the test rejects too often.
    yield from q_test("modified", modified_q(effects, linear.beta, errors.correlation), df)
    yield from intercept_test(sloped.intercept, sloped.intercept_se)
