"""`mrflow.clump`."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from mrflow.errors import ArgumentError
from mrflow.files.panel_paths import panel_files
from mrflow.instruments.attrition import funnel_lines
from mrflow.instruments.leads import lead_variants, require_leads
from mrflow.notebook.frames import flat, held_gwas
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.runtime import few_threads, say
from mrflow.sumstats.statistics import ROUNDING
from mrflow.terms import GENOME_WIDE_P


def clump(
    table: pd.DataFrame,
    panel: str | Path,
    *,
    r2: float = 0.001,
    kb: float = 10_000,
    max_p: float | None = None,
    samples: str | Path | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Keep the rows that lead a clump, strongest first, as the workflow does.

    Args:
        table: from `read_gwas` or `harmonise`. IDs and `p` or `mlog10p` are enough.
        panel: the prefix of PLINK files, or a VCF or BCF. `{chrom}` stands for each chromosome.
        r2, kb: a variant goes if its r² with a stronger lead, within `kb`, is over `r2`.
        max_p: the largest p of a lead. By default none, or 5e-8 for a harmonised table whose
            exposure selects its own instruments.
        samples: a file that lists the people of the panel to use.
        member: the PLINK set inside an archive.

    A harmonised table gains the panel's frequencies. Removed rows are counted on standard error.

    >>> import mrflow
    >>> leads = mrflow.clump(mrflow.read_gwas("ldl.tsv"), "panel", max_p=5e-8)
    >>> leads["mlog10p"].is_monotonic_decreasing and bool(leads["mlog10p"].min() > 7.3)
    True
    """
    if not (0 < r2 < 1 and kb > 0 and (max_p is None or 0 < max_p <= 1)):
        raise ArgumentError("r2 and max_p must lie between 0 and 1, and kb must be positive")
    rows, columns = flat(table, "table"), {}
    if is_harmonised := "mlog10p_selection" in rows.columns:
        columns = {role: f"{role}_selection" for role in ("mlog10p", "beta", "se")}
        if max_p is None and rows["mlog10p_selection"].equals(rows.get("mlog10p_exposure")):
            max_p = GENOME_WIDE_P
    gwas, kept = held_gwas(rows, "table", needs_effects=False, columns=columns)
    least = -math.log10(max_p or 1) - ROUNDING
    with TemporaryDirectory(prefix="mrflow-") as scratch:
        stored = Path(scratch, "variants"), Path(scratch, "genotypes")
        people = Path(samples).expanduser() if samples else None
        parse_panel(panel_files(str(panel)), *stored, member=member, sample_list=people)
        leads, funnel = lead_variants(
            gwas, Panel(*stored), r2=r2, kb=kb, least=least, threads=few_threads()
        )
    say(*funnel_lines(funnel))
    if len(table):
        require_leads(funnel, "table", str(panel))
    chosen = table.iloc[kept[leads["row"].to_numpy()]]
    return chosen.assign(eaf_panel=leads["eaf_panel"].to_numpy()) if is_harmonised else chosen
