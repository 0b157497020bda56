"""The steps by which users choose their instruments."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments.attrition import NO_ROWS, NOT_APPLIED, UNMATCHED
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.hits import dropped_at_reading
from mrflow.instruments.places import places_of
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.sample_size import explained_variance, sample_sizes
from mrflow.instruments.sources import Sources
from mrflow.project.regions import Region, parse_drop, parse_regions
from mrflow.terms import TRAIT_ROLES

_UNIDENTIFIED = "an ID that is no valid rsID, and no position that the LD panel has"


def remove_absent(candidates: Candidates, role: str, name: str, absent: np.ndarray) -> None:
    gwas, tally = f"the {role} GWAS ({name})", candidates.sources.gwas[name].summary.tally
    if tally.kept == 0:
        candidates.remove("intersect", f"{gwas} {NO_ROWS}", np.ones_like(absent))
        return
    causes = {
        f"dropped when {gwas} was read: {reason}": marked
        for reason, marked in _dropped(candidates, name).items()
    }
    causes[f"unmatchable to {gwas}: {_UNIDENTIFIED}"] = _unidentified(candidates)
    for reason, marked in causes.items():
        candidates.remove_any("intersect", reason, marked & absent)
    reason = f"not in {gwas}"
    if tally.dropped.total():
        reason += ", or in a row of it that could not be used"
    candidates.remove("intersect", reason, absent)


def remove_outside_panel(candidates: Candidates) -> None:
    reason = "not in the LD panel by ID or position, and with no valid rsID"
    candidates.remove_any("panel", reason, _unidentified(candidates))
    outside = candidates.sites >= candidates.sources.index.size
    candidates.remove("panel", "not in the LD panel", outside)


def _unidentified(candidates: Candidates) -> np.ndarray:
    table = candidates.sources.located[candidates.recipe.selector]
    return candidates.at_sites(table.sites[table.unidentified])


def _dropped(candidates: Candidates, name: str) -> dict[str, np.ndarray]:
    """By reason. Reading keeps the IDs only of the significant rows that it drops."""
    if not candidates.sources.gwas[name].summary.tally.lost_hits:
        return {}
    dropped = dropped_at_reading(candidates.sources, name)
    same_id = dropped.drop("site").join(candidates.hits.select("snp", "site"), on="snp")
    found = pl.concat([dropped, same_id]).filter(pl.col("site") >= 0).sort("reason")
    return {
        str(reason): candidates.at_sites(rows["site"].to_numpy())
        for (reason,), rows in found.group_by("reason", maintain_order=True)
    }


def keep_region(candidates: Candidates) -> None:
    if (text := candidates.recipe.region) is not None:
        reason = f"outside {text}" if text else "of a trait that has no region"
        candidates.remove("region", reason, ~within(candidates.places, parse_regions(text)))


def drop_listed(candidates: Candidates) -> None:
    ids, regions = parse_drop(candidates.recipe.drop or "")
    for region in regions:
        candidates.remove("drop", f"in {region}", within(candidates.places, [region]))
    if ids:
        named = named_sites(candidates.recipe, candidates.sources)
        candidates.remove("drop", "named in `drop`", candidates.at_sites(named["site"].to_numpy()))
        if unmatched := [name for name in ids if name not in named["snp"]]:
            candidates.funnel.remove("drop", f"{UNMATCHED}: {' '.join(unmatched)}", 0)


def keep_common(candidates: Candidates) -> None:
    """By the exposure's frequency, or else the panel's. Call once all are in the panel."""
    recipe, sources = candidates.recipe, candidates.sources
    if recipe.min_maf is None:
        return
    frequency = sources.column(recipe.exposure, "eaf", candidates.exposure_rows).copy()
    unknown = np.flatnonzero(np.isnan(frequency) & candidates.alive)
    frequency[unknown] = sources.panel.frequencies(candidates.panel_rows(unknown))
    # 1 − 0.9 falls just short of 0.1.
    rare = variants.minor_frequency(frequency) < recipe.min_maf - 1e-12
    candidates.remove("maf", f"of a minor allele frequency under {recipe.min_maf:g}", rare)


def steiger_filter(
    candidates: Candidates, leads: np.ndarray, instruments: pl.DataFrame
) -> np.ndarray:
    """Which of the leads, whose rows `instruments` has, explain no more of the outcome."""
    passes = np.ones(len(leads), dtype=bool)
    if not candidates.recipe.steiger_filter:
        return passes
    sizes = {role: sample_sizes(instruments, role) for role in TRAIT_ROLES}
    if len(leads) and (unsized := [role for role in sizes if np.isnan(sizes[role]).all()]):
        reason = f"{NOT_APPLIED}: the {' and '.join(unsized)} GWAS has no sample size"
        candidates.funnel.remove("steiger", reason, 0)
        return passes
    exposure, outcome = (explained_variance(instruments, role) for role in TRAIT_ROLES)
    passes = ~(outcome > exposure)
    failing = candidates.at_sites(candidates.sites[leads[~passes]])
    candidates.remove("steiger", "explaining more of the outcome than of the exposure", failing)
    return passes


def wanted_hits(traced: pl.DataFrame, recipe: Recipe) -> pl.DataFrame:
    """Without those that the user left out, whose signal is no loss."""
    if recipe.region is None and recipe.drop is None:
        return traced
    # Those that reading dropped have passed neither step.
    places, (ids, regions) = traced["place"].to_numpy(), parse_drop(recipe.drop or "")
    wanted = ~within(places, regions)
    if recipe.region is not None:
        wanted &= within(places, parse_regions(recipe.region))
    return traced.filter(wanted, pl.col("step") != "drop", ~pl.col("snp").is_in(ids))


def within(places: np.ndarray, regions: Sequence[Region]) -> np.ndarray:
    inside = np.zeros(len(places), dtype=bool)
    for first, last in (region.places for region in regions):
        inside |= (places >= first) & (places <= last)
    return inside


def named_sites(recipe: Recipe, sources: Sources) -> pl.DataFrame:
    """`snp` and `site`, for each variant of the study's GWAS that an ID in `drop` names."""
    ids = pl.Series("snp", parse_drop(recipe.drop or "")[0], pl.String)
    return pl.concat(
        sources.once(name, ("named", recipe.drop), partial(_named_in, sources, name, ids))
        for name in recipe.roles.values()
    )


def _named_in(sources: Sources, name: str, ids: pl.Series) -> pl.DataFrame:
    """By the file's own ID, by the panel's, or by the position that the ID gives."""
    table, index = sources.located[name], sources.index
    wanted = pl.DataFrame([ids, *variants.encode_ids(ids)])
    own = table.gwas.read("rsid", "name").with_columns(site=table.sites)
    found = [wanted.join(own, on=key).select("snp", "site") for key in ("rsid", "name")]
    in_panel = list(zip(ids, index.find_ids(ids), strict=True))
    for snp, place in zip(ids, places_of(wanted), strict=True):
        in_panel += [(snp, site) for site in index.sites[index.rows_between(place, place)]]
    others = pl.DataFrame(in_panel, found[0].schema, orient="row")
    has_it = np.isin(others["site"].to_numpy(), sources.distinct[name].finder.sites())
    return pl.concat([*found, others.filter(has_it)])
