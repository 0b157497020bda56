"""Selecting the lead variants of the background check, each with its LD score."""

from dataclasses import replace
from functools import partial

import polars as pl

from mrflow.files.parallel import in_threads
from mrflow.instruments.describe import describe_effects
from mrflow.instruments.frequencies import Frequencies
from mrflow.instruments.places import in_mhc
from mrflow.instruments.scores import PanelScores
from mrflow.instruments.select import harmonised_candidates
from mrflow.instruments.sources import Sources
from mrflow.panel.clump import clump
from mrflow.panel.ld_scores import score_of, scoring_window
from mrflow.specification import Specification
from mrflow.terms import BACKGROUND_P


def background_leads(
    study: Specification, sources: Sources, scores: PanelScores, frequencies: Frequencies
) -> pl.DataFrame:
    """Clump the exposure's own hits. Return their effects and sample sizes, and their score `ld`.

    The background is measured over the whole genome, so choices that would make the leads unlike
    the rest of it are ignored. The model takes its leads to be independent, so clumping is always
    the default. The MHC is left out, as it is from LD scores.
    """
    specification = replace(
        study,
        selections=(),
        exclude=(),
        max_p=BACKGROUND_P,
        proxy_r2=None,
        r2=Specification.r2,
        kb=Specification.kb,
    )
    candidates = harmonised_candidates(specification, sources, frequencies)
    left = candidates.one_per_site()
    left = left[~in_mhc(candidates.places[left])]
    # A score from the panel would not be on the scale of supplied ones.
    if scores.are_supplied:
        left = left[scores.slots_of(candidates.sites[left]) >= 0]
    rows, strength = candidates.panel_rows(left), candidates.strength.take(left)
    chosen = clump(sources.panel, rows, strength, r2=specification.r2, kb=specification.kb).leads
    eaf = pl.Series(sources.panel.frequencies(rows[chosen]))
    if scores.are_supplied:
        ld = scores.ld[scores.slots_of(candidates.sites[left[chosen]])].tolist()
    else:
        own_score = partial(_own_score, sources, study.exposure)
        ld = list(in_threads(own_score, rows[chosen].tolist(), sources.threads))
    effects = describe_effects(candidates, left[chosen], eaf)
    return effects.with_columns(ld=pl.Series(ld, dtype=pl.Float64))


def _own_score(sources: Sources, dataset: str, row: int) -> float:
    """The stored scores are of a sample of the panel's variants, which few leads are in."""

    def computed() -> float:
        neighbours = sources.index.rows_between(*scoring_window(int(sources.index.places[row])))
        return score_of(sources.panel, row, neighbours)

    return sources.once(dataset, ("LD score", row), computed)
