"""Collecting a run's jobs, and linking each to those that make its inputs."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import compress, filterfalse
from operator import not_
from pathlib import Path

from mrflow.download.source import Source
from mrflow.download.store import LINK
from mrflow.entries import DatasetEntry, FetchSettings, FileEntry
from mrflow.errors import InputError
from mrflow.files.patterns import is_pattern, matching_files
from mrflow.files.typed_json import digest
from mrflow.jobs.code import code_fingerprint
from mrflow.jobs.job import Job, Task
from mrflow.project.shipped import ROOT


@dataclass
class FilesRead:
    """The user's files and the downloads that one job reads, and why any cannot be found."""

    graph: "Graph"
    files: list[Path] = field(default_factory=list)
    problem: str | None = None

    def of_entry(
        self, entry: FileEntry | None, user: str, expand: Callable[[str], list[Path]] | None = None
    ) -> tuple[Path, ...]:
        """Add an entry's files. `expand` gives those that its `path` stands for."""
        if entry is not None and "path" not in entry:
            return self.add([self.graph.download(Source.of(user, entry).key)])
        return self.at(entry["path"] if entry else None, user, expand)

    def at(
        self, path: str | Path | None, user: str, expand: Callable[[str], list[Path]] | None = None
    ) -> tuple[Path, ...]:
        """Add the files at a path or pattern. `user` is what needs them, for the message."""
        if path is None:
            return ()
        if self.graph.makes(Path(path)):
            return self.add([Path(path)])
        try:
            files = expand(str(path)) if expand else matching_files(Path(path).expanduser())
        except InputError as error:
            self.problem = self.problem or str(error)
            return ()
        if not files:
            self.lacks(path, user)
        return self.add(files)

    def add(self, files: Iterable[Path]) -> tuple[Path, ...]:
        self.files += (added := tuple(files))
        return added

    def lacks(self, path: str | Path, user: str) -> None:
        cause = "matches no file" if is_pattern(str(path)) or "{" in str(path) else "does not exist"
        remedy = "Check the path. A relative one starts from the project's folder."
        error = InputError(path, f"{cause}, and {user} needs it", remedy)
        self.problem = self.problem or str(error)


@dataclass(frozen=True)
class _Draft:
    task: Task
    outputs: tuple[Path, ...]
    optional_results: tuple[Path, ...]
    inputs: tuple[Path, ...]
    sources: FilesRead
    datasets: Mapping[str, DatasetEntry]
    threads: int


class Graph:
    """Every path starts with `prefix`, which a workflow that loads mrflow as a module may set."""

    def __init__(self, fetching: FetchSettings, prefix: str = "") -> None:
        self._fetching = fetching
        self.prefix = str(Path(f"{prefix}x")).removesuffix("x")  # It is spelt as a Path spells it.
        self.results, self.resources = self.path("results"), self.path("resources")
        self._real_folders = {it: it.resolve() for it in (self.results, self.resources)}
        # Every target asks about every source, and a screen has thousands.
        self._resolved_in_own_folders = cache(self._resolve_in_own_folders)
        self._drafts: dict[Path, _Draft] = {}
        self._makers: dict[Path, Path] = {}  # It has the record of the job that makes each file.

    def path(self, name: str) -> Path:
        return Path(self.prefix + name)

    def download(self, key: str) -> Path:
        return self.resources / "downloads" / key / LINK

    def makes(self, file: Path) -> bool:
        return file in self._makers

    def add(
        self,
        task: Task,
        wildcards: Mapping[str, object],
        outputs: Iterable[Path],
        inputs: Iterable[Path | None] = (),
        sources: FilesRead | None = None,
        *,
        optional_results: Iterable[Path] = (),
        datasets: Mapping[str, DatasetEntry] | None = None,
        threads: int = 1,
    ) -> tuple[Path, ...]:
        """Add a job, and return its outputs. `wildcards` fill in the name of its record."""
        record, made = self.path(task.record.format(**wildcards)), tuple(outputs)
        needed = tuple(file for file in inputs if file)
        self._drafts[record] = _Draft(
            task,
            made,
            tuple(optional_results),
            needed,
            sources or FilesRead(self),
            datasets or {},
            threads,
        )
        self._makers |= dict.fromkeys(made, record)
        return made

    def sources_behind(self, files: Sequence[Path]) -> list[Path]:
        """Return the sources of every job that leads to these files."""
        seen, pending = set(), list(files)
        found: dict[Path, None] = {}
        while pending:
            if (record := self._makers.get(pending.pop())) and record not in seen:
                seen.add(record)
                draft = self._drafts[record]
                found |= dict.fromkeys(draft.sources.files)
                pending += (*draft.inputs, *draft.sources.files)
        return sorted(found)

    def files_in_use(self, folders: Sequence[Path]) -> list[Path]:
        """Return the files in these folders that some job makes or reads."""
        roots = tuple(f"{folder}{os.sep}" for folder in folders)
        read = (file for draft in self._drafts.values() for file in draft.sources.files)
        optional = (file for draft in self._drafts.values() for file in draft.optional_results)
        files = [*self._makers, *optional, *filter(None, map(self._in_own_folders, read))]
        return [file for file in files if str(file).startswith(roots)]

    def jobs(self) -> dict[Path, Job]:
        """Return every job by its record, with each after those that it needs."""
        jobs: dict[Path, Job] = {}
        for record in self._drafts:
            self._link(record, jobs, ())
        return jobs

    def _link(self, record: Path, jobs: dict[Path, Job], waiting: tuple[Path, ...]) -> Job:
        if record in jobs:
            return jobs[record]
        draft, needs = self._drafts[record], {}
        own = filter(None, map(self._in_own_folders, draft.sources.files))
        made_sources = tuple(filter(self.makes, own))
        inputs = tuple(dict.fromkeys([*draft.inputs, *made_sources]))
        for file in inputs:
            if (maker := self._makers[file]) in (record, *waiting):
                cause = "is both an input and an output of the same study"
                raise InputError(
                    file, cause, "Copy it out of results/, and give the study the copy's path."
                )
            if maker not in needs:
                needs[maker] = self._link(maker, jobs, (record, *waiting)).key
        code = code_fingerprint(ROOT / "scripts" / draft.task.script)
        sources = tuple(dict.fromkeys(filterfalse(self.makes, draft.sources.files)))
        problem = draft.sources.problem
        are_results = [file.is_relative_to(self.results) for file in draft.outputs]
        jobs[record] = Job(
            draft.task,
            digest((draft.task, draft.datasets, code, sources, problem, sorted(needs.values()))),
            code,
            record,
            tuple(compress(draft.outputs, are_results)),
            tuple(compress(draft.outputs, map(not_, are_results))),
            draft.optional_results,
            inputs,
            sources,
            made_sources,
            needs,
            draft.datasets,
            problem,
            draft.threads,
            self._fetching,
        )
        return jobs[record]

    def _in_own_folders(self, source: Path) -> Path | None:
        """Return a source's path under results/ or resources/, however the user spelt it."""
        return source if self.makes(source) else self._resolved_in_own_folders(source)

    def _resolve_in_own_folders(self, source: Path) -> Path | None:
        real = source.resolve()
        for folder, root in self._real_folders.items():
            if real.is_relative_to(root):
                return folder / real.relative_to(root)
        return None
