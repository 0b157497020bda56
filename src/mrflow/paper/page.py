"""What the report says about the reproduction."""

from pathlib import Path

import polars as pl

from mrflow.files.tsv import read_tsv
from mrflow.paper.catalogue import FIGURES
from mrflow.paper.schemas import SCORECARD
from mrflow.paper.scorecard import NOT_COMPUTED
from mrflow.report import words
from mrflow.report.blocks import Picture, Table
from mrflow.report.page import Additions
from mrflow.report.study import RouteResults
from mrflow.specification import Origin

_VERDICTS = {"match": "Match", "monte_carlo": "Within Monte Carlo error", "differs": "Differ"}


def paper_additions(
    results: RouteResults, tables: list[Table], scorecard: Path | None
) -> Additions:
    figures = [Picture(f"figures/{name}.png", caption) for name, caption in FIGURES.items()]
    if scorecard is None:
        return Additions(tables, figures)
    rows = read_tsv(scorecard, SCORECARD)
    match, near, differ = ((rows["verdict"] == verdict).sum() for verdict in _VERDICTS)
    missing = rows.filter(verdict=NOT_COMPUTED)
    if missing.is_empty():
        rest = f"and {differ:,} differ"
    else:
        rest = f"{differ:,} differ, and {missing.height:,} were not computed because a study failed"
    score = (
        f"Of the {rows.height:,} numbers that Zhao et al. computed, {match:,} match to the printed "
        f"digits, {near:,} lie within Monte Carlo error, {rest}."
    )
    if any(study.specification.origin is Origin.DEPOSIT for study in results.rows.values()):
        score += (
            " For BMI and CAD-CAD, they used two GWAS releases that the table of datasets does not"
            " name: UK Biobank round 1, and the 2013 Metabochip study of CAD."
        )
    else:
        score += (
            " These instruments were selected afresh from the GWAS, so small differences are "
            "expected."
        )
    details = (_by_table(rows), _not_matching(rows), _not_computed(missing))
    filled = [table for table in details if table.sections]
    highlights = [table for table in tables if table.name == "hdl_cetp"]
    others = [table for table in tables if table not in highlights]
    return Additions(others, figures, highlights, score, filled)


def _by_table(rows: pl.DataFrame) -> Table:
    verdicts = dict(_VERDICTS)
    if NOT_COMPUTED in rows["verdict"]:
        verdicts[NOT_COMPUTED] = "Not computed"
    table = Table(
        "score",
        "The comparison, table by table",
        ["Table", "Numbers", *verdicts.values()],
        "scorecard.tsv has every number.",
    )
    for part in rows.partition_by("table", maintain_order=True):
        table.add(
            part["table"][0],
            str(part.height),
            *(str((part["verdict"] == verdict).sum()) for verdict in verdicts),
        )
    return table


def _not_computed(missing: pl.DataFrame) -> Table:
    table = Table("not_computed", "The numbers that were not computed", ["Cause", "Numbers"])
    for cause, count in missing.group_by("note", maintain_order=True).len().rows():
        table.add(cause, str(count))
    return table


def _not_matching(rows: pl.DataFrame) -> Table:
    header = ["Study", "Instruments", "Method", "Quantity"]
    header += ["Printed", "Computed", "Difference in SE"]
    table = Table("differences", "The numbers that differ, by cause", header, text_columns=4)
    for part in rows.filter(verdict="differs").partition_by("note", maintain_order=True):
        table.section(part["note"][0][0].upper() + part["note"][0][1:])
        for row in part.iter_rows(named=True):
            computed = words.ABSENT if row["computed"] is None else f"{row['computed']:.5g}"
            names = (
                row[key] or "" for key in ("study", "instruments", "method", "quantity", "printed")
            )
            table.add(*names, computed, words.number(row["difference_in_se"], 2))
    return table
