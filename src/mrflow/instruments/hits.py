"""The hits: variants that pass the selection threshold, and whose fates are followed by name."""

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments.attrition import KEPT
from mrflow.instruments.candidates import Candidates, hit_threshold
from mrflow.instruments.places import places_of
from mrflow.instruments.sources import Sources
from mrflow.panel.clump import Strength, clump
from mrflow.specification import Specification
from mrflow.terms import CHROMOSOME_SPAN

OTHER_ALLELE = "significant only for another allele"
# `key` is the site. For a row that reading dropped it is negative, and `site` is the panel's or −1.
_HITS = pl.Schema(
    {"key": pl.Int64, "snp": pl.String, "mlog10p_selection": pl.Float64, "abs_z": pl.Float32}
    | {"site": pl.Int32, "pair": pl.UInt8, "place": pl.Int64, "written_place": pl.Int64}
)
_READING = pl.Schema({"snp": pl.String, "mlog10p_selection": pl.Float64, "reason": pl.String})


def dropped_at_reading(sources: Sources, name: str) -> pl.DataFrame:
    """Return a dataset's significant rows that were never stored, with `reason` and `site`."""

    def located() -> pl.DataFrame:
        dropped = pl.DataFrame(sources.gwas[name].summary.tally.lost_hits, _READING, orient="row")
        return dropped.with_columns(site=sources.index.find_ids(dropped["snp"]))

    return sources.once(name, "dropped", located)


def find_hits(sources: Sources, name: str, threshold: float) -> pl.DataFrame:
    """Return a row for each hit, strongest first. If reading dropped it, `dropped` says why."""
    hits = _stored_hits(sources, name, threshold).with_columns(dropped=pl.lit(None, pl.String))
    if sources.gwas[name].summary.tally.lost_hits:
        dropped = dropped_at_reading(sources, name).filter(
            pl.col("mlog10p_selection") >= threshold, ~pl.col("snp").is_in(hits["snp"].implode())
        )
        dropped = (
            dropped.rename({"reason": "dropped"})
            .with_columns(
                key=-1 - pl.int_range(pl.len()), abs_z=0.0, pair=0, place=places_of(dropped)
            )
            .with_columns(written_place="place")
        )
        hits = pl.concat([hits, dropped.cast(_HITS)], how="diagonal")
    sites = hits["site"].to_numpy()
    in_panel = (sites >= 0) & (sites < sources.index.size)
    places = np.where(
        in_panel, sources.index.places[np.where(in_panel, sites, 0)], hits["place"].to_numpy()
    )
    hits = hits.with_columns(place=places).sort(
        "mlog10p_selection", "abs_z", "place", "snp", descending=[True, True, False, False]
    )
    variant = pl.struct(pl.col("key").clip(-1), pl.when(pl.col("key") < 0).then("snp"))
    return hits.filter(variant.is_first_distinct())


def _stored_hits(sources: Sources, name: str, threshold: float) -> pl.DataFrame:
    table = sources.located[name]
    rows = np.flatnonzero(table.gwas.column("mlog10p") >= threshold)
    if len(rows) == 0:
        return _HITS.to_frame()
    named = table.gwas.take(rows, "rsid", "name", "chrom", "pos")
    strength = sources.strength(name, rows)
    return named.select(
        key=table.sites[rows],
        snp=variants.id_text(),
        mlog10p_selection=strength.mlog10p,
        abs_z=strength.abs_z,
        site=table.sites[rows],
        pair=table.pairs[rows],
        place=table.places(rows),
        written_place=pl.col("chrom").cast(pl.Int64) * CHROMOSOME_SPAN + pl.col("pos"),
    ).cast(_HITS)


def trace_hits(
    candidates: Candidates, leads: np.ndarray, instruments: pl.DataFrame
) -> pl.DataFrame:
    """Return the hits with their fates, and then, with no `key`, the other instruments."""
    kept = instruments.select(
        "snp",
        "mlog10p_selection",
        "proxy",
        abs_z=candidates.strength.abs_z[leads],
        site=candidates.sites[leads],
        pair=candidates.pairs[leads],
        place=candidates.sources.index.places[candidates.sites[leads]],
    )
    weak = kept.filter(pl.col("mlog10p_selection") < hit_threshold(candidates.specification))
    hits = candidates.attrition.with_fates(candidates.hits).join(
        kept.select("proxy", key=pl.col("site").cast(pl.Int64), instrument="snp"),
        on="key",
        how="left",
        maintain_order="left",
    )
    # At a site with several alleles, the hit can be lost and a weak allele become the instrument.
    displaced = pl.col("key").is_in(weak["site"].cast(pl.Int64).implode())
    renamed = pl.when(pl.col("instrument") != pl.col("snp")).then(pl.format("as {}", "instrument"))
    by_proxy = pl.format("by its proxy {}", "proxy")
    hits = hits.with_columns(
        step=pl.when(displaced).then(pl.lit("harmonise")).otherwise("step"),
        reason=pl.when(displaced)
        .then(pl.lit(OTHER_ALLELE))
        .otherwise(pl.coalesce("reason", by_proxy, renamed)),
    )
    return pl.concat([hits, weak.with_columns(step=pl.lit(KEPT))], how="diagonal_relaxed")


def with_clumps(
    traced: pl.DataFrame, sources: Sources, specification: Specification
) -> pl.DataFrame:
    """Add `locus`: the row that would have led each one's clump, had nothing been removed."""
    sites = traced["site"].to_numpy()
    known = np.flatnonzero((sites >= 0) & (sites < sources.index.size))
    strength = Strength.of(traced["mlog10p_selection"].to_numpy(), traced["abs_z"].to_numpy())
    pairs = traced["pair"].to_numpy()[known]
    rows = sources.panel_rows(sites[known], pairs)
    is_own = ~sources.index.lacks_alleles(rows, pairs)
    known, rows = known[is_own], rows[is_own]
    clumps = clump(
        sources.panel, rows, strength.take(known), r2=specification.r2, kb=specification.kb
    )
    locus = np.full(traced.height, -1)
    locus[known] = np.where(clumps.invariant, -1, known[clumps.lead_of])
    return traced.with_columns(locus=locus)
