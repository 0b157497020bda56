"""The public function that runs one whole study, as a row of the design would be run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias, cast

import pandas as pd

from mrflow.analysis import pipeline
from mrflow.analysis.data import GwasData
from mrflow.analysis.multivariable import stated_correlation
from mrflow.entries import DatasetEntry, Description, Settings
from mrflow.errors import ArgumentError, suggest
from mrflow.instruments.locate import Chain
from mrflow.instruments.scores import PanelScores, write_own_scores, write_supplied_scores
from mrflow.instruments.sources import Sources
from mrflow.notebook.frames import checked_frame, held_gwas, warn
from mrflow.notebook.panels import parsed_panel
from mrflow.notebook.result import StudyResult
from mrflow.notebook.steps import local_entry
from mrflow.panel.ld_scores import read_ld_scores
from mrflow.panel.store import Panel
from mrflow.project.design import checked_row
from mrflow.project.project import Project
from mrflow.project.schema import load_schema, validated
from mrflow.runtime import few_threads, say
from mrflow.sumstats.parse import parse_gwas
from mrflow.sumstats.store import StoredGwas

Given: TypeAlias = str | Path | pd.DataFrame | Mapping[str, Any]
Several: TypeAlias = Given | Sequence[Given]

_ROLES = ("exposure", "outcome", "selection", "mediator", "exclude")
_SETTINGS = ("extra_methods", "tukey", "resamples", "seed", "coloc")
_WORKFLOW_ONLY = ("published", "instruments", "panel")
_ATTRIBUTES = (*Description.__annotations__, "scale", "build", "sd", "region")


def analyse(
    exposure: Several,
    outcome: Several,
    panel: str | Path | Mapping[str, Any],
    *,
    ld_scores: Mapping[str, Any] | None = None,
    chain: str | Path | None = None,
    **design_columns: Any,
) -> StudyResult:
    """Run one MR study as the workflow does: select instruments, estimate, and give a verdict.

    Args:
        exposure, outcome: each a GWAS, given as a path, as a DataFrame with the columns of
            `read_gwas`, or as a dict with the keys of an entry of datasets.yaml, such as `path`,
            `label`, `unit` and `scale`. Put a DataFrame's label, unit and scale in its `attrs`.
            Several exposures make the study multivariable, and several outcomes are pooled. Give
            them as a list, or as a dict by name.
        panel: the prefix of PLINK files, or a VCF or BCF, on GRCh37. For another build, give a
            dict such as {"path": "panel", "build": "GRCh38"}.
        ld_scores: ldsc's scores, as {"path": ...}. By default they are computed from the panel.
        chain: a chain file, which lifts each GWAS that states another build than the panel's.
        design_columns: any column of studies.tsv, such as `region`, `primary` or `per`. Each of
            `selection`, `mediator` and `exclude` takes GWAS as `exposure` does. The settings
            `extra_methods`, `tukey`, `resamples`, `seed` and `coloc` may be given too.

    Each warning is also raised as a `MrflowWarning`. Nothing is kept between calls, so for many
    studies of the same files the workflow is quicker.

    >>> import mrflow
    >>> result = mrflow.analyse("ldl.tsv", "stroke.tsv", "panel", primary="ivw")
    >>> result.verdicts[["method", "beta"]].round(1).values.tolist()
    [['ivw', 0.4]]
    """
    cells = {key: value for key, value in design_columns.items() if value is not None}
    cells |= {"exposure": exposure, "outcome": outcome}
    correlation = cells.pop("error_correlation", None)  # Unlike a cell, it may be a matrix.
    config = {key: cells.pop(key) for key in _SETTINGS if key in cells}
    config["panel"] = {"build": "GRCh37"} | _as_entry(panel)
    config["ld_scores"] = ld_scores and _as_entry(ld_scores)
    project, given = _project_of_one_row(cells, config)
    (row,), settings = project.rows.values(), project.settings
    stated = stated_correlation(correlation, row.exposures if len(row.exposures) > 1 else [])
    specification = replace(project.specifications[row.study], error_correlation=stated)

    entry = settings["panel"]
    opened = parsed_panel(entry["path"], entry.get("samples"), entry.get("member"))
    with opened as parsed, TemporaryDirectory(prefix="mrflow-") as scratch:
        gwas = {name: _parsed(name, given[name], project, Path(scratch)) for name in given}
        lifted = [
            name for name, it in gwas.items() if it.summary.build not in (None, entry["build"])
        ]
        chains = dict.fromkeys(lifted, Chain(Path(chain).expanduser())) if chain else {}
        sources = Sources(gwas, parsed, build=entry["build"], chains=chains, threads=few_threads())
        scores = (
            _scores(parsed, settings, Path(scratch)) if specification.measures_overlap else None
        )
        result = pipeline.analyse(row.study, specification, GwasData(sources, scores))
    warn(result.facts.findings)
    return StudyResult(result, project.presentation(row.study))


def _project_of_one_row(
    cells: dict[str, Any], config: dict[str, Any]
) -> tuple[Project, dict[str, Given]]:
    """Check the arguments as a configuration would be checked. Also return each GWAS by name."""
    known = [it for it in load_schema("studies")["properties"] if it not in _WORKFLOW_ONLY]
    if unknown := [key for key in cells if key not in known]:
        remedy = suggest(unknown[0], [*known, *_SETTINGS])
        raise ArgumentError(f"analyse: takes no `{unknown[0]}`. {remedy}")
    by_role = {role: _by_name(role, cells[role]) for role in _ROLES if role in cells}
    given = {name: gwas for own in by_role.values() for name, gwas in own.items()}
    if len(given) < sum(map(len, by_role.values())):
        raise ArgumentError("analyse: two GWAS have the same name. Rename one.")
    datasets = {name: _entry(name, gwas) for name, gwas in given.items()}
    cells = {"study": "study"} | cells | {role: ",".join(own) for role, own in by_role.items()}
    row = checked_row(_with_lists_as_text(cells), datasets, "analyse")
    settings = cast(Settings, validated(_with_lists_as_text(config), "config", "analyse"))
    return Project(settings, datasets, {row.study: row}, {}), given


def _with_lists_as_text(values: Mapping[str, Any]) -> dict[str, Any]:
    lists = {key: it for key, it in values.items() if isinstance(it, list | tuple)}
    return {**values, **{key: " ".join(map(str, it)) for key, it in lists.items()}}


def _by_name(role: str, given: Several) -> dict[str, Given]:
    if isinstance(given, list | tuple):
        return {f"{role}{number}": gwas for number, gwas in enumerate(given, 1)}
    is_by_name = isinstance(given, Mapping) and given.keys().isdisjoint(
        DatasetEntry.__annotations__
    )
    return dict(cast(Mapping[str, Given], given)) if is_by_name else {role: cast(Given, given)}


def _as_entry(given: str | Path | Mapping[str, Any]) -> dict[str, Any]:
    entry = dict(given) if isinstance(given, Mapping) else {"path": given}
    if not isinstance(entry.get("path"), str | Path):
        raise ArgumentError(f"analyse: needs the `path` of a local file, and not {given!r:.80}")
    return entry


def _entry(name: str, given: Given) -> DatasetEntry:
    validated({"study": name}, "studies", "analyse", "as the name of a GWAS, ")
    if isinstance(given, pd.DataFrame):
        given = {"path": name} | {key: given.attrs.get(key) for key in _ATTRIBUTES}
    return local_entry(_as_entry(given), f"analyse ({name})")


def _parsed(name: str, given: Given, project: Project, folder: Path) -> StoredGwas:
    if isinstance(given, pd.DataFrame):
        (row,) = project.rows.values()
        needs_effects = name not in (*row.selections, *row.exclude)
        return held_gwas(checked_frame(given, name), name, needs_effects=needs_effects).gwas
    file, target = Path(project.datasets[name]["path"]), folder / f"{name}.arrow"
    say(*parse_gwas(file, target, project.reading(name), threads=few_threads()).counted())
    return StoredGwas(target)


def _scores(panel: Panel, settings: Settings, folder: Path) -> PanelScores:
    target, supplied = folder / "scores", settings["ld_scores"]
    if supplied:
        scores, m = read_ld_scores(Path(supplied["path"]).expanduser())
        if write_supplied_scores(panel, target, scores, m, supplied["ancestry"]):
            return PanelScores(target)
        say("The panel has too few of the rsIDs in `ld_scores`, so its own scores are computed.")
    write_own_scores(panel, target, threads=few_threads())
    return PanelScores(target)
