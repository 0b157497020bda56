"""The format version that stored files carry."""

from pathlib import Path

from mrflow.errors import InputError

FORMAT_VERSION = 1


def require_known_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        cause = f"is in format {version}, and this mrflow knows formats up to {FORMAT_VERSION}"
        raise InputError(path, cause, "Upgrade mrflow.")
