"""What the page says of a screen."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from mrflow import __version__
from mrflow.analysis.names import CORRECTED
from mrflow.analysis.results import Fit
from mrflow.analysis.route_results import ScreenResults
from mrflow.project.design import member_entry
from mrflow.report import words
from mrflow.report.methods import RAPS
from mrflow.report.selection_methods import uncounted_selection_sentences
from mrflow.terms import ROLES

MOST_LISTED = 5000


def screen_section(screen: ScreenResults) -> dict[str, Any]:
    messages: dict[str, list[str]] = {}
    for name, message in screen.warnings.select("study", "message").rows():
        messages.setdefault(name, []).append(message)
    checks = screen.warnings.unique(["study", "check"])["check"].value_counts()
    listed = screen.members.head(MOST_LISTED).rows(named=True)
    return {
        "name": screen.name,
        "label": screen.label,
        "summary": words.screen_summary(screen),
        "checks": checks.sort("count", "check", descending=[True, False]).rows(),
        "members": [_member(screen, row, messages.get(row["study"], [])) for row in listed],
        "unlisted": screen.members.height - len(listed),
    }


def _member(screen: ScreenResults, row: Mapping[str, Any], messages: list[str]) -> dict[str, Any]:
    fit, scale = Fit.of(row), words.scale_named(row["scale"])
    return {
        "label": screen.label_of(row),
        "fit": fit,
        "measure": scale.name if fit.ok else "",
        "estimate": scale.interval(fit) if fit.ok else fit.status,
        "p": _small(fit.p) if fit.ok else "",
        "q": row["q"],
        "q_text": _small(row["q"]) if fit.ok else "",
        "checks": (row["warnings"] or "").replace(",", ", "),
        "warnings": messages,
        "own_row": own_row(screen, row) if row["study"] != screen.name else None,
    }


def _small(p: float) -> str:
    return f"{p:.2g}" if p > 1e-300 else "<1e-300"


def own_row(screen: ScreenResults, member: Mapping[str, Any]) -> tuple[str, str]:
    """What to add to datasets.yaml, and a header and a row of the design, to study it in full."""
    given = screen.about["row"] | {"exclude": ",".join(screen.about["exclude"])}
    cells = {"study": _as_name(member["study"])} | {role: given[role] or "NA" for role in ROLES}
    given |= {"region": member["region"], "label": None, "notes": None}
    cells |= {key: it for key, it in given.items() if key not in cells and it not in (None, "")}
    entries = {}
    for role, entry in screen.about["families"].items():
        cells[role] = _as_name(f"{given[role]}.{member[role]}")
        entries[cells[role]] = member_entry(entry, member[role])
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text = yaml.dump(entries, Dumper=dumper, sort_keys=False, allow_unicode=True)
    return text, "\t".join(cells) + "\n" + "\t".join(map(str, cells.values()))


def _as_name(text: str) -> str:
    """With no dot, so that it cannot be a member's own name."""
    return re.sub(r"[^A-Za-z0-9_-]+", "_", text)[:100]


def screen_methods(screen: ScreenResults) -> str:
    about, members = screen.about, screen.members
    exposure, outcome = (
        f"each of {members[role].n_unique():,} traits of {label}"
        if role in about["families"]
        else label
        for role in ("exposure", "outcome")
        for label in [about["labels"][role]]
    )
    sentences = [
        f"We estimated the effect of {exposure} on {outcome} by two-sample Mendelian "
        f"randomization, using mrflow {__version__}.",
        *uncounted_selection_sentences(about),
        f"With one instrument the estimate is the Wald ratio, and with more it is {RAPS} "
        f"({CORRECTED}), whose interval is normal within one locus and Student's t otherwise.",
    ]
    if about["error_correlation"] is not None:
        sentences.append(
            "We took the correlation of exposure and outcome errors to be "
            f"{about['error_correlation']:g}."
        )
    elif about["is_measured"]:
        sentences.append(
            "Where the GWAS were genome-wide, we measured the overlap of exposure and outcome by "
            "LD score regression [8], and allowed for any that was found."
        )
    sentences += [
        "No GWAS was split, so winner's curse, and any overlap with the selection GWAS, were not "
        "corrected for.",
        f"q-values are Benjamini and Hochberg's, over the {members['p'].count():,} members that "
        "had an estimate.",
    ]
    return " ".join(sentences)
