"""A source into its folder: from what is there, else the mirror, else each address in turn."""

import hashlib
import json
import logging
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from mrflow.download import catalog
from mrflow.download.catalog import (
    download_sidecar,
    is_harmonised_hazard_file,
    read_sidecar,
    study_folder,
    write_sidecar,
)
from mrflow.download.retry import (
    Busy,
    Exhausted,
    Interrupted,
    Patience,
    Unavailable,
    first_success,
    with_retries,
)
from mrflow.download.source import Address, Source
from mrflow.download.store import digests, find_stored, remove_links_into, write_receipt
from mrflow.download.transfer import WEB_PAGE, Transfer, request, require_success
from mrflow.errors import DownloadError, InputError
from mrflow.files.archives import read_members
from mrflow.files.atomic import atomic
from mrflow.files.catalog_meta import meta_file
from mrflow.files.text import looks_like_web_page

T = TypeVar("T")
log = logging.getLogger(__name__)


class Downloader:
    """`settings` are the project's: `mirror` and `download` are used."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._mirror = Path(settings["mirror"]).expanduser() if settings["mirror"] else None
        self._catalog = settings["download"]["catalog"]
        self.patience = Patience.of(settings["download"])

    def fetch(self, source: Source, folder: Path) -> Path:
        """The file: in `folder`, unless an earlier download left it in a folder beside that."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if file := self.stored(source, folder):
                log.info("%s: using %s, which was stored before", source.name, file)
                self._add_mirrored_sidecar(source, file)
                return file
            if mirrored := self.mirrored(source):
                return _copy(*mirrored, folder)
            return self.first_success(
                source, lambda address, share: self._download(address, folder, share), self.patience
            )
        except OSError as error:
            cause = f"{source.name} could not be stored ({error.strerror})"
            raise InputError(folder, cause, "Check the space and the permissions.") from None

    def stored(self, source: Source, folder: Path) -> Path | None:
        with _reading(folder):
            return find_stored(source, folder)

    def mirrored(self, source: Source) -> tuple[Path, Address] | None:
        if self._mirror is None:
            return None
        with _reading(self._mirror):
            return find_mirrored(source, self._mirror, self._catalog)

    def first_success(
        self, source: Source, use: Callable[[Address, Patience], T], patience: Patience
    ) -> T:
        addresses = source.addresses
        try:
            if source.accession:
                addresses = (self._resolve(source.accession, patience),)
            return first_success(addresses, use, patience)
        except Exhausted as error:
            lines = [f"{source.name} could not be downloaded."]
            lines += [f"  tried {url}: {fault}" for url, fault in error.faults.items()]
            lines.append(f"  file for the mirror: {_name_in_mirror(source, addresses)}")
            busy = any(isinstance(fault, Busy) for fault in error.faults.values())
            raise DownloadError("\n".join(lines), busy=busy) from None

    def _resolve(self, accession: str, patience: Patience) -> Address:
        return first_success(
            [Address(catalog.study_folder(self._catalog, accession))],
            lambda study, share: catalog.resolve(study.url, accession, share),
            patience,
        )

    def _download(self, address: Address, folder: Path, patience: Patience) -> Path:
        part = folder / f".{hashlib.sha256(address.url.encode()).hexdigest()[:8]}.part"
        sums = _receive(address, part, patience)
        file = folder / address.file_name
        remove_links_into(folder)
        part.replace(file)
        meta_file(file).unlink(missing_ok=True)  # It would describe an earlier file.
        write_receipt(file, url=address.url, mirrored=False, sums=sums)
        for leftover in folder.glob(".????????.part*"):  # Of every address that was tried.
            leftover.unlink()
        log.info("%s: done, sha256 %s", address.url, sums["sha256"])
        write_sidecar(file, download_sidecar(address.url, self.patience))
        return file

    def _add_mirrored_sidecar(self, source: Source, file: Path) -> None:
        """A stored file may lack one. No request is made for it."""
        mirrored = self.mirrored(source)
        if mirrored and mirrored[0].name == file.name and not meta_file(file).exists():
            write_sidecar(file, read_sidecar(mirrored[0]))


@contextmanager
def _reading(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be read ({error.strerror})"
        raise InputError(error.filename or folder, cause, "Check the permissions.") from None


def _name_in_mirror(source: Source, addresses: Sequence[Address]) -> str:
    if not addresses:  # The Catalog did not say which file it is.
        return (
            f"{source.file_name}, or the submitted {source.accession}.tsv.gz "
            "if the effects are hazard ratios"
        )
    if source.shares_file_name:
        return f"{source.name}/{addresses[0].file_name}"
    return addresses[0].file_name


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
        remove_links_into(folder)
    write_sidecar(file, read_sidecar(original))
    write_receipt(file, url=address.url, mirrored=True, sums=sums)
    log.info("%s: copied from the mirror", original)
    return file


def _receive(
    address: Address, part: Path, patience: Patience, *, again: bool = False
) -> dict[str, str]:
    """Make `part` whole and verified. Returns its checksums."""
    log.info("%s: downloading", address.url)
    transfer = Transfer(address.url, part)
    transfer.run(patience)
    sums = digests(part)
    unverifiable = transfer.length is None and not address.has_checksum
    if fault := _fault(part, address, sums) or (unverifiable and _damage(part)):
        transfer.discard()
        if transfer.resumed and not again:  # The kept part may be to blame.
            return _receive(address, part, patience, again=True)
        raise Unavailable(fault)
    return sums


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


# Harmonised files come first, as in the Catalog.
_CATALOG_NAMES = ("{}.h.tsv.gz", "*-{}-*.h.tsv.gz", "{}[._]*tsv", "{}[._]*tsv.gz")


def find_mirrored(source: Source, mirror: Path, catalog: str) -> tuple[Path, Address] | None:
    """The file, and the address that it stands for."""
    if source.accession:
        for file in study_files(source, mirror):
            if not is_harmonised_hazard_file(file):
                return file, Address(study_folder(catalog, source.accession))
        return None
    for folder in _folders(source, mirror):
        for address in source.addresses:
            names = [address.file_name]
            if folder != mirror:  # There a name such as `content` cannot be another source's.
                names.append(address.last_part)
            for name in names:
                if (folder / name).is_file():
                    return folder / name, address
    return None


def study_files(source: Source, mirror: Path) -> Iterator[Path]:
    for folder in _folders(source, mirror):
        for pattern in _CATALOG_NAMES:
            yield from sorted(filter(Path.is_file, folder.glob(pattern.format(source.accession))))


def _folders(source: Source, mirror: Path) -> list[Path]:
    if source.shares_file_name:
        return [mirror / source.name]
    return [mirror / source.name, mirror]


_AT_ONCE = 32


def unreachable(downloader: Downloader, wanted: Iterable[tuple[Source, Path]]) -> dict[str, str]:
    """An account of each source that cannot be had, by its key. Busy servers pass.

    `wanted` pairs each source with its folder. One that is stored or mirrored is not asked for.
    """

    def account(source: Source) -> str | None:
        try:
            downloader.first_success(source, _probe, downloader.patience.not_waiting_if_busy())
        except DownloadError as error:
            return None if error.busy else error.account
        return None

    remote = [
        source
        for source, folder in wanted
        if not (downloader.stored(source, folder) or downloader.mirrored(source))
    ]
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        accounts = zip(remote, pool.map(account, remote), strict=True)
        return {source.key: text for source, text in accounts if text}


def known_fault(key: str, checks: Iterable[Path], *, since: float) -> str | None:
    """The account of a source that a check has found dead, which spares trying it again.

    A check is no input of a download, or each new address would have every file parsed again.
    """
    for check in checks:
        with suppress(FileNotFoundError):  # It is being made anew.
            if check.stat().st_mtime >= since and key in (dead := json.loads(check.read_text())):
                return dead[key]
    return None


def _probe(address: Address, patience: Patience) -> None:
    def attempt(timeout: float) -> None:
        with request("HEAD", address.url, timeout) as response:
            is_page = response.headers.get("Content-Type", "").startswith("text/html")
            if (response.ok and not is_page) or response.status_code in (405, 501):
                return
        # Some servers refuse HEAD only, and some call every file HTML.
        with request("GET", address.url, timeout) as response:
            require_success(response)
            try:
                head = next(response.iter_content(512), b"")
            except OSError:
                raise Interrupted("the connection dropped") from None
            if looks_like_web_page(head):
                raise Unavailable(WEB_PAGE)

    with suppress(Busy):
        with_retries(attempt, patience)
