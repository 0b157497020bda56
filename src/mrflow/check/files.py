"""Quick checks of every kind of input but a GWAS. Each raises an InputError if it fails."""

import os
import re
import tarfile
import zipfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mrflow.entries import PanelEntry
from mrflow.errors import InputError
from mrflow.files.archives import is_archive, read_chunks, read_members
from mrflow.files.panel_paths import archived_set, plink_set, plink_suffix
from mrflow.files.text import text_blocks
from mrflow.instruments.ready import open_ready, read_columns, read_one_ready
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.panel.readers import pvar_rows, read_pgen, read_plink, read_vcf
from mrflow.sumstats.source import Undecided

_REACH_BYTES = 128 << 20


class Listing(NamedTuple):
    names: list[str]
    is_whole: bool


def listing(archive: Path) -> Listing:
    """List an archive. A tar has no index, so its list ends where reading on would be slow."""
    names: list[str] = []
    try:
        if zipfile.is_zipfile(archive):
            with zipfile.ZipFile(archive) as index:
                return Listing(index.namelist(), is_whole=True)
        with tarfile.open(archive, "r|*") as tar:
            for item in tar:
                if item.isfile():
                    names.append(item.name)
                if item.offset_data + item.size > _REACH_BYTES:
                    return Listing(names, is_whole=False)
    except (tarfile.TarError, zipfile.BadZipFile, EOFError, OSError):
        # mrflow's own reader knows more kinds of packing, and explains damage.
        names = [name for name, _ in read_members(archive, lambda name: True)]
    return Listing(names, is_whole=True)


_SMALL_BYTES = 32 << 20  # If the lists of variants are no larger, they are read whole.
_BED_HEADER_BYTES = 3


def check_panel(files: Sequence[Path], entry: PanelEntry) -> None:
    samples = Path(entry["samples"]).expanduser() if "samples" in entry else None
    if samples and not os.path.isfile(samples):  # noqa: PTH113  Its own check reports it.
        samples = None
    lists = [file for file in files if file.suffix in (".bim", ".pvar", ".zst")]
    is_small = sum(file.stat().st_size for file in lists) < _SMALL_BYTES
    for file in files:
        if file.suffix == ".bed":
            _check_bed(file, samples, is_small=is_small)
        elif file.suffix == ".pgen":
            packed = file.with_suffix(".pvar.zst")
            _check_pgen(plink_set(packed if packed in files else file), samples, is_small=is_small)
        elif plink_suffix(file.name):
            continue
        elif is_archive(file):
            _check_archive(file, entry.get("member"))
        else:
            _require_variants(file, next(read_vcf(file, samples), None))


def _check_bed(bed: Path, samples: Path | None, *, is_small: bool) -> None:
    _require_variants(bed, next(read_plink(bed, samples), None))
    bim, fam = bed.with_suffix(".bim"), bed.with_suffix(".fam")
    bytes_a_variant = -(-_line_count(fam) // 4)
    variants, spare = divmod(bed.stat().st_size - _BED_HEADER_BYTES, bytes_a_variant)
    if spare or (is_small and variants != _line_count(bim)):
        cause = f"is not the size that {bim.name} and {fam.name} imply"
        raise InputError(bed, cause, "Use the three files of one set.")


def _check_pgen(files: Sequence[Path], samples: Path | None, *, is_small: bool) -> None:
    pgen, pvar, psam = files
    with pgen.open("rb") as stream:
        if stream.read(2) != b"\x6c\x1b":
            raise InputError(pgen, "is not a .pgen file", "Write it with plink2 --make-pgen.")
    if is_small:  # Its reader goes through the whole .pvar first.
        next(read_pgen(pgen, pvar, psam, samples), None)
    else:
        next(pvar_rows(pvar), None)


def _check_archive(archive: Path, member: str | None) -> None:
    names, is_whole = listing(archive)
    if is_whole:
        archived_set(archive, names, member)


def _require_variants(file: Path, first_block: object) -> None:
    if first_block is None:
        raise InputError(file, "has no variants", "Check the panel.")


def _line_count(path: Path) -> int:
    return sum(1 for block in text_blocks(path) for line in block.split(b"\n") if line.strip())


_SMALL_TABLE_BYTES = 8 << 20
_SMALL_SCORES_BYTES = 64 << 20  # The usual scores, of HapMap 3, take half of this.


def check_ready(path: Path, exposures: Sequence[str]) -> None:
    if path.stat().st_size < _SMALL_TABLE_BYTES:
        read_one_ready(path, exposures)
    else:
        read_columns(open_ready(path, islice(text_blocks(path), 1)), exposures)


def check_samples(path: Path) -> None:
    """Only require a file, since the check of the panel reads it."""
    if not path.is_file():
        raise InputError(path, "is not a file", "Give a file with one ID a line.")


def check_chain(path: Path) -> None:
    if not re.search(rb"(?m)^\s*chain(\s+\S+){11}", next(text_blocks(path), b"")):
        raise InputError(path, "is not a chain file", "Give one in the UCSC chain format.")


def check_ld_scores(path: Path) -> None:
    files = list(path.glob("*.l2.*")) if path.is_dir() else [path]
    if sum(file.stat().st_size for file in files) > _SMALL_SCORES_BYTES:
        raise Undecided(path, "is too large for a quick look", "A run will read it.")
    read_ld_scores(path)


def check_deposit(path: Path) -> None:
    if not next(read_chunks(path), b"").startswith(b"RD"):
        raise InputError(path, "is not an R data file", "Fetch it again.")
