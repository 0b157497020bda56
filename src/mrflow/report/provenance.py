"""What a route's results came from: files, versions and settings."""

import json
import platform
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from mrflow import __version__
from mrflow.download.store import read_receipt
from mrflow.files.failures import failure_in
from mrflow.files.stamps import checksum, files_in
from mrflow.files.versions import FORMAT_VERSION
from mrflow.report.table import Table

_LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "polars",
    "pyarrow",
    "pysam",
    "pgenlib",
    "matplotlib",
)


def record(files: Iterable[Path], settings: Mapping[str, Any], *, cache: Path) -> dict[str, Any]:
    """`cache` is a folder for the checksums of large files, so that each is computed once."""
    versions = {"mrflow": __version__, "python": platform.python_version()}
    return {
        "format_version": FORMAT_VERSION,
        "versions": versions | {name: metadata.version(name) for name in _LIBRARIES},
        "settings": settings,
        "inputs": [
            _described(file, cache) for path in files for file in files_in(path) if _was_used(file)
        ],
    }


def _was_used(file: Path) -> bool:
    """Not a download that failed, nor the empty chain of a file that needed none."""
    return file.stat().st_size > 0 and not failure_in(file)


def _described(file: Path, cache: Path) -> dict[str, Any]:
    if file.is_symlink() and (receipt := read_receipt(file.parent)):
        return {"source": receipt["url"], "bytes": receipt["bytes"], "sha256": receipt["sha256"]}
    return {"source": str(file), "bytes": file.stat().st_size, "sha256": checksum(file, cache)}


def provenance_tables(provenance: Mapping[str, Any]) -> list[Table]:
    versions = Table("versions", "Software.", ["Package", "Version"], text_columns=2)
    settings = Table("settings", "Settings.", ["Setting", "Value"], text_columns=2)
    inputs = Table("checksums", "Input files.", ["Source", "SHA-256", "Bytes"], text_columns=2)
    for name, version in provenance["versions"].items():
        versions.add(name, version)
    for name, value in provenance["settings"].items():
        settings.add(name, json.dumps(value, ensure_ascii=False))
    for file in provenance["inputs"]:
        inputs.add(file["source"], file["sha256"], f"{file['bytes']:,}")
    return [versions, settings, inputs]
