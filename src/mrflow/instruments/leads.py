"""Clumping one GWAS on its own."""

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments.funnel import Funnel
from mrflow.instruments.locate import PanelIndex
from mrflow.instruments.lookup import best_rows
from mrflow.panel.clump import clump
from mrflow.panel.store import Panel
from mrflow.sumstats.store import StoredGwas


def lead_variants(
    gwas: StoredGwas, panel: Panel, *, r2: float, kb: float, threads: int = 1
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The leads, strongest first, and the funnel."""
    index = PanelIndex(panel.variants, panel.filled("name"), build="unstated")
    table, mlog10p = index.locate(gwas), gwas.column("mlog10p")
    funnel = Funnel("usable rows", len(mlog10p))
    inside = np.flatnonzero(table.sites >= 0)
    funnel.remove("panel", "not in the LD panel", len(mlog10p) - len(inside))

    found = best_rows(
        index.sites, index.pairs, table.sites[inside], table.pairs[inside], index.size
    )
    strongest = np.full(index.size, -1.0)
    np.maximum.at(strongest, found, mlog10p[inside])
    rows = np.flatnonzero(strongest >= 0)
    funnel.remove("repeats", "further rows for one variant", len(inside) - len(rows))

    leads = rows[clump(panel, rows, strongest[rows], r2=r2, kb=kb, threads=threads)]
    funnel.remove("clump", "in LD with a stronger variant", len(rows) - len(leads))
    described = panel.describe(leads).select(
        snp=variants.id_text(), chrom=variants.chromosome_text(), pos="pos"
    )
    return described.with_columns(mlog10p=strongest[leads]), funnel.table()
