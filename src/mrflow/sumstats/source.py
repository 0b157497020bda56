"""Opening a GWAS as one table, whether it is one file or one for each chromosome."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import polars as pl

from mrflow.errors import InputError
from mrflow.files.archives import Member, read_parts
from mrflow.files.columns import ColumnSource, ParquetTable, Wanted
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.patterns import is_pattern, matching_files
from mrflow.files.text import as_text, text_blocks

_TEXT_BYTES = 1 << 20
_SMALL_ARCHIVE_BYTES = 16 << 20

_REQUIRED = ("ES", "SE", "LP")
_OPTIONAL = ("AF", "SS", "NS", "NC")
_BLOCK_RECORDS = 2000


class Undecided(InputError):
    """The start of a file does not show whether it can be used."""


class FirstRows:
    def __init__(self) -> None:
        self.is_cut = False  # Whether rows may have been left unread.
        self.is_finished = False  # Whether the start of every file has been read.

    def parts(self, file: Path, member: str | None) -> Iterator[Member]:
        for part in read_parts(file, member):
            yield part
            # The next member of a tar is reached only by unpacking all of this one.
            if file.stat().st_size > _SMALL_ARCHIVE_BYTES and not zipfile.is_zipfile(file):
                self.is_cut = True
                return

    def blocks(self, text: Iterator[bytes]) -> Iterator[bytes]:
        size = 0
        for block in text:
            yield block
            size += len(block)
            if size >= _TEXT_BYTES:
                self.is_cut = True
                return

    def batches(self, table: ColumnSource) -> Iterator[Any]:
        """Text is already limited by `blocks`, but Parquet is not."""
        for number, batch in enumerate(table.batches()):
            if number and not isinstance(batch, bytes):
                self.is_cut = True
                return
            yield batch


class Batch(NamedTuple):
    part: str  # The name of its file.
    table: ColumnSource
    rows: Any


def gwas_files(path: Path) -> Sequence[Path]:
    """The files that a path stands for. Reading a plain path says best what is wrong with it."""
    if not is_pattern(str(path)):
        return [path]
    if files := matching_files(path):
        return files
    raise InputError(path, "matches no file", "Check the path.")


class StackedTables:
    """Several tables with the same columns, as one column source. Each is opened in its turn."""

    def __init__(
        self,
        files: Sequence[Path],
        member: str | None,
        is_known: Callable[[str], bool],
        limit: FirstRows | None = None,
    ) -> None:
        self._limit = limit
        parts = limit.parts if limit else read_parts
        self._tables = (
            (
                str(file if name == file.name else file / name),
                _open_table(file, chunks, is_known, limit),
            )
            for file in files
            for name, chunks in parts(file, member)
        )
        name, first = next(self._tables)
        self.path, self.names = first.path, first.names
        self.sample = Batch(name, first, first.sample)

    def batches(self) -> Iterator[Batch]:
        for name, table in chain([(self.sample.part, self.sample.table)], self._tables):
            if sorted(map(name_key, table.names)) != sorted(map(name_key, self.names)):
                cause = f"{name} does not have the columns of {self.sample.part}"
                remedy = "Give `path` and `member` that match only the files of one GWAS."
                raise InputError(table.path, cause, remedy)
            batches = self._limit.batches(table) if self._limit else table.batches()
            yield from (Batch(name, table, rows) for rows in batches)
        if self._limit:
            self._limit.is_finished = True

    def parse(self, batch: Batch, wanted: Wanted) -> tuple[pl.DataFrame, int]:
        if batch.table.names != self.names:
            keys = [name_key(name) for name in batch.table.names]
            wanted = {
                role: (keys.index(name_key(self.names[at])), kind)
                for role, (at, kind) in wanted.items()
            }
        return batch.table.parse(batch.rows, wanted)


def _open_table(
    path: Path, chunks: Iterator[bytes], is_known: Callable[[str], bool], limit: FirstRows | None
) -> ColumnSource:
    head = next(chunks, b"")
    if head.startswith(b"PAR1"):
        return ParquetTable(path)
    blocks = None if head.startswith(b"BCF\x02") else as_text(path, chain([head], chunks))
    if limit:
        blocks = limit.blocks(blocks or _bcf_as_text(path))
    first = next(blocks, b"") if blocks else b""
    if blocks is None or first[:16].lower() == b"##fileformat=vcf":
        blocks = _vcf_as_table(path, blocks and chain([first], blocks))
    else:
        blocks = chain([first], blocks)
    return DelimitedTable(path, blocks, is_known)


def _vcf_as_table(path: Path, text: Iterator[bytes] | None) -> Iterator[bytes]:
    """Blocks of tab-separated text with a header. `text` is None for BCF."""
    import pysam.bcftools  # pysam is slow to import, and seldom needed.

    with TemporaryDirectory(prefix="mrflow-") as scratch:
        source = path if text is None else _with_exact_numbers(text, Path(scratch, "gwas.vcf"))
        table = Path(scratch, "gwas.tsv")
        try:
            names, query = _query_for(path, source)
            arguments = ("-u", "-f", query, "-o", str(table), str(source.absolute()))
            pysam.bcftools.query(*arguments, catch_stdout=False)
        except (pysam.SamtoolsError, OSError, ValueError) as error:
            raise _invalid_vcf(path, error) from None
        blocks = text_blocks(table)
        yield "\t".join(names).encode() + b"\n" + next(blocks, b"")
        yield from blocks


def _bcf_as_text(path: Path) -> Iterator[bytes]:
    """Blocks of VCF. Slower than bcftools, but it can be stopped early."""
    import pysam

    try:
        with path.open("rb") as file, pysam.VariantFile(file) as bcf:
            yield str(bcf.header).encode()
            while block := "".join(map(str, islice(bcf, _BLOCK_RECORDS))):
                yield block.encode()
    except (OSError, ValueError) as error:
        raise _invalid_vcf(path, error) from None


def _invalid_vcf(path: Path, error: Exception) -> InputError:
    cause = f"is not valid VCF ({str(error).strip()[-300:]})"
    return InputError(path, cause, "Check it with bcftools, or fetch it again.")


def _with_exact_numbers(text: Iterator[bytes], copy: Path) -> Path:
    """Declare the numbers as strings: htslib would round them to six digits."""
    with copy.open("wb") as out:
        for block in text:
            if block.startswith(b"#"):
                block = re.sub(rb"(?m)^(##FORMAT=<.*?Type=)(Float|Integer)", rb"\1String", block)
            out.write(re.sub(rb"\n\n+", b"\n", block) if b"\n\n" in block else block)
    return copy


def _query_for(path: Path, source: Path) -> tuple[list[str], str]:
    import pysam

    with pysam.VariantFile(str(source)) as vcf:
        formats, traits = set(vcf.header.formats), list(vcf.header.samples)
        has_rsid = "RSID" in vcf.header.info
    if not formats >= {"ES", "SE"}:
        raise InputError(path, "is a VCF with no ES and SE fields", "Give a GWAS-VCF file.")
    if not traits:
        raise InputError(path, "is a VCF with no trait's column", "Give a GWAS-VCF file.")
    fields = {name: f"%{name}" for name in ("CHROM", "POS", "ID", "REF", "ALT")}
    if has_rsid:
        fields["RSID"] = "%INFO/RSID"
    for name in (*_REQUIRED, *(name for name in _OPTIONAL if name in formats)):
        fields[name] = f"%{name}"
    fields["trait"] = "%SAMPLE"
    return list(fields), "[" + "\\t".join(fields.values()) + "\\n]"  # A row for each trait.
