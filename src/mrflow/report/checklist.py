"""The STROBE-MR checklist, filled in as far as a run can."""

from collections.abc import Mapping, Sequence
from importlib import resources

import polars as pl
import yaml

from mrflow.entries import DatasetEntry
from mrflow.report import words
from mrflow.report.accounts.base import Account
from mrflow.report.study import RouteResults
from mrflow.schemas import TEXT, schema
from mrflow.specification import StudyKind

CHECKLIST = schema(("item topic status from_the_run for_the_author", TEXT))
_MOST_SPELT_OUT, _MOST_NAMED = 4, 6  # With more studies, or more traits, an item only counts them.
_STANDING = {
    "assumptions": "Each instrument is taken to be associated with the exposure, to share no cause "
    "with the outcome, and to affect it only through the exposure, or the exposures of its study. "
    "Effects are taken to be linear. RAPS also allows for pleiotropy that averages zero, and for a "
    "few outliers. MR-Egger needs pleiotropy to be unrelated to an instrument's strength. The "
    "weighted median needs half of the weight to come from valid instruments, and the weighted "
    "mode needs the commonest ratio to do so.",
    "weights": "Variants were weighted by their effects in the exposure GWAS. Item 4c says how "
    "they were chosen, and item 11a where they are listed.",
    "missing": "A variant with no usable effect in a GWAS was left out, unless the methods name a "
    "proxy for it. Nothing was imputed. funnel.tsv counts the variants lost at each step.",
}
# Where there are too many studies to spell out, each fact is to be found in one of these places.
_PLACES = {
    "the sheet Findings of supplement.xlsx": ("methods", "answers", "doubts", "units", "checks"),
    "the sheet Instruments of supplement.xlsx": ("sizes", "instruments"),
    "the sheet Funnel of supplement.xlsx": ("exclusions",),
    "the sheet Estimates of supplement.xlsx": ("comparators", "agreement"),
    "the sheet Overlap of supplement.xlsx": ("overlap",),
    "the sheet Sensitivity of supplement.xlsx": ("tests", "direction"),
    "the folder figures/studies": ("plots", "further_plots"),
}


def strobe_checklist(results: RouteResults, accounts: Sequence[Account]) -> pl.DataFrame:
    known = _STANDING | _of_run(results) | _of_rows(accounts)
    items = resources.files("mrflow.report").joinpath("templates/strobe_mr.yaml").read_text("utf-8")
    rows = []
    for item in yaml.safe_load(items):
        found, left = known[item["run"]] if "run" in item else None, item.get("author")
        if not found and not left:
            left = "The run has nothing to say of this. Supply it, or say why it is absent."
        status = "open" if not found else "partly filled" if left else "filled"
        if found and results.is_simulated:
            found = f"{words.SIMULATED}. {found}"
        rows.append((item["item"], item["topic"], status, found or None, left))
    return pl.DataFrame(rows, CHECKLIST, orient="row")


def _of_run(results: RouteResults) -> dict[str, str]:
    studies, provenance = results.rows.values(), results.provenance
    exposures = _traits(
        [it for study in studies for it in study.exposure_labels.values()], "exposure"
    )
    outcomes = _traits([study.label_of("outcome") for study in studies], "outcome")
    versions = ", ".join(f"{name} {version}" for name, version in provenance.versions.items())
    rows = words.counted(len(studies), "row")
    multiplicity = f"The design has {rows}, and p-values are not adjusted across rows."
    if results.of_kind(StudyKind.SCREEN):
        multiplicity += " Within a screen, q-values are Benjamini and Hochberg's."
    return {
        "title": f"Draft: The effect of {exposures} on {outcomes}: a Mendelian randomization study",
        "aims": f"To estimate the causal effect of {exposures} on {outcomes}.",
        "sources": _sources(provenance.datasets),
        "multiplicity": multiplicity,
        "software": f"{versions}. provenance.json has every setting.",
        "availability": f"provenance.json has the address or path, and the SHA-256, of each of the "
        f"{len(provenance.inputs):,} input files. The instruments are in supplement.xlsx.",
    }


def _traits(labels: list[str], role: str) -> str:
    names = list(dict.fromkeys(labels))
    return words.listed(names) if len(names) <= _MOST_NAMED else f"{len(names):,} {role}s"


def _sources(datasets: Mapping[str, DatasetEntry]) -> str:
    if len(datasets) > _MOST_NAMED:
        return f"Summary statistics of the {len(datasets):,} GWAS in the sheet Datasets."
    described = []
    for name, entry in datasets.items():
        known = entry.get("citation"), entry.get("accession"), entry.get("ancestry")
        brackets = f" ({', '.join(filter(None, known))})" if any(known) else ""
        described.append(entry.get("label", name) + brackets)
    return f"Summary statistics of {words.listed(described)}." if described else ""


def _of_rows(accounts: Sequence[Account]) -> dict[str, str]:
    facts = [
        account.checklist_facts()
        | {
            "methods": account.methods(),
            "answers": " ".join(account.answers()),
            "doubts": " ".join([*account.reasons(), *account.limits()]),
        }
        for account in accounts
    ]

    def told(key: str, place: str) -> str:
        said = [
            (it.label, own[key]) for it, own in zip(accounts, facts, strict=True) if own.get(key)
        ]
        if len(said) > _MOST_SPELT_OUT:
            return f"For each of the {len(said):,} studies, see {place}."
        return " ".join(f"{label}: {text}" if len(accounts) > 1 else text for label, text in said)

    known = {key: told(key, place) for place, keys in _PLACES.items() for key in keys}
    return known | {"estimator": "The methods under item 4c name it." if known["methods"] else ""}
