"""The LD scores of a panel's variants, and a study's z-scores at those variants."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.files.stored import Stored, writing_stored
from mrflow.instruments.harmonise import INDEL_PAIR, NO_PAIR, is_palindromic
from mrflow.instruments.locate import Located, PanelIndex
from mrflow.instruments.lookup import KeyIndex
from mrflow.instruments.places import in_mhc
from mrflow.panel.ld_scores import compute_scores
from mrflow.panel.store import Panel
from mrflow.terms import UNSTATED_BUILD
from mrflow.variants import A, T

NOMINAL_N = 100_000.0  # A constant N cancels from the intercept and the correlation.
_LEAST_SHARE_IN_PANEL = (
    0.15  # A panel with fewer of the supplied scores is better off with its own.
)


class Scored(NamedTuple):
    """One GWAS on the scored variants. `pair` is NO_PAIR where it has none that is usable."""

    pair: np.ndarray
    z: np.ndarray
    n: np.ndarray
    has_n: bool


class PanelScores(Stored):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.sites, self.ld = self.column("site"), self.column("ld")
        self.m: float = self.facts["m"]
        self.ancestry: str | None = self.facts["ancestry"]  # Only supplied scores have one.
        self.are_supplied = self.ancestry is not None
        self._slots = np.full(self.sites.max(initial=0) + 2, -1, dtype=np.int32)
        self._slots[self.sites] = np.arange(len(self.sites))

    def slots_of(self, sites: np.ndarray) -> np.ndarray:
        """Return each site's index among the scored variants, or −1."""
        return self._slots.take(sites, mode="clip")


def write_own_scores(panel: Panel, target: Path, *, threads: int = 1) -> None:
    index = PanelIndex(panel.variants, panel.filled("name"), build=UNSTATED_BUILD)
    plain = (index.pairs != NO_PAIR) & (index.pairs != INDEL_PAIR)
    plain &= ~is_palindromic(index.effect, index.other) & (index.sites == np.arange(index.size))
    plain &= ~in_mhc(index.places)
    sites, ld, m = compute_scores(panel, np.flatnonzero(plain), threads=threads)
    _write(target, sites, ld, m=m, ancestry=None)


def write_supplied_scores(
    panel: Panel, target: Path, scores: pl.DataFrame, m: float, ancestry: str
) -> bool:
    """Match them by rsID. If the panel has too few, write nothing and return False."""
    rsids = KeyIndex(panel.variants["rsid"].fill_null(0).to_numpy())
    sites = rsids.find(scores["rsid"].fill_null(0).to_numpy())
    if np.mean(sites >= 0) < _LEAST_SHARE_IN_PANEL:
        return False
    _write(target, sites[sites >= 0], scores["ld"].to_numpy()[sites >= 0], m=m, ancestry=ancestry)
    return True


def on_scores(table: Located, slots: np.ndarray, size: int) -> Scored:
    """`slots` gives each row's index among the `size` scored variants, or −1."""
    pair, z, n = np.zeros(size, np.uint8), np.zeros(size, np.float32), np.zeros(size, np.float32)
    rows = np.flatnonzero(slots >= 0)
    if table.gwas.summary.no_effects or not len(rows):
        return Scored(pair, z, n, False)
    effect, other = table.effect[rows], table.other[rows]
    rows = rows[(table.pairs[rows] != INDEL_PAIR) & ~is_palindromic(effect, other)]
    rows = rows[np.bincount(slots[rows], minlength=size)[slots[rows]] == 1]
    beta, se, sizes = (it.to_numpy() for it in table.gwas.take(rows, "beta", "se", "n"))
    # Outside palindromes exactly one allele is A or T, on either strand: z is coded for that one.
    sign = np.where(np.isin(table.effect[rows], (A, T)), 1, -1)
    known = sizes > 0
    pair[slots[rows]], z[slots[rows]] = table.pairs[rows], sign * beta / se
    n[slots[rows]] = np.where(known, sizes, np.median(sizes[known]) if known.any() else NOMINAL_N)
    return Scored(pair, z, n, bool(known.any()))


def _write(target: Path, sites: np.ndarray, ld: np.ndarray, **facts: object) -> None:
    with writing_stored(target) as writer:
        writer.write(pl.DataFrame({"site": sites.astype(np.int32), "ld": ld}))
        writer.facts = facts
