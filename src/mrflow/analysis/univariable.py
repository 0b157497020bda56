"""The analysis of one exposure: every estimator on every set of instruments, and diagnostics."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow import schemas
from mrflow.analysis.background import check_background
from mrflow.analysis.colocalisation import colocalise_study
from mrflow.analysis.correction import correct_for_overlap, measure_traits
from mrflow.analysis.data import StudyData, effects_of, selection_from
from mrflow.estimators import sensitivity
from mrflow.estimators.egger import egger
from mrflow.estimators.ivw import ivw, ivw_left_out
from mrflow.estimators.linked import subset_loci
from mrflow.estimators.method import InstrumentSet, Method
from mrflow.estimators.model import OK, Estimate, chi2_tail, two_sided_p
from mrflow.estimators.presso import PressoEstimate
from mrflow.estimators.raps import MIN_INSTRUMENTS, WEIGHTS, RapsFamily
from mrflow.estimators.registry import all_methods
from mrflow.estimators.sensitivity import heterogeneity_test, leave_one_out, smooth
from mrflow.instruments.sample_size import sample_sizes
from mrflow.instruments.selection import Selection, instrument_sets, set_members
from mrflow.results.findings.of_estimates import MethodCaveat
from mrflow.results.overlap import Overlap, overlap_table
from mrflow.results.result import Comparator, Result, conventional_set
from mrflow.specification import Specification
from mrflow.terms import BACKGROUND, CORRECTED, REVERSE_BACKGROUND, TRAIT_ROLES


class _Fitted(NamedTuple):
    """One set of instruments, and each method's estimate on it."""

    data: InstrumentSet
    estimates: dict[str, Estimate]


def estimate_univariable(
    name: str, specification: Specification, data: StudyData
) -> tuple[Result, Selection]:
    selection = selection_from(data, specification)
    methods = all_methods(specification.extra_methods)
    traits = measure_traits(specification, data)
    correction = correct_for_overlap(specification, data, selection, traits)
    sets = _fit_every_set(specification, selection, methods, traits.overlap)
    sets["all"].estimates[CORRECTED] = correction.estimate
    further = {CORRECTED: correction.quantities}
    if background := check_background(specification, data, traits, selection.frequencies):
        sets["all"].estimates[BACKGROUND] = background.forward
        further[REVERSE_BACKGROUND] = background.of_reverse()
    of_correction = correction.tables["corrected_instruments"]
    colocalised = colocalise_study(name, specification, data, selection, of_correction)
    tables = selection.tables() | {
        "estimates": _estimates_table(name, selection, sets),
        "priors": _priors_table(name, sets),
        "outliers": _outliers_table(selection.instruments, sets["significant"].estimates["presso"]),
        "overlap": overlap_table(correction.overlaps),
        **correction.tables,
        **colocalised.tables,
        "sensitivity": _sensitivity_table(name, selection.instruments, sets, further),
        "signal": _signal_table(selection.instruments),
        "ivw_leave_one_out": _ivw_left_out(specification, selection.instruments),
        **_raps_diagnostics(
            name,
            selection.instruments["snp"],
            sets["all"].data,
            leaves_out=specification.runs_slow_checks or of_correction.is_empty(),
        ),
    }
    facts = selection.facts(name, specification, correction.overlaps)
    facts.colocalisations = {name: colocalised.facts} if colocalised.facts else {}
    facts.comparators = [
        Comparator(method.name, method.title, method.phrase, method.citation, method.sets)
        for method in methods
        if method.title and any(method.name in own.estimates for own in sets.values())
    ]
    facts.findings = [
        MethodCaveat(method.title or method.name, caveat)
        for method in methods
        if (fit := sets[method.sets[0]].estimates.get(method.name))
        for caveat in fit.caveats()
    ]
    return Result(facts, tables), selection


# Estimates


def _fit_every_set(
    specification: Specification, selection: Selection, methods: list[Method], overlap: Overlap
) -> dict[str, _Fitted]:
    effects, sets = effects_of(selection.instruments), {}
    known: dict[bytes, _Fitted] = {}  # Where every instrument is significant, two sets are one.
    for name, members in set_members(selection.instruments).items():
        data = InstrumentSet(
            effects.take(members),
            None if selection.loci is None else subset_loci(selection.loci, members),
            specification.resamples,
            specification.seed,
            specification.tukey,
            _smaller_size(selection.instruments),
            (overlap.correlation or 0.0) if overlap.is_found else 0.0,
        )
        data, estimates = known.setdefault(members.tobytes(), _Fitted(data, {}))
        wanted = [method for method in methods if name in method.sets and method.applies(data)]
        estimates |= {it.name: it.fit(data) for it in wanted if it.name not in estimates}
        sets[name] = _Fitted(data, {method.name: estimates[method.name] for method in wanted})
    return sets


def _smaller_size(instruments: pl.DataFrame) -> float | None:
    sizes = instruments.select(pl.median("n_exposure", "n_outcome")).row(0)
    return min(filter(None, sizes), default=None)


def _estimates_table(study: str, selection: Selection, sets: Mapping[str, _Fitted]) -> pl.DataFrame:
    rows = []
    for name, (data, estimates) in sets.items():
        excuse = selection.why_no_estimate(name)
        for method, fit in estimates.items():
            count, status = getattr(fit, "instruments", data.effects.size), fit.status
            # Splitting and the background check find instruments of their own.
            has_its_own = method == BACKGROUND or (method == CORRECTED and count > 0)
            if status != OK and excuse and not has_its_own:
                status = excuse
            numbers = fit.beta, fit.se, fit.ci_low, fit.ci_high, fit.p, getattr(fit, "tau2", None)
            rows.append((study, name, method, count, *numbers, status))
    return pl.DataFrame(rows, schemas.ESTIMATES, orient="row")


def _priors_table(study: str, sets: Mapping[str, _Fitted]) -> pl.DataFrame:
    rows = []
    for name, (data, _) in sets.items():
        if data.effects.size >= MIN_INSTRUMENTS:
            p1, spike, slab = data.shared(RapsFamily).prior
            is_one_component = slab - spike <= 1e-3 * slab  # Any p1 then gives the same prior.
            rows.append((study, name, None if is_one_component else p1, spike, slab))
    return pl.DataFrame(rows, schemas.PRIORS, orient="row")


# Diagnostics


def _outliers_table(instruments: pl.DataFrame, presso: Estimate) -> pl.DataFrame:
    """Return outliers.tsv, which has no rows unless MR-PRESSO's global test rejects."""
    if not isinstance(presso, PressoEstimate) or not len(presso.outlier_p):
        return schemas.OUTLIERS.to_frame()
    snps = instrument_sets(instruments)["significant"]["snp"]
    columns = snps, presso.squared_residuals, presso.outlier_p, presso.is_outlier
    table = pl.DataFrame(dict(zip(schemas.OUTLIERS, columns, strict=True)))
    return table.sort("p", maintain_order=True)


def _raps_diagnostics(
    study: str, snps: pl.Series, data: InstrumentSet, *, leaves_out: bool
) -> dict[str, pl.DataFrame]:
    """Test the residuals of RAPS for a trend, and leave out each instrument in turn."""
    family = data.shared(RapsFamily)
    tests: list[tuple] = []
    residuals: list[tuple] = []
    left_out: list[tuple] = []
    for weights in WEIGHTS:
        fit = family.fit(weights=weights)
        if fit.status != OK:
            tests.append((study, weights, None, None))
            continue
        found = heterogeneity_test(family.model(weights=weights), fit)
        curve = smooth(np.sqrt(found.weight), found.residual)
        tests.append((study, weights, found.df, found.p))
        residuals += zip(
            snps, [weights] * len(snps), found.weight, found.residual, *curve, strict=True
        )
        if leaves_out and weights == "shrinkage" and len(snps) > MIN_INSTRUMENTS:
            left_out = [
                (snp, other.beta, other.se, (other.beta - fit.beta) / fit.se, other.status)
                for snp, other in zip(snps, leave_one_out(family, fit), strict=True)
            ]
    return {
        "heterogeneity": pl.DataFrame(tests, schemas.HETEROGENEITY, orient="row"),
        "residuals": pl.DataFrame(residuals, schemas.RESIDUALS, orient="row"),
        "leave_one_out": pl.DataFrame(left_out, schemas.LEAVE_ONE_OUT, orient="row"),
    }


def _ivw_left_out(specification: Specification, instruments: pl.DataFrame) -> pl.DataFrame:
    rows = instrument_sets(instruments)[conventional_set(specification, instruments)]
    whole, left_out = ivw(effects := effects_of(rows)), ivw_left_out(effects)
    found = [
        (snp, other.beta, other.se, (other.beta - whole.beta) / whole.se, other.status)
        for snp, other in zip(rows["snp"], left_out, strict=False)
    ]
    return pl.DataFrame(found, schemas.LEAVE_ONE_OUT, orient="row")


def _sensitivity_table(
    study: str,
    instruments: pl.DataFrame,
    sets: Mapping[str, _Fitted],
    further: Mapping[str, Mapping[str, float]],
) -> pl.DataFrame:
    """`further` has more quantities of the set `all`, by method."""
    rows = [
        (study, name, *row)
        for name, subset in instrument_sets(instruments).items()
        for row in _tests_of_assumptions(subset, are_strong=name == "significant")
    ]
    rows += [
        (study, name, method, *quantity)
        for name, (_, estimates) in sets.items()
        for method, fit in estimates.items()
        for quantity in fit.quantities().items()
    ]
    rows += [(study, "all", method, *it) for method, own in further.items() for it in own.items()]
    return pl.DataFrame(rows, schemas.SENSITIVITY, orient="row")


def _tests_of_assumptions(
    instruments: pl.DataFrame, *, are_strong: bool
) -> Iterator[tuple[str, str, float]]:
    effects = effects_of(instruments)
    if effects.size == 0:
        return
    yield "strength", "mean_f", sensitivity.mean_f(effects)
    yield "strength", "i2_gx", sensitivity.i2_gx(effects)
    sloped = egger(effects)
    yield from q_test("ivw", ivw(effects).q, effects.size - 1)
    yield from q_test("egger", sloped.q, effects.size - 2)
    yield from intercept_test(sloped.intercept, sloped.intercept_se)
    if are_strong:  # The noise in weak instruments would count as explained variance.
        sizes = (sample_sizes(instruments, role) for role in TRAIT_ROLES)
        steiger = sensitivity.steiger(effects, *sizes)
        yield from (("steiger", *item) for item in steiger._asdict().items())


def q_test(method: str, q: float, df: int) -> Iterator[tuple[str, str, float]]:
    """Yield the method, quantity and value of each row that sensitivity.tsv has for a Q."""
    yield method, "q", q
    yield method, "q_df", float(max(df, 0))
    yield method, "q_p", chi2_tail(q, df)


def intercept_test(intercept: float, se: float) -> Iterator[tuple[str, str, float]]:
    """Yield the rows that sensitivity.tsv has for the intercept of MR-Egger."""
    yield "egger", "intercept", intercept
    yield "egger", "intercept_se", se
    yield "egger", "intercept_p", two_sided_p(intercept / se)


def _signal_table(instruments: pl.DataFrame) -> pl.DataFrame:
    ranked = instruments.sort(
        "mlog10p_selection", descending=True, nulls_last=True, maintain_order=True
    )
    x, y, sx, sy = effects_of(ranked)
    columns: dict[str, np.ndarray] = {}
    for role, effects, errors in (("exposure", x, sx), ("outcome", y, sy)):
        columns[role], columns[f"{role}_se"] = sensitivity.cumulative_signal(effects, errors)
    return ranked.select("snp", "mlog10p_selection").with_columns(**columns)
