"""The demo as a project like any other, whose files happen to be simulated."""

from dataclasses import replace
from pathlib import Path

from mrflow.demo.plan import plan_datasets
from mrflow.entries import DatasetEntry
from mrflow.project.project import Project

PANEL, SCORES, UKB_VARIANTS = "1kg.v3.tgz", "eur_w_ld_chr.tar.gz", "variants.tsv.bgz"


def simulated_project(design: Project, folder: Path) -> Project:
    """Return `design` with each of its files replaced by a simulated one in `folder`."""
    datasets: dict[str, DatasetEntry] = {}
    for name, gwas in plan_datasets(design).items():
        path = str(folder / name / gwas.file)
        datasets[name] = {**design.description(name), **gwas.reading, "path": path}
        if "accession" in design.datasets[name]:
            datasets[name]["accession"] = design.datasets[name]["accession"]
        if gwas.needs_rsids:
            datasets[name]["rsids"] = {"path": str(folder / UKB_VARIANTS)}
    settings = design.settings.copy()
    settings["panel"] = {
        "path": str(folder / PANEL),
        "member": "EUR",
        "build": "GRCh37",
        "label": "a simulated panel",
    }
    settings["panels"] = {}
    settings["ld_scores"] = {
        "path": str(folder / SCORES),
        "build": "GRCh37",
        "ancestry": "European",
    }
    settings["simulation"] = {"replicates": settings["demo"]["replicates"]}
    return replace(
        design,
        settings=settings,
        datasets={name: datasets[name] for name in design.used_datasets},
        rows={name: replace(row, panel=None) for name, row in design.rows.items()},
    )
