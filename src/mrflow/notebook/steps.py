"""The public functions that run the workflow's steps on pandas DataFrames."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import pandas as pd
import polars as pl

from mrflow.analysis.checks import check_selection, in_order
from mrflow.analysis.pipeline import analyse_table
from mrflow.entries import DatasetEntry
from mrflow.errors import ArgumentError
from mrflow.files.frames import FrameTable
from mrflow.instruments.attrition import attrition_lines
from mrflow.instruments.leads import lead_variants, require_leads
from mrflow.instruments.select import harmonise_all
from mrflow.instruments.sources import Sources
from mrflow.notebook.frames import checked_frame, held_gwas, warn
from mrflow.notebook.panels import parsed_panel
from mrflow.project.families import is_family
from mrflow.project.schema import validated
from mrflow.results.findings.of_data import PeopleNotFound
from mrflow.runtime import few_threads, say
from mrflow.specification import Specification, listed_methods
from mrflow.sumstats.reader import GwasReader, readable_batches
from mrflow.terms import GENOME_WIDE_P, ROUNDING, UNSTATED_BUILD

_WORKFLOW_ONLY = ("url", "accession", "rsids", "regions")


def read_gwas(path: str | Path, **entry: Any) -> pd.DataFrame:
    """Read a GWAS file as the workflow does.

    Args:
        path: a local file, or several with `{chrom}` or `*`.
        entry: the keys of an entry of datasets.yaml, such as `columns`, `where`, `member` and `n`.

    Returns the columns snp, chrom, pos, effect_allele, other_allele, eaf, beta, se, mlog10p and n.
    `attrs` has its `build`, `scale` and `ancestry`, or None. What was detected and dropped goes to
    standard error. A file that cannot be read raises a `MrflowError`, with the remedy.

    >>> import mrflow
    >>> ldl = mrflow.read_gwas("ldl.tsv", scale="continuous")
    >>> ldl[["snp", "effect_allele", "other_allele", "beta"]].head(1)
           snp effect_allele other_allele      beta
    0  rs14957             C            T -0.020691
    """
    checked = local_entry(entry | {"path": path}, "read_gwas")
    reader = GwasReader(Path(checked["path"]), checked, threads=few_threads())
    table = pl.concat(readable_batches(reader, say)).cast({"pos": pl.Int64, "n": pl.Float64})
    frame, summary = table.to_pandas(), reader.summary
    frame.attrs = {
        "build": summary.build,
        "scale": summary.scale,
        "ancestry": checked.get("ancestry"),
    }
    return frame


def local_entry(entry: Mapping[str, Any], caller: str) -> DatasetEntry:
    """Check the entry of one trait's local file."""
    given = {key: value for key, value in entry.items() if value is not None}
    given["path"] = str(Path(entry["path"]).expanduser())
    checked = cast(DatasetEntry, validated(given, "dataset", caller))
    if unusable := [key for key in _WORKFLOW_ONLY if key in checked]:
        raise ArgumentError(f"{caller}: `{unusable[0]}` is for the workflow. Leave it out.")
    if is_family(checked):
        raise ArgumentError(
            f"{caller}: reads one trait. Choose its rows with `where`, or give its own file."
        )
    return checked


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
    tables = {
        "exposure": checked_frame(exposure, "exposure"),
        "outcome": checked_frame(outcome, "outcome"),
    }
    if selection is not None:
        tables["selection"] = checked_frame(selection, "selection")
    gwas = {
        role: held_gwas(table, role, needs_effects=role != "selection").gwas
        for role, table in tables.items()
    }
    if len(exposure) and "other_allele" not in tables["exposure"].dropna(axis=1, how="all"):
        raise ArgumentError("exposure: needs other_allele. Add it, or use mrflow.analyse.")
    specification = Specification(
        selections=() if selection is None else ("selection",),
        palindromes=palindromes,
        panel_build=None,
        ancestries={
            role: it.attrs["ancestry"] for role, it in tables.items() if it.attrs.get("ancestry")
        },
    )
    build = exposure.attrs.get("build") or UNSTATED_BUILD
    sources = Sources(gwas, gwas["exposure"], build=build, threads=few_threads())
    harmonised = harmonise_all(specification, sources)
    say(*attrition_lines(harmonised.funnel))
    warn(in_order(check_selection(specification, harmonised)))
    return harmonised.instruments.to_pandas()


def clump(
    table: pd.DataFrame,
    panel: str | Path,
    *,
    r2: float = 0.001,
    kb: float = 10_000,
    max_p: float | None = None,
    samples: str | Path | None = None,
    member: str | None = None,
) -> pd.DataFrame:
    """Keep the lead variant of each clump, strongest first, as the workflow does.

    Args:
        table: from `read_gwas` or `harmonise`. IDs and `p` or `mlog10p` are enough.
        panel: the prefix of PLINK files, or a VCF or BCF. `{chrom}` stands for each chromosome.
        r2, kb: a variant is removed if its r² with a more significant lead variant, within `kb`
            kilobases, is over `r2`.
        max_p: the p-value threshold of lead variants. By default there is none, but it is 5e-8
            for a table that `harmonise` made without a `selection` GWAS.
        samples: a file that lists the people of the panel to use.
        member: the PLINK set inside an archive.

    A harmonised table gains the panel's frequencies. Removed rows are counted on standard error.

    >>> import mrflow
    >>> leads = mrflow.clump(mrflow.read_gwas("ldl.tsv"), "panel", max_p=5e-8)
    >>> leads["mlog10p"].is_monotonic_decreasing and bool(leads["mlog10p"].min() > 7.3)
    True
    """
    if not (0 < r2 < 1 and kb > 0 and (max_p is None or 0 < max_p <= 1)):
        raise ArgumentError("r2 and max_p must lie between 0 and 1, and kb must be positive")
    rows, columns = checked_frame(table, "table"), {}
    if is_harmonised := "mlog10p_selection" in rows.columns:
        columns = {role: f"{role}_selection" for role in ("mlog10p", "beta", "se")}
        if max_p is None and rows["mlog10p_selection"].equals(rows.get("mlog10p_exposure")):
            max_p = GENOME_WIDE_P
    gwas, kept = held_gwas(rows, "table", needs_effects=False, columns=columns)
    least = -math.log10(max_p or 1) - ROUNDING
    with parsed_panel(panel, samples, member) as parsed:
        if parsed.not_found:
            warn([PeopleNotFound(parsed.not_found, parsed.people)])
        leads, funnel = lead_variants(
            gwas, parsed, r2=r2, kb=kb, least=least, threads=few_threads()
        )
    say(*attrition_lines(funnel))
    if len(table):
        require_leads(funnel, "table", str(panel))
    chosen = table.iloc[kept[leads["row"].to_numpy()]]
    return chosen.assign(eaf_panel=leads["eaf_panel"].to_numpy()) if is_harmonised else chosen


def estimate(
    table: pd.DataFrame,
    *,
    correlation: Any = None,
    exposures: Sequence[str] | None = None,
    tukey: bool = False,
    extra_methods: Sequence[str] | str = (),
    resamples: int = 1000,
    seed: int = 1,
    study: str = "study",
) -> pd.DataFrame:
    """Run every estimator on harmonised, clumped instruments, as the workflow does.

    Args:
        table: from `harmonise` and `clump`, or any ready table, such as one of TwoSampleMR's.
        correlation: of the exposure and outcome errors, where the samples overlap. It may be a
            matrix with the outcome last, or a DataFrame or file that is labelled with the traits.
        exposures: for multivariable MR, which columns beta_NAME and se_NAME to use. By default
            all, if there are several.
        tukey: whether RAPS (the robust adjusted profile score) is also fitted with Tukey's loss.
        extra_methods: any of "cml" and "contamination_mixture".
        resamples, seed: the number of draws in each bootstrap or simulation, and their seed.
        study: the name in the column `study`.

    Returns the rows of estimates.tsv, or with several exposures those of multivariable.tsv. Each
    of the workflow's warnings is a `MrflowWarning`. A table of instruments is not enough to
    measure sample overlap, or to correct for winner's curse or LD. For those, use `analyse`.

    >>> import mrflow
    >>> ldl, stroke = mrflow.read_gwas("ldl.tsv"), mrflow.read_gwas("stroke.tsv")
    >>> fits = mrflow.estimate(mrflow.clump(mrflow.harmonise(ldl, stroke), "panel"))
    >>> fits.query("method == 'raps_corrected'")["beta"].round(1).tolist()
    [0.4]
    """
    if isinstance(exposures, str):
        exposures = [name.strip() for name in exposures.split(",")]
    results = analyse_table(
        FrameTable(Path("table"), checked_frame(table, "table")),
        study,
        Specification(
            tukey=tukey, resamples=resamples, seed=seed, extra_methods=listed_methods(extra_methods)
        ),
        exposures=exposures,
        correlation=correlation,
    )
    estimates = []
    for result in results:
        warn(result.facts.findings, "" if result.name == study else result.name)
        estimates.append(result.estimates())
    return pl.concat(estimates).to_pandas()
