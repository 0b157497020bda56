"""The folders of finished downloads, and their receipts and links.

Each source has a folder in `resources/downloads/`. Jobs read its file through the `link` there, and
a receipt beside the file records where it came from. A file stays in the folder where it was first
stored. If its address changes, the new folder's link leads to it, and nothing is downloaded again.
"""

import hashlib
import json
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import NotRequired, TypedDict

import msgspec

from mrflow.download.source import Checksums, Source
from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.files.versions import FORMAT_VERSION, require_known_format

LINK = "link"
_RECEIPT = ".receipt.json"


class _Versioned(TypedDict):
    """The one key that a receipt of any format has."""

    format_version: int


class Receipt(_Versioned, Checksums):
    """The record of a finished download."""

    file: str
    bytes: int
    url: str
    mirrored: NotRequired[bool]  # It is true if the file was copied from the mirror.
    fetched: NotRequired[str]  # The time is in ISO 8601.


def compute_checksums(path: Path) -> Checksums:
    """Return both checksums of a file, reading it only once."""
    sha256, md5 = hashlib.sha256(), hashlib.md5(usedforsecurity=False)
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            sha256.update(chunk)
            md5.update(chunk)
    return {"sha256": sha256.hexdigest(), "md5": md5.hexdigest()}


def write_receipt(file: Path, *, url: str, mirrored: bool, checksums: Checksums) -> None:
    """Record that a file is whole and verified. Without a receipt it is downloaded again."""
    receipt: Receipt = {
        "format_version": FORMAT_VERSION,
        "file": file.name,
        "bytes": file.stat().st_size,
        "url": url,
        "mirrored": mirrored,
        "fetched": datetime.now(UTC).isoformat(timespec="seconds"),
        **checksums,
    }
    write_text(file.parent / _RECEIPT, json.dumps(receipt, indent=2) + "\n")


def read_receipt(folder: Path) -> Receipt | None:
    """Return the receipt of the file that a folder's link leads to, which may be in another."""
    link = folder / LINK
    return _own_receipt(folder / link.readlink().parent if link.is_symlink() else folder)


def find_stored(source: Source, folder: Path) -> Path | None:
    """Return a source's file, if its own folder or one beside it holds the file already."""
    receipt = _own_receipt(folder)
    if receipt and (source.accession or _is_file_of(source, receipt, source.key)):
        return folder / receipt["file"]
    for other in _folders_beside(folder):
        try:
            receipt = _own_receipt(other)
        except InputError:  # A later release wrote it, most likely for another file.
            continue
        if receipt and _is_file_of(source, receipt, other.name):
            return other / receipt["file"]
    return None


def make_link(link: Path, file: Path) -> None:
    """Link to a stored file by a relative path, so that the downloads can be copied elsewhere."""
    link.unlink(missing_ok=True)
    if file.parent == link.parent:
        link.symlink_to(file.name)
    else:
        target = file.parent.parent.resolve() / file.parent.name / file.name
        link.symlink_to(os.path.relpath(target, link.parent.resolve()))


def remove_links_into(folder: Path) -> None:
    """Remove other folders' links into a folder whose file is about to be replaced.

    Their sources chose the old file, and must not be given the new one unnoticed.
    """
    for other in _folders_beside(folder):
        link = other / LINK
        if link.is_symlink() and link.resolve().parent == folder.resolve():
            link.unlink()


def _own_receipt(folder: Path) -> Receipt | None:
    """Return a folder's receipt, unless it is damaged or its file is missing or of another size."""
    path = folder / _RECEIPT
    try:
        text = path.read_text("utf-8")
        require_known_format(path, msgspec.json.decode(text, type=_Versioned)["format_version"])
        receipt = msgspec.json.decode(text, type=Receipt)
        size = (folder / receipt["file"]).stat().st_size
    except (OSError, UnicodeDecodeError, msgspec.DecodeError):
        return None
    return receipt if size == receipt["bytes"] else None


def _folders_beside(folder: Path) -> list[Path]:
    return sorted(other for other in folder.parent.glob("*") if other != folder)


def _is_file_of(source: Source, receipt: Receipt, folder_name: str) -> bool:
    """Tell whether a stored file is the source's.

    A declared checksum that matches settles it. Otherwise the file must have come from one of the
    source's addresses, or lie in a folder named for one, and contradict no checksum declared there.
    """
    addresses = source.addresses
    if any(it.has_checksum and not it.checksum_mismatch(receipt) for it in addresses):
        return True
    origins = [address for address in addresses if receipt["url"] in address.equivalent_urls]
    if not origins:
        if not any(folder_name in address.folder_names for address in addresses):
            return False
        # The file came from an alternate that is no longer listed. That may have packed it another
        # way, so only the checksum of a file of the same name applies.
        origins = [address for address in addresses if address.file_name == receipt["file"]]
    return not any(address.checksum_mismatch(receipt) for address in origins)
