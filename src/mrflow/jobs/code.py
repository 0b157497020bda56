"""The fingerprint of a script, and of all the code of mrflow that it imports."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from mrflow import __version__

_PACKAGE = Path(__file__).parents[1]
# Parsing every module would take longer than the rest of planning. A test keeps imports so.
_IMPORT = re.compile(r"(?m)^\s*from (mrflow[\w.]*) import (\([^)]*\)|.*)")
_DATA = (".yaml", ".html", ".css", ".js")


@cache
def code_fingerprint(script: Path) -> str:
    """Return the release, and a hash of the script and of all that it imports."""
    digests = sorted(_digest(file) for file in imported_files(script))
    return f"{__version__}+{hashlib.sha256(b''.join(digests)).hexdigest()[:16]}"


def imported_files(script: Path) -> set[Path]:
    """Return the script, the modules that it imports at any depth, and the data beside those."""
    found, pending = set(), [script]
    while pending:
        if (file := pending.pop()) not in found:
            found.add(file)
            pending += _imported_by(file)
    folders = {file.parent for file in found - {script}}
    return found | {file for folder in folders for file in _data_in(folder)}


@cache
def _imported_by(file: Path) -> list[Path]:
    return [
        module
        for package, names in _IMPORT.findall(file.read_text("utf-8"))
        for module in _modules(_PACKAGE.joinpath(*package.split(".")[1:]), names)
    ]


def _modules(path: Path, names: str) -> Iterator[Path]:
    """Yield the files behind `from PATH import NAMES`. A name may be a module, or a package."""
    if not path.is_dir():
        yield path.with_suffix(".py")
        return
    for named in (path / name for name in re.findall(r"\w+", names)):
        if named.is_dir():  # Code imports a whole package in order to look through its modules.
            yield from named.rglob("*.py")
        elif named.with_suffix(".py").is_file():
            yield named.with_suffix(".py")


@cache
def _data_in(folder: Path) -> list[Path]:
    if folder == _PACKAGE:
        return []
    return [file for file in folder.glob("*/*") if file.suffix in _DATA]


@cache
def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()
