"""Clumping one GWAS on its own."""

from pathlib import Path

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.errors import InputError
from mrflow.instruments.attrition import INVARIANT_IN_PANEL, OTHER_ALLELES_IN_PANEL, Attrition
from mrflow.instruments.harmonise import Alleles, aligned_frequencies, harmonise, has_bases, signs
from mrflow.instruments.locate import PanelIndex
from mrflow.panel.clump import Strength, clump
from mrflow.panel.store import Panel
from mrflow.sumstats.store import StoredGwas
from mrflow.terms import UNSTATED_BUILD


def lead_variants(
    gwas: StoredGwas, panel: Panel, *, r2: float, kb: float, least: float = -1, threads: int = 1
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the lead variants, strongest first, and the table of attrition.

    Each lead has its `row` in the GWAS. `least` is the smallest −log10 p of a lead.
    """
    index = PanelIndex(panel.variants, panel.filled("name"), build=UNSTATED_BUILD)
    table, mlog10p = index.locate(gwas), gwas.column("mlog10p")
    attrition = Attrition("usable rows", len(mlog10p))
    inside = np.flatnonzero(table.sites >= 0)
    attrition.remove("panel", "not in the LD panel", len(mlog10p) - len(inside))

    found = index.finder.best_rows(table.sites[inside], table.pairs[inside])
    if has_bases(table.pairs) and (other := index.lacks_alleles(found, table.pairs[inside])).any():
        attrition.remove("panel", OTHER_ALLELES_IN_PANEL, np.count_nonzero(other))
        inside, found = inside[~other], found[~other]
    strongest, abs_z = _strongest_rows(
        Strength.of(mlog10p, gwas.z_scores()).take(inside), found, index.size
    )
    rows = np.flatnonzero(strongest >= 0)
    attrition.remove("repeats", "further rows for one variant", len(inside) - len(rows))

    rows = rows[strongest[rows] >= least]
    attrition.remove("threshold", f"p over {10**-least:.3g}", attrition.remaining - len(rows))

    strength = Strength(strongest[rows], abs_z[rows])
    clumps = clump(panel, rows, strength, r2=r2, kb=kb, threads=threads)
    leads = rows[clumps.leads]
    attrition.remove("panel", INVARIANT_IN_PANEL, np.count_nonzero(clumps.invariant))
    attrition.remove("clump", "in LD with a stronger variant", attrition.remaining - len(leads))
    described = panel.describe(leads).select(
        snp=variants.id_text(), chrom=variants.chromosome_text(), pos="pos"
    )
    own = _row_of_each(leads, pl.DataFrame({"lead": found, "row": inside}), mlog10p)
    eaf = panel.frequencies(leads)
    ours, theirs = (
        Alleles(table.effect[own], table.other[own], eaf),
        Alleles(index.effect[leads], index.other[leads], eaf),
    )
    eaf = aligned_frequencies(eaf, signs(harmonise(ours, theirs, palindromes="drop")))
    return described.with_columns(
        mlog10p=strongest[leads], row=own, eaf_panel=eaf
    ), attrition.table()


def require_leads(funnel: pl.DataFrame, name: Path | str, panel: str) -> None:
    """Refuse a GWAS of which the panel knows nothing. Merely having no hits is a result."""
    if funnel.filter(remaining=0)["step"].first() in ("start", "panel"):
        remedy = "Check that both use rsIDs, or positions on the same genome build."
        raise InputError(name, f"shares no variant with {panel}, or none that varies there", remedy)


def _row_of_each(leads: np.ndarray, found: pl.DataFrame, mlog10p: np.ndarray) -> np.ndarray:
    """Return the strongest of the rows that were found at each lead."""
    found = found.filter(pl.col("lead").is_in(leads.tolist()))
    best = dict(found[np.argsort(-mlog10p[found["row"].to_numpy()], kind="stable")[::-1]].rows())
    return np.array([best[lead] for lead in leads.tolist()], dtype=np.int64)


def _strongest_rows(strength: Strength, panel_rows: np.ndarray, size: int) -> Strength:
    """Return the strength of each panel variant's best row. With no row, `mlog10p` is −1."""
    best = Strength(np.full(size, -1.0), np.zeros(size, dtype=np.float32))
    np.maximum.at(best.mlog10p, panel_rows, strength.mlog10p)
    if strength.abs_z.any():
        tied = strength.mlog10p == best.mlog10p[panel_rows]
        np.maximum.at(best.abs_z, panel_rows[tied], strength.abs_z[tied])
    return best
