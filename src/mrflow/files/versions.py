"""Stored files carry a format version, so that an old mrflow never misreads a newer file."""

from pathlib import Path

from mrflow.errors import InputError

FORMAT_VERSION = 1


def require_known_format(path: Path, version: int) -> None:
    """Raise an InputError if the file was written in a later format than this release knows."""
    if version > FORMAT_VERSION:
        cause = f"is in format {version}, and this mrflow knows formats up to {FORMAT_VERSION}"
        raise InputError(path, cause, "Upgrade mrflow.")
