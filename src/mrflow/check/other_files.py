"""A look at each input that is neither a GWAS nor a panel. Each raises what it finds."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from mrflow.errors import InputError
from mrflow.files.archives import read_chunks
from mrflow.files.text import read_text, text_blocks
from mrflow.instruments.ready import open_ready, read_columns, read_one_ready
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.paper.printed import read_printed
from mrflow.screens.regions import read_regions
from mrflow.sumstats.parse import open_variant_file
from mrflow.sumstats.source import Undecided

_SMALL_TABLE_BYTES = 8 << 20
_SMALL_SCORES_BYTES = 64 << 20  # The usual scores, of HapMap 3, take half of this.


def _ready(path: Path) -> None:
    if path.stat().st_size < _SMALL_TABLE_BYTES:
        read_one_ready(path)
    else:
        read_columns(open_ready(path, islice(text_blocks(path), 1)))


def _samples(path: Path) -> None:
    """Its people are compared with the panel's when that is checked."""
    if not path.is_file():
        raise InputError(path, "is no file", "Give a file with one ID a line.")


def _chain(path: Path) -> None:
    if not re.search(rb"(?m)^\s*chain(\s+\S+){11}", next(text_blocks(path), b"")):
        raise InputError(path, "is not a chain file", "Give one in the UCSC chain format.")


def _ld_scores(path: Path) -> None:
    files = list(path.glob("*.l2.*")) if path.is_dir() else [path]
    if sum(file.stat().st_size for file in files) > _SMALL_SCORES_BYTES:
        raise Undecided(path, "is too large for a quick look", "A run will read it.")
    read_ld_scores(path)


def _deposit(path: Path) -> None:
    if not next(read_chunks(path), b"").startswith(b"RD"):
        raise InputError(path, "is no R data file", "Fetch it again.")


def _printed_values(path: Path) -> None:
    read_printed([path])


def _earlier_studies(path: Path) -> None:
    if not {"table", "section"} <= set(read_text(path).partition("\n")[0].split("\t")):
        remedy = "Copy it from `mrflow init DIR --paper`."
        raise InputError(path, "lacks the column table or section", remedy)


CHECKS: dict[str, Callable[[Path], object]] = {
    "rsids": open_variant_file,
    "ready": _ready,
    "regions": read_regions,
    "samples": _samples,
    "chain": _chain,
    "ld_scores": _ld_scores,
    "deposit": _deposit,
    "printed values": _printed_values,
    "earlier studies": _earlier_studies,
}
