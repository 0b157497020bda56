"""Instruments for several exposures: clumped on the smallest selection p, and for one allele."""

from dataclasses import replace

import polars as pl

from mrflow.instruments.describe import describe_inputs, describe_instruments
from mrflow.instruments.filters import remove_absent
from mrflow.instruments.frequencies import compare_frequencies
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.select import align_outcome, conclude, sift
from mrflow.instruments.sources import Sources
from mrflow.multivariable.smallest_p import smallest_p
from mrflow.multivariable.table import JointSelection


def select_jointly(recipe: Recipe, sources: Sources, *, threads: int = 1) -> JointSelection:
    """The recipe's exposure and selection are lists. Effects are for the first's effect allele."""
    (first, *others), selectors = recipe.exposure.split(","), recipe.selector.split(",")
    roles = [("selection", name) for name in selectors if recipe.selection]
    roles += [*(("exposure", name) for name in (first, *others)), ("outcome", recipe.outcome)]
    inputs = describe_inputs(roles, recipe.exclude, sources)
    if len(selectors) > 1:
        sources = sources.with_located(recipe.selector, smallest_p(sources, selectors))
    recipe = replace(recipe, selection=recipe.selector, exposure=first, steiger_filter=False)
    frequencies = compare_frequencies(sources, recipe)
    candidates = sift(recipe, sources, frequencies)

    # Each further exposure is aligned to the first as the outcome was.
    aligned = {}
    for name in others:
        sources.gwas[name].require_effects()
        aligned[name] = facing = candidates.facing(name)
        remove_absent(facing, "exposure", name, facing.outcome_rows < 0)
        align_outcome(facing, compare_frequencies(sources, facing.recipe), f" (in {name})")

    selection, leads = conclude(candidates, frequencies, threads)
    each = {first: replace(selection, inputs=inputs)}
    for name, facing in aligned.items():
        own = describe_instruments(facing, leads, {}, frequencies).select(pl.col("^.*_outcome$"))
        own = own.rename(lambda column: column.replace("_outcome", "_exposure"))
        each[name] = replace(
            each[first],
            instruments=selection.instruments.with_columns(own),
            frequencies=compare_frequencies(sources, replace(recipe, exposure=name)),
        )
    return JointSelection(each)
