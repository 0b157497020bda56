"""Simulate the files that a project would download, to rehearse a real run without them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from mrflow.demo import reference
from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_gwas
from mrflow.demo.plan import plan_datasets
from mrflow.download.source import Address
from mrflow.entries import AddressEntry
from mrflow.project.project import Project


def write_simulated_downloads(
    project: Project, genome: Genome, folder: Path, coverage: Mapping[str, float]
) -> dict[str, Path]:
    """Write a project's GWAS, panel and LD scores under their real names, and return them by URL.

    `coverage` overrides the share of the genome that a file covers. Its keys are the names of
    layouts, `panel` and `ld_scores`.
    """
    folder.mkdir(parents=True, exist_ok=True)
    files: dict[str, Path] = {}

    def file_for(entry: AddressEntry) -> Path:
        return files.setdefault(entry["url"], folder / Address.of(entry).file_name)

    for name, gwas in plan_datasets(project).items():
        entry = project.datasets[name]
        share = coverage.get(gwas.layout, gwas.coverage)
        write_gwas(genome, replace(gwas, coverage=share), file_for(entry))
        if "rsids" in entry and entry["rsids"]["url"] not in files:
            reference.write_ukb_variants(genome, file_for(entry["rsids"]))
    reference.write_panel_archive(
        genome, file_for(project.settings["panel"]), coverage=coverage.get("panel", 0.99)
    )
    if scores := project.settings["ld_scores"]:
        share = coverage.get("ld_scores", 0.99)
        reference.write_ld_scores(genome, file_for(scores), coverage=share)
    return files
