"""A cheap look at an LD panel: its headers, its first variants and its sizes."""

from collections.abc import Sequence
from pathlib import Path

from mrflow.check.archives import listing
from mrflow.errors import InputError
from mrflow.files.archives import is_archive
from mrflow.files.panel_paths import archived_set, plink_set, plink_suffix
from mrflow.files.text import text_blocks
from mrflow.panel.readers import pvar_rows, read_pgen, read_plink, read_vcf
from mrflow.project.configuration import Entry

_SMALL_BYTES = 32 << 20  # If the lists of variants are no larger, they are read whole.
_BED_HEADER_BYTES = 3


def check_panel(files: Sequence[Path], entry: Entry) -> None:
    samples = Path(entry["samples"]).expanduser() if "samples" in entry else None
    if samples and not samples.is_file():  # That is a problem of its own.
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
            raise InputError(pgen, "is no .pgen file", "Write it with plink2 --make-pgen.")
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
