"""provenance.json: what a route's results came from."""

from pathlib import Path
from typing import Any

from msgspec import Struct

from mrflow.entries import DatasetEntry
from mrflow.files.atomic import write_text
from mrflow.files.typed_json import from_json, to_json
from mrflow.files.versions import FORMAT_VERSION
from mrflow.specification import Specification


class InputFile(Struct, frozen=True):
    source: str
    bytes: int
    sha256: str


class RowRun(Struct, frozen=True):
    """One row of the design as it was run, with the defaults that filled its empty cells."""

    date: str
    row: dict[str, str]
    specification: Specification


class Provenance(Struct, frozen=True):
    date: str  # This is when the last of the rows was analysed.
    versions: dict[str, str]
    settings: dict[str, Any]  # They are only shown. What each row used is in `design`.
    inputs: list[InputFile]
    design: dict[str, RowRun]
    datasets: dict[str, DatasetEntry]
    format_version: int = FORMAT_VERSION

    @staticmethod
    def load(route: Path) -> "Provenance":
        return from_json((route / "provenance.json").read_text("utf-8"), Provenance)

    def save(self, route: Path) -> None:
        write_text(route / "provenance.json", to_json(self, indent=2) + "\n")
