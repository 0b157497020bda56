"""Write the simulated genome's reference files: its LD panel, LD scores and table of rsIDs."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from mrflow.demo.genome import FIDELITY, FREQUENCY_STEPS, Genome
from mrflow.demo.layouts import as_ukb_variants, write_table, write_tar
from mrflow.panel.genotypes import BED_MAGIC, LOW_BITS

_PEOPLE = 503  # The 1000 Genomes Project has this many Europeans.


def write_plink(
    genome: Genome, prefix: Path, *, coverage: float = 0.99, people: int = _PEOPLE
) -> None:
    """Write a panel of people with the genome's LD, as PLINK's `.bed`, `.bim` and `.fam`."""
    # A variant's alleles are a row of 64-bit words, in which each person has two adjacent bits.
    random_bits = partial(_random_bits, genome.rng("panel"), words=-(-people // 32))
    prefix.with_suffix(".fam").write_text("".join(f"S{n} S{n} 0 0 0 -9\n" for n in range(people)))
    with prefix.with_suffix(".bed").open("wb") as bed, prefix.with_suffix(".bim").open("wb") as bim:
        bed.write(BED_MAGIC)
        founders = random_bits(genome.block_steps)
        for rows in genome.covered(coverage, step=20_000):
            block = genome.block[rows]
            copied = random_bits(np.full(len(rows), round(FIDELITY * FREQUENCY_STEPS)))
            fresh = random_bits(genome.block_steps[block])
            alleles = founders[block] & copied | fresh & ~copied
            # PLINK's codes for none, one and two of the second allele are 00, 10 and 11.
            first, second = alleles & LOW_BITS, alleles >> np.uint64(1) & LOW_BITS
            codes = (first | second) << np.uint64(1) | first & second
            bed.write(codes.view(np.uint8)[:, : -(-people // 4)].tobytes())
            sites = genome.describe(rows).select("chrom", "snp", pl.lit(0), "pos", "ref", "alt")
            sites.write_csv(bim, separator="\t", include_header=False)


def write_panel_archive(genome: Genome, path: Path, *, coverage: float = 0.99) -> None:
    """Write the panel as the member `EUR` of an archive that, like the real one, has others."""
    with TemporaryDirectory(dir=path.parent) as folder:
        write_plink(genome, Path(folder, "EUR"), coverage=coverage)
        write_plink(genome, Path(folder, "AFR"), coverage=0.001)
        write_tar(path, Path(folder))


def write_ld_scores(genome: Genome, path: Path, *, coverage: float = 0.99) -> None:
    """Write the exact LD scores as LDSC's archive `eur_w_ld_chr`.

    The real archive has a stray second copy of chromosome 6, which a reader must pass over.
    """
    rows = np.concatenate(genome.covered(coverage))
    frequency = genome.frequency[rows]
    scores = genome.describe(rows).select(
        CHR="chrom",
        SNP="snp",
        BP="pos",
        CM=0,
        MAF=np.minimum(frequency, 1 - frequency),
        L2=genome.ld_scores[rows],
    )
    with TemporaryDirectory(dir=path.parent) as folder:
        for name, chrom in (*((str(n), n) for n in range(1, 23)), ("6_old", 6)):
            stem = Path(folder, "eur_w_ld_chr", name)
            write_table(stem.with_suffix(".l2.ldscore.gz"), [scores.filter(CHR=chrom)])
            count = np.count_nonzero(genome.chrom == chrom)
            stem.with_suffix(".l2.M_5_50").write_text(f"{count}\n")
        write_tar(path, Path(folder))


def write_ukb_variants(genome: Genome, path: Path) -> None:
    """Write the table that gives rsIDs to the GWAS in the UK Biobank layouts."""
    write_table(path, (as_ukb_variants(genome.describe(rows)) for rows in genome.covered(1.0)))


def _random_bits(rng: np.random.Generator, steps: np.ndarray, words: int) -> np.ndarray:
    """Return a row of words for each of `steps`, with bits set at the rate steps / FREQUENCY_STEPS.

    A fair bit turns a chance p into (1 + p) / 2 by OR, and into p / 2 by AND. Taking the binary
    digits of the wanted chance from the lowest up therefore builds it exactly.
    """
    bits = np.zeros((len(steps), words), dtype=np.uint64)
    for digit in range(FREQUENCY_STEPS.bit_length() - 1):
        coin = rng.bit_generator.random_raw(bits.size).reshape(bits.shape)
        bits = np.where((steps >> digit & 1)[:, None], bits | coin, bits & coin)
    return bits
