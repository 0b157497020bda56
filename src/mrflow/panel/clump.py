"""Greedy LD clumping with no p-value threshold (Purcell et al. 2007)."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mrflow.panel.ld import greedy_leads
from mrflow.panel.store import Panel


def clump(
    panel: Panel, rows: np.ndarray, mlog10p: np.ndarray, *, r2: float, kb: float, threads: int = 1
) -> np.ndarray:
    """Indices into `rows` of the leads, strongest first. A tie goes to the first in the genome."""
    chrom = panel.variants["chrom"].to_numpy()[rows]
    pos = panel.variants["pos"].to_numpy()[rows]

    def leads_on(chromosome: int) -> np.ndarray:
        members = np.flatnonzero(chrom == chromosome)
        place = pos[members].astype(np.int64) << 31 | rows[members]
        members = members[np.argsort(place, kind="stable")]
        order = _strongest_first(mlog10p[members])
        arrays = rows[members].astype(np.int64), pos[members].astype(np.int64), order
        return members[greedy_leads(panel.genotypes(), *arrays, float(r2), round(1000 * kb))]

    with ThreadPoolExecutor(threads) as pool:
        by_chromosome = pool.map(leads_on, np.flatnonzero(np.bincount(chrom)).tolist())
        leads = np.concatenate([np.empty(0, dtype=np.int64), *by_chromosome])
    return leads[_strongest_first(mlog10p[leads])]


def _strongest_first(mlog10p: np.ndarray) -> np.ndarray:
    """A stable descending order. Two vectorised sorts are quicker than one stable sort."""
    order = np.argsort(-mlog10p)
    ranks = np.cumsum(np.diff(mlog10p[order], prepend=np.inf) != 0)
    return np.sort(ranks << 32 | order) & 0xFFFFFFFF
