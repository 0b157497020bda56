"""A simulated stand-in for every file that a project would download."""

from collections.abc import Mapping
from pathlib import Path

from mrflow.demo import reference
from mrflow.demo.genome import Genome
from mrflow.demo.gwas import write_gwas
from mrflow.demo.plan import plan_datasets
from mrflow.download.source import Address
from mrflow.project.project import Project


def write_stand_ins(
    project: Project, genome: Genome, folder: Path, coverage: Mapping[str, float]
) -> dict[str, Path]:
    """Returns the file for each first address. `coverage` overrides shares, by layout or role."""
    folder.mkdir(parents=True, exist_ok=True)
    files: dict[str, Path] = {}

    def file_for(entry: Mapping[str, str]) -> Path:
        return files.setdefault(entry["url"], folder / Address.of(entry).file_name)

    for name, plan in plan_datasets(project).items():
        entry = project.datasets[name]
        write_gwas(
            genome,
            plan | {"coverage": coverage.get(plan["layout"], plan["coverage"])},
            file_for(entry),
        )
        if "rsids" in entry and entry["rsids"]["url"] not in files:
            reference.write_ukb_variants(genome, file_for(entry["rsids"]))
    reference.write_panel_archive(
        genome, file_for(project.settings["panel"]), coverage=coverage.get("panel", 0.99)
    )
    reference.write_ld_scores(
        genome, file_for(project.settings["ld_scores"]), coverage=coverage.get("ld_scores", 0.99)
    )
    return files
