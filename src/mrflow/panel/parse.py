"""Parsing a panel once, from PLINK files, VCF, or an archive of PLINK files."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from mrflow import variants
from mrflow.errors import InputError
from mrflow.files.archives import is_archive, read_members
from mrflow.files.atomic import atomic
from mrflow.files.panel_paths import PLINK_SUFFIXES
from mrflow.files.stored import writing_stored
from mrflow.panel.genotypes import Block, to_words
from mrflow.panel.plink import read_plink


def parse_panel(
    files: Sequence[Path],
    variants_path: Path,
    genotypes_path: Path,
    *,
    member: str | None = None,
    sample_list: Path | None = None,
) -> dict[str, Any]:
    """Write the two files of a `Panel`, and return its counts."""
    counts = {"people": 0, "variants": 0, "unplaced": 0}
    with (
        writing_stored(variants_path) as writer,
        atomic(genotypes_path) as scratch,
        scratch.open("wb") as genotypes,
    ):
        for file in files:
            for block in _blocks(file, member, sample_list, scratch.parent):
                if counts["people"] not in (0, block.people):
                    cause = "has another number of people than the file before it"
                    raise InputError(file, cause, "Give a sample list of the people in all files.")
                rows = _encoded(block.variants)
                placed = ((rows["chrom"] > 0) & (rows["pos"] > 0)).fill_null(False)
                packed = block.packed if placed.all() else block.packed[placed.to_numpy()]
                writer.write(rows.filter(placed))
                genotypes.write(to_words(packed, block.people).data)
                counts["people"] = block.people
                counts["variants"] += len(packed)
                counts["unplaced"] += rows.height - len(packed)
        if not counts["variants"]:
            raise InputError(files[0], "has no variant on a chromosome", "Check the panel.")
        writer.facts = counts
    return counts


def _blocks(
    file: Path, member: str | None, sample_list: Path | None, scratch: Path
) -> Iterator[Block]:
    if file.suffix == ".bed":
        yield from read_plink(file, sample_list)
    elif file.suffix in PLINK_SUFFIXES:
        return
    elif is_archive(file):
        with TemporaryDirectory(dir=scratch, prefix=".unpacked-") as folder:
            yield from read_plink(_extract(file, member, Path(folder)), sample_list)
    else:
        from mrflow.panel.vcf import read_vcf

        yield from read_vcf(file, sample_list)


def _extract(archive: Path, prefix: str | None, folder: Path) -> Path:
    """Unpack one PLINK set and nothing else. Returns its .bed."""
    offered, taken = set(), []

    def wanted(name: str) -> bool:
        path = PurePosixPath(name)
        if path.suffix in PLINK_SUFFIXES:
            offered.add(path.stem)
        return path.suffix in PLINK_SUFFIXES and prefix in (
            None,
            path.stem,
            str(path.with_suffix("")),
        )

    for name, chunks in read_members(archive, wanted):
        taken.append(PurePosixPath(name).suffix)
        with (folder / f"panel{taken[-1]}").open("wb") as out:
            out.writelines(chunks)
    if sorted(taken) != list(PLINK_SUFFIXES):
        cause = f"does not hold exactly one PLINK set{f' named {prefix}' if prefix else ''}"
        raise InputError(
            archive,
            cause,
            "Set the panel's `member`, or --panel-member, to one of: "
            f"{', '.join(sorted(offered))}.",
        )
    return folder / "panel.bed"


def _encoded(rows: pl.DataFrame) -> pl.DataFrame:
    rsid, name = variants.encode_ids(rows["id"])
    return rows.select(
        rsid=rsid,
        name=name,
        chrom=variants.encode_chromosomes(rows["chrom"]),
        pos="pos",
        effect=variants.encode_alleles(rows["first"]),
        other=variants.encode_alleles(rows["second"]),
    )
