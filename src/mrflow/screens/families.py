"""The members of a family, however it is kept."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from mrflow.entries import Reading
from mrflow.files.stamps import signatures
from mrflow.sumstats.family import StoredFamily
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas


class Family(Protocol):
    traits: Sequence[str]

    def gwas(self, trait: str) -> StoredGwas: ...

    def signature(self, trait: str) -> object:
        """What changes when the member's rows may have."""

    def release(self, trait: str) -> None:
        """The member is no longer needed."""


class OneFile:
    def __init__(self, parsed: Path, sources: Sequence[Path]) -> None:
        # The parsed file is deleted after each run, so it is the sources that show a change.
        self._stored, self._signature = StoredFamily(parsed), signatures(sources)
        self.traits: Sequence[str] = self._stored.traits

    def gwas(self, trait: str) -> StoredGwas:
        return self._stored.gwas(trait)

    def signature(self, trait: str) -> object:
        return self._signature

    def release(self, trait: str) -> None:
        pass


class FileForEach:
    """A member is parsed into `scratch`, and stays there until it is released."""

    def __init__(
        self,
        files: Mapping[str, Sequence[str]],
        entry: Reading,
        scratch: Path,
        *,
        rsids: Path | None,
        threads: int,
    ) -> None:
        self._files = {trait: [Path(file) for file in own] for trait, own in files.items()}
        self._parsed = {trait: scratch / str(at) for at, trait in enumerate(files)}
        self._entry, self._rsids, self._threads = entry, rsids, threads
        self.traits: Sequence[str] = list(files)

    def gwas(self, trait: str) -> StoredGwas:
        if not (parsed := self._parsed[trait]).exists():
            files = self._files[trait]
            parse_gwas(files, parsed, self._entry, rsids=self._rsids, threads=self._threads)
        return StoredGwas(parsed)

    def signature(self, trait: str) -> object:
        return signatures(self._files[trait])

    def release(self, trait: str) -> None:
        self._parsed[trait].unlink(missing_ok=True)
