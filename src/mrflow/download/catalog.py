"""Find a study's file in the GWAS Catalog, and the metadata that the Catalog keeps beside it.

Studies lie in folders of a thousand accessions. A study's folder holds the submitted file and, once
the Catalog has processed it, `harmonised/`. File names have changed over the years, so they are
read from the folders' listings.

The harmonised file is preferred unless its effects are hazard ratios. The Catalog's harmoniser
(1.1.11) swaps alleles but leaves `hazard_ratio` as it was, so some effects would be reversed.
"""

import logging
import re
import zlib
from pathlib import Path
from urllib.parse import unquote, urlsplit

from mrflow.download.retry import Exhausted, Patience, Unavailable, first_success
from mrflow.download.source import Address
from mrflow.download.transfer import read_start
from mrflow.files.atomic import atomic
from mrflow.files.catalog_meta import SUFFIX, meta_file
from mrflow.files.header import MISSING
from mrflow.files.text import looks_like_web_page

log = logging.getLogger(__name__)

_HARMONISED_NAME = r"[^/]*\.h\.tsv\.gz"
_SUBMITTED_NAME = r"GCST[^/]*\.tsv(\.gz)?"
_EFFECT_COLUMNS = ("hm_beta", "hm_odds_ratio", "beta", "odds_ratio", "hazard_ratio")
_START_BYTES = 1 << 16  # This much of a file shows which of its columns have values.
_MAX_PAGE_BYTES = 16 << 20
_MAX_METADATA_BYTES = 1 << 20


def study_folder(catalog: str, accession: str) -> str:
    """Return the URL of a study's folder, given that of the Catalog's summary statistics."""
    digits = accession.removeprefix("GCST")
    first = (int(digits) - 1) // 1000 * 1000 + 1
    block = "-".join(f"GCST{number:0{len(digits)}d}" for number in (first, first + 999))
    return f"{catalog.rstrip('/')}/{block}/{accession}/"


def find_study_file(folder: str, accession: str, patience: Patience) -> Address:
    """Return the address of a study's harmonised file if it is usable, or of the submitted one."""
    harmonised = _listed_file(f"{folder}harmonised/", _HARMONISED_NAME, accession, patience)
    if harmonised and not gives_hazard_ratios(read_start(harmonised.url, _START_BYTES, patience)):
        return harmonised
    if submitted := _listed_file(folder, _SUBMITTED_NAME, accession, patience):
        return submitted
    if harmonised:
        raise Unavailable(
            "its harmonised file holds hazard ratios, which cannot be used, and it lists no "
            "GWAS-SSF file: give the submitted file's address as `url`"
        )
    raise Unavailable("it lists no harmonised or GWAS-SSF file: give the file's address as `url`")


def _listed_file(folder: str, pattern: str, accession: str, patience: Patience) -> Address | None:
    """Return the folder's one file whose name fits a pattern, with its md5 if that is listed."""
    links = re.findall(r'href="([^"?]+)"', _read_page(folder, patience))
    listed = {link.rpartition("/")[2] for link in links}
    names = sorted(name for name in listed if re.fullmatch(pattern, name))
    if not names:
        return None
    name, *others = [name for name in names if name.startswith(f"{accession}.")] or names
    if others:
        raise Unavailable(f"it offers several files ({', '.join(names)}): give one as `url`")
    sums = _read_page(f"{folder}md5sum.txt", patience) if "md5sum.txt" in listed else ""
    md5 = re.search(rf"(?m)^([0-9a-f]{{32}})\s+\S*?{re.escape(unquote(name))}\s*$", sums)
    return Address(folder + name, md5=md5[1] if md5 else None)


def _read_page(url: str, patience: Patience) -> str:
    return read_start(url, _MAX_PAGE_BYTES, patience).decode(errors="replace")


def gives_hazard_ratios(start: bytes) -> bool:
    """Tell from a file's first bytes whether its first effect with values is `hazard_ratio`."""
    header, *rows = _whole_rows(start)
    for column, name in enumerate(header):
        if name == "hazard_ratio" and not rows:
            return True
        cells = (row[column] for row in rows if column < len(row))
        if name in _EFFECT_COLUMNS and any(cell.upper() not in MISSING for cell in cells):
            return name == "hazard_ratio"
    return False


def is_harmonised_hazard_file(file: Path) -> bool:
    """Tell whether a file has harmonised hazard ratios. Its name, in a mirror, shows nothing."""
    with file.open("rb") as stream:
        start = stream.read(_START_BYTES)
    return "hm_code" in _whole_rows(start)[0] and gives_hazard_ratios(start)


def _whole_rows(start: bytes) -> list[list[str]]:
    """Split a file's first bytes, gzipped or not, into its header and its complete rows."""
    if start.startswith(b"\x1f\x8b"):
        try:
            start = zlib.decompressobj(wbits=31).decompress(start, _START_BYTES)
        except zlib.error:
            start = b""  # The checksum or the reader will report the damage.
    header, *lines = start.decode(errors="replace").split("\n")
    return [line.rstrip("\r").split("\t") for line in (header, *lines[:-1])]


def download_metadata(url: str, patience: Patience) -> bytes:
    """Return the `-meta.yaml` that states the genome build of the file at a URL.

    Only a URL with an accession in it is asked. The result is empty if the metadata cannot be had,
    since the user can state the build instead.
    """
    parts = urlsplit(url)
    if not re.search(r"GCST\d{6}", parts.path):
        return b""
    try:
        content = first_success(
            [Address(parts._replace(path=parts.path + SUFFIX).geturl())],
            lambda address, share: read_start(address.url, _MAX_METADATA_BYTES, share),
            patience,
        )
    except Exhausted as error:
        log.warning("%s. Going on without it: state the dataset's `build` yourself.", error)
        return b""
    return b"" if looks_like_web_page(content) else content


def copy_metadata(original: Path, copy: Path) -> None:
    """Give the copy of a data file the original's metadata, or none if that cannot be read."""
    try:
        content = meta_file(original).read_bytes()
    except OSError:
        content = b""
    write_metadata(copy, content)


def write_metadata(file: Path, content: bytes) -> None:
    """Store a data file's metadata. With no content, remove any that an earlier file left."""
    if content:
        with atomic(meta_file(file)) as scratch:
            scratch.write_bytes(content)
    else:
        meta_file(file).unlink(missing_ok=True)
