"""A file to download, and the addresses that serve it."""

import hashlib
import re
from dataclasses import dataclass
from typing import NamedTuple, Self, TypedDict
from urllib.parse import unquote, urlsplit

from mrflow.entries import AddressEntry, FileEntry


class Checksums(TypedDict):
    """The checksums of a file's content, in lower-case hexadecimal."""

    sha256: str
    md5: str


class Address(NamedTuple):
    """A URL, with any checksums that the configuration declares for the file there."""

    url: str
    sha256: str | None = None
    md5: str | None = None

    @classmethod
    def of(cls, entry: AddressEntry) -> Self:
        """Return the address of an entry that has a `url`."""
        return cls(entry["url"], entry.get("sha256"), entry.get("md5"))

    @property
    def last_segment(self) -> str:
        """The last segment of the URL's path, which is usually the file's name."""
        return _last_segment(self.url)

    @property
    def file_name(self) -> str:
        """The name to store the file under. Zenodo serves NAME at `.../files/NAME/content`."""
        return _last_segment(re.sub(r"(/files/[^/?#]+)/content/?(?=$|[?#])", r"\1", self.url))

    @property
    def equivalent_urls(self) -> list[str]:
        """The URL with http and with https, which are taken to serve the same file."""
        rest = self.url.partition("://")[2]
        return [f"http://{rest}", f"https://{rest}"]

    @property
    def folder_names(self) -> list[str]:
        """The names of the folders that a download from this address may have been given."""
        return [_folder_name(url) for url in self.equivalent_urls]

    @property
    def has_checksum(self) -> bool:
        return bool(self.sha256 or self.md5)

    def checksum_mismatch(self, actual: Checksums) -> str | None:
        """Say how a file's checksums differ from the declared ones, or return None."""
        pairs = (("sha256", self.sha256, actual["sha256"]), ("md5", self.md5, actual["md5"]))
        for algorithm, declared, found in pairs:
            if declared and declared.lower() != found:
                return f"wrong checksum: its {algorithm} is {found}, not {declared}"
        return None


@dataclass(frozen=True)
class Source:
    """A file to download: its addresses in order of preference, or its GWAS Catalog accession.

    `name` is what messages call it. `shares_file_name` is true if another source's file has the
    same name, in which case a mirror must keep each in a folder named for its source.
    """

    name: str
    addresses: tuple[Address, ...] = ()
    accession: str | None = None
    shares_file_name: bool = False

    @classmethod
    def of(cls, name: str, entry: FileEntry) -> Self:
        """Return the source of an entry that has a `url` or, failing that, an `accession`."""
        if "url" not in entry:
            return cls(name, accession=entry["accession"].upper())
        return cls(name, tuple(map(Address.of, (entry, *entry.get("alternates", ())))))

    @property
    def key(self) -> str:
        """The name of the source's folder in `resources/downloads/`."""
        return self.accession or _folder_name(self.addresses[0].url)

    @property
    def file_name(self) -> str:
        """The likely name of the file. Only the Catalog's listing gives an accession's own."""
        return f"{self.accession}.h.tsv.gz" if self.accession else self.addresses[0].file_name


def _last_segment(url: str) -> str:
    # Names that start with a dot are kept for receipts and partial files.
    return unquote(urlsplit(url).path).rstrip("/").rpartition("/")[2].lstrip(".") or "file"


def _folder_name(url: str) -> str:
    """Name the folder of a URL. Stored downloads are found by this name, so never change it."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", _last_segment(url))[:40].strip("-")
    return f"{stem}-{hashlib.sha256(url.encode()).hexdigest()[:8]}"
