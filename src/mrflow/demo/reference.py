"""The simulated genome's LD panel, LD scores and UK Biobank variant file."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from mrflow.demo.genome import FIDELITY, FREQUENCY_STEPS, Genome
from mrflow.demo.layouts import ukb_variants, write_table, write_tar

PEOPLE = 503
_WORDS = -(-PEOPLE // 32)
_LOW_BITS = np.uint64(0x5555555555555555)


def write_plink(genome: Genome, prefix: Path, *, coverage: float = 0.99) -> None:
    rng = genome.rng("panel")
    prefix.with_suffix(".fam").write_text("".join(f"S{n} S{n} 0 0 0 -9\n" for n in range(PEOPLE)))
    with prefix.with_suffix(".bed").open("wb") as bed, prefix.with_suffix(".bim").open("wb") as bim:
        bed.write(b"\x6c\x1b\x01")
        founders = _random_bits(rng, genome.block_steps)
        for rows in genome.covered(coverage, step=20_000):
            block = genome.block[rows]
            copied = _random_bits(rng, np.full(len(rows), round(FIDELITY * FREQUENCY_STEPS)))
            alleles = (
                founders[block] & copied | _random_bits(rng, genome.block_steps[block]) & ~copied
            )
            first, second = alleles & _LOW_BITS, alleles >> np.uint64(1) & _LOW_BITS
            codes = (first | second) << np.uint64(1) | first & second
            bed.write(codes.view(np.uint8)[:, : -(-PEOPLE // 4)].tobytes())
            sites = genome.describe(rows).select("chrom", "snp", pl.lit(0), "pos", "ref", "alt")
            sites.write_csv(bim, separator="\t", include_header=False)


def write_panel_archive(genome: Genome, path: Path, *, coverage: float = 0.99) -> None:
    with TemporaryDirectory(dir=path.parent) as folder:
        write_plink(genome, Path(folder, "EUR"), coverage=coverage)
        write_plink(genome, Path(folder, "AFR"), coverage=0.001)
        write_tar(path, Path(folder))


def write_ld_scores(genome: Genome, path: Path, *, coverage: float = 0.99) -> None:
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
            stem.with_suffix(".l2.M_5_50").write_text(
                f"{np.count_nonzero(genome.chrom == chrom)}\n"
            )
        write_tar(path, Path(folder))


def write_ukb_variants(genome: Genome, path: Path) -> None:
    write_table(path, (ukb_variants(genome.describe(rows)) for rows in genome.covered(1.0)))


def _random_bits(rng: np.random.Generator, steps: np.ndarray) -> np.ndarray:
    """A row of haplotypes for each of `steps`, each bit set with chance steps/FREQUENCY_STEPS."""
    bits = np.zeros((len(steps), _WORDS), dtype=np.uint64)
    for digit in range(FREQUENCY_STEPS.bit_length() - 1):
        coin = rng.bit_generator.random_raw(bits.size).reshape(bits.shape)
        bits = np.where((steps >> digit & 1)[:, None], bits | coin, bits & coin)
    return bits
