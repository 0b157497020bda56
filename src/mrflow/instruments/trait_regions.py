"""Reading a family's table of `trait chrom start end`, which keeps each trait to its own region."""

from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.text import text_blocks
from mrflow.project.regions import MalformedRegion, parse_region
from mrflow.variants import encode_chromosomes

_COLUMNS = {
    "trait": (Kind.TEXT, ("trait",)),
    "chrom": (Kind.TEXT, ("chrom", "chr", "chromosome")),
    "start": (Kind.COUNT, ("start",)),
    "end": (Kind.COUNT, ("end", "stop")),
}
_KNOWN = {name for _, names in _COLUMNS.values() for name in names}
_REMEDY = "Give a table with the columns trait, chrom, start and end, in base pairs."


def read_regions(path: Path) -> dict[str, str]:
    """Return each trait's regions, written as `region` is. A trait on a loose contig has none."""
    table = DelimitedTable(path, text_blocks(path), lambda name: name_key(name) in _KNOWN)
    keys, wanted = [name_key(name) for name in table.names], {}
    for column, (kind, names) in _COLUMNS.items():
        found = [at for at, key in enumerate(keys) if key in names]
        if len(found) != 1:
            raise InputError(path, f"has {len(found) or 'no'} columns for {column}", _REMEDY)
        wanted[column] = found[0], kind

    regions: dict[str, dict[str, None]] = {}
    for batch in table.batches():
        rows, malformed = table.parse(batch, wanted)
        if malformed:
            raise InputError(path, "has a row with the wrong number of cells", _REMEDY)
        rows = rows.select(*_COLUMNS, code=encode_chromosomes(rows["chrom"])).fill_nan(None)
        for trait, chrom, start, end, code in rows.filter(pl.col("trait") != "trait").iter_rows():
            if chrom is None or start is None or end is None or start % 1 or end % 1:
                cause = f"the row of {trait} lacks a chromosome, or a whole start and end"
                raise InputError(path, cause, _REMEDY)
            try:
                # A window around a gene can begin before its chromosome does.
                region = code and parse_region(f"{code}:{max(start, 0):.0f}-{end:.0f}")
            except MalformedRegion as error:
                raise InputError(path, f"in the row of {trait}, {error}", _REMEDY) from None
            if region:
                regions.setdefault(trait, {})[str(region)] = None
    return {trait: " ".join(own) for trait, own in regions.items()}
