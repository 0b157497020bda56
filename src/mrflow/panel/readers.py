"""Reading a panel's genotypes from PLINK 1, PLINK 2 and VCF files.

Each reader yields `Block`s for the people in the sample list, or for everyone if there is no list.
A site with several ALT alleles gives one variant for each, in which the carriers of any other ALT
allele are missing.
"""

import mmap
import os
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pgenlib
import polars as pl
import pyarrow as pa

from mrflow.errors import InputError
from mrflow.files.archives import CHUNK_BYTES
from mrflow.files.columns import Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.text import as_text, read_text, text_blocks
from mrflow.panel.genotypes import (
    BED_MAGIC,
    BY_ALT_COUNT,
    MISSING,
    Block,
    codes_for_alts,
    pack,
    unpack,
)
from mrflow.panel.people import People, chosen_founders, chosen_people

_BIM_COLUMNS = {
    "chrom": (0, Kind.TEXT),
    "id": (1, Kind.TEXT),
    "pos": (3, Kind.WHOLE),
    "first": (4, Kind.TEXT),
    "second": (5, Kind.TEXT),
}
_BED_BLOCK_BYTES = 16 << 20


def read_plink(bed: Path, sample_list: Path | None) -> Iterator[Block]:
    """Read the founders of a PLINK 1 set, whose .bim and .fam files lie beside `bed`."""
    bim, fam = bed.with_suffix(".bim"), bed.with_suffix(".fam")
    keep, not_found = _fam_founders(fam, sample_list)
    width = -(-len(keep) // 4)
    mismatch = InputError(
        bed,
        f"is not the size that {bim.name} and {fam.name} imply",
        "Use the three files of one set.",
    )
    with bed.open("rb") as file:
        if file.read(len(BED_MAGIC)) != BED_MAGIC:
            raise InputError(
                bed, "is not a variant-major .bed file", "Write it with plink --make-bed."
            )
        start, size = file.tell(), bed.stat().st_size
        for rows in _bim_rows(bim):
            for variants in rows.iter_slices(max(1, _BED_BLOCK_BYTES // width)):
                if start + (count := variants.height * width) > size:
                    raise mismatch
                # The genotypes are mapped and not read, because the caller may not need them.
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                packed = np.frombuffer(mapped, np.uint8, count, start).reshape(-1, width)
                start += count
                if not keep.all():
                    packed = pack(unpack(packed)[:, np.flatnonzero(keep)])
                yield Block(variants, packed, int(keep.sum()), not_found, bool(keep.all()))
    if start != size:
        raise mismatch


def _without_absent_alleles(variants: pl.DataFrame) -> pl.DataFrame:
    """Make null the 0 that PLINK writes for an allele that nobody carries."""
    return variants.with_columns(
        pl.when(pl.col(name) != "0").then(name) for name in ("first", "second")
    )


def _fam_founders(fam: Path, sample_list: Path | None) -> People:
    """Choose the people of a .fam file."""
    rows = [fields for line in read_text(fam).split("\n") if (fields := line.split())]
    if not rows or any(len(row) < 6 for row in rows):
        raise InputError(fam, "does not have six fields on every line", "Give a PLINK .fam file.")
    parents = [(row[2], row[3]) for row in rows]
    return chosen_founders(fam, [row[1] for row in rows], parents, sample_list)


def _bim_rows(bim: Path) -> Iterator[pl.DataFrame]:
    table = DelimitedTable.without_header(bim, text_blocks(bim), width=6)
    for batch in table.batches():
        rows, malformed = table.parse(batch, _BIM_COLUMNS)
        if malformed:
            raise InputError(
                bim, "does not have six fields on every line", "Give a PLINK .bim file."
            )
        yield _without_absent_alleles(rows)


_BLOCK_CALLS = 4 << 20
_MAX_ALLELES = 255
_FAM_COLUMNS = ["FID", "IID", "PAT", "MAT", "SEX"]
_PSAM_REMEDY = "Give the .psam file as plink2 --make-pgen wrote it."
# This table turns pgenlib's count of ALT alleles, as a byte, into a code. A missing call is -9.
_PGEN_CODES = bytes(BY_ALT_COUNT).ljust(256, bytes([MISSING]))


def read_pgen(pgen: Path, pvar: Path, psam: Path, sample_list: Path | None) -> Iterator[Block]:
    """Read the founders of a PLINK 2 set. Only hard calls are used, and not dosages or phase."""
    keep, not_found = _psam_founders(psam, sample_list)
    people = int(keep.sum())
    offsets = _allele_offsets(pvar)
    site_count = len(offsets) - 1
    try:
        with pgenlib.PgenReader(
            os.fsencode(pgen),
            raw_sample_ct=len(keep),
            variant_ct=site_count,
            sample_subset=np.flatnonzero(keep).astype(np.uint32),
            # Without offsets, pgenlib refuses a .pgen file with alleles that the .pvar file lacks.
            allele_idx_offsets=offsets if offsets[-1] > 2 * site_count else None,
        ) as reader:
            start = 0
            for rows in pvar_rows(pvar):
                for sites in rows.iter_slices(max(1, _BLOCK_CALLS // people)):
                    codes = _pgen_codes(
                        reader, start, sites["second"].list.len().to_numpy(), people
                    )
                    variants = _without_absent_alleles(sites.explode("second"))
                    yield Block(variants, pack(codes), people, not_found)
                    start += sites.height
    except RuntimeError as error:
        said = error.args[0]
        detail = said.decode(errors="replace") if isinstance(said, bytes) else str(said)
        raise InputError(
            pgen,
            f"is damaged, or is not of the {site_count:,} variants in {pvar.name} and the "
            f"{len(keep):,} people in {psam.name} (pgenlib: {detail.strip().rstrip('.')})",
            "Use the three whole files of one set.",
        ) from None


def _pgen_codes(
    reader: pgenlib.PgenReader, start: int, alts: np.ndarray, people: int
) -> np.ndarray:
    """Return a row of codes for each ALT allele of the sites from `start` on.

    `alts` gives the number of ALT alleles at each site.
    """
    counts = np.empty((len(alts), people), dtype=np.int8)
    reader.read_range(start, start + len(alts), counts)
    codes = np.frombuffer(counts.tobytes().translate(_PGEN_CODES), np.uint8).reshape(counts.shape)
    several = np.flatnonzero(alts > 1)
    if not several.size:
        return codes
    calls = np.empty((len(several), 2 * people), dtype=np.int32)
    reader.read_alleles_list((start + several).astype(np.uint32), calls)
    pairs = calls.reshape(-1, people, 2).swapaxes(1, 2).repeat(alts[several], axis=0)
    numbers = np.concatenate([np.arange(1, count + 1) for count in alts[several]])
    codes = codes.repeat(alts, axis=0)
    codes[(alts > 1).repeat(alts)] = codes_for_alts(pairs, numbers)
    return codes


def _allele_offsets(pvar: Path) -> np.ndarray:
    """Return how many alleles come before each site, which a .pgen file does not record."""
    alleles = pl.concat([rows["second"].list.len() + 1 for rows in pvar_rows(pvar)]).to_numpy()
    if not alleles.size:
        raise InputError(pvar, "has no variants", "Check the panel.")
    if alleles.max() > _MAX_ALLELES:
        cause = f"has a site with more than {_MAX_ALLELES} alleles, which no .pgen file can hold"
        raise InputError(pvar, cause, "Use the three files of one set.")
    offsets = np.zeros(len(alleles) + 1, dtype=np.uintp)
    np.cumsum(alleles, out=offsets[1:])
    return offsets


def _psam_founders(psam: Path, sample_list: Path | None) -> People:
    """Choose the people of a .psam file."""
    names, rows = None, []
    for line in read_text(psam).split("\n"):
        fields = line.split()
        if fields and fields[0].upper() in ("#FID", "#IID"):
            names = line.strip().upper().removeprefix("#").split()
        elif fields and not fields[0].startswith("#"):
            rows.append(fields)
    if names is None:  # A file with no header has the columns of a .fam file.
        names = _FAM_COLUMNS
        if not rows or len(rows[0]) < len(names):
            raise InputError(psam, "has no header line that starts with #FID or #IID", _PSAM_REMEDY)
    if "IID" not in names:
        raise InputError(psam, "has no column IID", _PSAM_REMEDY)
    if short := next((row for row in rows if len(row) < len(names)), None):
        cause = f"the line '{' '.join(short)[:80]}' has fewer than {len(names)} fields"
        raise InputError(psam, cause, _PSAM_REMEDY)
    people = [dict(zip(names, row, strict=False)) for row in rows]
    parents = [(person.get("PAT", "0"), person.get("MAT", "0")) for person in people]
    return chosen_founders(psam, [person["IID"] for person in people], parents, sample_list)


_PVAR_COLUMNS = ("CHROM", "ID", "POS", "ALT", "REF")
# With no header, the columns are those of a .bim file, in which CM is optional.
_UNHEADED_PVAR_COLUMNS = {5: list(_PVAR_COLUMNS), 6: ["CHROM", "ID", "CM", "POS", "ALT", "REF"]}
_NO_PVAR_HEADER = "has no header line that starts with #CHROM"
_PVAR_REMEDY = "Give the .pvar file as plink2 --make-pgen wrote it."


def pvar_rows(pvar: Path) -> Iterator[pl.DataFrame]:
    """Yield the sites of a .pvar or .pvar.zst file in batches.

    The columns are `chrom`, `id`, `pos`, `first` (REF) and `second` (a list of the ALT alleles).
    """
    blocks = as_text(pvar, _zstd_chunks(pvar)) if pvar.suffix == ".zst" else text_blocks(pvar)
    names, rest = _read_pvar_header(pvar, blocks)
    for block in chain([rest], blocks):
        yield _parse_pvar_lines(pvar, block.decode(), names)


def _read_pvar_header(pvar: Path, blocks: Iterator[bytes]) -> tuple[list[str], bytes]:
    """Return the column names, and the rest of the block in which they were found."""
    for block in blocks:
        start = 0
        for line in block.splitlines(keepends=True):
            fields = line.decode().upper().split()
            if fields and fields[0] == "#CHROM":
                names = ["CHROM", *fields[1:]]
                if absent := [name for name in _PVAR_COLUMNS if name not in names]:
                    raise InputError(pvar, f"has no column {absent[0]}", _PVAR_REMEDY)
                return names, block[start + len(line) :]
            if fields and not fields[0].startswith("#"):
                if len(fields) not in _UNHEADED_PVAR_COLUMNS or not fields[-3].isdigit():
                    raise InputError(pvar, _NO_PVAR_HEADER, _PVAR_REMEDY)
                return _UNHEADED_PVAR_COLUMNS[len(fields)], block[start:]
            start += len(line)
    raise InputError(pvar, _NO_PVAR_HEADER, _PVAR_REMEDY)


def _parse_pvar_lines(pvar: Path, text: str, names: list[str]) -> pl.DataFrame:
    lines = pl.Series("line", text.split("\n")).str.strip_chars()
    lines = lines.filter(lines != "")
    gaps = len(names) - 1
    if " " in text or "\t\t" in text:
        # Any run of blanks separates fields, unless tabs alone do so: INFO may hold spaces.
        tabbed = lines.str.replace_all(r" *\t[ \t]*", "\t")
        spaced = lines.str.replace_all(r"[ \t]+", "\t")
        lines = tabbed.zip_with(tabbed.str.count_matches("\t", literal=True) == gaps, spaced)
    columns = {name: names.index(name) for name in _PVAR_COLUMNS}
    fields = lines.str.split_exact("\t", max(columns.values())).struct.unnest()
    cells = fields.select(pl.nth(index).alias(name) for name, index in columns.items())
    rows = cells.select(
        chrom="CHROM",
        id="ID",
        pos=pl.col("POS").cast(pl.UInt32, strict=False),
        first="REF",
        second=pl.col("ALT").str.split(","),
    )
    faulty = rows.select(pl.any_horizontal(pl.all().is_null())).to_series()
    faulty |= lines.str.count_matches("\t", literal=True) != gaps
    if faulty.any():
        line = " ".join(lines.filter(faulty)[0].split())[:80]
        cause = f"the line '{line}' does not fit the columns {' '.join(names)}"
        raise InputError(pvar, cause, _PVAR_REMEDY)
    return rows


def _zstd_chunks(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file, pa.CompressedInputStream(file, "zstd") as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise InputError(path, f"cannot be unpacked ({error})", "Fetch it again.") from None


_VCF_BLOCK_RECORDS = 5000
_VCF_SCHEMA = {
    "chrom": pl.String,
    "id": pl.String,
    "pos": pl.UInt32,
    "first": pl.String,
    "second": pl.String,
}


def read_vcf(path: Path, sample_list: Path | None) -> Iterator[Block]:
    """Read the GT field of a VCF or BCF file."""
    import pysam  # It is slow to import, and only VCF needs it.

    try:
        # Pass an open file, since htslib would take some file names for URLs.
        with path.open("rb") as file, pysam.VariantFile(file) as vcf:
            people = list(vcf.header.samples)
            if not people or "GT" not in vcf.header.formats:
                raise InputError(path, "holds no genotypes", "Give a VCF with a GT field.")
            keep, not_found = chosen_people(path, people, sample_list)
            if not keep.all():
                vcf.subset_samples(
                    [person for person, kept in zip(people, keep, strict=True) if kept]
                )
            count = int(keep.sum())
            records = min(_VCF_BLOCK_RECORDS, max(1, _BLOCK_CALLS // count))
            while lines := [str(record) for record in islice(vcf, records)]:
                yield _parse_vcf_lines(lines, count)._replace(not_found=not_found)
    except (OSError, ValueError, NotImplementedError) as error:
        remedy = "Give a whole VCF (plain or bgzip) or BCF."
        raise InputError(path, f"cannot be read as VCF ({error})", remedy) from None


def _parse_vcf_lines(lines: list[str], people: int) -> Block:
    variants, calls, alts = [], [], []
    for line in lines:
        chrom, pos, ids, ref, alt, _, _, _, keys, samples = line.split("\t", 9)
        call = _parse_vcf_calls(keys, samples, people)
        for number, allele in enumerate(alt.split(","), 1):
            variants.append((chrom, ids, int(pos), ref, allele))
            calls.append(call)
            alts.append(number)
    codes = codes_for_alts(np.array(calls), np.array(alts))
    return Block(pl.DataFrame(variants, schema=_VCF_SCHEMA, orient="row"), pack(codes), people)


def _parse_vcf_calls(keys: str, samples: str, people: int) -> np.ndarray:
    """Return one site's allele numbers, with a row for each haplotype.

    A missing allele is negative, and a haploid call counts twice.
    """
    # Most lines hold only calls such as 0|1, whose digits can be read by their positions.
    if keys == "GT" and len(samples) == 4 * people and samples[3:-1:4] == "\t" * (people - 1):
        return np.frombuffer(samples[::2].encode(), np.int8).reshape(-1, 2).T - ord("0")
    if not keys.startswith("GT"):
        return np.full((2, people), -1, dtype=np.int8)
    calls = [re.split("[/|]", cell.partition(":")[0].strip()) for cell in samples.split("\t")]
    numbers = [[int(call[at]) if call[at].isdigit() else -1 for call in calls] for at in (0, -1)]
    return np.array(numbers).clip(max=127).astype(np.int8)
