"""Instruments as the paper makes them (intersect, harmonise, exclude, clump) or users choose."""

import math
from functools import partial

import numpy as np
import polars as pl

from mrflow.instruments import filters
from mrflow.instruments import harmonise as alleles
from mrflow.instruments.ancestry import strand_doubt
from mrflow.instruments.attrition import INVARIANT_IN_PANEL, Funnel
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.correlations import correlated_pairs, find_in_panel, loci_of
from mrflow.instruments.describe import describe_inputs, describe_instruments
from mrflow.instruments.filters import remove_absent, remove_outside_panel
from mrflow.instruments.frequencies import compare_frequencies
from mrflow.instruments.hits import OTHER_ALLELE, find_hits, trace_hits, with_clumps
from mrflow.instruments.losses import lost_hits
from mrflow.instruments.proxies import Proxies
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.selection import FATES, Selection, conformed
from mrflow.instruments.sources import Sources, at_rows
from mrflow.panel.clump import Trial, clump
from mrflow.sumstats.statistics import ROUNDING
from mrflow.sumstats.summary import BY_DESIGN
from mrflow.terms import LOCUS_BP


def select_instruments(recipe: Recipe, sources: Sources, *, threads: int = 1) -> Selection:
    """The method of Zhao, Chen, Wang and Small (arXiv:1804.07371)."""
    frequencies = compare_frequencies(sources, recipe)
    return conclude(sift(recipe, sources, frequencies), frequencies, threads)[0]


def conclude(
    candidates: Candidates, frequencies: pl.DataFrame, threads: int
) -> tuple[Selection, np.ndarray]:
    """Clumping and what follows it. Also returns the candidates that became the instruments."""
    recipe, sources = candidates.recipe, candidates.sources
    proxies = Proxies(candidates, frequencies)
    leads = _clump(candidates, proxies, threads)
    instruments = describe_instruments(candidates, leads, proxies.found, frequencies)
    passes = filters.steiger_filter(candidates, leads, instruments)
    leads, instruments = leads[passes], instruments.filter(passes)

    hits = trace_hits(candidates, leads, instruments)
    wanted = with_clumps(filters.wanted_hits(hits, recipe), sources, recipe)
    in_panel = find_in_panel(candidates, leads, frequencies)
    selection = Selection(
        instruments,
        candidates.funnel.table(),
        describe_inputs(recipe.roles.items(), recipe.exclude, sources),
        fates=conformed(hits.drop_nulls("key"), FATES),
        lost_hits=lost_hits(wanted, threshold=recipe.threshold, kb=recipe.kb),
        correlations=correlated_pairs(in_panel, instruments["snp"]),
        frequencies=frequencies,
        loci=loci_of(in_panel) if recipe.may_leave_ld else None,
        is_one_locus=len(leads) > 0 and bool(np.ptp(in_panel.places) <= LOCUS_BP),
    )
    return selection, leads


def sift(recipe: Recipe, sources: Sources, frequencies: pl.DataFrame) -> Candidates:
    """Every step before clumping. A variant that the outcome lacks stays, if it may get a proxy."""
    sources.gwas[recipe.exposure].require_effects()
    sources.gwas[recipe.outcome].require_effects()
    candidates = _start(recipe, sources)
    filters.keep_region(candidates)
    filters.drop_listed(candidates)
    remove_absent(candidates, "exposure", recipe.exposure, candidates.exposure_rows < 0)
    lacking = (candidates.outcome_rows < 0) & (recipe.proxy_r2 is None)
    remove_absent(candidates, "outcome", recipe.outcome, lacking)
    align_outcome(candidates, frequencies)
    _exclude(candidates)
    _hold_to_threshold(candidates)
    remove_outside_panel(candidates)
    filters.keep_common(candidates)
    return candidates


def _start(recipe: Recipe, sources: Sources) -> Candidates:
    """From the rows of the selection GWAS's file to the variants that it offers."""
    name, threshold = recipe.selector, recipe.threshold
    tally = sources.gwas[name].summary.tally
    hits = sources.once(name, ("hits", threshold), partial(find_hits, sources, name, threshold))
    funnel = Funnel(f"rows of {name}", tally.rows)
    for reason, count in tally.dropped.items():
        keys = hits.filter(dropped=reason)["key"].to_numpy()
        funnel.remove("filter" if reason in BY_DESIGN else "read", reason, count, keys)
    offered = sources.once(name, "sites", sources.distinct[name].finder.sites)
    funnel.remove("repeats", "further rows for one variant", tally.kept - len(offered))
    if recipe.wants_only_hits:
        keys = hits["key"].to_numpy()
        offered = np.sort(keys[keys >= 0]).astype(np.int32)
        reason = f"p over {recipe.max_p:g}" if recipe.max_p else "not genome-wide significant"
        funnel.remove("threshold", reason, funnel.remaining - len(offered))
    return Candidates(recipe, sources, offered, funnel, hits)


def align_outcome(candidates: Candidates, frequencies: pl.DataFrame, note: str = "") -> None:
    """`note` follows each reason in the funnel."""
    recipe, sources = candidates.recipe, candidates.sources
    palindromes, palindromic = _palindrome_rule(recipe, frequencies)
    exposure = sources.alleles(recipe.exposure, candidates.exposure_rows)
    outcome = sources.alleles(recipe.outcome, candidates.outcome_rows)
    # A variant that awaits a proxy must pass the tests that its own alleles can fail.
    lacking = candidates.outcome_rows < 0
    if recipe.proxy_r2:
        both = zip(exposure, outcome, strict=True)
        outcome = alleles.Alleles(*(np.where(lacking, ours, theirs) for ours, theirs in both))
    verdicts = alleles.harmonise(exposure, outcome, palindromes=palindromes)
    candidates.flip_outcome = verdicts == alleles.FLIP
    conflicts = at_rows(sources.distinct[recipe.outcome].conflicts, candidates.outcome_rows)
    conflicts &= ~lacking
    conflicts |= at_rows(sources.distinct[recipe.exposure].conflicts, candidates.exposure_rows)
    selected_pairs = sources.located[recipe.selector].pairs[candidates.selection_rows]
    mismatch = (selected_pairs != alleles.NO_PAIR) & (selected_pairs != candidates.pairs)
    for reason, failing in (
        ("repeated with different effects", conflicts),
        ("indels, or alleles other than A, C, G and T", verdicts == alleles.INDEL),
        ("given different alleles by different GWAS", mismatch | (verdicts == alleles.MISMATCH)),
        (palindromic, verdicts == alleles.PALINDROMIC),
    ):
        candidates.remove("harmonise", reason + note, failing)


def _palindrome_rule(recipe: Recipe, frequencies: pl.DataFrame) -> tuple[str, str]:
    """How palindromes are aligned, and the reason for dropping those that are not."""
    if recipe.palindromes != "infer":
        return recipe.palindromes, "palindromic"
    if doubt := strand_doubt(recipe, frequencies, "outcome"):
        return "drop", doubt
    return "infer", "palindromic, with a frequency missing or near 0.5"


def _exclude(candidates: Candidates) -> None:
    limit = candidates.recipe.exclude_p
    for name in candidates.recipe.exclude:
        rows = candidates.rows_in(name)
        mlog10p = candidates.sources.column(name, "mlog10p", rows)
        associated = mlog10p >= -math.log10(limit) - ROUNDING
        candidates.remove("exclude", f"not in {name}", rows < 0)
        candidates.remove("exclude", f"associated with {name} (p ≤ {limit:g})", associated)


def _hold_to_threshold(candidates: Candidates) -> None:
    """A site was let in for its strongest allele, which may be gone by now."""
    if candidates.recipe.wants_only_hits:
        weak = candidates.strength.mlog10p < candidates.recipe.threshold
        candidates.remove("threshold", OTHER_ALLELE, weak)


def _clump(candidates: Candidates, proxies: Proxies, threads: int) -> np.ndarray:
    """The candidates that lead a clump, strongest first. One with no outcome needs a proxy."""
    recipe, left = candidates.recipe, candidates.one_per_site()
    clumps = clump(
        candidates.sources.panel,
        candidates.panel_rows(left),
        candidates.strength.take(left),
        r2=recipe.r2,
        kb=recipe.kb,
        trial=Trial(candidates.outcome_rows < 0, proxies.find).take(left),
        threads=threads,
    )

    def at(chosen: np.ndarray) -> np.ndarray:
        return candidates.at_sites(candidates.sites[left[chosen]])

    candidates.remove("panel", INVARIANT_IN_PANEL, at(clumps.invariant))
    if recipe.proxy_r2:
        reason = f"not in the outcome GWAS, and with no proxy of r² ≥ {recipe.proxy_r2:g}"
        candidates.remove("proxy", reason, at(clumps.refused))
    reason = f"in LD with a stronger variant (r² > {recipe.r2:g} within {recipe.kb:g} kb)"
    candidates.remove("clump", reason, ~at(clumps.leads))
    return left[clumps.leads]
