"""Reading LD scores in the layout of the ldsc program."""

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from mrflow import variants
from mrflow.errors import InputError
from mrflow.files.archives import read_chunks, read_members
from mrflow.files.columns import Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.text import as_text

# A plain number, so that the archive's 6_old is left out.
_NAME = re.compile(r"(?:^|[/.])(\d+)\.l2\.(ldscore(?:\.gz)?|M_5_50)$")
_COLUMNS = {"CHR": Kind.TEXT, "SNP": Kind.TEXT, "BP": Kind.WHOLE, "L2": Kind.NUMBER}
_REMEDY = "Give a folder or archive with N.l2.ldscore.gz and N.l2.M_5_50 for each chromosome."


def read_ld_scores(path: Path) -> tuple[pl.DataFrame, float]:
    """The variants as in a panel, with `ld`, and the number of common variants behind them."""
    tables: list[pl.DataFrame] = []
    counts = []
    for name, chunks in _files(path):
        blocks = as_text(path, chunks)
        if not name.endswith("M_5_50"):
            tables += _scores(path, name, blocks)
            continue
        try:
            counts.append(float(b"".join(blocks)))
        except ValueError:
            raise InputError(path, f"{name} is not one number", _REMEDY) from None
    scores = pl.concat(tables) if tables else pl.DataFrame({"chrom": []})
    if not counts or scores["chrom"].n_unique() != len(counts):
        raise InputError(path, "does not hold whole LD scores", _REMEDY)
    return scores.sort("chrom", "pos", maintain_order=True), sum(counts)


def _files(path: Path) -> Iterator[tuple[str, Iterator[bytes]]]:
    if path.is_dir():
        return (
            (file.name, read_chunks(file))
            for file in sorted(path.iterdir())
            if _NAME.search(file.name)
        )
    return read_members(path, lambda name: bool(_NAME.search(name)))


def _scores(path: Path, name: str, blocks: Iterator[bytes]) -> Iterator[pl.DataFrame]:
    table = DelimitedTable(path, blocks, _COLUMNS.__contains__)
    if not set(_COLUMNS) <= set(table.names):
        raise InputError(path, f"{name} lacks one of the columns {', '.join(_COLUMNS)}", _REMEDY)
    wanted = {column: (table.names.index(column), kind) for column, kind in _COLUMNS.items()}
    for batch in table.batches():
        rows, malformed = table.parse(batch, wanted)
        if malformed or rows["L2"].has_nulls():
            raise InputError(path, f"{name} has damaged rows", "Fetch it again.")
        rsid, other_id = variants.encode_ids(rows["SNP"])
        unknown = pl.lit(variants.UNKNOWN, pl.UInt8)
        chrom = variants.encode_chromosomes(rows["CHR"])
        yield rows.select(
            rsid=rsid, name=other_id, chrom=chrom, pos="BP", effect=unknown, other=unknown, ld="L2"
        )
