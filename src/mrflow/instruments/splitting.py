"""Selecting on z-scores with noise added, so that the noise can be taken out of the estimates.

Giving the noise the panel's LD lets the variants be clumped by strength as usual.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.files.parallel import in_threads
from mrflow.instruments import harmonise as alleles
from mrflow.instruments.candidates import Candidates
from mrflow.instruments.describe import describe_effects
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.sources import at_rows
from mrflow.panel.clump import Strength, clump_chromosome
from mrflow.panel.genotypes import Genotypes
from mrflow.panel.noise import UnexplainedLd, region_draws, region_noise, regions_of, unexplained_ld
from mrflow.specification import Specification
from mrflow.terms import CHROMOSOME_SPAN, GENOME_WIDE_Z, SPLIT_NOISE, SPLITS


class Splits(NamedTuple):
    # Each row has its `split`, `region`, `candidate` and `is_strong`, the noise of each selector as
    # `noise_0` and so on, and its effects. All are for the exposure's effect allele.
    leads: pl.DataFrame
    unexplained_ld: UnexplainedLd  # The noise has only the panel's LD, so any other is a fault.
    spacing: float  # This is the median distance between neighbouring candidates, in bases.


def split_instruments(
    candidates: Candidates,
    frequencies: Frequencies,
    *,
    se_factors: Sequence[float] = (1.0,),
    noise_correlation: np.ndarray | None = None,
) -> Splits:
    """Clump each of the splits, among the variants whose |z| with its noise passes the threshold.

    Each selection GWAS's standard errors are first multiplied by its factor. Each of several gets
    noise of its own, and a variant is ranked by the greatest of its z-scores.
    """
    sources, seed = candidates.sources, candidates.specification.seed
    least, left = candidates.specification.split_z_threshold, candidates.one_per_site()
    selection_tells_strand = frequencies.strand_doubt("selection") is None
    panel_tells_strand = frequencies.panel_tells_strand("exposure")
    panel_rows = candidates.panel_rows(left)
    order = np.argsort(sources.index.places[panel_rows], kind="stable")
    left, panel_rows = left[order], panel_rows[order]
    places = sources.index.places[panel_rows]

    exposure = sources.alleles(candidates.specification.exposure, candidates.exposure_rows[left])
    selectors = candidates.specification.selectors
    z = np.empty((len(selectors), len(left)), dtype=np.float32)
    for own, name, factor in zip(z, selectors, se_factors, strict=True):
        found = candidates.rows_in(name)[left]
        own[:] = np.where(found >= 0, at_rows(sources.gwas[name].z_scores(), found), np.nan)
        own *= _signs(exposure, sources.alleles(name, found), selection_tells_strand) / factor
    mixing = np.linalg.cholesky(np.eye(len(z)) if noise_correlation is None else noise_correlation)

    def split_chromosome(members: np.ndarray) -> pl.DataFrame:
        rows, place = panel_rows[members], places[members]
        regions, genotypes = regions_of(place), sources.panel.genotypes()
        draws = partial(region_draws, sources.panel.people, len(z) * SPLITS, seed)
        parts = [region_noise(genotypes, rows[at], draws(regions[at[0]])) for at in _runs(regions)]
        noise, frequency = map(np.concatenate, zip(*parts, strict=True))
        in_panel = alleles.Alleles(sources.index.effect[rows], sources.index.other[rows], frequency)
        sign = _signs(in_panel, exposure.take(members), panel_tells_strand)
        # Its axes become selector, split and variant.
        noise = np.tensordot(mixing.astype(np.float32), noise.T.reshape(len(z), SPLITS, -1), 1)
        signed = (sign * z[:, members]).astype(np.float32)[:, None]
        noisy = np.fmax.reduce(np.abs(signed + SPLIT_NOISE * noise))
        noisy[noisy <= least] = 0
        leads = [_leads(candidates.specification, genotypes, rows, place, it) for it in noisy]
        split, at = np.repeat(range(SPLITS), [len(found) for found in leads]), np.concatenate(leads)
        return pl.DataFrame(
            {
                "split": split,
                "region": regions[at],
                **{f"noise_{it}": sign[at] * noise[it, split, at] for it in range(len(z))},
                "is_strong": noisy[split, at] > GENOME_WIDE_Z,
                "candidate": left[members[at]],
                "frequency": frequency[at].astype(float),
            }
        )

    chromosomes = _runs(places // CHROMOSOME_SPAN)
    leads = pl.concat(in_threads(split_chromosome, chromosomes, sources.threads))
    misfit = unexplained_ld(sources.panel.genotypes(), panel_rows, places, z[0])
    effects = describe_effects(candidates, leads["candidate"].to_numpy(), leads["frequency"])
    return Splits(leads.hstack(effects), misfit, float(np.median(np.diff(places, prepend=0))))


def _runs(values: np.ndarray) -> list[np.ndarray]:
    """Return the indices of each stretch of equal values."""
    return np.split(np.arange(len(values)), np.flatnonzero(np.diff(values)) + 1)


def _signs(reference: alleles.Alleles, study: alleles.Alleles, may_infer: bool) -> np.ndarray:
    """Return the sign that aligns each variant, or NaN where the alleles differ.

    A palindrome is taken as it is written, unless its frequency can be trusted to tell its strand.
    """
    literal = alleles.signs(alleles.harmonise(reference, study, palindromes="same_strand"))
    if not may_infer:
        return literal
    inferred = alleles.signs(alleles.harmonise(reference, study, palindromes="infer"))
    return np.where(np.isnan(inferred), literal, inferred)


def _leads(
    specification: Specification,
    genotypes: Genotypes,
    rows: np.ndarray,
    places: np.ndarray,
    abs_z: np.ndarray,
) -> np.ndarray:
    strong = np.flatnonzero(abs_z > 0)
    strength = Strength(abs_z[strong].astype(float), np.zeros(len(strong), dtype=np.float32))
    lead_of = clump_chromosome(
        genotypes, rows[strong], places[strong], strength, r2=specification.r2, kb=specification.kb
    )
    return strong[lead_of == np.arange(len(strong))]
