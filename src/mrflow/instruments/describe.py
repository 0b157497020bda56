"""Filling the tables of a selection from the chosen rows of each GWAS."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments.harmonise import FLIP, KEEP, Alleles, harmonise
from mrflow.instruments.locate import Located
from mrflow.instruments.table import INPUTS, INSTRUMENTS, conformed
from mrflow.panel.store import Panel
from mrflow.sumstats.summary import BY_DESIGN


class Rows(NamedTuple):
    table: Located
    rows: np.ndarray

    def values(self) -> pl.DataFrame:
        values = self.table.gwas.take(self.rows, "rsid", "eaf", "beta", "se", "mlog10p", "n")
        return values.with_columns(
            effect=self.table.effect[self.rows], other=self.table.other[self.rows]
        )


def describe_instruments(
    selection: Rows,
    exposure: Rows,
    outcome: Rows,
    *,
    flip_outcome: np.ndarray,
    panel: Panel,
    panel_rows: np.ndarray,
) -> pl.DataFrame:
    """Every effect and frequency is for the exposure's effect allele."""
    chosen, x, y = selection.values(), exposure.values(), outcome.values()
    site = panel.describe(panel_rows).with_columns(eaf=panel.frequencies(panel_rows))

    def signs(rows: pl.DataFrame, palindromes: str) -> np.ndarray:
        verdicts = harmonise(_alleles(x), _alleles(rows), palindromes=palindromes)
        return np.select([verdicts == KEEP, verdicts == FLIP], [1.0, -1.0], np.nan)

    columns = {}
    for role, rows, sign in (
        ("selection", chosen, signs(chosen, "infer")),
        ("exposure", x, np.ones(x.height)),
        ("outcome", y, np.where(flip_outcome, -1.0, 1.0)),
        ("panel", site, signs(site, "drop")),
    ):
        eaf = rows["eaf"].to_numpy()
        columns[f"eaf_{role}"] = np.select([sign > 0, sign < 0], [eaf, 1 - eaf], np.nan)
        if role != "panel":
            columns[f"beta_{role}"] = sign * rows["beta"].to_numpy() + 0.0  # Never −0.
            columns |= {f"{name}_{role}": rows[name].to_numpy() for name in ("se", "mlog10p", "n")}
    named = site.with_columns(
        x["effect"], x["other"], rsid=site["rsid"].fill_null(x["rsid"])
    ).select(
        "pos",
        snp=variants.id_text(),
        chrom=variants.chromosome_text(),
        effect_allele=variants.allele_text("effect"),
        other_allele=variants.allele_text("other"),
    )
    return conformed(named.with_columns(**columns), INSTRUMENTS)


def describe_inputs(roles: Sequence[tuple[str, str, Located]]) -> pl.DataFrame:
    rows = []
    for role, name, table in roles:
        summary, tally = table.gwas.summary, table.gwas.summary.tally
        rows.append(
            {
                "role": role,
                "dataset": name,
                "format": summary.layout,
                "scale": summary.scale,
                "build": summary.build,
                "rows": tally.rows,
                "kept": tally.kept,
                "faulty": sum(
                    count for why, count in tally.dropped.items() if why not in BY_DESIGN
                ),
                "by_id": table.by_id,
                "by_position": table.by_position,
                "lost_to_build": table.lost_to_build,
                "significant_dropped": ", ".join(tally.significant_dropped) or None,
                "notes": "; ".join(tally.lines()) or None,
            }
        )
    return pl.DataFrame(rows, schema=INPUTS)


def _alleles(rows: pl.DataFrame) -> Alleles:
    return Alleles(*(rows[name].to_numpy() for name in Alleles._fields))
