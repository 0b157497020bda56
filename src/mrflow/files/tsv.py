"""mrflow's own tables: tab-separated, with a header, full precision, and NA for missing."""

from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.atomic import write_text

MISSING = "NA"
# These columns always hold a name, so NA there is a trait such as sodium.
_NEVER_MISSING = ("study", "exposure", "outcome")
# A spreadsheet would run such text as a formula. Signed numbers and intervals are left alone.
# Text that only gained apostrophes matches too, so that reading can always undo the escape.
_FORMULA = r"(?s)'*(?:[=@]|[-+].*[^-+\d\s.,()%e])"


def format_tsv(table: pl.DataFrame, *, header: bool = True) -> str:
    safe = table.with_columns(
        pl.col(pl.Float64).fill_nan(None), pl.col(pl.String).str.replace(f"^({_FORMULA})", "'$1")
    )
    return safe.write_csv(separator="\t", null_value=MISSING, include_header=header)


def write_tsv(table: pl.DataFrame, path: Path) -> None:
    write_text(path, format_tsv(table))


def read_tsv(path: Path, schema: pl.Schema) -> pl.DataFrame:
    """Read a table that `write_tsv` wrote. Nothing is guessed: `schema` gives each type."""
    remedy = "Delete it, and run the workflow again."
    try:
        text = pl.read_csv(
            path.read_bytes(), separator="\t", infer_schema=False, empty_string_is_null=False
        )
        return pl.DataFrame([_typed(text[name], dtype) for name, dtype in schema.items()])
    except pl.exceptions.PolarsError as error:
        cause = f"is not the table that mrflow wrote ({str(error).splitlines()[0]})"
        raise InputError(path, cause, remedy) from None


def _typed(column: pl.Series, dtype: pl.DataType) -> pl.Series:
    if dtype != pl.String or column.name not in _NEVER_MISSING:
        column = column.set(column == MISSING, None)
    if dtype == pl.String:
        return column.str.replace(f"^'({_FORMULA})", "$1")
    if dtype == pl.Boolean:
        return column.replace_strict({"true": True, "false": False}, return_dtype=pl.Boolean)
    return column.cast(dtype)
