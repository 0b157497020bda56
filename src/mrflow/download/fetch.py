"""A source into its folder: from what is there, else the mirror, else each address in turn."""

import hashlib
import logging
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from mrflow.download import catalog
from mrflow.download.receipt import digests, read_receipt, write_receipt
from mrflow.download.retry import Patience, Unavailable
from mrflow.download.source import Address, Source
from mrflow.download.transfer import WEB_PAGE, Transfer
from mrflow.errors import DownloadError, InputError
from mrflow.files.archives import read_members
from mrflow.files.atomic import atomic
from mrflow.files.text import looks_like_web_page

T = TypeVar("T")
log = logging.getLogger(__name__)


class Downloader:
    """`settings` are the project's: `mirror` and `download` are used."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._mirror = Path(settings["mirror"]).expanduser() if settings["mirror"] else None
        self._catalog = settings["download"]["catalog"]
        self._patience = Patience(settings["download"]["timeout"], settings["download"]["patience"])

    def fetch(self, source: Source, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        if file := self.stored(source, folder):
            return file
        try:
            if mirrored := self.mirrored(source):
                return _copy(*mirrored, folder)
            return self.first_success(
                source, lambda address, patience: _download(address, folder, patience)
            )
        except OSError as error:
            cause = f"{source.name} could not be stored ({error.strerror})"
            raise InputError(folder, cause, "Check the space and the permissions.") from None

    def stored(self, source: Source, folder: Path) -> Path | None:
        receipt = read_receipt(folder)
        if receipt is None:
            return None
        used = next(
            (address for address in source.addresses if address.url == receipt["url"]), None
        )
        return None if used and used.mismatch(receipt) else folder / receipt["file"]

    def mirrored(self, source: Source) -> tuple[Path, Address] | None:
        if self._mirror is None:
            return None
        for folder in (self._mirror / source.name, *[self._mirror] * (not source.shares_file_name)):
            for address in source.addresses:
                if (folder / address.file_name).is_file():
                    return folder / address.file_name, address
            if name := source.accession:
                for pattern in (
                    f"{name}.h.tsv.gz",
                    f"*-{name}-*.h.tsv.gz",
                    f"{name}[._]*tsv",
                    f"{name}[._]*tsv.gz",
                ):
                    for file in sorted(folder.glob(pattern)):
                        return file, Address(catalog.study_folder(self._catalog, name))
        return None

    def first_success(self, source: Source, use: Callable[[Address, Patience], T]) -> T:
        faults = []
        addresses = source.addresses
        if source.accession:
            try:
                addresses = (catalog.resolve(self._catalog, source.accession, self._patience),)
            except Unavailable as fault:
                faults.append((catalog.study_folder(self._catalog, source.accession), fault))
        for address in addresses:
            try:
                return use(address, self._patience.shared_by(len(addresses)))
            except Unavailable as fault:
                faults.append((address.url, fault))
        folder = f"{source.name}/" * source.shares_file_name
        lines = [f"{source.name} could not be downloaded."]
        lines += [f"  tried {url}: {fault}" for url, fault in faults]
        raise DownloadError(
            "\n".join([*lines, f"  file for the mirror: {folder}{source.file_name}"])
        )


def _copy(original: Path, address: Address, folder: Path) -> Path:
    file = folder / original.name
    with atomic(file) as scratch:
        shutil.copyfile(original, scratch)
        sums = digests(scratch)
        if fault := _fault(scratch, address, sums):
            raise InputError(
                original,
                f"is not the file at {address.url} ({fault})",
                "Replace it, or remove it from the mirror.",
            )
    write_receipt(file, url=address.url, mirrored=True, sums=sums)
    log.info("%s: copied from the mirror", original)
    return file


def _download(address: Address, folder: Path, patience: Patience, *, again: bool = False) -> Path:
    part = folder / f".{hashlib.sha256(address.url.encode()).hexdigest()[:8]}.part"
    log.info("%s: downloading", address.url)
    transfer = Transfer(address.url, part)
    transfer.run(patience)
    sums = digests(part)
    unverifiable = transfer.length is None and not (address.sha256 or address.md5)
    if fault := _fault(part, address, sums) or (unverifiable and _damage(part)):
        transfer.discard()
        if transfer.resumed and not again:  # The kept part may be to blame.
            return _download(address, folder, patience, again=True)
        raise Unavailable(fault)
    file = part.replace(folder / address.file_name)
    transfer.discard()
    write_receipt(file, url=address.url, mirrored=False, sums=sums)
    log.info("%s: done, sha256 %s", address.url, sums["sha256"])
    return file


def _fault(file: Path, address: Address, sums: dict[str, str]) -> str | None:
    with file.open("rb") as stream:
        head = stream.read(512)
    if not head:
        return "the file is empty"
    return WEB_PAGE if looks_like_web_page(head) else address.mismatch(sums)


def _damage(file: Path) -> str | None:
    """With no length and no checksum, only unpacking can show that a file was cut short."""
    try:
        for _, chunks in read_members(file, lambda name: True):
            for _ in chunks:
                pass
    except InputError:
        return "the file arrived cut short or damaged"
    return None
