"""This module reads the `-meta.yaml` file that the GWAS Catalog keeps beside each GWAS."""

import re
from pathlib import Path
from typing import NamedTuple

from mrflow.files.paths import is_file_or_raise, unreadable

SUFFIX = "-meta.yaml"
_BUILDS = {"GRCh37": r"grch37|hg19", "GRCh38": r"grch38|hg38", "NCBI36": r"ncbi36|grch36|hg18"}


class CatalogMeta(NamedTuple):
    """The metadata states a file's genome build, and whether its positions count from 0."""

    build: str | None = None
    zero_based: bool = False


def meta_file(data: Path) -> Path:
    """Return where the metadata of a data file would be."""
    return data.with_name(data.name + SUFFIX)


def read_meta(data: Path) -> CatalogMeta:
    """Return the metadata beside a data file, or the defaults if there is none.

    Only two lines matter, and they are found without a YAML parser, so that a fault elsewhere in
    the metadata does no harm.
    """
    beside = (meta_file(data), meta_file(data.resolve()))  # A download is read through a link.
    if (file := next(filter(is_file_or_raise, beside), None)) is None:
        return CatalogMeta()
    try:
        text = file.read_text("utf-8-sig", errors="replace").lower()
    except OSError as error:
        raise unreadable(file, error) from None

    def states(key: str, value: str) -> bool:
        return re.search(rf"(?m)^{key}:\s*['\"]?({value})", text) is not None

    build = next(
        (build for build, names in _BUILDS.items() if states("genome_?assembly", names)), None
    )
    return CatalogMeta(build, states("coordinate_system", "0-based"))
