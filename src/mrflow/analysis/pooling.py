"""A study of several GWAS of one outcome: its pooled data, and each GWAS's own estimate."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import polars as pl

from mrflow import schemas
from mrflow.analysis.data import GwasData, StudyData
from mrflow.analysis.overlap import measure_pair
from mrflow.analysis.parts import Analyse, as_part, pulls_of
from mrflow.estimators.combining import heterogeneity_p, joint_covariance
from mrflow.instruments.frequencies import MIRRORED, compare_frequencies
from mrflow.instruments.pooled import require_one_scale, with_pooled_outcome
from mrflow.instruments.selection import Selection
from mrflow.results.findings import of_data, of_estimates, of_overlap
from mrflow.results.findings.base import Finding
from mrflow.results.result import Fit, Pooling, Result
from mrflow.specification import Specification
from mrflow.terms import ALPHA, POOLED


def pool_outcomes(
    specification: Specification, data: StudyData
) -> tuple[StudyData, Pooling | None]:
    """Return the data with the pooled GWAS added, and what pooling them showed."""
    names = specification.pooled_outcomes
    if not names or not isinstance(data, GwasData):
        return data, None
    require_one_scale(data.sources, names)
    overlaps = {
        pair: measure_pair(specification, data, ("outcome", "outcome"), pair).overlap
        for pair in combinations(names, 2)
    }
    # Shared people can only make two GWAS of one trait more alike.
    correlations = {
        pair: max(it.correlation or 0, 0) * it.is_found for pair, it in overlaps.items()
    }
    frequencies = {
        name: compare_frequencies(
            data.sources, specification, {"exposure": names[0], "further": name}
        )
        for name in names[1:]
    }
    sources, unaligned = with_pooled_outcome(data.sources, specification, frequencies, correlations)
    mirrored = [
        it for it in names[1:] if frequencies[it].between("exposure", "further").verdict == MIRRORED
    ]
    return data._replace(sources=sources), Pooling(list(overlaps.values()), unaligned, mirrored)


def compare_outcomes(result: Result, data: StudyData, analyse: Analyse) -> pl.DataFrame:
    """Return pooling.tsv. Each GWAS's row is that of a study with it alone as the outcome."""
    specification = result.specification
    if not specification.pooled_outcomes:
        return schemas.POOLING.to_frame()
    parts = {
        name: analyse(
            result.name, as_part(specification, outcome=name, runs_slow_checks=False), data
        )
        for name in specification.pooled_outcomes
    }
    estimated, p = [part for part in parts.values() if part.main().ok], math.nan
    if len(estimated) > 1:
        covariance = joint_covariance(
            [it.main().se for it in estimated], list(map(pulls_of, estimated))
        )
        p = heterogeneity_p(np.array([it.main().beta for it in estimated]), covariance)
    rows = [
        {
            "study": result.name,
            "outcome": name,
            **own.main()._asdict(),
            "heterogeneity_p": heterogeneity,
        }
        for name, own, heterogeneity in (
            *((*it, None) for it in parts.items()),
            (POOLED, result, p),
        )
    ]
    return pl.DataFrame(rows, schemas.POOLING)


def pooling_findings(result: Result, selection: Selection) -> Iterator[Finding]:
    if (pooling := result.facts.pooling) is None:
        return
    for name in pooling.mirrored:
        yield of_data.OutcomesMirrored((result.specification.pooled_outcomes[0], name))
    for overlap in pooling.overlaps:
        if overlap.is_found and overlap.correlation and overlap.correlation > 0:
            yield of_overlap.OutcomesSharePeople(overlap.datasets, overlap.correlation)
        elif overlap.correlation is None and overlap.obstacle:
            yield of_overlap.OutcomeOverlapUnknown(overlap.obstacle)
    *each, pooled = result.table("pooling").rows(named=True)
    if (p := pooled["heterogeneity_p"]) is not None and p < ALPHA:
        fits = [fit for fit in map(Fit.of, each) if fit.is_significant]
        yield of_estimates.OutcomesDisagree(
            p, have_both_signs=len({fit.beta > 0 for fit in fits}) > 1
        )
