"""A job that reads files from outside the workflow, and so can fail through no fault of its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from mrflow.download.source import Source
from mrflow.entries import FileEntry
from mrflow.errors import InputError
from mrflow.files.patterns import is_pattern, matching_files
from mrflow.project.project import Entry

# A user's own file is a Path. One that a rule makes is a str.
File = Path | str
Files = Mapping[str, list[File]]
DOWNLOAD = "resources/downloads/{key}/link"


@dataclass(frozen=True)
class Job:
    name: str  # Of its stamp.
    sources: Files = field(default_factory=dict)  # As they were given or downloaded.
    parsed: Files = field(default_factory=dict)
    problem: str | None = None  # A file that is missing fails this job, and not the planning.

    @classmethod
    def reading(cls, name: str, find: Callable[[], Files], **parsed: list[File]) -> "Job":
        try:
            return cls(name, find(), parsed)
        except InputError as error:
            return cls(name, parsed=parsed, problem=str(error))

    @property
    def stamp(self) -> str:
        return f"resources/stamps/{self.name}.json"

    @property
    def inputs(self) -> dict[str, str | list[str]]:
        named = {**self.sources, **self.parsed}
        return {"stamp": self.stamp} | {name: [*map(str, files)] for name, files in named.items()}

    @property
    def source_files(self) -> list[File]:
        return [file for files in self.sources.values() for file in files]


def files_of(
    entry: Entry | None, user: str, expand: Callable[[str], list[Path]] | None = None
) -> list[File]:
    """Where an entry's file is, or will be. `expand` gives the files that a `path` stands for."""
    if entry is None:
        return []
    if "path" not in entry:
        return [DOWNLOAD.format(key=Source.of(user, cast(FileEntry, entry)).key)]
    if entry.get("made"):
        return [entry["path"]]
    return [*expand(entry["path"])] if expand else existing(entry["path"], user)


def existing(path: str | Path | None, user: str) -> list[File]:
    if path is None:
        return []
    if files := matching_files(Path(path).expanduser()):
        return [*files]
    cause = "matches no file" if is_pattern(str(path)) else "does not exist"
    raise InputError(
        path, f"{cause}, and {user} needs it", "Give its path from the project's folder."
    )
