"""Checking configuration against the schemas in workflow/schemas, and filling in their defaults."""

import copy
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from mrflow.errors import InputError, suggest
from mrflow.files.text import read_text
from mrflow.project.shipped import ROOT

_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


@cache
def load_schema(name: str) -> dict[str, Any]:
    return yaml.safe_load(
        (ROOT / "workflow" / "schemas" / f"{name}.schema.yaml").read_text("utf-8")
    )


def validated(data: Any, schema_name: str, file: Path | str, place: str = "") -> dict[str, Any]:
    """`data`, typed and with its defaults filled. `place` says where it is in the file."""
    schema = load_schema(schema_name)
    data = _completed(data, schema)
    if error := next(Draft202012Validator(schema).iter_errors(data), None):
        cause, remedy = _explain(error)
        raise InputError(file, f"{place}{cause}", remedy)
    return data


def read_yaml(path: Path) -> dict[str, Any]:
    """A mapping with every value as text, so that `no` and `2010` stay names."""
    try:
        data = yaml.load(read_text(path), Loader=_UniqueKeyLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"{f'line {mark.line + 1}: ' if mark else ''}{getattr(error, 'problem', error)}"
        raise InputError(
            path,
            cause,
            "Mend the YAML: write each key once, as `key: value`, indented with spaces.",
        ) from None
    if data and not isinstance(data, dict):
        raise InputError(
            path, "is not a YAML mapping", "Start each entry with its name and a colon."
        )
    return data or {}


class _UniqueKeyLoader(yaml.BaseLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.append(key.value)
        return super().construct_mapping(node, deep)


def _completed(value: Any, schema: Mapping[str, Any]) -> Any:
    types = schema.get("type", [])
    types = [types] if isinstance(types, str) else types
    if "null" in types and (
        value is False or str(value).lower() in ("", "null", "none", "~", "false")
    ):
        return None
    if isinstance(value, Mapping):
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        defaults = {
            key: copy.deepcopy(spec["default"]) for key, spec in known.items() if "default" in spec
        }
        return {
            str(key): _completed(item, known.get(key, others))
            for key, item in (defaults | dict(value)).items()
        }
    if isinstance(value, list):
        return [_completed(item, schema.get("items", {})) for item in value]
    if "string" in types and isinstance(value, int | float | Path):
        return str(value)
    return _from_text(value, types, schema.get("enum", ())) if isinstance(value, str) else value


def _from_text(text: str, types: list[str], choices: list[str]) -> Any:
    if "boolean" in types:
        return _BOOLEANS.get(text.lower(), text)
    if "number" in types or "integer" in types:
        try:
            number = float(text.replace(",", "") if "integer" in types else text)
        except ValueError:
            return text
        return int(number) if number.is_integer() else number if number == number else text
    return next((choice for choice in choices if choice.lower() == text.lower()), text)


def _explain(error: ValidationError) -> tuple[str, str]:
    schema: Any = error.schema
    given: Any = error.instance
    rule: Any = error.validator_value
    path = [str(key) for key in error.absolute_path]
    name = f"`{'.'.join(path)}`" if path else "it"
    if error.validator == "additionalProperties":
        key = next(key for key in given if key not in schema["properties"])
        return f"unknown setting `{'.'.join([*path, key])}`", suggest(key, schema["properties"])
    if error.validator == "anyOf":
        keys = ", ".join(f"`{option['required'][0]}`" for option in rule)
        return f"{name} does not say where its file is", f"Give it one of {keys}."
    if error.validator == "enum":
        return f"{name} cannot be '{error.instance}'", suggest(str(error.instance), rule)
    fault = f"{error.instance!r} is not allowed" if error.validator == "pattern" else error.message
    return f"{name}: {fault}" if path else fault, schema.get(
        "description", "See config/README.md."
    ).strip()
