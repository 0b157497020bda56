"""A ready table with `beta_NAME` and `se_NAME` for each of several exposures."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.header import name_key
from mrflow.instruments import ready as ready_checks
from mrflow.instruments.ready import open_ready, read_columns, ready_selection
from mrflow.instruments.selection import INSTRUMENTS, conformed
from mrflow.multivariable.table import JointSelection
from mrflow.runtime import say


def _exposures_in(path: Path, blocks: Iterable[bytes] | None = None) -> list[str]:
    """Each NAME that has a column beta_NAME, but for the outcome and the selection GWAS."""
    names = open_ready(path, blocks).names
    found = (re.fullmatch(r"(?i)beta[\W_](.+)", name) for name in names)
    return [it[1] for it in found if it and name_key(it[1]) not in ("outcome", "selection")]


def chosen_exposures(
    path: Path, asked: Sequence[str] | None, blocks: Iterable[bytes] | None = None
) -> Sequence[str]:
    """For a table that no design describes. Empty, if it is a table of one exposure."""
    if asked:
        return asked
    found = _exposures_in(path, blocks)
    others = [name for name in found if name_key(name) != "exposure"]
    if others and len(others) < len(found):
        say(
            f"{path}: only beta_exposure is used, and not the beta of {', '.join(others)}. For "
            f"multivariable MR, give the exposures: {','.join(found)}"
        )
    return found if len(found) == len(others) > 1 else []


def read_joint(
    path: Path, exposures: Sequence[str], blocks: Iterable[bytes] | None = None
) -> JointSelection:
    if len({*map(name_key, exposures), "outcome"}) <= len(exposures):
        cause = f"cannot have the exposures {', '.join(exposures)}"
        raise InputError(path, cause, "Name each once, and leave out the outcome.")
    table = open_ready(path, blocks)
    keys = [name_key(name) for name in table.names]
    more = {}
    for (number, exposure), column in product(enumerate(exposures), ("beta", "se")):
        if keys.count(key := name_key(column + exposure)) != 1:
            remedy = "Give beta_NAME and se_NAME for each exposure, and for `outcome`."
            raise InputError(path, f"needs one column {column}_{exposure}", remedy)
        more[f"{column}_{number}"] = keys.index(key)
    more |= {"beta_exposure": more["beta_0"], "se_exposure": more["se_0"]}
    rows, malformed = read_columns(table, more, exposures)
    traits = ("outcome", "id_outcome", *ready_checks.TRAIT_COLUMNS)
    ready_checks.require_one_pair(path, rows, traits, "Give each outcome a table of its own.")

    effects = [f"{column}_{at}" for at in range(len(exposures)) for column in ("beta", "se")]
    is_usable = pl.all_horizontal(pl.col(effects).is_finite(), pl.col(effects[1::2]) > 0)
    rows = rows.with_columns(pl.when(is_usable).then("beta_exposure"))
    schema = pl.Schema(INSTRUMENTS | dict.fromkeys(effects, pl.Float64))
    shared, each = ready_selection(path, rows, malformed, schema), {}
    for number, exposure in enumerate(exposures):
        own = shared.instruments.with_columns(
            beta_exposure=f"beta_{number}", se_exposure=f"se_{number}"
        ).drop("mlog10p_exposure")
        each[exposure] = replace(shared, instruments=conformed(own, INSTRUMENTS))
    return JointSelection(each)
