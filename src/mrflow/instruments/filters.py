"""The steps that remove candidates, each under its own reason. `select.py` gives their order."""

import math

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.instruments import harmonise as alleles
from mrflow.instruments.attrition import NO_INSTRUMENTS, OTHER_ALLELES_IN_PANEL
from mrflow.instruments.candidates import Candidates, hit_threshold
from mrflow.instruments.hits import OTHER_ALLELE, dropped_at_reading
from mrflow.instruments.locate import UNNAMED_BUILD
from mrflow.instruments.places import within
from mrflow.instruments.sample_size import explained_variance, sample_sizes
from mrflow.instruments.sources import at_rows
from mrflow.project.regions import parse_drop, parse_regions
from mrflow.specification import Specification
from mrflow.terms import ROUNDING, TRAIT_ROLES

# Variants that a GWAS or the panel lacks


def remove_absent(candidates: Candidates, role: str, name: str, absent: np.ndarray) -> None:
    """Remove the candidates that a dataset lacks, under the cause where that is known."""
    sources, attrition = candidates.sources, candidates.attrition
    gwas, tally = f"the {role} GWAS ({name})", sources.gwas[name].summary.tally
    if tally.kept == 0:
        attrition.why_empty = attrition.why_empty or NO_INSTRUMENTS  # It was no failure to match.
        candidates.remove("intersect", f"{gwas} has no usable rows", np.ones_like(absent))
        return
    causes = {
        f"dropped when {gwas} was read: {reason}": marked
        for reason, marked in _dropped_at_reading(candidates, name).items()
    }
    unknown = f"an ID that is no valid rsID, and no position that {sources.reference_name} has"
    causes[f"unmatchable to {gwas}: {unknown}"] = _unidentified(candidates)
    for reason, marked in causes.items():
        candidates.remove_if_any("intersect", reason, marked & absent)
    reason = f"not in {gwas}"
    if tally.dropped.total():
        reason += ", or in a row of it that could not be used"
    candidates.remove("intersect", reason, absent)


def remove_outside_panel(candidates: Candidates) -> None:
    sources = candidates.sources
    reason = f"not in {sources.reference_name} by ID or position, and with no valid rsID"
    candidates.remove_if_any("panel", reason, _unidentified(candidates))
    outside = candidates.sites >= sources.index.size
    candidates.remove("panel", f"not in {sources.reference_name}", outside)
    left = np.flatnonzero(candidates.alive)
    is_other = np.zeros_like(outside)
    is_other[left] = sources.index.lacks_alleles(
        candidates.panel_rows(left), candidates.pairs[left]
    )
    candidates.remove_if_any("panel", OTHER_ALLELES_IN_PANEL, is_other)


def _unidentified(candidates: Candidates) -> np.ndarray:
    table = candidates.sources.located[candidates.specification.selector]
    return candidates.at_sites(table.sites[table.unidentified])


def _dropped_at_reading(candidates: Candidates, name: str) -> dict[str, np.ndarray]:
    """Mark them by reason. Reading keeps the IDs only of the significant rows that it drops."""
    if not candidates.sources.gwas[name].summary.tally.lost_hits:
        return {}
    dropped = dropped_at_reading(candidates.sources, name)
    same_id = dropped.drop("site").join(candidates.hits.select("snp", "site"), on="snp")
    found = pl.concat([dropped, same_id]).filter(pl.col("site") >= 0).sort("reason")
    return {
        str(reason): candidates.at_sites(rows["site"].to_numpy())
        for (reason,), rows in found.group_by("reason", maintain_order=True)
    }


# Harmonising


def align_trait(candidates: Candidates, role: str, name: str, strand_doubt: str | None) -> None:
    """Align the outcome, or a further exposure, to the first exposure's effect allele.

    `strand_doubt` is why frequencies cannot align palindromic variants, if they cannot.
    """
    specification, sources = candidates.specification, candidates.sources
    rows = candidates.rows[name]
    may_get_proxy = role == "outcome" and specification.proxy_r2 is not None
    sources.gwas[name].require_effects()
    remove_absent(candidates, role, name, (rows < 0) & (not may_get_proxy))

    ours = sources.alleles(specification.exposure, candidates.exposure_rows)
    theirs = sources.alleles(name, rows)
    if may_get_proxy:  # A variant that awaits a proxy must pass the tests of its own alleles.
        both = zip(ours, theirs, strict=True)
        theirs = alleles.Alleles(*(np.where(rows < 0, own, other) for own, other in both))
    policy, palindromic = specification.palindromes, "palindromic"
    is_in_doubt = policy == "infer" and strand_doubt is not None
    if is_in_doubt:
        policy = "drop"
        palindromic += (
            f", and frequencies cannot tell the strand: {strand_doubt} (`same_strand` keeps them)"
        )
    elif policy == "infer":
        palindromic += ", with a frequency missing or near 0.5"
    verdicts = alleles.harmonise(ours, theirs, palindromes=policy)
    across_builds = np.zeros(len(rows), dtype=bool)
    if policy == "same_strand":
        # A stretch that is inverted between two builds has its letters on the other strand.
        unsure = _may_be_inverted(candidates, name, ours)
        fallback = "drop" if strand_doubt else "infer"
        verdicts[unsure] = alleles.harmonise(
            ours.take(unsure), theirs.take(unsure), palindromes=fallback
        )
        across_builds = verdicts == alleles.PALINDROMIC
    candidates.flipped[name] = verdicts == alleles.FLIP

    conflicts = at_rows(sources.distinct[name].conflicts, rows) & (rows >= 0)
    conflicts |= at_rows(
        sources.distinct[specification.exposure].conflicts, candidates.exposure_rows
    )
    selected_pairs = sources.located[specification.selector].pairs[candidates.selection_rows]
    mismatch = (selected_pairs != alleles.NO_PAIR) & (selected_pairs != candidates.pairs)
    where = "" if role == "outcome" else f" (in {name})"
    for reason, failing in (
        ("repeated with different effects", conflicts),
        ("indels, or alleles other than A, C, G and T", verdicts == alleles.INDEL),
        ("given different alleles by different GWAS", mismatch | (verdicts == alleles.MISMATCH)),
        (palindromic, (verdicts == alleles.PALINDROMIC) & ~across_builds),
    ):
        candidates.remove("harmonise", reason + where, failing)
    notes = candidates.attrition.notes
    if is_in_doubt and notes.palindromes_in_doubt is None:
        notes.palindromes_in_doubt = candidates.attrition.last_removed
    before = candidates.attrition.remaining
    reason = f"palindromic, and of unknown strand because the builds differ{where}"
    candidates.remove_if_any("harmonise", reason, across_builds)
    notes.palindromes_across_builds += before - candidates.attrition.remaining


def _may_be_inverted(candidates: Candidates, name: str, ours: alleles.Alleles) -> np.ndarray:
    """Return the palindromes whose letters a trait and the exposure give on different builds."""
    sources, rows = candidates.sources, candidates.rows[name]
    found = np.flatnonzero(alleles.is_palindromic(ours.effect, ours.other) & (rows >= 0))
    exposure, trait = sources.located[candidates.specification.exposure], sources.located[name]
    if exposure.foreign_build != trait.foreign_build:
        both = {exposure.foreign_build, trait.foreign_build}
        # A build with no name is taken to be the other file's, if that is not the panel's either.
        if None in both or UNNAMED_BUILD not in both:
            return found
    # Lifting turns the letters, but only where the chain maps the position.
    unmapped = [
        table.places(own[found]) == 0 if table.chain else np.zeros(len(found), dtype=bool)
        for table, own in ((exposure, candidates.exposure_rows), (trait, rows))
    ]
    return found[unmapped[0] != unmapped[1]]


def hold_to_threshold(candidates: Candidates) -> None:
    """Remove weak alleles. A site was let in for its strongest, which may have gone since."""
    if candidates.specification.selection_p:
        weak = candidates.strength.mlog10p < hit_threshold(candidates.specification)
        candidates.remove("threshold", OTHER_ALLELE, weak)


# The user's choices


def keep_region(candidates: Candidates) -> None:
    if (text := candidates.specification.region) is not None:
        reason = f"outside {text}" if text else "of a trait that has no region"
        candidates.remove("region", reason, ~within(candidates.places, parse_regions(text)))


def exclude_associated(candidates: Candidates) -> None:
    limit = candidates.specification.exclude_p
    for name in candidates.specification.exclude:
        rows = candidates.rows_in(name)
        mlog10p = candidates.sources.column(name, "mlog10p", rows)
        associated = mlog10p >= -math.log10(limit) - ROUNDING
        candidates.remove("exclude", f"not in {name}", rows < 0)
        candidates.remove("exclude", f"associated with {name} (p ≤ {limit:g})", associated)


def keep_common(candidates: Candidates) -> None:
    """Judge by the exposure's frequency, or else the panel's. All must be in the panel by now."""
    least, sources = candidates.specification.min_maf, candidates.sources
    if least is None:
        return
    exposure = candidates.specification.exposure
    frequency = sources.column(exposure, "eaf", candidates.exposure_rows).copy()
    unknown = np.flatnonzero(np.isnan(frequency) & candidates.alive)
    frequency[unknown] = sources.panel.frequencies(candidates.panel_rows(unknown))
    rare = variants.minor_frequency(frequency) < least - 1e-12  # 1 − 0.9 falls just short of 0.1.
    candidates.remove("maf", f"of a minor allele frequency under {least:g}", rare)


def steiger_filter(
    candidates: Candidates, leads: np.ndarray, instruments: pl.DataFrame
) -> np.ndarray:
    """Mark the leads that explain no more of the outcome than of the one exposure."""
    specification, passes = candidates.specification, np.ones(len(leads), dtype=bool)
    if not specification.steiger_filter or len(specification.exposures) > 1:
        return passes
    sizes = {role: sample_sizes(instruments, role) for role in TRAIT_ROLES}
    if len(leads) and (unsized := tuple(role for role in sizes if np.isnan(sizes[role]).all())):
        reason = f"not applied: the {' and '.join(unsized)} GWAS has no sample size"
        candidates.attrition.remove("steiger", reason, 0)
        candidates.attrition.notes.roles_without_n = unsized
        return passes
    exposure, outcome = (explained_variance(instruments, role) for role in TRAIT_ROLES)
    passes = ~(outcome > exposure)
    failing = candidates.at_sites(candidates.sites[leads[~passes]])
    candidates.remove("steiger", "explaining more of the outcome than of the exposure", failing)
    return passes


def wanted_hits(traced: pl.DataFrame, specification: Specification) -> pl.DataFrame:
    """Leave out the hits that the user did not want, whose signal is no loss."""
    if specification.region is None and specification.drop is None:
        return traced
    # A hit that reading dropped has passed neither step, so its place is tested here.
    places, (ids, regions) = traced["place"].to_numpy(), parse_drop(specification.drop or "")
    wanted = ~within(places, regions)
    if specification.region is not None:
        wanted &= within(places, parse_regions(specification.region))
    return traced.filter(wanted, pl.col("step") != "drop", ~pl.col("snp").is_in(ids))
