"""Simulated GWAS of regions, with the LD of real genotypes. cis.py and colocalisation.py use it."""

from pathlib import Path

import numpy as np
import polars as pl
import pysam

from mrflow.instruments.sources import Sources
from mrflow.panel.genotypes import standardised
from mrflow.panel.parse import parse_panel
from mrflow.panel.store import Panel
from mrflow.sumstats.statistics import mlog10p_of_z
from mrflow.sumstats.store import HeldGwas
from mrflow.sumstats.summary import Summary, Tally

N_EXPOSURE, N_OUTCOME = 35_000, 200_000


class CisWorld:
    """Half of a VCF's people give the GWAS their LD, and `panel_size` others are the panel.

    With no `panel_size`, all the people do both.
    """

    def __init__(self, vcf: Path, folder: Path, panel_size: int | None) -> None:
        with pysam.VariantFile(str(vcf)) as file:
            people = np.random.default_rng(0).permutation(list(file.header.samples)).tolist()
        sides = (people[::2], people[1::2][:panel_size]) if panel_size else (people, people)
        truth, panel = (
            _panel_of(vcf, own, folder / it) for it, own in zip("ab", sides, strict=True)
        )
        rows = np.arange(truth.variants.height)
        self._genotypes, eaf = standardised(truth.genotypes().words(rows), np.float64)
        self._variants = truth.describe(rows).with_columns(eaf=eaf.astype(float))
        self._sources = Sources({}, panel)

    def window(self, rng: np.random.Generator, width: int) -> tuple[pl.DataFrame, np.ndarray]:
        """Return the common variants of a random window, and their standardised genotypes."""
        pos, eaf = (self._variants[name].to_numpy() for name in ("pos", "eaf"))
        start = rng.uniform(pos.min(), pos.max() - width)
        inside = (pos > start) & (pos < start + width) & (abs(eaf - 0.5) < 0.49)
        return self._variants.filter(inside), self._genotypes[inside]

    def sources(self, variants: pl.DataFrame, x: np.ndarray, y: np.ndarray) -> Sources:
        """Return the GWAS `x` and `y`, which have these z-scores, with the panel."""
        sources = self._sources.with_gwas("x", _held(variants, x, N_EXPOSURE))
        return sources.with_gwas("y", _held(variants, y, N_OUTCOME))


def _panel_of(vcf: Path, people: list[str], folder: Path) -> Panel:
    folder.mkdir()
    (folder / "people").write_text("\n".join(people))
    files = folder / "variants", folder / "genotypes"
    parse_panel([vcf], *files, sample_list=folder / "people")
    return Panel(*files)


def _held(variants: pl.DataFrame, z: np.ndarray, n: int) -> HeldGwas:
    eaf = variants["eaf"].to_numpy()
    se = 1 / np.sqrt(2 * eaf * (1 - eaf) * n)
    rows = variants.with_columns(beta=z * se, se=se, mlog10p=mlog10p_of_z(z), n=float(n))
    return HeldGwas(rows, Summary("", "plain", {}, "GRCh37", None, None, Tally(rows.height)))
