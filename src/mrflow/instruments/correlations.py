"""The LD between instruments in the panel, whatever clumping let through."""

from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.instruments import harmonise as alleles
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.selection import LdBlock
from mrflow.instruments.sources import Sources
from mrflow.panel.genotypes import standardised
from mrflow.panel.store import Panel
from mrflow.schemas import CORRELATIONS
from mrflow.terms import LOCUS_BP

_WINDOW_BP = 10_000_000  # Instruments that lie farther apart are taken to be independent.
_BLOCK = 128
_LEAST_FOR_STRAND, _MOST_FOR_STRAND = 20, 2000
_MOST_NEIGHBOURS = 500  # This many on either side bound the work where `r2` is loose.
_FALSE_PAIRS = 0.05  # Independent instruments give any pair with this chance, by Bonferroni.


class InPanel(NamedTuple):
    """The instruments' rows and places, and the signs that turn first into effect alleles."""

    panel: Panel
    rows: np.ndarray
    places: np.ndarray
    signs: np.ndarray  # A sign is NaN where the strand is in doubt.


def find_in_panel(candidates: Candidates, leads: np.ndarray, frequencies: Frequencies) -> InPanel:
    sources, rows = candidates.sources, candidates.panel_rows(leads)
    exposure, may_infer = (
        candidates.specification.exposure,
        frequencies.panel_tells_strand("exposure"),
    )
    ours = sources.alleles(exposure, candidates.exposure_rows[leads])
    signs = signs_to_panel(sources, exposure, ours, sources.panel_alleles(rows), may_infer)
    return InPanel(sources.panel, rows, sources.index.places[rows], signs)


def signs_to_panel(
    sources: Sources, dataset: str, ours: alleles.Alleles, theirs: alleles.Alleles, may_infer: bool
) -> np.ndarray:
    """Return the signs that turn a GWAS's effects into those of the panel's first allele, or NaN.

    `may_infer` is true if frequencies can tell the strand of palindromic variants.
    """
    policy = "infer" if may_infer else "drop"
    signs = alleles.signs(alleles.harmonise(ours, theirs, palindromes=policy))
    has_its_strand = partial(_is_on_panels_strand, sources, dataset)
    if np.isnan(signs).any() and sources.once(dataset, "strand", has_its_strand):
        literal = alleles.signs(alleles.harmonise(ours, theirs, palindromes="same_strand"))
        signs = np.where(np.isnan(signs), literal, signs)
    return signs


def _is_on_panels_strand(sources: Sources, dataset: str) -> bool:
    """True if enough of a GWAS's other variants show it, and none is on the other strand."""
    table, index = sources.located[dataset], sources.index
    rows = np.arange(0, len(table.sites), 1 + len(table.sites) // _MOST_FOR_STRAND)
    rows = rows[table.sites[rows] < index.size]
    sites, effect = table.sites[rows], table.effect[rows]
    telling = table.pairs[rows] == index.pairs[sites]
    telling &= ~alleles.is_palindromic(effect, table.other[rows])
    same = (effect == index.effect[sites]) | (effect == index.other[sites])
    return bool(telling.sum() >= _LEAST_FOR_STRAND and same[telling].all())


def loci_of(found: InPanel) -> list[LdBlock]:
    """Cut the instruments at their widest gaps, until each group lies within one locus."""
    loci, pending = [], [np.argsort(found.places, kind="stable")] if len(found.rows) else []
    while pending:
        members = pending.pop()
        places = found.places[members]
        if places[-1] - places[0] > LOCUS_BP:
            # A gap near the middle is preferred, so that even spacing gives even groups.
            centrality = 1 - np.abs(np.linspace(-0.5, 0.5, len(places) - 1))
            pending += np.split(members, [np.argmax(np.diff(places) * centrality) + 1])
            continue
        signs = found.signs[members]
        genotypes = standardised(found.panel.genotypes().words(found.rows[members]), np.float64)[0]
        genotypes[signs < 0] *= -1
        r = genotypes @ genotypes.T
        np.fill_diagonal(r, 1)  # It would be 0 where everyone is a heterozygote.
        loci.append(LdBlock(members, r, ~np.isnan(signs), found.panel.people**-0.5))
    return loci


def correlated_pairs(found: InPanel, snps: pl.Series) -> pl.DataFrame:
    """Return the pairs whose genotypes correlate beyond chance, for a panel of this size."""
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
        genotypes = standardised(panel.genotypes().words(rows[start:end]), np.float64)[0]
        r = genotypes[:_BLOCK] @ genotypes.T
        first, second = np.nonzero(np.triu(np.abs(r) > by_chance, 1))
        near = start + second < ends[start + first]
        parts.append((start + first[near], start + second[near], r[first, second][near]))
    first, second, r = map(np.concatenate, zip(*parts, strict=True))
    first, second, r = order[first], order[second], r.clip(-1, 1)
    pairs = (snps.gather(first), snps.gather(second), r * signs[first] * signs[second], r * r)
    return pl.DataFrame(dict(zip(CORRELATIONS, pairs, strict=True)), CORRELATIONS).fill_nan(None)
