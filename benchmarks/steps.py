"""The single steps that compare.py times, each as a process of its own: steps.py STEP DIR."""

import subprocess
import sys
from pathlib import Path


def plink_clump(folder: Path, p_values: str = "p.txt") -> None:
    options = "--clump-p1 1 --clump-p2 1 --clump-r2 0.001 --clump-kb 10000 --silent --bfile panel"
    subprocess.run(
        ["plink1.9", "--clump", p_values, "--out", p_values, *options.split()],
        cwd=folder,
        check=True,
    )


def pandas_read(folder: Path) -> None:
    import pandas as pd

    pd.read_csv(folder / "exposure.txt.gz", sep="\t")


def pandas_then_plink(folder: Path) -> None:
    import pandas as pd

    selection, exposure, outcome = (
        pd.read_csv(folder / f"{name}.txt.gz", sep="\t")
        for name in ("selection", "exposure", "outcome")
    )
    joined = (
        selection[["SNP", "P"]]
        .merge(exposure, on="SNP", suffixes=("", "_x"))
        .merge(outcome, on="SNP", suffixes=("", "_y"))
    )
    joined[["SNP", "P"]].to_csv(folder / "joined.txt", sep="\t", index=False)
    del selection, exposure, outcome, joined
    plink_clump(folder, "joined.txt")


def prepare(folder: Path) -> None:
    """Write what each side of the clumping comparison starts from. This is not timed."""
    import polars as pl

    from mrflow.files.panel_paths import panel_files
    from mrflow.panel.parse import parse_panel

    p_values = pl.read_csv(
        folder / "selection.txt.gz", separator="\t", columns=["SNP", "P"], infer_schema=False
    )
    p_values.write_csv(folder / "p.txt", separator="\t")
    parse_panel(
        panel_files(str(folder / "panel")), folder / "variants.arrow", folder / "genotypes.bin"
    )


def mrflow_parse(folder: Path) -> None:
    from mrflow.sumstats.parse import parse_gwas

    parse_gwas(folder / "exposure.txt.gz", folder / "exposure.arrow", {}, threads=2)


def mrflow_clump(folder: Path) -> None:
    """Start from the same text file as PLINK does."""
    from mrflow.files.tsv import write_tsv
    from mrflow.instruments.leads import lead_variants
    from mrflow.panel.store import Panel
    from mrflow.sumstats.parse import parse_gwas
    from mrflow.sumstats.store import StoredGwas

    parse_gwas(folder / "p.txt", folder / "p.arrow", {}, threads=2)
    panel = Panel(folder / "variants.arrow", folder / "genotypes.bin")
    leads, _ = lead_variants(StoredGwas(folder / "p.arrow"), panel, r2=0.001, kb=10_000, threads=2)
    write_tsv(leads, folder / "leads.tsv")


if __name__ == "__main__":
    step, folder = sys.argv[1], Path(sys.argv[2])
    if step.startswith("mrflow"):
        from mrflow.runtime import set_up_process

        set_up_process(str(folder / "step.log"), threads=2)
    globals()[step](folder)
