"""supplement.xlsx: the tables that a journal asks for. No text in it can become a formula."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import polars as pl
from xlsxwriter import Workbook

from mrflow.files.atomic import atomic
from mrflow.files.tsv import read_tsv, write_tsv
from mrflow.report import tables, words
from mrflow.report.accounts.base import Account
from mrflow.report.accounts.kinds import accounts_of, merged_tables
from mrflow.report.checklist import strobe_checklist
from mrflow.report.methods import Citations
from mrflow.report.study import RouteResults
from mrflow.schemas import WARNINGS
from mrflow.specification import DesignLayout

MOST_ROWS = 100_000  # A longer sheet would take minutes to write, and to open.
_WIDEST, _NUMBER_WIDTH = 70, 12
_SLOPES = (
    "`beta` is the slope in the units of the GWAS, such as log odds. `estimate` is the `measure`, "
    "for the change in the exposure that `per` gives."
)
_SHEET_NAMES = {"estimates": "Results by method"}
# A row of these sheets is empty if it has no value in this column.
_VALUES = {"Estimates": "beta", "Multivariable": "beta", "Sensitivity": "value"}
# The accounts give the rows of these sheets.
_CAPTIONS = {
    "Main estimates": f"The estimate to quote, of each study of one exposure. {_SLOPES}",
    "Estimates": f"Every method on every set of instruments. {_SLOPES}",
    "Multivariable": f"The direct effect of each exposure. {_SLOPES}",
    "Pooling": f"Each outcome GWAS's own estimate, and the pooled one. {_SLOPES}",
    "Mediation": "The parts of each effect, as slopes in the units of the GWAS.",
    "Screens": f"The main estimate and q-value of each pair in a screen. {_SLOPES}",
    "Colocalisation": (
        "The posteriors of each pair of signals. `h3` is that of distinct variants, and `h4` that "
        "of a shared one. The conditional method decides wherever it was run."
    ),
    "Instruments": (
        "Each instrument's effects, all for its effect allele, with its F statistic and the share "
        "of the exposure's variance that it explains (`r2`)."
    ),
    "Screen instruments": "The same for each pair in a screen, with each one's F statistic.",
    "Corrected instruments": (
        "The corrected estimate's instruments, where they or their errors are not those of the "
        "other methods. `share` is each one's part of the information."
    ),
    "Corrected leave one out": "That estimate without each instrument, or without its region.",
    "Sensitivity": "Instrument strength, and tests of pleiotropy and of direction.",
    "Outliers": "MR-PRESSO's test of each significant instrument, where its global test rejected.",
    "Leave one out": "The RAPS slope without each instrument, and its shift in standard errors.",
    "Ivw leave one out": "The same for IVW, where that is the main estimate.",
    "Overlap": "The correlation of errors between each two GWAS, and what was done about it.",
    "Funnel": "Attrition: how many variants each step of selection removed.",
}


class Sheet(NamedTuple):
    name: str
    caption: str
    rows: pl.DataFrame


def write_supplement(results: RouteResults) -> None:
    """Write the workbook, and the checklist that is also one of its sheets."""
    folder, cite = results.folder, Citations()
    warnings = read_tsv(folder / "warnings.tsv", WARNINGS)
    accounts = accounts_of(results, warnings, {}, cite, DesignLayout())
    checklist = strobe_checklist(results, accounts)  # It words every method, so all are now cited.
    write_tsv(checklist, folder / "strobe_mr.tsv")
    sheets = supplement_sheets(
        results, accounts, warnings=warnings, checklist=checklist, references=cite.references
    )
    write_workbook(sheets, folder / "supplement.xlsx", is_simulated=results.is_simulated)


def supplement_sheets(
    results: RouteResults,
    accounts: Sequence[Account],
    *,
    warnings: pl.DataFrame,
    checklist: pl.DataFrame,
    references: Sequence[str],
) -> Iterator[Sheet]:
    findings = [
        {
            "study": account.name,
            "label": account.label,
            "verdict": "; ".join(account.verdicts()) or None,
            "finding": " ".join(account.answers()),
            "reasons for doubt": "\n".join(account.reasons()) or None,
            "limits": " ".join(account.limits()) or None,
            "methods": account.methods(),
        }
        for account in accounts
    ]
    caption = "Each study's verdict and answer, and how it was reached."
    yield Sheet("Findings", caption, pl.DataFrame(findings, infer_schema_length=None))
    for table in (
        tables.dataset_table(results),
        tables.design_table(results),
        *merged_tables(accounts, ["estimates"]),
    ):
        yield Sheet(
            _SHEET_NAMES.get(table.name, table.name.capitalize()), table.caption(), table.frame()
        )
    of_accounts = [account.sheets() for account in accounts]
    for name, caption in _CAPTIONS.items():
        if parts := [sheets[name] for sheets in of_accounts if name in sheets]:
            yield Sheet(name, caption, _informative(name, pl.concat(parts, how="diagonal_relaxed")))
    yield Sheet("Warnings", "What the checks found.", warnings)
    yield Sheet("STROBE-MR", "The checklist, with the author's own items left open.", checklist)
    numbered = pl.DataFrame({"reference": references}).with_row_index("number", 1)
    yield Sheet("References", "Those that the methods cite.", numbered)
    for table in tables.provenance_tables(results.provenance):
        yield Sheet(table.title, f"From provenance.json: {table.title.lower()}.", table.frame())


def _informative(name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Leave out the rows that are empty, and those that another set of instruments repeats."""
    if name == "Funnel":
        return rows.filter((pl.col("removed") > 0) | (pl.col("step") == "start"))
    if name not in _VALUES:
        return rows
    return rows.drop_nulls(_VALUES[name]).unique(
        pl.exclude("instruments"), keep="first", maintain_order=True
    )


def write_workbook(sheets: Iterable[Sheet], path: Path, *, is_simulated: bool) -> None:
    """A first sheet lists the others. A sheet or a column with no values is left out."""
    filled, contents = [sheet for sheet in sheets if sheet.rows.height], []
    for number, (name, caption, rows) in enumerate(filled, 1):
        if rows.height > MOST_ROWS:
            caption += (
                f" Only the first {MOST_ROWS:,} of {rows.height:,} rows: the TSV files have all."
            )
        contents.append({"table": f"S{number}", "sheet": name, "holds": caption.replace("`", "'")})
    options = {"constant_memory": True, "nan_inf_to_errors": True}
    with atomic(path) as scratch, Workbook(scratch, options) as book:
        for name, _, rows in (Sheet("Contents", "", pl.DataFrame(contents)), *filled):
            rows = rows.with_columns(pl.col(pl.Boolean).cast(pl.String))
            rows = rows.head(MOST_ROWS).fill_nan(None).select(it.name for it in rows if it.count())
            _fill(book, name, rows.with_columns(data=pl.lit("simulated")) if is_simulated else rows)


def _fill(book: Workbook, name: str, rows: pl.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    for at, column in enumerate(rows):
        is_text = column.dtype == pl.String
        width = max(map(words.width_of, column.drop_nulls().unique())) if is_text else _NUMBER_WIDTH
        # With the prefix, text such as =1+1 stays text even if its cell is edited.
        look = {"valign": "top", "text_wrap": width > _WIDEST, "quote_prefix": is_text}
        width = min(max(width, words.width_of(column.name)), _WIDEST) + 2
        sheet.set_column(at, at, width, book.add_format(look))
        sheet.write_string(0, at, column.name, book.add_format({"bold": True}))
    as_format = cache(lambda form: book.add_format({"valign": "top", "num_format": form}))
    for number, row in enumerate(rows.iter_rows(), 1):
        for at, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(number, at, value)
            elif value is not None:
                sheet.write_number(number, at, value, as_format(_number_format(value)))


def _number_format(value: float) -> str:
    """It shows about three digits, and the cell keeps them all."""
    if value % 1 == 0:
        return "0"
    size = abs(value)
    return (
        "0.00E+00" if size < 0.001 else "0.0000" if size < 0.1 else "0.000" if size < 10 else "0.0"
    )
