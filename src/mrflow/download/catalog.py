"""From a GWAS Catalog accession to an address.

Studies lie in folders of a thousand accessions. A study's folder holds the submitted file and,
once processed, `harmonised/`, whose file names have changed over the years and so are listed.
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
_HARMONISED = r"[^/]*\.h\.tsv\.gz"
_SUBMITTED = r"GCST[^/]*\.tsv(\.gz)?"
_MAX_PAGE_BYTES = 16 << 20


def study_folder(catalog: str, accession: str) -> str:
    digits = accession.removeprefix("GCST")
    first = (int(digits) - 1) // 1000 * 1000 + 1
    block = "-".join(f"GCST{number:0{len(digits)}d}" for number in (first, first + 999))
    return f"{catalog.rstrip('/')}/{block}/{accession}/"


def resolve(study: str, accession: str, patience: Patience) -> Address:
    """The harmonised file in a study's folder if it can be used, or else the submitted one."""
    harmonised = _listed(f"{study}harmonised/", _HARMONISED, accession, patience)
    if harmonised and not gives_hazard_ratios(read_start(harmonised.url, START_BYTES, patience)):
        return harmonised
    if submitted := _listed(study, _SUBMITTED, accession, patience):
        return submitted
    if harmonised:
        raise Unavailable(
            "its harmonised file holds hazard ratios, which cannot be used, and it lists no "
            "GWAS-SSF file: give the submitted file's address as `url`"
        )
    raise Unavailable("it lists no harmonised or GWAS-SSF file: give the file's address as `url`")


def _listed(folder: str, pattern: str, accession: str, patience: Patience) -> Address | None:
    """The folder's one file of this pattern, with its md5 if the folder lists one."""
    links = re.findall(r'href="([^"?]+)"', _page(folder, patience))
    listed = {link.rpartition("/")[2] for link in links}
    names = sorted(name for name in listed if re.fullmatch(pattern, name))
    if not names:
        return None
    name, *others = [name for name in names if name.startswith(f"{accession}.")] or names
    if others:
        raise Unavailable(f"it offers several files ({', '.join(names)}): give one as `url`")
    sums = _page(f"{folder}md5sum.txt", patience) if "md5sum.txt" in listed else ""
    md5 = re.search(rf"(?m)^([0-9a-f]{{32}})\s+\S*?{re.escape(unquote(name))}\s*$", sums)
    return Address(folder + name, md5=md5[1] if md5 else None)


def _page(url: str, patience: Patience) -> str:
    return read_start(url, _MAX_PAGE_BYTES, patience).decode(errors="replace")


START_BYTES = 1 << 16
_EFFECTS = ("hm_beta", "hm_odds_ratio", "beta", "odds_ratio", "hazard_ratio")


def gives_hazard_ratios(start: bytes) -> bool:
    """Whether `hazard_ratio` is the first column of effects, passing over empty ones."""
    header, *rows = _rows(start)
    for column, name in enumerate(header):
        if name == "hazard_ratio" and not rows:
            return True
        cells = (row[column] for row in rows if column < len(row))
        if name in _EFFECTS and any(cell.upper() not in MISSING for cell in cells):
            return name == "hazard_ratio"
    return False


def is_harmonised_hazard_file(file: Path) -> bool:
    """By its columns, since a file in a mirror may have been given any name."""
    with file.open("rb") as stream:
        start = stream.read(START_BYTES)
    return "hm_code" in _rows(start)[0] and gives_hazard_ratios(start)


def _rows(start: bytes) -> list[list[str]]:
    """The header, and each row that `start` holds whole."""
    if start.startswith(b"\x1f\x8b"):
        try:
            start = zlib.decompressobj(wbits=31).decompress(start, START_BYTES)
        except zlib.error:
            start = b""  # Damage is for the checksum or the reader to explain.
    header, *lines = start.decode(errors="replace").split("\n")
    return [line.rstrip("\r").split("\t") for line in (header, *lines[:-1])]


_MAX_BYTES = 1 << 20


def download_sidecar(url: str, patience: Patience) -> bytes:
    """Empty if there is none. Only an address with an accession in it is asked."""
    parts = urlsplit(url)
    if not re.search(r"GCST\d{6}", parts.path):
        return b""
    beside = Address(parts._replace(path=parts.path + SUFFIX).geturl())
    try:
        content = first_success(
            [beside], lambda address, share: read_start(address.url, _MAX_BYTES, share), patience
        )
    except Exhausted as error:
        log.warning("%s. Going on without it: state the dataset's `build` yourself.", error)
        return b""
    return b"" if looks_like_web_page(content) else content


def read_sidecar(file: Path) -> bytes:
    """Empty if there is none."""
    try:
        return meta_file(file).read_bytes()
    except OSError:
        return b""


def write_sidecar(file: Path, content: bytes) -> None:
    """With no content, remove the one that an earlier file of this name left."""
    if content:
        with atomic(meta_file(file)) as scratch:
            scratch.write_bytes(content)
    else:
        meta_file(file).unlink(missing_ok=True)
