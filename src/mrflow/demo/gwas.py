"""Simulated summary statistics of one dataset."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from mrflow.demo.genome import Genome
from mrflow.demo.layouts import FIXED_ALLELES, WRITERS, write_table
from mrflow.demo.plan import LIABILITY, RISK_VARIANCE, Loadings
from mrflow.files.tsv import write_tsv
from mrflow.sumstats.statistics import mlog10p_of_z

_POLYGENIC_HERITABILITY = 0.1
_LOCI, _LOCUS_HERITABILITY = 120, 0.06  # Each factor's loci of large effect.
_STRAND_FLIP_SHARE = 0.03
OVERLAP_CORRELATION = 0.5  # Between the errors of GWAS in the UK Biobank layout.
_TRAIT_VARIANCE = {"log_odds": 4.5, "log_hazard": 4.5, "risk_difference": RISK_VARIANCE}


def write_gwas(genome: Genome, plan: Mapping[str, Any], path: Path) -> None:
    layout = plan["layout"]
    tables = (WRITERS[layout](rows) for rows in simulate_gwas(genome, plan))
    write_table(
        path,
        tables,
        member=plan["reading"].get("member"),
        separator=" " if layout == "metal" else "\t",
    )


def simulate_gwas(genome: Genome, plan: Mapping[str, Any]) -> Iterator[pl.DataFrame]:
    """Batches of `chrom pos snp effect other eaf beta se n z p`, with `p` as text."""
    name, layout = plan["name"], plan["layout"]
    n = max(plan["reading"].get("n", 100_000), 30_000)
    error = np.sqrt(_TRAIT_VARIANCE.get(plan["reading"].get("scale"), 1) / n)
    noise = genome.noise(name)
    if layout.startswith("neale"):
        noise = np.sqrt(1 - OVERLAP_CORRELATION) * noise + np.sqrt(
            OVERLAP_CORRELATION
        ) * genome.noise("UK Biobank")
    z = genome.marginal(causal_effects(genome, plan["loadings"])) / error + noise
    frequency = genome.frequency

    rng = genome.rng(f"{name} coding")
    for rows in genome.covered(plan["coverage"]):
        free = layout not in FIXED_ALLELES
        swap = z[rows] < 0 if layout == "glgc_2013" else (rng.random(len(rows)) < 0.5) & free
        sites = genome.describe(rows, reverse=(rng.random(len(rows)) < _STRAND_FLIP_SHARE) & free)
        f, signed = frequency[rows], np.where(swap, -z[rows], z[rows])
        se = error / np.sqrt(2 * f * (1 - f))
        yield sites.select(
            "chrom",
            "pos",
            "snp",
            effect=pl.when(pl.Series(swap)).then("ref").otherwise("alt"),
            other=pl.when(pl.Series(swap)).then("alt").otherwise("ref"),
            eaf=pl.Series(np.where(swap, 1 - f, f) + rng.normal(0, 0.005, len(rows))).round(4),
            beta=pl.Series(signed * se).round_sig_figs(5),
            se=pl.Series(se * (1 + rng.normal(0, 1e-3, len(rows)))).round_sig_figs(5),
            n=pl.lit(n),
            z=pl.Series(signed).round(3),
            p=_p_text(mlog10p_of_z(signed)),
        )


def causal_effects(genome: Genome, loadings: Loadings) -> np.ndarray:
    """A polygenic background for each factor, and large effects in blocks of its own."""
    count = min(_LOCI, genome.blocks // (2 * len(LIABILITY)))
    # Every variant is as likely to be causal, which LD score regression assumes.
    chance = np.bincount(genome.block) / genome.size
    loci = genome.rng("loci").choice(genome.blocks, len(LIABILITY) * count, replace=False, p=chance)
    loci = loci.reshape(count, -1).T
    causal = np.zeros(genome.size)
    for factor in np.flatnonzero(loadings):
        rng = genome.rng(f"factor {factor}")
        effects = rng.normal(0, np.sqrt(_POLYGENIC_HERITABILITY / genome.size), genome.size)
        effects[np.searchsorted(genome.block, loci[factor])] += rng.normal(
            0, np.sqrt(_LOCUS_HERITABILITY / count), count
        )
        causal += loadings[factor] * effects
    return causal


def _p_text(mlog10p: np.ndarray) -> pl.Expr:
    exponent = np.ceil(mlog10p)
    mantissa = pl.Series(10 ** (exponent - mlog10p)).round(4)
    return pl.format("{}e-{}", pl.lit(mantissa), pl.lit(pl.Series(exponent).cast(pl.Int32)))


PROTEINS, ON_STROKE = 60, (0.5, -0.5, 0.4, -0.4, 0.3, 0.3)  # The effects of the first proteins.
OF_LDL = {"stroke": 0.25, "angina": 0.4, "asthma": 0, "cataract": 0, "eczema": 0, "gout": 0}
_CIS_VARIANTS, _PROTEIN_N, _DISEASE_N = 20, 10_000, 50_000


def write_screen_files(genome: Genome, folder: Path) -> None:
    rng, starts = genome.rng("proteins"), np.arange(PROTEINS) * (genome.size // PROTEINS)
    windows = [
        rows[genome.chrom[rows] == genome.chrom[rows[0]]]
        for rows in starts[:, None] + np.arange(_CIS_VARIANTS)
    ]
    on_protein, on_stroke = np.zeros((2, genome.size))
    for rows in windows:
        on_protein[rng.choice(rows, 3)] = rng.choice([-1, 1], 3) * rng.uniform(0.08, 0.2, 3)
    for rows, effect in zip(windows, ON_STROKE, strict=False):
        on_stroke[rows] = effect * on_protein[rows]

    whole = _gwas(genome, "proteins", on_protein, _PROTEIN_N)
    proteins = pl.concat(
        whole[rows].with_columns(protein=pl.lit(f"P{at + 1}")) for at, rows in enumerate(windows)
    )
    genes = proteins.group_by(trait="protein", maintain_order=True).agg(
        pl.first("chrom"), start=pl.min("pos"), end=pl.max("pos")
    )
    write_tsv(proteins, folder / "proteins.tsv")
    write_tsv(genes, folder / "genes.tsv")
    for name, effect in OF_LDL.items():
        causal = causal_effects(genome, (0, effect, 0, 0, 0))
        if name == "stroke":
            causal += on_stroke
        write_tsv(_gwas(genome, name, causal, _DISEASE_N), folder / "biobank" / f"{name}.tsv")


def _gwas(genome: Genome, name: str, causal: np.ndarray, n: int) -> pl.DataFrame:
    z = genome.marginal(causal) * np.sqrt(n) + genome.noise(f"{name} for screens")
    se = 1 / np.sqrt(2 * genome.frequency * (1 - genome.frequency) * n)
    sites = genome.describe(np.arange(genome.size))
    return sites.rename({"alt": "effect_allele", "ref": "other_allele"}).with_columns(
        eaf=genome.frequency, beta=(z * se).round(6), se=se.round(6), n=n
    )
