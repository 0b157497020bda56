"""`mrflow.harmonise`."""

import numpy as np
import pandas as pd
import polars as pl

from mrflow.analysis.results import HeldResults, about_lone_table
from mrflow.analysis.warnings import file_warnings
from mrflow.errors import ArgumentError
from mrflow.instruments.attrition import funnel_lines
from mrflow.instruments.describe import describe_inputs, describe_instruments
from mrflow.instruments.frequencies import compare_frequencies
from mrflow.instruments.recipe import Recipe
from mrflow.instruments.select import sift
from mrflow.instruments.sources import Sources
from mrflow.notebook.frames import flat, held_gwas, warn
from mrflow.panel.store import Panel
from mrflow.runtime import few_threads, say
from mrflow.sumstats.store import HeldGwas

_PALINDROMES = ("infer", "same_strand", "drop")


def harmonise(
    exposure: pd.DataFrame,
    outcome: pd.DataFrame,
    *,
    selection: pd.DataFrame | None = None,
    palindromes: str = "infer",
) -> pd.DataFrame:
    """Join two GWAS, with every effect for the exposure's effect allele, as the workflow does.

    Args:
        exposure, outcome: with the columns of `read_gwas`. `p` will do for `mlog10p`.
        selection: a third GWAS, whose p-values are to choose the instruments.
        palindromes: "infer" (from frequencies), "same_strand" or "drop".

    Returns the columns of instruments.tsv, for every variant that can be aligned. Variants are
    matched by ID, or else by position and alleles if the builds agree. Those that are removed are
    counted on standard error, and a doubt about a file is a `MrflowWarning`.

    >>> import mrflow, pandas as pd
    >>> columns = ["snp", "effect_allele", "other_allele", "beta", "se"]
    >>> exposure = pd.DataFrame([["rs1", "A", "G", 0.2, 0.01]], columns=columns)
    >>> outcome = pd.DataFrame([["rs1", "G", "A", 0.1, 0.02]], columns=columns)
    >>> mrflow.harmonise(exposure, outcome)[["effect_allele", "beta_exposure", "beta_outcome"]]
      effect_allele  beta_exposure  beta_outcome
    0             A            0.2          -0.1
    """
    if palindromes not in _PALINDROMES:
        raise ArgumentError(f"palindromes must be one of {', '.join(_PALINDROMES)}")
    tables = {"exposure": flat(exposure, "exposure"), "outcome": flat(outcome, "outcome")}
    if selection is not None:
        tables["selection"] = flat(selection, "selection")
    gwas = {
        role: held_gwas(table, role, needs_effects=role != "selection").gwas
        for role, table in tables.items()
    }
    if len(exposure) and "other_allele" not in tables["exposure"].dropna(axis=1, how="all"):
        raise ArgumentError(
            "exposure: needs other_allele. Only the workflow has a panel to tell it."
        )
    recipe = Recipe(
        "exposure" if selection is None else "selection",  # Naming it sets no threshold.
        "exposure",
        "outcome",
        palindromes=palindromes,
        panel_build=exposure.attrs.get("build") or "unstated",
        ancestries={
            role: it.attrs["ancestry"] for role, it in tables.items() if it.attrs.get("ancestry")
        },
    )
    sources = Sources(
        gwas, _NoPanel(gwas["exposure"]), build=recipe.panel_build, threads=few_threads()
    )
    frequencies = compare_frequencies(sources, recipe)
    candidates = sift(recipe, sources, frequencies)
    rows = describe_instruments(candidates, candidates.one_per_site(), {}, frequencies)
    funnel = candidates.funnel.table().with_columns(
        pl.col("reason").str.replace("the LD panel", "the exposure")
    )
    say(*funnel_lines(funnel))
    inputs = describe_inputs(((role, role) for role in gwas), (), sources)
    if inputs["lost_to_build"].sum():
        remedy = "Give both rsIDs, or run the workflow, which can lift positions."
        warn([("genome_build", f"Variants with no rsID were lost: the builds differ. {remedy}")])
    found = {"instruments": rows, "funnel": funnel, "frequencies": frequencies}
    found["inputs"] = inputs.with_columns(lost_to_build=0)
    about = about_lone_table(ancestries=recipe.ancestries, conventional=selection is None)
    warn(file_warnings(HeldResults(found, about)))
    return rows.to_pandas()


class _NoPanel(Panel):
    """The exposure's variants stand in for a panel's, and have no genotypes."""

    def __init__(self, exposure: HeldGwas) -> None:
        self._exposure, self.people = exposure, 1
        self.variants = exposure.read("rsid", "chrom", "pos", "effect", "other")

    def filled(self, name: str) -> pl.DataFrame:
        return self._exposure.filled(name)

    def take(self, rows: np.ndarray, *columns: str) -> pl.DataFrame:
        return self._exposure.take(rows, *columns)

    def frequencies(self, rows: np.ndarray) -> np.ndarray:
        return np.full(len(rows), np.nan)
