"""The cells of supplement.xlsx."""

import math

import openpyxl
import polars as pl

from mrflow.report.workbook import Sheet, write_workbook


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    texts = [
        "=1+1",
        "-2+3",
        "@SUM(A1)",
        "#N/A",
        "007",
        "低密度コレステロール",
        "a\x07b",
        "<r>a</r>",
        "_x0041_",
        "+1",
    ]
    rows = pl.DataFrame({"=text": texts, "p": [1e-300, math.nan] * 5, "none": None})
    sheets = [Sheet("Full", "", rows), Sheet("Empty", "", rows.clear())]
    write_workbook(sheets, tmp_path / "book.xlsx", is_simulated=False)
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames == ["Contents", "Full"]
    text, numbers = book["Full"].columns
    assert {cell.data_type for cell in text} == {"s"}
    assert text[1].quotePrefix
    assert [openpyxl.utils.escape.unescape(cell.value) for cell in text] == ["=text", *texts]
    assert [cell.value for cell in numbers[:3]] == ["p", 1e-300, None]
