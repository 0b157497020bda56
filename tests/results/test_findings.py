"""Every kind of finding can be stored and worded, including any that is added later."""

from enum import Enum
from types import NoneType, UnionType
from typing import get_args, get_origin

import pytest
from msgspec import Struct, structs

from mrflow.files.typed_json import from_json, to_json
from mrflow.results.findings.base import CHECKS, Finding
from mrflow.results.findings.of_overlap import WinnersCurse
from mrflow.results.findings.stored import AnyFinding
from mrflow.results.obstacles import Hindrance, Obstacle


def example(kind, *, is_sparse):
    """Return a value of this type. In a sparse one, all that may be None is."""
    parts = get_args(kind)
    if isinstance(kind, UnionType):
        return None if is_sparse and NoneType in parts else example(parts[0], is_sparse=is_sparse)
    if get_origin(kind) is tuple:
        parts = (parts[0], parts[0]) if parts[-1] is ... else parts
        return tuple(example(part, is_sparse=is_sparse) for part in parts)
    if issubclass(kind, Struct):
        fields = structs.fields(kind)
        return kind(**{it.name: example(it.type, is_sparse=is_sparse) for it in fields})
    if issubclass(kind, Enum):
        return next(iter(kind))
    return {str: "NA", int: 1234, float: 0.1 + 0.2, bool: not is_sparse}[kind]


def kinds_of(base):
    return [it for kind in base.__subclasses__() for it in (kind, *kinds_of(kind))]


@pytest.mark.parametrize("is_sparse", [False, True], ids=["full", "sparse"])
@pytest.mark.parametrize("kind", kinds_of(Finding), ids=lambda kind: kind.__name__)
def test_a_finding_is_read_back_as_it_was_and_has_a_message(kind, is_sparse):
    finding = example(kind, is_sparse=is_sparse)
    stored = from_json(to_json(finding), AnyFinding)
    assert {stored} == {finding}  # The checks rely on hashes to report each finding once.
    assert stored.check in CHECKS
    assert stored.message == finding.message != ""
    assert stored.message.startswith("For NA: ") != is_sparse


@pytest.mark.parametrize("cause", Hindrance)
def test_every_hindrance_can_be_given_as_a_reason(cause):
    obstacle = Obstacle(cause, "ldl")
    assert f"because {obstacle}. " in WinnersCurse(0.1, obstacle).message
    assert str(obstacle) not in ("", cause.value)
