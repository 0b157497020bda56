"""Finding what was downloaded before, though its address has changed since.

A file stays in the folder where it was first stored. The `link` of another folder may lead to it.
"""

import hashlib
import json
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from mrflow.download.catalog import is_harmonised_hazard_file
from mrflow.download.source import ALGORITHMS, Source
from mrflow.errors import InputError
from mrflow.files.atomic import write_text
from mrflow.files.versions import FORMAT_VERSION, require_known_format


def find_stored(source: Source, folder: Path) -> Path | None:
    """The source's file, in its own folder or else in one beside it."""
    if receipt := own_receipt(folder):
        file = folder / receipt["file"]
        if source.accession:
            return None if is_harmonised_hazard_file(file) else file
        if _is_file_of(source, receipt, source.key):
            return file
    for other in _others(folder):
        try:
            receipt = own_receipt(other)
        except InputError:  # Of a later format, and most likely of another file.
            continue
        if receipt and _is_file_of(source, receipt, other.name):
            return other / receipt["file"]
    return None


def make_link(link: Path, file: Path) -> None:
    """Relative, so that the downloads can be copied to another machine."""
    link.unlink(missing_ok=True)
    if file.parent == link.parent:
        link.symlink_to(file.name)
    else:
        target = file.parent.parent.resolve() / file.parent.name / file.name
        link.symlink_to(os.path.relpath(target, link.parent.resolve()))


def remove_links_into(folder: Path) -> None:
    """Before a folder gets a new file, since other sources chose the old one."""
    for other in _others(folder):
        link = other / LINK
        if link.is_symlink() and link.resolve().parent == folder.resolve():
            link.unlink()


def _others(folder: Path) -> list[Path]:
    return sorted(other for other in folder.parent.glob("*") if other != folder)


def _is_file_of(source: Source, receipt: dict[str, Any], folder_name: str) -> bool:
    addresses = source.addresses
    if any(address.has_checksum and not address.mismatch(receipt) for address in addresses):
        return True
    origins = [address for address in addresses if receipt["url"] in address.spellings]
    if not origins:
        if not any(folder_name in address.folder_names for address in addresses):
            return False
        # It came from an alternate that is no longer listed, and may be packed another way.
        origins = [address for address in addresses if address.file_name == receipt["file"]]
    return not any(address.mismatch(receipt) for address in origins)


LINK = "link"
_NAME = ".receipt.json"


def digests(path: Path) -> dict[str, str]:
    hashes = {name: hashlib.new(name, usedforsecurity=False) for name in ALGORITHMS}
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            for state in hashes.values():
                state.update(chunk)
    return {name: state.hexdigest() for name, state in hashes.items()}


def write_receipt(file: Path, *, url: str, mirrored: bool, sums: dict[str, str]) -> None:
    receipt = {
        "format_version": FORMAT_VERSION,
        "file": file.name,
        "bytes": file.stat().st_size,
        "url": url,
        "mirrored": mirrored,
        "fetched": datetime.now(UTC).isoformat(timespec="seconds"),
    }
    write_text(file.parent / _NAME, json.dumps(receipt | sums, indent=2) + "\n")


def read_receipt(folder: Path) -> dict[str, Any] | None:
    """That of the file which the folder's link leads to, here or in another folder."""
    link = folder / LINK
    return own_receipt(folder / link.readlink().parent if link.is_symlink() else folder)


def own_receipt(folder: Path) -> dict[str, Any] | None:
    """None unless the folder holds the file that its receipt describes."""
    try:
        receipt = json.loads((folder / _NAME).read_text())
        require_known_format(folder / _NAME, receipt["format_version"])
        is_whole = (folder / receipt["file"]).stat().st_size == receipt["bytes"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return receipt if is_whole and {"url", *ALGORITHMS} <= receipt.keys() else None
