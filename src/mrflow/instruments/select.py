"""Selecting instruments from GWAS: intersect, harmonise, filter and clump.

With no choices of the user's, this is the method of Zhao, Chen, Wang and Small (arXiv:1804.07371).
Several exposures share their instruments, which are ranked by their smallest selection p.
"""

from functools import partial

import numpy as np
import polars as pl

from mrflow.instruments import drops, filters
from mrflow.instruments.attrition import INVARIANT_IN_PANEL, Attrition
from mrflow.instruments.candidates import Candidates, hit_threshold
from mrflow.instruments.correlations import correlated_pairs, find_in_panel, loci_of
from mrflow.instruments.describe import describe_inputs, describe_instruments, with_exposure
from mrflow.instruments.frequencies import Frequencies, compare_frequencies
from mrflow.instruments.hits import find_hits, trace_hits, with_clumps
from mrflow.instruments.losses import lost_hits
from mrflow.instruments.near_misses import contradicted_hits, missed_hit
from mrflow.instruments.places import is_one_locus
from mrflow.instruments.proxies import Proxies
from mrflow.instruments.selection import Exposure, Selection
from mrflow.instruments.sources import Sources, with_combined_selectors
from mrflow.panel.clump import Trial, clump
from mrflow.schemas import FATES, with_schema
from mrflow.specification import Specification
from mrflow.sumstats.summary import BY_DESIGN


def select_instruments(specification: Specification, sources: Sources) -> Selection:
    sources = with_combined_selectors(sources, specification)
    frequencies = compare_frequencies(sources, specification, specification.roles)
    candidates = harmonised_candidates(specification, sources, frequencies)
    proxies = Proxies(candidates, frequencies)
    leads = _clump(candidates, proxies)
    instruments = describe_instruments(candidates, leads, proxies.found, frequencies)
    passes = filters.steiger_filter(candidates, leads, instruments)
    leads, instruments = leads[passes], instruments.filter(passes)
    _note_doubts(candidates, leads, instruments["snp"])

    exposures = [Exposure(instruments, frequencies)]
    for name in specification.exposures[1:]:
        own = compare_frequencies(sources, specification, specification.roles | {"exposure": name})
        exposures.append(Exposure(with_exposure(instruments, candidates, leads, name), own))
    hits = trace_hits(candidates, leads, instruments)
    wanted = with_clumps(filters.wanted_hits(hits, specification), sources, specification)
    in_panel = find_in_panel(candidates, leads, frequencies)
    return Selection(
        exposures,
        candidates.attrition,
        describe_inputs(specification, sources),
        fates=with_schema(hits.drop_nulls("key"), FATES),
        lost_hits=lost_hits(wanted, threshold=hit_threshold(specification), kb=specification.kb),
        correlations=correlated_pairs(in_panel, instruments["snp"]),
        loci=loci_of(in_panel) if specification.may_leave_ld else None,
        is_one_locus=is_one_locus(in_panel.places),
    )


def _note_doubts(candidates: Candidates, leads: np.ndarray, snps: pl.Series) -> None:
    notes, panel = candidates.attrition.notes, candidates.sources.panel
    notes.replacements = tuple(drops.replacements(candidates, leads, snps))
    notes.contradicted_hits = contradicted_hits(candidates)
    notes.missed_hit = missed_hit(candidates)
    notes.people_not_found = (panel.not_found, panel.people) if panel.not_found else None


def harmonise_all(specification: Specification, sources: Sources) -> Selection:
    """Return every variant that can be aligned, unclumped and whatever its p. It needs no panel."""
    frequencies = compare_frequencies(sources, specification, specification.roles)
    candidates = harmonised_candidates(specification.without_threshold(), sources, frequencies)
    rows = describe_instruments(candidates, candidates.one_per_site(), {}, frequencies)
    inputs = describe_inputs(specification, sources)
    return Selection([Exposure(rows, frequencies)], candidates.attrition, inputs)


def harmonised_candidates(
    specification: Specification, sources: Sources, frequencies: Frequencies
) -> Candidates:
    """Run every step before clumping. A variant that may yet get a proxy stays."""
    first, *others = specification.exposures
    sources.gwas[first].require_effects()
    candidates = _offered_candidates(specification, sources)
    filters.keep_region(candidates)
    drops.drop_listed(candidates)
    filters.remove_absent(candidates, "exposure", first, candidates.exposure_rows < 0)
    doubt = frequencies.strand_doubt("outcome")
    filters.align_trait(candidates, "outcome", specification.outcome, doubt)
    filters.exclude_associated(candidates)
    filters.hold_to_threshold(candidates)
    filters.remove_outside_panel(candidates)
    filters.keep_common(candidates)
    for name in others:
        pair = compare_frequencies(sources, specification, {"exposure": first, "further": name})
        filters.align_trait(candidates, "exposure", name, pair.strand_doubt("further"))
    return candidates


def _offered_candidates(specification: Specification, sources: Sources) -> Candidates:
    """Go from the rows of the selection GWAS's file to the variants that it offers."""
    name, threshold = specification.selector, hit_threshold(specification)
    tally = sources.gwas[name].summary.tally
    hits = sources.once(name, ("hits", threshold), partial(find_hits, sources, name, threshold))
    attrition = Attrition(f"rows of {name}", tally.rows)
    for reason, count in tally.dropped.items():
        keys = hits.filter(dropped=reason)["key"].to_numpy()
        attrition.remove("filter" if reason in BY_DESIGN else "read", reason, count, keys)
    offered = sources.once(name, "sites", sources.distinct[name].finder.sites)
    attrition.remove("repeats", "further rows for one variant", tally.kept - len(offered))
    if specification.selection_p:
        keys = hits["key"].to_numpy()
        offered = np.sort(keys[keys >= 0]).astype(np.int32)
        limit = specification.max_p
        reason = f"p over {limit:g}" if limit else "not genome-wide significant"
        attrition.remove("threshold", reason, attrition.remaining - len(offered))
    return Candidates(specification, sources, offered, attrition, hits)


def _clump(candidates: Candidates, proxies: Proxies) -> np.ndarray:
    """Return the leads of the clumps, strongest first. One that the outcome lacks needs a proxy."""
    r2, kb = candidates.specification.r2, candidates.specification.kb
    left = candidates.one_per_site()
    clumps = clump(
        candidates.sources.panel,
        candidates.panel_rows(left),
        candidates.strength.take(left),
        r2=r2,
        kb=kb,
        trial=Trial(candidates.outcome_rows < 0, proxies.find).take(left),
        threads=candidates.sources.threads,
    )

    def at(chosen: np.ndarray) -> np.ndarray:
        return candidates.at_sites(candidates.sites[left[chosen]])

    candidates.remove("panel", INVARIANT_IN_PANEL, at(clumps.invariant))
    if proxy_r2 := candidates.specification.proxy_r2:
        reason = f"not in the outcome GWAS, and with no proxy of r² ≥ {proxy_r2:g}"
        candidates.remove("proxy", reason, at(clumps.refused))
    reason = f"in LD with a stronger variant (r² > {r2:g} within {kb:g} kb)"
    candidates.remove("clump", reason, ~at(clumps.leads))
    return left[clumps.leads]
