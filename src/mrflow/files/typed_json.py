"""Dataclasses and structs as JSON, checked against their types when they are read."""

import hashlib
import json
from pathlib import PurePath
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")


def to_json(value: object, *, indent: int | None = None) -> str:
    # The standard library writes the text, because msgspec would turn NaN into null.
    return json.dumps(msgspec.to_builtins(value, enc_hook=_plain), indent=indent)


def from_json(text: str, kind: type[T]) -> T:
    """Raise ValueError if the text is no JSON of that type."""
    return msgspec.convert(json.loads(text), kind)


def digest(value: object) -> str:
    """Return a short text that changes whenever the value does."""
    return hashlib.sha256(to_json(value).encode()).hexdigest()[:32]


def _plain(value: Any) -> object:
    """Convert paths and NumPy's numbers, which msgspec does not know."""
    return str(value) if isinstance(value, PurePath) else value.item()
