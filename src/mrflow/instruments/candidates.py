"""The table of variants that may become instruments, from which each step removes some."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl

from mrflow.instruments.attrition import Funnel
from mrflow.instruments.lookup import positions_in
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.sources import Sources, at_rows
from mrflow.panel.clump import Strength


class Candidates:
    """One for each exposure row at the `offered` sites, which are in order. Columns are arrays.

    A site can have several, one for each alternate allele, and has one even if the exposure lacks
    it. The funnel counts sites: a site is removed where its last candidate is. Removed candidates
    keep their place in the columns. A row is −1 where a GWAS has none.
    """

    def __init__(
        self,
        recipe: Recipe,
        sources: Sources,
        offered: np.ndarray,
        funnel: Funnel,
        hits: pl.DataFrame,
    ) -> None:
        self.recipe, self.sources, self.funnel, self.hits = recipe, sources, funnel, hits
        self.sites, self.exposure_rows = sources.distinct[recipe.exposure].finder.all_rows(offered)
        self.pairs = at_rows(sources.located[recipe.exposure].pairs, self.exposure_rows)
        self.selection_rows = self.rows_in(recipe.selector)
        self.outcome_rows = self.rows_in(recipe.outcome)
        self.flip_outcome = np.zeros(len(self.sites), dtype=bool)
        self.alive = np.ones(len(self.sites), dtype=bool)
        # Each candidate that is not the first at its site, and the one that is.
        self._further = np.flatnonzero(self.sites[1:] == self.sites[:-1]) + 1
        self._first = positions_in(self.sites, self.sites[self._further])
        keys = hits["key"].to_numpy()
        self._hits = positions_in(self.sites, keys[keys >= 0])
        self._hit_is_alive = np.ones(len(self._hits), dtype=bool)

    def facing(self, name: str) -> "Candidates":
        """The same, with another GWAS in the outcome's place. What either removes, both lose."""
        other = copy.copy(self)
        other.recipe = replace(self.recipe, outcome=name, proxy_r2=None)
        other.outcome_rows = self.rows_in(name)
        return other

    def rows_in(self, name: str) -> np.ndarray:
        """Each candidate's row in a dataset."""
        return self.sources.rows_in(name, self.sites, self.pairs)

    def at_sites(self, sites: np.ndarray) -> np.ndarray:
        """Whether each candidate is at one of these."""
        marks, found = np.zeros(len(self.sites), dtype=bool), positions_in(self.sites, sites)
        marks[found[found >= 0]] = True
        marks[self._further] = marks[self._first]
        return marks

    def panel_rows(self, chosen: np.ndarray) -> np.ndarray:
        return self.sources.panel_rows(self.sites[chosen], self.pairs[chosen])

    @cached_property
    def strength(self) -> Strength:
        """In the selection GWAS."""
        return self.sources.strength(self.recipe.selector, self.selection_rows)

    @cached_property
    def places(self) -> np.ndarray:
        """The panel's, or else the selection GWAS's own. 0 if unknown."""
        index, selector = self.sources.index, self.sources.located[self.recipe.selector]
        inside = self.sites < index.size
        outside = selector.places(self.selection_rows[~inside])
        return np.concatenate([index.places[self.sites[inside]], outside])

    def remove(self, step: str, reason: str, failing: np.ndarray) -> None:
        """Count the sites that lose their last candidate, and note the fate of the hits."""
        self.alive &= ~failing
        site_stays = self.alive.copy()  # Marked at its first candidate.
        site_stays[self._first[self.alive[self._further]]] = True
        site_stays[self._further] = False
        lost = self._hit_is_alive & ~site_stays[self._hits]
        removed = self.funnel.remaining - np.count_nonzero(site_stays)
        self.funnel.remove(step, reason, removed, self.sites[self._hits[lost]])
        self._hit_is_alive &= ~lost

    def remove_any(self, step: str, reason: str, failing: np.ndarray) -> None:
        """As `remove`, for a rare cause, which has no row in the funnel unless it occurs."""
        if (failing & self.alive).any():
            self.remove(step, reason, failing)

    def one_per_site(self) -> np.ndarray:
        """The surviving candidates, with only the strongest alternate allele of each site."""
        rivals = np.union1d(self._first, self._further)
        rivals = rivals[self.alive[rivals]]
        mlog10p, abs_z = self.strength.take(rivals)
        rivals = rivals[np.lexsort((self.pairs[rivals], -abs_z, -mlog10p, self.sites[rivals]))]
        alive = self.alive.copy()
        alive[rivals[1:][self.sites[rivals[1:]] == self.sites[rivals[:-1]]]] = False
        return np.flatnonzero(alive)
