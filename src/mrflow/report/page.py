"""report.html, which needs no network."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from mrflow.files.atomic import write_text
from mrflow.files.tsv import read_tsv
from mrflow.report import tables
from mrflow.report.accounts.base import Account
from mrflow.report.accounts.kinds import accounts_of
from mrflow.report.blocks import Picture, Table
from mrflow.report.checklist import strobe_checklist
from mrflow.report.figures.captions import CAPTIONS
from mrflow.report.methods import Citations
from mrflow.report.study import RouteResults
from mrflow.schemas import LDSC, WARNINGS
from mrflow.specification import DesignLayout

# Past this, each study's figures are linked. Embedded, 500 studies would make a page of 130 MB.
_MOST_EMBEDDED_STUDIES = 40


@dataclass(frozen=True)
class Additions:
    """What a project adds to the page beyond its studies, as the paper's does."""

    tables: list[Table] = field(default_factory=list)
    figures: list[Picture] = field(default_factory=list)
    highlights: list[Table] = field(default_factory=list)  # These tables go with the findings.
    score: str = ""
    score_tables: list[Table] = field(default_factory=list)


def write_page(
    results: RouteResults,
    *,
    additions: Additions | None = None,
    truth: Mapping[str, float | None] | None = None,
    failures: Sequence[str] = (),
    layout: DesignLayout | None = None,
    has_ld_score_figure: bool = False,
) -> None:
    """`failures` are the messages of the jobs that failed, whether or not a study needed them."""
    folder, cite = results.folder, Citations()
    warnings = read_tsv(folder / "warnings.tsv", WARNINGS)
    accounts = accounts_of(results, warnings, truth or {}, cite, layout or DesignLayout())
    checklist = strobe_checklist(results, accounts)  # It words every method, so all are now cited.
    additions = additions or Additions()
    figures, figures_note = list(additions.figures), ""
    if has_ld_score_figure and read_tsv(folder / "ldsc.tsv", LDSC).height:
        figures.insert(0, Picture("figures/ld_score.png", CAPTIONS["ld_score"]))
    elif has_ld_score_figure:
        figures_note = "LD score regression has no figure, because no pair of GWAS was regressed."
    page = _render(
        results,
        accounts,
        checklist,
        failures,
        additions=additions,
        figures=figures,
        figures_note=figures_note,
        references=cite.references,
    )
    write_text(folder / "report.html", page)


def _render(
    results: RouteResults,
    accounts: Sequence[Account],
    checklist: pl.DataFrame,
    failures: Sequence[str],
    **more: object,
) -> str:
    studies = [account for account in accounts if not account.stands_alone]
    compared = list(results.univariable.values())
    is_reproduction = any(study.is_reproduction for study in compared)
    if not is_reproduction:
        summary = tables.verdict_table(compared)
    else:  # A reproduction leads with the method that it reproduces.
        has_others = not all(study.is_reproduction for study in compared)
        sets = tables.distinct_sets(compared)
        summary = tables.summary_table(compared, sets, shows_corrected=has_others)
    overview = [summary.without_blanks(), Picture("figures/overview.png", CAPTIONS["overview"])]
    design = tables.dataset_table(results), tables.design_table(results)
    return template("report.html").render(
        results=results,
        studies=studies,
        is_reproduction=is_reproduction,
        # The studies that lead the page have their warnings beside their answers.
        warned=[study for study in studies if study.warnings() and not study.leads],
        standing_alone=[account for account in accounts if account.stands_alone],
        failures=_studies_by_failure(studies, failures),
        failure_heading=_failure_heading(studies, accounts),
        overview=overview if compared else [],
        design=[table.without_blanks() for table in design],
        checklist=checklist.rows(named=True),
        provenance=tables.provenance_tables(results.provenance),
        embeds=len(studies) <= _MOST_EMBEDDED_STUDIES,
        read_svg=lambda file: (results.folder / file).read_text("utf-8"),
        embed_png=lambda file: _data_address(results.folder / file),
        **more,
    )


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("mrflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def _data_address(file: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(file.read_bytes()).decode()}"


def _studies_by_failure(
    studies: Sequence[Account], failures: Sequence[str]
) -> dict[str, list[Account]]:
    """A failure has no studies if none needed the file, as with supplied LD scores."""
    found: dict[str, list[Account]] = {}
    for study in studies:
        if study.failure is not None:
            found.setdefault(study.failure, []).append(study)
    for message in failures:
        found.setdefault(" ".join(message.split()), [])
    return found


def _failure_heading(studies: Sequence[Account], accounts: Sequence[Account]) -> str:
    total, failed = len(studies), sum(study.failure is not None for study in studies)
    if failed == 0 and len(accounts) > total:
        return "Some work could not be done."
    if failed == 0:
        return "Every study was run, but other work could not be done."
    if total == 1:
        return "The study could not be run."
    if failed == total:
        return f"None of the {total:,} studies could be run."
    return f"{failed:,} of {total:,} studies could not be run."
