"""Measuring how the errors of two GWAS are correlated, by cross-trait LD score regression.

docs/overlap.md gives the method.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import polars as pl
from msgspec import structs

from mrflow.analysis.data import GwasData, StudyData
from mrflow.estimators.ldsc import BLOCKS, Moments, ld_score_regression
from mrflow.estimators.model import two_sided_p
from mrflow.instruments.ancestry import declared_alike
from mrflow.instruments.harmonise import NO_PAIR
from mrflow.instruments.locate import PanelIndex
from mrflow.instruments.sample_size import least_usual_size
from mrflow.instruments.scores import PanelScores, Scored, on_scores
from mrflow.instruments.sources import Sources
from mrflow.jobs.running import failure_in
from mrflow.jobs.tasks import EveryPair
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.results.findings.of_overlap import ImpreciseOverlap
from mrflow.results.obstacles import Hindrance, Obstacle
from mrflow.results.overlap import Overlap, Regression, ldsc_table
from mrflow.specification import Specification
from mrflow.sumstats.store import StoredGwas

LARGEST_CORRELATION = 0.99
_MIN_SNPS = 5 * BLOCKS
# LD scores are never exact, so this share of two traits' common signal may leak into the intercept.
_LEAK = 0.05
# Scores from a small panel are noisier, and leak this over its number of people. That gives the 13%
# by which scores from 88 people moved the intercept of schizophrenia and bipolar disorder.
_LEAK_PEOPLE = 11.5
# An overlap that is not found and has a larger SE counts as not measured. It is warned of if it is
# so many SEs from 0.
_LARGEST_SE, _HINTED_Z = 0.15, 2.0
# Half of the variants with no effect lie within this z. A file with under this share there was cut
# to its hits.
_NULL_Z, _LEAST_NULL_SHARE = 0.674, 0.05
_LEAST_MEGABASES = 50  # The shared variants must be spread over so many.
# GWAS must share the first of these shares of the scored variants. With less than the second, one
# of them may be of a custom array.
_LEAST_SHARE, _AMPLE_SHARE = 0.04, 0.15


class MeasuredPair(NamedTuple):
    """The overlap of two GWAS, and the whole of their regression if that could be run."""

    overlap: Overlap
    moments: Moments | None = None


def measure_pair(
    specification: Specification, data: StudyData, roles: tuple[str, str], names: tuple[str, str]
) -> MeasuredPair:
    """Measure the overlap of two of a study's datasets, or say why that cannot be done.

    Studies that share a pair each repeat this, which is quicker than passing it between jobs.
    """
    overlap = partial(Overlap, roles, names)
    if not isinstance(data, GwasData):
        return MeasuredPair(overlap(obstacle=Obstacle(Hindrance.ONLY_INSTRUMENTS)))
    if (scores := data.scores) is None:
        return MeasuredPair(overlap(obstacle=Obstacle(Hindrance.SWITCHED_OFF)))
    if names[0] == names[1]:
        return MeasuredPair(overlap(LARGEST_CORRELATION))
    first, second = gwas = [_scored(data.sources, scores, name) for name in names]
    shared = _shared_variants(first, second)
    if obstacle := obstacle_to_measuring(data, names):
        counted = Regression(len(shared), flag=str(obstacle))
        return MeasuredPair(overlap(obstacle=obstacle, regression=counted))

    least_n = {name: _least_n(own) for name, own in zip(names, gwas, strict=True)}
    for own, least in zip(gwas, least_n.values(), strict=True):
        shared = shared[own.n[shared] >= least]
    flags = _other_ancestries(names, specification.ancestries, scores.ancestry)
    regression, moments = _regress(first, second, shared, scores.ld, scores.m, flags)
    intercept, intercept_se = (
        math.nan if value is None else value
        for value in (regression.intercept, regression.intercept_se)
    )
    signal = float(np.mean(first.z[shared] * second.z[shared], dtype=float)) - intercept
    leak = _LEAK if scores.are_supplied else max(_LEAK, _LEAK_PEOPLE / data.sources.panel.people)
    se = math.hypot(intercept_se, leak * signal)
    correlation = min(max(intercept, -LARGEST_CORRELATION), LARGEST_CORRELATION)
    measured = overlap(correlation, se, regression=regression, least_n=least_n)
    if se <= _LARGEST_SE or measured.is_found:
        return MeasuredPair(measured, moments)
    doubt = ImpreciseOverlap(names, intercept, se) if abs(intercept) > _HINTED_Z * se else None
    imprecise = overlap(obstacle=Obstacle(Hindrance.IMPRECISE), regression=regression, doubt=doubt)
    return MeasuredPair(imprecise, moments)


def as_stated(overlap: Overlap, correlation: float) -> Overlap:
    """Put the user's correlation in place of the measured one. The regression is kept."""
    return Overlap(
        overlap.roles, overlap.datasets, correlation, regression=overlap.regression, is_stated=True
    )


def obstacle_to_measuring(data: GwasData, names: Sequence[str]) -> Obstacle | None:
    """Return why these are not whole, signed GWAS on the variants that they share, if so."""
    sources, scores = data
    if scores is None:
        return Obstacle(Hindrance.SWITCHED_OFF)
    for name in names:
        if sources.gwas[name].summary.no_effects:
            return Obstacle(Hindrance.UNSIGNED, name)
    gwas = {name: _scored(sources, scores, name) for name in names}
    shared = _shared_variants(*gwas.values())
    megabases = sources.index.places[scores.sites[shared]] // 1_000_000
    enough = max(_MIN_SNPS, _LEAST_SHARE * len(scores.sites))
    sparsest = min(gwas, key=lambda name: np.count_nonzero(gwas[name].pair != NO_PAIR))
    if len(shared) < enough or len(np.unique(megabases)) < _LEAST_MEGABASES:
        return Obstacle(Hindrance.TOO_FEW_VARIANTS, sparsest)
    if len(shared) < _AMPLE_SHARE * len(scores.sites) and _is_custom_array(sources, sparsest):
        return Obstacle(Hindrance.CUSTOM_ARRAY, sparsest)
    for name, own in gwas.items():
        if np.mean(np.abs(own.z[shared]) < _NULL_Z) < _LEAST_NULL_SHARE:
            return Obstacle(Hindrance.ONLY_HITS, name)
    return None


def _is_custom_array(sources: Sources, name: str) -> bool:
    """True if a tenth of the megabases that have its variants hold over 40% of them."""
    sites = sources.located[name].sites
    places = sources.index.places[sites[(sites >= 0) & (sites < sources.index.size)]]
    counts = np.sort(np.unique(places // 1_000_000, return_counts=True)[1])[::-1]
    return bool(counts[: len(counts) // 10].sum() > 0.4 * counts.sum())


def regress_every_pair(files: EveryPair) -> pl.DataFrame:
    """Return ldsc.tsv for all the GWAS that could be read, on supplied LD scores."""
    gwas = {name: StoredGwas(file) for name, file in files.gwas.items() if not failure_in(file)}
    scores, m = read_ld_scores(files.scores.file)
    names = scores.select("name").with_row_index("row").drop_nulls()
    index, ld = PanelIndex(scores, names, build=files.scores.build), scores["ld"].to_numpy()
    located = ((name, index.locate(stored)) for name, stored in gwas.items())
    scored = {name: on_scores(table, table.sites, index.size) for name, table in located}
    regressions = {}
    for pair in combinations(scored, 2):
        first, second = (scored[name] for name in pair)
        both = _shared_variants(first, second)
        flags = [f"{name} has no signed effects" for name in pair if gwas[name].summary.no_effects]
        if not flags and len(both) < max(_MIN_SNPS, _AMPLE_SHARE * len(ld)):
            flags.append("too few SNPs")
        flags += _other_ancestries(pair, files.ancestries, files.scores.ancestry)
        regressions[pair] = _regress(first, second, both, ld, m, flags)[0]
    return ldsc_table(regressions)


def _scored(sources: Sources, scores: PanelScores, name: str) -> Scored:
    def on_the_scores() -> Scored:
        table = sources.located[name]
        return on_scores(table, scores.slots_of(table.sites), len(scores.sites))

    return sources.once(name, scores.path, on_the_scores)


def _shared_variants(*gwas: Scored) -> np.ndarray:
    same = np.all([other.pair == gwas[0].pair for other in gwas], axis=0)
    return np.flatnonzero(same & (gwas[0].pair != NO_PAIR))


def _least_n(gwas: Scored) -> float:
    """Return the least N to use, since variants that many cohorts lack overlap differently."""
    if not gwas.has_n:
        return 0.0
    return least_usual_size(gwas.n[gwas.pair != NO_PAIR])


def _other_ancestries(
    names: Iterable[str], declared: Mapping[str, str], of_scores: str | None
) -> list[str]:
    if not of_scores:
        return []
    others = (it for it in names if not declared_alike(declared.get(it) or of_scores, of_scores))
    return [f"{name} is {declared[name]}, not {of_scores}" for name in others]


def _regress(
    first: Scored, second: Scored, both: np.ndarray, ld: np.ndarray, m: float, flags: list[str]
) -> tuple[Regression, Moments | None]:
    counted = Regression(len(both), flag="; ".join(flags) or None)
    if len(both) < _MIN_SNPS or np.ptp(ld[both]) == 0:
        return counted, None
    z1, z2, n1, n2 = (it[both].astype(float) for it in (first.z, second.z, first.n, second.n))
    with np.errstate(all="ignore"):  # Too strong a signal leaves nothing to fit, and gives NaN.
        fit = ld_score_regression(z1, z2, n1, n2, ld[both], m)
    regression = structs.replace(
        counted,
        intercept=fit.intercept,
        intercept_se=fit.intercept_se,
        rg=fit.rg,
        rg_se=fit.rg_se,
        h2_1=fit.h2_1 if first.has_n else None,
        h2_2=fit.h2_2 if second.has_n else None,
        intercept_p=two_sided_p(fit.intercept / max(fit.intercept_se, 1e-300)),
        rg_p=two_sided_p(fit.rg / max(fit.rg_se, 1e-300)),
    )
    return regression, fit.moments
