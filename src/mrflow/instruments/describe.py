"""Filling the tables of a selection from the chosen rows of each GWAS."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments import sample_size
from mrflow.instruments.ancestry import strand_doubt
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.harmonise import Alleles, aligned_frequencies, harmonise, signs
from mrflow.instruments.proxies import Proxy
from mrflow.instruments.selection import INPUTS, INSTRUMENTS, SCALED_BY_PANEL, conformed
from mrflow.instruments.sources import Sources
from mrflow.sumstats.summary import BY_DESIGN


def describe_instruments(
    candidates: Candidates,
    leads: np.ndarray,
    proxies: Mapping[int, Proxy],
    frequencies: pl.DataFrame,
) -> pl.DataFrame:
    """Every effect and frequency is for the exposure's effect allele, or its proxy's partner."""
    recipe, sources = candidates.recipe, candidates.sources
    panel_rows = candidates.panel_rows(leads)
    site = sources.panel.describe(panel_rows).with_columns(
        eaf=sources.panel.frequencies(panel_rows)
    )
    selection = values_per_allele(
        sources, recipe.selector, candidates.selection_rows[leads], site["eaf"]
    )
    exposure = values_per_allele(
        sources, recipe.exposure, candidates.exposure_rows[leads], site["eaf"]
    )
    outcome = _outcome(candidates, leads, proxies, site["eaf"])

    def signs_of(rows: pl.DataFrame, palindromes: str) -> np.ndarray:
        return signs(harmonise(_alleles(exposure), _alleles(rows), palindromes=palindromes))

    in_doubt = strand_doubt(recipe, frequencies, "selection")
    columns = {"eaf_panel": aligned_frequencies(site["eaf"].to_numpy(), signs_of(site, "drop"))}
    for role, rows, sign in (
        ("selection", selection, signs_of(selection, "drop" if in_doubt else "infer")),
        ("exposure", exposure, np.ones(len(leads))),
        ("outcome", outcome, outcome["sign"].to_numpy()),
    ):
        columns[f"eaf_{role}"] = aligned_frequencies(rows["eaf"].to_numpy(), sign)
        columns[f"beta_{role}"] = sign * rows["beta"].to_numpy() + 0.0  # Never −0.
        for name in ("se", "mlog10p", "n", "n_effective"):
            columns[f"{name}_{role}"] = rows[name].to_numpy()
    named = site.with_columns(
        exposure["effect"], exposure["other"], rsid=site["rsid"].fill_null(exposure["rsid"])
    ).select(
        "pos",
        snp=variants.id_text(),
        chrom=variants.chromosome_text(),
        effect_allele=variants.allele_text("effect"),
        other_allele=variants.allele_text("other"),
    )
    of_proxies = outcome.select(pl.col("^proxy.*$"))
    return conformed(named.with_columns(*of_proxies, **columns), INSTRUMENTS)


def _outcome(
    candidates: Candidates, leads: np.ndarray, proxies: Mapping[int, Proxy], panel_eaf: pl.Series
) -> pl.DataFrame:
    """The outcome's values and their `sign`, from the proxy of each lead that has one."""
    sources, name = candidates.sources, candidates.recipe.outcome
    rows, sign = candidates.outcome_rows[leads], np.where(candidates.flip_outcome[leads], -1.0, 1.0)
    columns = {}
    if len(lacking := np.flatnonzero(rows < 0)):
        found = (proxies[lead] for lead in leads[lacking])
        panel_rows, rows[lacking], r2, sign[lacking] = map(np.array, zip(*found, strict=True))
        panel_eaf = panel_eaf.clone().scatter(lacking, sources.panel.frequencies(panel_rows))
        ids = sources.panel.describe(panel_rows).select(variants.id_text()).to_series()
        for column, values in (("proxy", ids), ("proxy_r2", pl.Series(r2))):
            columns[column] = values.clear(len(leads)).scatter(lacking, values)
    return values_per_allele(sources, name, rows, panel_eaf).with_columns(sign=sign, **columns)


def values_per_allele(
    sources: Sources, name: str, rows: np.ndarray, panel_eaf: pl.Series
) -> pl.DataFrame:
    """The panel's frequency enters only as f(1 − f), which is the same for either allele."""
    values, summary = sources.values(name, rows), sources.gwas[name].summary
    if summary.standardised:
        genotype_sd = (2 * panel_eaf * (1 - panel_eaf)).sqrt()
        return values.with_columns(beta=values["beta"] / genotype_sd, se=values["se"] / genotype_sd)
    if values["n_effective"].count():
        return values
    eaf = pl.coalesce("eaf", pl.lit(panel_eaf))
    size = sample_size.from_precision(summary.scale, pl.col("se"), eaf, pl.col("n").fill_nan(None))
    return values.with_columns(n_effective=size)


def _alleles(rows: pl.DataFrame) -> Alleles:
    return Alleles(*(rows[name].to_numpy() for name in Alleles._fields))


def describe_inputs(
    roles: Iterable[tuple[str, str]], exclude: Iterable[str], sources: Sources
) -> pl.DataFrame:
    rows = []
    for role, name in (*roles, *(("exclude", name) for name in exclude)):
        table = sources.located[name]
        summary, tally = table.gwas.summary, table.gwas.summary.tally
        notes = tally.lines() + [remark.rstrip(".") for remark in summary.remarks]
        if summary.standardised:
            notes.append(SCALED_BY_PANEL)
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
                "notes": "; ".join(notes) or None,
            }
        )
    return pl.DataFrame(rows, schema=INPUTS)
