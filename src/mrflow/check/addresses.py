"""Which downloads are here already, and whether the others can be had."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from mrflow.check.findings import with_cost
from mrflow.check.needs import Need
from mrflow.download.downloader import Downloader, unreachable
from mrflow.download.retry import PATIENCE
from mrflow.download.source import Source
from mrflow.entries import FetchSettings, FileEntry
from mrflow.project.configuration import Configuration
from mrflow.project.project import Project

_DOWNLOADS = Path("resources/downloads")
_AT_ONCE = 32
_SECONDS_OF_FAILURE = 15


class Downloads:
    def __init__(self, found: Configuration) -> None:
        project = Project(found.settings, found.datasets, found.studies, found.deposits)
        self._sources = project.sources
        self._knows_catalog = found.is_sound("download", "catalog")
        self._downloader = Downloader(cast(FetchSettings, found.settings))
        patience = self._downloader.patience  # A run may be set to wait far longer than a check.
        self._downloader.patience = replace(patience, total=min(patience.total, PATIENCE))

    def source(self, need: Need) -> Source:
        return self._sources[Source.of(need.title, cast(FileEntry, need.entry)).key]

    def local_file(self, need: Need) -> Path | None:
        source = self.source(need)
        if stored := self._downloader.stored(source, _DOWNLOADS / source.key):
            return stored
        mirrored = self._downloader.mirrored(source)
        return mirrored[0] if mirrored else None

    def ask(self, needs: Sequence[Need]) -> tuple[list[str], int]:
        """The problems, and how many files were asked for."""
        studies: dict[Source, list[str]] = {}
        for need in needs:
            source = self.source(need)
            if self._knows_catalog or not source.accession:
                studies.setdefault(source, []).extend(need.studies)
        sources, problems, asked = list(studies), [], 0
        deadline = time.monotonic() + _SECONDS_OF_FAILURE
        while group := sources[asked : asked + _AT_ONCE]:
            accounts = unreachable(self._downloader, [(it, _DOWNLOADS / it.key) for it in group])
            problems += [
                with_cost(accounts[it.key], studies[it]) for it in group if it.key in accounts
            ]
            asked += len(group)
            if len(accounts) < len(group):
                deadline = time.monotonic() + _SECONDS_OF_FAILURE
            elif time.monotonic() > deadline:  # The network is down, and the rest would wait too.
                break
        return problems, asked
