"""Greedy LD clumping with no p-value threshold, as in PLINK (Purcell et al. 2007).

The strongest variant that is not yet in a clump becomes a lead variant, and claims the free
variants near it that are in LD with it. That repeats until no variant is free.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mrflow.files.parallel import in_threads
from mrflow.panel.genotypes import Genotypes
from mrflow.panel.ld import FREE, INVARIANT, REFUSED, greedy_leads
from mrflow.panel.store import Panel


class Strength(NamedTuple):
    """The keys by which variants are ranked.

    The stronger variant has the smaller p. Files round p and floor it, so ties go to the larger
    |z|.
    """

    mlog10p: np.ndarray
    abs_z: np.ndarray  # It is 0 where z is unknown.

    @classmethod
    def of(cls, mlog10p: np.ndarray, z: np.ndarray) -> "Strength":
        """Build the keys from −log₁₀ p and z, which may be NaN."""
        # Single precision keeps the rounding error of beta/SE from settling a tie.
        abs_z = np.abs(z, dtype=np.float32)
        abs_z[~np.isfinite(abs_z)] = 0
        return cls(mlog10p, abs_z)

    def take(self, rows: np.ndarray) -> "Strength":
        return Strength(self.mlog10p[rows], self.abs_z[rows])

    def order(self) -> np.ndarray:
        """Return the indices from strongest to weakest. Complete ties keep their order."""
        return np.lexsort((-self.abs_z, -self.mlog10p))


class Clumps(NamedTuple):
    """The result of clumping, as indices into the variants that were clumped.

    `leads` lists the lead variants, strongest first. `lead_of` gives each variant's lead, which for
    a lead is itself. It is negative for a variant that is in no clump.
    """

    leads: np.ndarray
    lead_of: np.ndarray

    @property
    def invariant(self) -> np.ndarray:
        """True for each variant that does not vary in the panel, and so is in no clump."""
        return self.lead_of == INVARIANT

    @property
    def refused(self) -> np.ndarray:
        """True for each variant that would have led a clump, but failed its trial."""
        return self.lead_of == REFUSED


class Trial(NamedTuple):
    """A test that some variants must pass before they may lead a clump.

    `needed` marks those variants. `passes` takes a variant's index. It is costly, so it is called
    only when that variant is about to lead.
    """

    needed: np.ndarray
    passes: Callable[[int], bool]

    def take(self, members: np.ndarray) -> "Trial":
        """Return the same trial for a subset of the variants, numbered from 0."""
        return Trial(self.needed[members], lambda at: self.passes(members[at]))


def clump(
    panel: Panel,
    rows: np.ndarray,
    strength: Strength,
    *,
    r2: float,
    kb: float,
    trial: Trial | None = None,
    threads: int = 1,
) -> Clumps:
    """Clump the variants at the panel's `rows`, one chromosome to a thread.

    A lead claims the variants within `kb` kilobases whose r² with it exceeds `r2`. Among variants
    that are equally strong, the first in the genome leads.
    """
    chrom = panel.variants["chrom"].to_numpy()[rows]
    pos = panel.variants["pos"].to_numpy()[rows]
    lead_of = np.empty(len(rows), dtype=np.int32)

    def clump_one(chromosome: int) -> np.ndarray:
        members = np.flatnonzero(chrom == chromosome)
        place = pos[members].astype(np.int64) << 31 | rows[members]
        members = members[np.argsort(place, kind="stable")]
        own = rows[members], pos[members], strength.take(members)
        own_trial = trial.take(members) if trial else None
        found = clump_chromosome(panel.genotypes(), *own, r2=r2, kb=kb, trial=own_trial)
        lead_of[members] = np.where(found < 0, found, members[found.clip(0)])
        return members[found == np.arange(len(members))]

    by_chromosome = in_threads(clump_one, np.flatnonzero(np.bincount(chrom)).tolist(), threads)
    leads = np.concatenate([np.empty(0, dtype=np.int64), *by_chromosome])
    return Clumps(leads[strength.take(leads).order()], lead_of)


def clump_chromosome(
    genotypes: Genotypes,
    rows: np.ndarray,
    pos: np.ndarray,
    strength: Strength,
    *,
    r2: float,
    kb: float,
    trial: Trial | None = None,
) -> np.ndarray:
    """Clump the variants of one chromosome, which must be in order of position.

    Return the index of each variant's lead, or INVARIANT or REFUSED.
    """
    arrays = rows.astype(np.int64), pos.astype(np.int64), np.argsort(-strength.mlog10p)
    fixed = genotypes, *arrays, *strength, float(r2), round(1000 * kb)
    unproven = trial.needed.copy() if trial else np.zeros(len(rows), dtype=bool)
    lead_of = np.full(len(rows), FREE, dtype=np.int32)
    waiting, turn = greedy_leads(*fixed, unproven, lead_of, 0)
    while trial and waiting >= 0:
        unproven[waiting] = False
        if not trial.passes(waiting):
            lead_of[waiting] = REFUSED
        waiting, turn = greedy_leads(*fixed, unproven, lead_of, turn)
    return lead_of
