"""Converting a panel to its stored form, from PLINK 1 or 2 files, an archive of those, or VCF."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO, TypedDict

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.errors import InputError
from mrflow.files.archives import CHUNK_BYTES, is_archive, read_members
from mrflow.files.atomic import atomic
from mrflow.files.panel_paths import archived_set, has_prefix, plink_set, plink_suffix
from mrflow.files.stored import writing_stored
from mrflow.panel.genotypes import BED_MAGIC, Block, to_words
from mrflow.panel.readers import read_pgen, read_plink, read_vcf


class PanelCounts(TypedDict):
    """The people and variants of a panel, and the variants left out for having no position."""

    people: int
    variants: int
    unplaced: int
    not_found: int  # So many people of the sample list are not in the panel.


def parse_panel(
    files: Sequence[Path],
    variants_path: Path,
    genotypes_path: Path,
    *,
    member: str | None = None,
    sample_list: Path | None = None,
) -> PanelCounts:
    """Write the two files of a `Panel`, and return its counts.

    `files` may hold a set for each chromosome. `member` names one PLINK set within an archive, and
    `sample_list` is a file of the people to keep. One .bed file of which every person and variant
    is used is not copied. The panel then reads it where it lies, and `genotypes_path` is empty.
    """
    counts = PanelCounts(people=0, variants=0, unplaced=0, not_found=0)
    sets = [file for file in files if plink_suffix(file.name) in ("", ".bed", ".pgen")]
    bed = sets[0] if len(sets) == 1 and sets[0].suffix == ".bed" else None
    with (
        writing_stored(variants_path) as writer,
        atomic(genotypes_path) as scratch,
        scratch.open("wb") as genotypes,
    ):
        for file in files:
            for block in _read_blocks(file, files, member, sample_list, scratch.parent):
                if counts["people"] not in (0, block.people):
                    cause = "has a different number of people from the file before it"
                    raise InputError(
                        file, cause, "Set `samples` to a list of the people in every file."
                    )
                rows = _encode_variants(block.variants)
                placed = ((rows["chrom"] > 0) & (rows["pos"] > 0)).fill_null(False)
                if bed and not (block.is_as_in_bed and placed.all()):
                    _copy_first_rows(bed, counts["variants"], block.people, genotypes)
                    bed = None
                packed = block.packed if placed.all() else block.packed[placed.to_numpy()]
                writer.write(rows.filter(placed))
                if not bed:
                    genotypes.write(to_words(packed, block.people).data)
                counts["people"], counts["not_found"] = block.people, block.not_found
                counts["variants"] += len(packed)
                counts["unplaced"] += rows.height - len(packed)
        if not counts["variants"]:
            raise InputError(
                files[0],
                "has no variant with a known position",
                "Check its chromosomes and positions.",
            )
        writer.facts = {**counts, **({"bed": str(bed)} if bed else {})}
    return counts


def _copy_first_rows(bed: Path, count: int, people: int, target: BinaryIO) -> None:
    """Store the rows that were passed over, since the file cannot be used as it is after all."""
    width = -(-people // 4)
    step = max(1, CHUNK_BYTES // width)
    with bed.open("rb") as file:
        file.seek(len(BED_MAGIC))
        for start in range(0, count, step):
            packed = np.frombuffer(file.read(min(step, count - start) * width), np.uint8)
            target.write(to_words(packed.reshape(-1, width), people).data)


def _read_blocks(
    file: Path, files: Sequence[Path], member: str | None, sample_list: Path | None, scratch: Path
) -> Iterator[Block]:
    """Read one of `files` with the reader for its format. Archives are unpacked in `scratch`."""
    if file.suffix == ".bed":
        yield from read_plink(file, sample_list)
    elif file.suffix == ".pgen":
        # A .pvar and a .pvar.zst may both exist, and `files` says which was meant.
        packed = file.with_suffix(".pvar.zst")
        pgen, pvar, psam = plink_set(packed if packed in files else file)
        yield from read_pgen(pgen, pvar, psam, sample_list)
    elif plink_suffix(file.name):  # It is read along with its .bed or .pgen file.
        return
    elif is_archive(file):
        with TemporaryDirectory(dir=scratch, prefix=".unpacked-") as folder:
            unpacked = _extract_plink_set(file, member, Path(folder))
            try:
                yield from _read_blocks(unpacked[0], unpacked, None, sample_list, scratch)
            except InputError as error:  # Name the archive, since the folder is about to go.
                error.args = (str(error).replace(f"{folder}/", f"{file}: "),)
                raise
    else:
        yield from read_vcf(file, sample_list)


def _extract_plink_set(archive: Path, prefix: str | None, folder: Path) -> list[Path]:
    """Unpack only the PLINK files that have `prefix`, and return the three of one set."""
    names = []

    def wanted(name: str) -> bool:
        names.append(name)
        return has_prefix(name, prefix)

    for name, chunks in read_members(archive, wanted):
        with (folder / f"panel{plink_suffix(name)}").open("wb") as out:
            out.writelines(chunks)
    return [folder / f"panel{suffix}" for suffix in archived_set(archive, names, prefix)]


def _encode_variants(rows: pl.DataFrame) -> pl.DataFrame:
    """Convert a reader's text columns to the identity columns of a stored table."""
    rsid, name = variants.encode_ids(rows["id"])
    return rows.select(
        rsid=rsid,
        name=name,
        chrom=variants.encode_chromosomes(rows["chrom"]),
        pos="pos",
        effect=variants.encode_alleles(rows["first"]),
        other=variants.encode_alleles(rows["second"]),
    )
