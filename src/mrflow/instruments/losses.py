"""The top hits that a study lost, and how much of the selection signal went with them."""

import numpy as np
import polars as pl

from mrflow.instruments.attrition import KEPT
from mrflow.schemas import LOST_HITS, with_schema

# A variant that any other step removes was clumped, or was not wanted.
LOSING_STEPS = ("read", "intersect", "harmonise", "panel", "proxy")
IS_LOST = pl.col("step").is_in(LOSING_STEPS)
LOCUS_KB = 1000  # Where the panel cannot tell, variants this near are taken for one signal.


def lost_hits(traced: pl.DataFrame, *, threshold: float, kb: float = LOCUS_KB) -> pl.DataFrame:
    """Return the lost hits, costliest first.

    `traced` has the columns of fates.tsv, `place` (or 0) and `locus` (the row that leads the
    variant's clump, or −1). A locus's signal is its largest −log10 p, which grows as z². What it
    loses is the step from there down to its best variant that was not lost, the `stand_in`.
    """
    if not traced["step"].is_in(LOSING_STEPS).any():
        return LOST_HITS.to_frame()
    signal = pl.col("mlog10p_selection").fill_null(threshold)
    traced = traced.with_row_index("row").sort(
        signal, ~IS_LOST, descending=True, maintain_order=True
    )
    traced = traced.with_columns(locus=_loci(traced, round(1000 * min(kb, LOCUS_KB))))
    traced = traced.filter(signal.max().over("locus") >= threshold)
    survivors = traced.filter(~IS_LOST).unique("locus", keep="first")
    traced = traced.join(
        survivors.select("locus", stand_in="snp", remaining=signal),
        on="locus",
        how="left",
        maintain_order="left",
    )

    # A hit with no position may or may not be a locus of its own. It is weighted by the share of
    # the placed hits that are.
    leads, placed = pl.col("locus").is_first_distinct(), pl.col("place") > 0
    chance = leads.filter(placed).mean().fill_null(1)
    weight = (
        pl.when(~leads).then(0).when(placed | (pl.col("step") == KEPT)).then(1).otherwise(chance)
    )
    lost = pl.when(leads).then(weight * (signal - pl.col("remaining").fill_null(0))).otherwise(0)
    traced = traced.with_columns(signal_lost=lost / (weight * signal).sum()).filter(IS_LOST)
    return with_schema(traced.sort("signal_lost", descending=True, maintain_order=True), LOST_HITS)


def _loci(traced: pl.DataFrame, bp: int) -> np.ndarray:
    """Each variant in no clump joins the strongest lead nearby, or else leads its own locus."""
    rows, places = traced["row"].to_numpy(), traced["place"].to_numpy()
    locus = traced["locus"].to_numpy().copy()
    loose = np.flatnonzero((locus < 0) & (places > 0))
    by_place = loose[np.argsort(places[loose])]
    leads = np.r_[np.flatnonzero((locus == rows) & (places > 0)), loose]
    starts = np.searchsorted(places[by_place], places[leads] - bp)
    ends = np.searchsorted(places[by_place], places[leads] + bp, side="right")
    for lead, start, end in np.c_[leads, starts, ends][starts < ends].tolist():
        if locus[lead] in (-1, rows[lead]):
            near = by_place[start:end]
            locus[near[locus[near] < 0]] = rows[lead]
    return np.where(locus < 0, rows, locus)
