"""The public function that colocalises two GWAS in a region."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from mrflow.analysis.colocalisation import colocalise_loci, doubts_of
from mrflow.errors import ArgumentError
from mrflow.instruments.frequencies import compare_frequencies
from mrflow.instruments.regional import Locus, extent_of, loci_of_region
from mrflow.instruments.sources import Sources
from mrflow.notebook.frames import checked_frame, held_gwas, warn
from mrflow.notebook.panels import parsed_panel
from mrflow.notebook.steps import read_gwas
from mrflow.project.regions import REGION_FORM, MalformedRegion
from mrflow.project.schema import validated
from mrflow.report.colocalisation import colocalisation_summary, variants_used
from mrflow.results.findings.of_data import PeopleNotFound
from mrflow.runtime import few_threads, say
from mrflow.specification import ColocPriors, Specification
from mrflow.terms import LOCUS_BP, UNSTATED_BUILD


def colocalise(
    exposure: pd.DataFrame | str | Path,
    outcome: pd.DataFrame | str | Path,
    panel: str | Path | None = None,
    *,
    region: str | None = None,
    p1: float = ColocPriors.p1,
    p2: float = ColocPriors.p2,
    p12: float = ColocPriors.p12,
    exposure_scale: str | None = None,
    outcome_scale: str | None = None,
    exposure_sd: float | None = None,
    outcome_sd: float | None = None,
    samples: str | Path | None = None,
    member: str | None = None,
    study: str = "study",
) -> pd.DataFrame:
    """Test whether two traits have the same causal variant in a region, as the workflow does.

    Args:
        exposure, outcome: each a GWAS file, or a table with the columns of `read_gwas`. They must
            have all the region's variants, and not only the hits.
        panel: an LD panel, as for `clump`. It lets a trait have several signals. Without one,
            mrflow cannot conclude that the causal variants are distinct.
        region: such as "1:55000000-56000000". It is not needed if the exposure spans under 5 Mb.
        p1, p2, p12: the prior chance that a variant is causal for the exposure alone, the outcome
            alone, or both.
        exposure_scale, outcome_scale: "log_odds" for a disease, unless `read_gwas` knew that.
        exposure_sd, outcome_sd: a quantitative trait's SD. By default it is estimated from the
            columns `n` and `eaf`, or else taken to be 1.
        samples, member: as for `clump`.
        study: the name in the column `study`.

    Returns the rows of coloc.tsv. The variants that were used are counted on standard error, with
    the reason for an inconclusive result. The methods are those of Giambartolomei et al. (2014) and
    Wallace (2020). mrflow adds to the second an allowance of its own for a small panel.

    >>> import mrflow
    >>> rows = mrflow.colocalise("ldl.tsv", "stroke.tsv", region="1:1-5000000")
    >>> rows[["method", "conclusion"]].values.tolist()
    [['abf', 'inconclusive']]
    """
    settings = validated({"coloc": {"p1": p1, "p2": p2, "p12": p12}}, "config", "colocalise")
    entries = {
        "exposure": _entry("exposure", scale=exposure_scale, sd=exposure_sd),
        "outcome": _entry("outcome", scale=outcome_scale, sd=outcome_sd),
    }
    tables = {
        role: _frame(given, role, entries[role].get("scale"))
        for role, given in (("exposure", exposure), ("outcome", outcome))
    }
    specification = Specification(
        region=region,
        coloc=ColocPriors(**settings["coloc"]),
        sds={role: entry["sd"] for role, entry in entries.items() if "sd" in entry},
    )
    gwas = {role: held_gwas(table, role, needs_effects=True).gwas for role, table in tables.items()}
    with ExitStack() as stack:
        parsed = stack.enter_context(parsed_panel(panel, samples, member)) if panel else None
        if parsed and parsed.not_found:
            warn([PeopleNotFound(parsed.not_found, parsed.people)])
        build = (
            UNSTATED_BUILD if parsed else tables["exposure"].attrs.get("build") or UNSTATED_BUILD
        )
        sources = Sources(gwas, parsed or gwas["exposure"], build=build, threads=few_threads())
        frequencies = compare_frequencies(sources, specification, specification.roles)
        weights = dict.fromkeys(_loci(region, sources), 1.0)
        found, results = colocalise_loci(study, specification, sources, frequencies, weights)
    assert found is not None, "every locus gets a conclusion"
    say(*map(variants_used, found.loci), colocalisation_summary(found, specification.coloc))
    if found.gap:
        say(found.gap.message)
    warn(doubts_of(found))
    return results["coloc"].to_pandas()


def _entry(role: str, **keys: object) -> dict[str, Any]:
    given = {key: value for key, value in keys.items() if value is not None}
    return validated(given | {"path": role}, "dataset", "colocalise", f"{role}: ")


def _frame(given: pd.DataFrame | str | Path, role: str, scale: str | None) -> pd.DataFrame:
    if isinstance(given, str | Path):
        return read_gwas(given, scale=scale)
    table = checked_frame(given, role).copy(deep=False)
    table.attrs = table.attrs | {"scale": scale or table.attrs.get("scale")}
    return table


def _loci(region: str | None, sources: Sources) -> list[Locus]:
    widest = f"{LOCUS_BP // 1_000_000} Mb"
    if region is None:
        if (extent := extent_of(sources, "exposure")) is None:
            raise ArgumentError(
                f"exposure: spans more than one locus of {widest}. Give a `region`."
            )
        return [extent]
    try:
        loci = loci_of_region(region)
    except MalformedRegion as error:
        raise ArgumentError(f"region: {error}. {REGION_FORM}") from None
    if not loci:
        raise ArgumentError(f"region: each interval may span at most {widest}. {REGION_FORM}")
    return loci
