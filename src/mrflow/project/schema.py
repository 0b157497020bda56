"""Checking configuration against the schemas in workflow/schemas, and filling in their defaults."""

import copy
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from jsonschema import Draft202012Validator, ValidationError

from mrflow.errors import ConfigurationError, InputError, closest, suggest
from mrflow.files.counts import without_thousands
from mrflow.project.shipped import ROOT

_BOOLEANS = dict.fromkeys(("true", "yes", "t", "y", "1"), True)
_BOOLEANS |= dict.fromkeys(("false", "no", "f", "n", "0"), False)


@cache
def load_schema(name: str) -> dict[str, Any]:
    text = (ROOT / "workflow" / "schemas" / f"{name}.schema.yaml").read_text("utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


class Fault(NamedTuple):
    keys: tuple[str, ...]  # They lead to the faulty value, or to the key that was meant.
    error: InputError


def validated(data: Any, schema_name: str, file: Path | str, place: str = "") -> dict[str, Any]:
    """Return `data`, typed and with its defaults. `place` says where it is in the file."""
    data, faults = with_faults(data, schema_name, file, place)
    if faults:
        raise ConfigurationError([fault.error for fault in faults])
    return data


def with_faults(
    data: Any, schema_name: str, file: Path | str, place: str = ""
) -> tuple[Any, list[Fault]]:
    """Do as `validated` does, but return the faults, one for each key."""
    schema = load_schema(schema_name)
    data = _with_types_and_defaults(data, schema)
    faults: list[Fault] = []
    faulty_values = set()
    for error in Draft202012Validator(schema).iter_errors(data):
        keys = tuple(map(str, error.absolute_path))
        if "propertyNames" in error.schema_path:
            keys += (str(error.instance),)
        if error.validator == "additionalProperties":
            faults += _unknown_keys(error, keys, file, place)
        elif keys not in faulty_values and not _is_only_misspelt(error):
            faulty_values.add(keys)
            cause, remedy = _explain(error)
            faults.append(Fault(keys, InputError(file, f"{place}{cause}", remedy)))
    return data, faults


def _with_types_and_defaults(value: Any, schema: Mapping[str, Any]) -> Any:
    types = schema.get("type", [])
    types = [types] if isinstance(types, str) else types
    if "null" in types and (
        value is False or str(value).lower() in ("", "null", "none", "~", "false")
    ):
        return None
    if (
        "no" in schema.get("enum", ()) and str(value).lower() == "false"
    ):  # YAML reads `no` as false.
        return "no"
    if isinstance(value, Mapping):
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        defaults = {
            key: copy.deepcopy(spec["default"]) for key, spec in known.items() if "default" in spec
        }
        return {
            str(key): _with_types_and_defaults(item, known.get(key, others))
            for key, item in (defaults | dict(value)).items()
        }
    if isinstance(value, list) and {"string", "null"} == set(types):  # `drop` may be a list.
        return " ".join(map(str, value)) or None
    if isinstance(value, list):
        return [_with_types_and_defaults(item, schema.get("items", {})) for item in value]
    if "string" in types and "number" not in types and isinstance(value, int | float | Path):
        return str(value)
    return _from_text(value, types, schema) if isinstance(value, str) else value


def is_count(schema: Mapping[str, Any]) -> bool:
    """Return whether a setting is a number in which a point can only mark thousands."""
    return "integer" in schema.get("type", ()) or schema.get("format") == "count"


def _from_text(text: str, types: list[str], schema: Mapping[str, Any]) -> Any:
    if "boolean" in types:
        return _BOOLEANS.get(text.lower(), text)
    if "number" in types or "integer" in types:
        try:
            number = float(without_thousands(text) if is_count(schema) else text)
        except ValueError:
            return text
        return int(number) if number.is_integer() else number if number == number else text
    choices = schema.get("enum", ())
    return next((choice for choice in choices if choice.lower() == text.lower()), text)


def _unknown_keys(
    error: ValidationError, keys: tuple[str, ...], file: Path | str, place: str
) -> Iterator[Fault]:
    schema: Any = error.schema
    for key, meant in _meant_keys(error).items():
        cause = f"{place}unknown setting `{'.'.join([*keys, key])}`"
        remedy = suggest(key, schema["properties"])
        yield Fault((*keys, meant or key), InputError(file, cause, remedy))


def _meant_keys(error: ValidationError) -> dict[str, str | None]:
    """Return each unknown key of the mapping, with the known one that it is like."""
    schema: Any = error.schema
    given: Any = error.instance
    known = schema["properties"]
    return {key: closest(key, known) for key in given if key not in known}


def _is_only_misspelt(error: ValidationError) -> bool:
    """True if a required key is missing because of a misspelling, which is reported itself."""
    rule: Any = error.validator_value
    if error.validator == "anyOf":
        rule = [option["required"][0] for option in rule]
    elif error.validator != "required":
        return False
    return any(meant in rule for meant in _meant_keys(error).values())


def _explain(error: ValidationError) -> tuple[str, str]:
    schema: Any = error.schema
    rule: Any = error.validator_value
    path = [str(key) for key in error.absolute_path]
    name = f"`{'.'.join(path)}`" if path else "it"
    if error.validator == "anyOf":
        keys = ", ".join(f"`{option['required'][0]}`" for option in rule)
        return f"{name} does not say where its file is", f"Give it one of {keys}."
    if error.validator == "enum":
        return f"{name} cannot be '{error.instance}'", suggest(str(error.instance), rule)
    is_refused = error.validator in ("pattern", "not")
    fault = f"{error.instance!r} is not allowed" if is_refused else error.message
    return f"{name}: {fault}" if path else fault, schema.get(
        "description", "See config/README.md."
    ).strip()
