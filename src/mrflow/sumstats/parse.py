"""This module parses a GWAS once, into a stored table that every study reuses.

A GWAS that names variants only by position can be given rsIDs on the way, from a variant file such
as the Neale lab's.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.entries import Reading
from mrflow.errors import InputError
from mrflow.files.columns import Kind, Wanted
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.stored import Stored, writing_stored
from mrflow.files.text import text_blocks
from mrflow.sumstats.reader import GwasReader
from mrflow.sumstats.summary import Summary
from mrflow.terms import CHROMOSOME_SPAN

_COLUMNS = {
    "chr": Kind.TEXT,
    "pos": Kind.WHOLE,
    "ref": Kind.TEXT,
    "alt": Kind.TEXT,
    "rsid": Kind.TEXT,
}


def parse_gwas(
    source: Path | Sequence[Path],
    target: Path,
    entry: Reading,
    *,
    rsids: Path | None = None,
    threads: int = 1,
    p_only: bool = False,
) -> Summary:
    """Parse a GWAS into the file `target`, and return the summary that is stored with it.

    `rsids` is a file that `parse_rsids` wrote. `GwasReader` describes the other arguments.
    """
    reader = GwasReader(source, entry, threads=threads, p_only=p_only)
    lookup = RsidLookup(rsids) if rsids else None
    with writing_stored(target) as writer:
        for batch in reader:
            writer.write((lookup.apply(batch) if lookup else batch)[reader.stored_columns])
        writer.facts = reader.summary.facts()
    return reader.summary


def open_variant_file(source: Path) -> tuple[DelimitedTable, Wanted]:
    """Return a variant file's table and the columns to read, or raise if it lacks any."""
    table = DelimitedTable(source, text_blocks(source), lambda name: name_key(name) in _COLUMNS)
    keys = [name_key(name) for name in table.names]
    if absent := [name for name in _COLUMNS if name not in keys]:
        cause = f"lacks the columns {', '.join(absent)}"
        raise InputError(source, cause, "Give a variant file with chr, pos, ref, alt and rsid.")
    return table, {name: (keys.index(name), kind) for name, kind in _COLUMNS.items()}


def parse_rsids(source: Path, target: Path) -> None:
    """Store the rsID of each single-base variant of a variant file, for `RsidLookup`."""
    table, wanted = open_variant_file(source)
    with writing_stored(target) as writer:
        for batch in table.batches():
            rows = table.parse(batch, wanted)[0]
            rows = rows.select(
                "pos",
                chrom=variants.encode_chromosomes(rows["chr"]),
                effect=variants.encode_alleles(rows["alt"]),
                other=variants.encode_alleles(rows["ref"]),
                rsid=variants.encode_ids(rows["rsid"])[0],
            )
            writer.write(rows.select("rsid", key=_variant_key()).drop_nulls())


class RsidLookup:
    """This finds rsIDs by position and alleles, in a file that `parse_rsids` wrote."""

    def __init__(self, path: Path) -> None:
        table = Stored(path).read("key", "rsid")
        if not table["key"].is_sorted():
            table = table.sort("key", "rsid")
        self._keys, self._rsids = table["key"].to_numpy(), table["rsid"].to_numpy()

    def apply(self, gwas: pl.DataFrame) -> pl.DataFrame:
        """Fill the missing rsIDs of a batch. The effect allele must be the variant file's `alt`."""
        if len(self._keys) == 0:
            return gwas
        keys = gwas.select(_variant_key().fill_null(-1)).to_series().to_numpy()
        at = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        found = pl.when(pl.Series(self._keys[at] == keys)).then(pl.Series(self._rsids[at]))
        named = gwas.with_columns(rsid=pl.coalesce("rsid", found))
        return named.with_columns(name=pl.when(pl.col("rsid").is_null()).then("name"))


def _variant_key() -> pl.Expr:
    """Return one integer for a variant's position and alleles.

    It is null for indels, which their codes do not tell apart and which are never instruments.
    """
    chrom, pos, other, effect = (
        pl.col(name).cast(pl.Int64) for name in ("chrom", "pos", "other", "effect")
    )
    single_bases = (other != variants.NOT_A_BASE) & (effect != variants.NOT_A_BASE)
    return pl.when(single_bases).then(((chrom * CHROMOSOME_SPAN + pos) * 8 + other) * 8 + effect)
