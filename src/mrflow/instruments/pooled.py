"""Several GWAS of one outcome, meta-analysed variant by variant into one."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.errors import InputError
from mrflow.instruments import harmonise as alleles
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.locate import Located
from mrflow.instruments.sources import Sources, at_rows
from mrflow.specification import Specification
from mrflow.sumstats.statistics import mlog10p_of_z
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import Summary, Tally

_IDENTITY = ("rsid", "name", "chrom", "pos", "eaf")


class PooledOutcome(NamedTuple):
    sources: Sources
    unaligned: dict[str, int]  # So many of a GWAS's variants could not be aligned to the others'.


def with_pooled_outcome(
    sources: Sources,
    specification: Specification,
    frequencies: Mapping[str, Frequencies],
    correlations: Mapping[tuple[str, str], float],
) -> PooledOutcome:
    """Add the GWAS whose effects are the inverse-variance means of those that have each variant.

    `frequencies` compare each further GWAS with the first. The standard errors allow for the
    `correlations` of errors between the GWAS, as Lin and Sullivan (2009) do.
    """
    names = specification.pooled_outcomes
    described, sites, effect, other = _every_variant(sources, names)
    ours = alleles.Alleles(effect, other, described["eaf"].to_numpy())
    beta, weight, n = np.zeros((3, len(sites)))
    precisions, unaligned, is_new = {}, {}, np.ones(len(sites), dtype=bool)
    for name in names:
        rows = _rows_with_alleles(sources, name, sites, alleles.pair_of(effect, other))
        policy = _palindromes(sources, specification, name, frequencies.get(name))
        signs = alleles.signs(
            alleles.harmonise(ours, sources.alleles(name, rows), palindromes=policy)
        )
        signs[is_new] = 1  # The first GWAS that has a variant gave its alleles.
        is_used = (rows >= 0) & ~np.isnan(signs) & ~at_rows(sources.distinct[name].conflicts, rows)
        unaligned[name], is_new = int(np.count_nonzero((rows >= 0) & ~is_used)), is_new & (rows < 0)
        precisions[name] = np.where(is_used, 1 / sources.column(name, "se", rows), 0)
        beta += (
            np.where(is_used, signs * sources.column(name, "beta", rows), 0) * precisions[name] ** 2
        )
        weight += precisions[name] ** 2
        n += np.where(is_used, sources.column(name, "n", rows), 0)
    variance = sum(
        precisions[first]
        * precisions[second]
        * (2 * correlations[first, second] if first != second else 1)
        for first, second in combinations_with_replacement(names, 2)
    )
    kept = weight > 0
    beta, se = beta[kept] / weight[kept], np.sqrt(variance)[kept] / weight[kept]
    rows_kept = described.filter(kept).with_columns(
        beta=beta, se=se, mlog10p=mlog10p_of_z(beta / se), n=n[kept]
    )
    tables = [sources.located[name] for name in names]
    first = tables[0].gwas.summary
    scale, tally = _common_scale(tables), Tally(rows_kept.height)
    summary = Summary("", "", {}, None, scale, None, tally, standardised=first.standardised)
    pooled = Located.of_several(
        HeldGwas(rows_kept, summary),
        sites[kept],
        effect[kept],
        other[kept],
        tables,
        sources.index.size,
    )
    return PooledOutcome(sources.with_located(specification.outcome, pooled), unaligned)


def require_one_scale(sources: Sources, names: tuple[str, ...]) -> None:
    for name in names:
        sources.gwas[name].require_effects()
    summaries = {name: sources.gwas[name].summary for name in names}
    scales = {
        name: "z-scores alone" if it.standardised else it.scale or "continuous"
        for name, it in summaries.items()
    }
    for name in names[1:]:
        if scales[name] != scales[names[0]]:
            cause = f"has the scale {scales[name]}, but {names[0]} has {scales[names[0]]}"
            remedy = "If their scale is the same, declare it as `scale`. Otherwise give each a row."
            raise InputError(summaries[name].file, f"{cause}, so they cannot be pooled", remedy)


def _common_scale(tables: list[Located]) -> str | None:
    return next((it.gwas.summary.scale for it in tables if it.gwas.summary.scale), None)


def _every_variant(
    sources: Sources, names: tuple[str, ...]
) -> tuple[pl.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
    """Return the identity, site and alleles of each variant, from the first GWAS that has it."""
    parts = []
    for at, name in enumerate(names):
        table, rows = sources.located[name], np.flatnonzero(sources.distinct[name].sites >= 0)
        for earlier in names[:at]:
            rows = rows[
                _rows_with_alleles(sources, earlier, table.sites[rows], table.pairs[rows]) < 0
            ]
        own = table.sites[rows], table.effect[rows], table.other[rows]
        parts.append((table.gwas.take(rows, *_IDENTITY), *own))
    frames, sites, effect, other = zip(*parts, strict=True)
    return pl.concat(frames), np.concatenate(sites), np.concatenate(effect), np.concatenate(other)


def _rows_with_alleles(
    sources: Sources, name: str, sites: np.ndarray, pairs: np.ndarray
) -> np.ndarray:
    """Return a GWAS's row for each variant, or −1 if it has the site only with other alleles."""
    rows = sources.rows_in(name, sites, pairs)
    return np.where(at_rows(sources.located[name].pairs, rows) == pairs, rows, -1)


def _palindromes(
    sources: Sources, specification: Specification, name: str, compared: Frequencies | None
) -> str:
    first, own = (sources.located[it] for it in (specification.pooled_outcomes[0], name))
    policy = specification.palindromes
    if policy == "same_strand" and first.foreign_build != own.foreign_build:
        policy = "infer"  # Some stretches are inverted between the builds.
    is_in_doubt = compared is not None and compared.strand_doubt("further")
    return "drop" if policy == "infer" and is_in_doubt else policy
