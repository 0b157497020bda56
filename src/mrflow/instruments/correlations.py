"""The LD between instruments in the panel, whatever clumping let through."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.instruments import harmonise as alleles
from mrflow.instruments.ancestry import panel_tells_strand
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.selection import CORRELATIONS, Locus
from mrflow.panel.genotypes import standardised
from mrflow.panel.store import Panel
from mrflow.terms import LOCUS_BP

_WINDOW_BP = 10_000_000
_BLOCK = 128
_LEAST_FOR_STRAND, _MOST_FOR_STRAND = 20, 2000
_MOST_NEIGHBOURS = 500  # On either side. It bounds the work where `r2` lets nearly all through.
_FALSE_PAIRS = 0.05  # The chance that independent instruments give any pair at all.


class InPanel(NamedTuple):
    """The instruments' rows and places, and the signs that turn first into effect alleles."""

    panel: Panel
    rows: np.ndarray
    places: np.ndarray
    signs: np.ndarray  # NaN where the strand is in doubt.


def find_in_panel(candidates: Candidates, leads: np.ndarray, frequencies: pl.DataFrame) -> InPanel:
    recipe, sources, rows = candidates.recipe, candidates.sources, candidates.panel_rows(leads)
    ours = sources.alleles(recipe.exposure, candidates.exposure_rows[leads])
    theirs = sources.panel_alleles(rows)
    policy = "infer" if panel_tells_strand(recipe, frequencies, "exposure") else "drop"
    signs = alleles.signs(alleles.harmonise(ours, theirs, palindromes=policy))
    if np.isnan(signs).any() and _is_on_panels_strand(candidates):
        literal = alleles.signs(alleles.harmonise(ours, theirs, palindromes="same_strand"))
        signs = np.where(np.isnan(signs), literal, signs)
    return InPanel(sources.panel, rows, sources.index.places[rows], signs)


def _is_on_panels_strand(candidates: Candidates) -> bool:
    """Whether the exposure's other variants show it: there are enough, and none is turned."""
    sources = candidates.sources
    table, index = sources.located[candidates.recipe.exposure], sources.index
    rows = np.arange(0, len(table.sites), 1 + len(table.sites) // _MOST_FOR_STRAND)
    rows = rows[table.sites[rows] < index.size]
    sites, effect = table.sites[rows], table.effect[rows]
    telling = table.pairs[rows] == index.pairs[sites]
    telling &= ~alleles.is_palindromic(effect, table.other[rows])
    same = (effect == index.effect[sites]) | (effect == index.other[sites])
    return bool(telling.sum() >= _LEAST_FOR_STRAND and same[telling].all())


def loci_of(found: InPanel) -> list[Locus]:
    """The instruments, cut at their widest gaps until each group is within one locus."""
    loci, pending = [], [np.argsort(found.places, kind="stable")] if len(found.rows) else []
    while pending:
        members = pending.pop()
        places = found.places[members]
        if places[-1] - places[0] > LOCUS_BP:
            # Of gaps that are alike, one in the middle, so that even spacing gives even groups.
            centrality = 1 - np.abs(np.linspace(-0.5, 0.5, len(places) - 1))
            pending += np.split(members, [np.argmax(np.diff(places) * centrality) + 1])
            continue
        signs = found.signs[members]
        genotypes = standardised(found.panel.genotypes(), found.rows[members], np.float64)[0]
        genotypes[signs < 0] *= -1
        r = genotypes @ genotypes.T
        np.fill_diagonal(r, 1)  # Also where everyone is a heterozygote.
        loci.append(Locus(members, r, ~np.isnan(signs), found.panel.people**-0.5))
    return loci


def correlated_pairs(found: InPanel, snps: pl.Series) -> pl.DataFrame:
    """Those whose genotypes correlate by more than chance gives in a panel of this size."""
    panel, rows, places, signs = found
    order = np.argsort(places, kind="stable")
    rows, places = rows[order], places[order]
    ends = np.searchsorted(places, places + _WINDOW_BP, side="right")
    following = np.arange(1, len(rows) + 1)
    ends = np.minimum(ends, following + _MOST_NEIGHBOURS)
    n_pairs = int((ends - following).sum())
    if n_pairs == 0:
        return CORRELATIONS.to_frame()
    by_chance = -NormalDist().inv_cdf(_FALSE_PAIRS / 2 / n_pairs) / np.sqrt(panel.people)

    parts = []
    for start in range(0, len(rows), _BLOCK):
        end = ends[start : start + _BLOCK].max()
        genotypes = standardised(panel.genotypes(), rows[start:end], np.float64)[0]
        r = genotypes[:_BLOCK] @ genotypes.T
        first, second = np.nonzero(np.triu(np.abs(r) > by_chance, 1))
        near = start + second < ends[start + first]
        parts.append((start + first[near], start + second[near], r[first, second][near]))
    first, second, r = map(np.concatenate, zip(*parts, strict=True))
    first, second, r = order[first], order[second], r.clip(-1, 1)
    pairs = (snps.gather(first), snps.gather(second), r * signs[first] * signs[second], r * r)
    return pl.DataFrame(dict(zip(CORRELATIONS, pairs, strict=True)), CORRELATIONS).fill_nan(None)
