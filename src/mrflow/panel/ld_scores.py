"""LD scores, read from the files of the ldsc program or computed from a panel's genotypes.

A variant's LD score is the sum of its r² with the variants around it (Bulik-Sullivan et al. 2015,
Nat Genet 47:291).
"""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

from mrflow import variants
from mrflow.errors import InputError
from mrflow.files.archives import read_chunks, read_members
from mrflow.files.columns import Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.text import as_text
from mrflow.panel.dosages import Dosages, summed_r_squared
from mrflow.panel.store import Panel
from mrflow.terms import CHROMOSOME_SPAN
from mrflow.variants import minor_frequency

# The chromosome must be a plain number, which leaves out the 6_old of the published archive.
_FILE_NAME = re.compile(r"(?:^|[/.])(\d+)\.l2\.(ldscore(?:\.gz)?|M_5_50)$")
_COLUMNS = {"CHR": Kind.TEXT, "SNP": Kind.TEXT, "BP": Kind.WHOLE, "L2": Kind.NUMBER}
_REMEDY = "Give a folder or archive with N.l2.ldscore.gz and N.l2.M_5_50 for each chromosome."


def read_ld_scores(path: Path) -> tuple[pl.DataFrame, float]:
    """Read a folder or archive in ldsc's layout.

    Return the variants in genome order, with a panel's columns and the score `ld`, and the number
    of common variants from which the scores were computed.
    """
    tables: list[pl.DataFrame] = []
    counts = []
    for name, chunks in _score_files(path):
        blocks = as_text(path, chunks)
        if not name.endswith("M_5_50"):
            tables += _parse_scores(path, name, blocks)
            continue
        try:
            counts.append(float(b"".join(blocks)))
        except ValueError:
            raise InputError(path, f"{name} is not one number", _REMEDY) from None
    scores = pl.concat(tables) if tables else pl.DataFrame({"chrom": []})
    if not counts or scores["chrom"].n_unique() != len(counts):
        raise InputError(path, "does not hold whole LD scores", _REMEDY)
    return scores.sort("chrom", "pos", maintain_order=True), sum(counts)


def _score_files(path: Path) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Yield the name and the bytes of each file of scores or counts."""
    if path.is_dir():
        return (
            (file.name, read_chunks(file))
            for file in sorted(path.iterdir())
            if _FILE_NAME.search(file.name)
        )
    return read_members(path, lambda name: bool(_FILE_NAME.search(name)))


def _parse_scores(path: Path, name: str, blocks: Iterator[bytes]) -> Iterator[pl.DataFrame]:
    table = DelimitedTable(path, blocks, _COLUMNS.__contains__)
    if not set(_COLUMNS) <= set(table.names):
        raise InputError(path, f"{name} lacks one of the columns {', '.join(_COLUMNS)}", _REMEDY)
    wanted = {column: (table.names.index(column), kind) for column, kind in _COLUMNS.items()}
    for batch in table.batches():
        rows, malformed = table.parse(batch, wanted)
        if malformed or rows["L2"].has_nulls():
            raise InputError(path, f"{name} has damaged rows", "Fetch it again.")
        rsid, other_id = variants.encode_ids(rows["SNP"])
        unknown = pl.lit(variants.UNKNOWN, pl.UInt8)
        chrom = variants.encode_chromosomes(rows["CHR"])
        yield rows.select(
            rsid=rsid, name=other_id, chrom=chrom, pos="BP", effect=unknown, other=unknown, ld="L2"
        )


MOST_SCORED = 100_000  # Further variants would be in LD with these, and would add little.
BIN_BP = 500_000  # A score sums over its own bin and the two beside it.
# These are the least frequencies of a variant that gets a score, and of one that counts in it.
SCORED_MAF, SUMMED_MAF = 0.05, 0.01
_BLOCK_CELLS = 1 << 26  # A block has at most this many genotypes.


def compute_scores(
    panel: Panel, eligible: np.ndarray, *, threads: int = 1
) -> tuple[np.ndarray, np.ndarray, int]:
    """Compute LD scores for an evenly spread sample of the common variants among `eligible`.

    Return the sample's panel rows in genome order, their scores, and an estimate of the number of
    common variants in the panel.
    """
    chrom, pos = (panel.variants[name].to_numpy() for name in ("chrom", "pos"))
    is_eligible = np.zeros(len(chrom), dtype=bool)
    is_eligible[eligible] = True
    probe = eligible[:: max(1, len(eligible) // 2000)]
    common = np.mean(minor_frequency(panel.frequencies(probe)) >= SCORED_MAF) if len(probe) else 0
    step = max(1, round(len(eligible) * common / MOST_SCORED))

    def score_chromosome(chromosome: int) -> tuple[np.ndarray, np.ndarray]:
        rows = np.flatnonzero(chrom == chromosome)
        rows = rows[np.argsort(pos[rows], kind="stable")]
        return _chromosome_scores(panel, rows, rows[is_eligible[rows]][::step], pos)

    with ThreadPoolExecutor(threads) as pool:
        parts = list(pool.map(score_chromosome, np.flatnonzero(np.bincount(chrom)).tolist()))
    rows, scores = map(np.concatenate, zip(*parts, strict=True))
    return rows, scores, max(1, round(common * len(chrom)))


def _chromosome_scores(
    panel: Panel, rows: np.ndarray, wanted: np.ndarray, pos: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the common variants among `wanted`, and their scores over one chromosome's `rows`."""
    is_common = np.zeros(len(wanted), dtype=bool)
    for at, block in _in_blocks(panel, wanted):
        is_common[at] = block.minor_frequency >= SCORED_MAF
    wanted = wanted[is_common]
    bins, wanted_bins = pos[rows] // BIN_BP, (pos[wanted] // BIN_BP).astype(np.int64)
    scores = np.zeros(len(wanted))
    for own in np.split(rows, np.flatnonzero(np.diff(bins)) + 1):
        here = int(pos[own[0]] // BIN_BP)
        near = slice(*np.searchsorted(wanted_bins, [here - 1, here + 2]))
        if near.start < near.stop:
            scores[near] += _scores_over(panel, wanted[near], own)
    return wanted, scores


def _scores_over(panel: Panel, scored: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return what the common variants among `others` add to the score of each scored row."""
    sums, count = np.zeros(len(scored)), 0
    for _, block in _in_blocks(panel, others):
        is_common = block.minor_frequency >= SUMMED_MAF
        count += int(is_common.sum())
        for at, own in _in_blocks(panel, scored):
            sums[at] += summed_r_squared(own, block, is_common)
    # Each r² is too large by (1 − r²)/(people − 2) on average.
    return sums - (count - sums) / max(panel.people - 2, 1)


def _in_blocks(panel: Panel, rows: np.ndarray) -> Iterator[tuple[slice, Dosages]]:
    """Yield a few variants at a time, so that memory does not grow with the panel."""
    size = max(1, _BLOCK_CELLS // panel.people)
    for start in range(0, len(rows), size):
        at = slice(start, start + size)
        yield at, Dosages.of(panel.genotypes().words(rows[at]), panel.people)


def scoring_window(place: int) -> tuple[int, int]:
    """Return the first and last place of the variants that count in the score of one at `place`."""
    chromosome, position = divmod(place, CHROMOSOME_SPAN)
    start, own = chromosome * CHROMOSOME_SPAN, position // BIN_BP
    return start + max(own - 1, 0) * BIN_BP, start + (own + 2) * BIN_BP - 1


def score_of(panel: Panel, row: int, neighbours: np.ndarray) -> float:
    """Return the score that `compute_scores` would give a variant, from its window's rows."""
    return float(_scores_over(panel, np.array([row]), neighbours)[0])
