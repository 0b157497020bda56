"""The demo as a project like any other, whose files happen to be simulated."""

from dataclasses import replace
from typing import Any

from mrflow.demo.plan import plan_datasets
from mrflow.project.project import Entry, Project

_FOLDER = "resources/demo/simulated"
_DESCRIPTIVE_KEYS = ("label", "unit", "trait", "ancestry", "citation", "accession")


def simulated_project(design: Project) -> Project:
    """`design` with each of its files replaced by one that the rules of demo.smk make."""
    datasets = {}
    for name, plan in plan_datasets(design).items():
        entry = design.datasets[name]
        datasets[name] = {key: entry[key] for key in _DESCRIPTIVE_KEYS if key in entry}
        datasets[name] |= _made(f"{name}/{plan.file}", **plan.reading)
        if plan.needs_rsids:
            datasets[name]["rsids"] = _made("variants.tsv.bgz")
    settings = design.settings | {
        "panel": _made("1kg.v3.tgz", member="EUR", build="GRCh37", label="a simulated panel"),
        "panels": {},
        "ld_scores": _made("eur_w_ld_chr.tar.gz", build="GRCh37", ancestry="European"),
        "simulation": {"replicates": design.settings["demo"]["replicates"]},
    }
    return replace(
        design,
        settings=settings,
        datasets={name: datasets[name] for name in design.used_datasets},
        rows={name: replace(study, panel=None) for name, study in design.rows.items()},
    )


def _made(file: str, **more: Any) -> Entry:
    return {"path": f"{_FOLDER}/{file}", "made": True, **more}
