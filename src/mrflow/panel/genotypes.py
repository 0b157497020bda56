"""Genotypes as PLINK's two-bit codes: packing them, unpacking them and standardising them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from mrflow.compiled import kernel, popcount

# Each person takes two bits, and a byte holds four people, with the first in its lowest bits.
FIRST_HOMOZYGOTE, MISSING, HETEROZYGOTE, SECOND_HOMOZYGOTE = range(4)
BY_ALT_COUNT = np.array([FIRST_HOMOZYGOTE, HETEROZYGOTE, SECOND_HOMOZYGOTE], dtype=np.uint8)
_SHIFTS = np.array([0, 2, 4, 6], dtype=np.uint8)
BED_MAGIC = b"\x6c\x1b\x01"  # A .bed file starts with these bytes.
LOW_BITS = np.uint64(0x5555_5555_5555_5555)  # It has the lower bit of each person in a word.


class Genotypes(NamedTuple):
    """A panel's genotypes, with a row of bytes for each variant, as in a .bed file.

    The bits after a row's last person may hold anything.
    """

    packed: np.ndarray
    people: int

    def words(self, rows: np.ndarray) -> np.ndarray:
        """Return a copy of some rows as 64-bit words, which is the form that the kernels count."""
        return to_words(self.packed[rows, : -(-self.people // 4)], self.people)


class Block(NamedTuple):
    """A batch of variants with their genotypes, as each reader of a panel yields it."""

    variants: pl.DataFrame  # Its columns are chrom, id, pos, and the alleles first and second.
    packed: np.ndarray  # It has a row of bytes for each variant.
    people: int
    not_found: int = 0  # So many people of the sample list are not in the panel.
    is_as_in_bed: bool = False  # It is true if `packed` is a stretch of a .bed file, unchanged.


def codes_for_alts(calls: np.ndarray, alts: np.ndarray) -> np.ndarray:
    """Return the codes for REF against one ALT allele of each variant.

    `calls` holds allele numbers, by variant, haplotype and person. `alts` gives the number of each
    variant's ALT allele. A person who carries any other allele is coded as missing.
    """
    is_alt = calls == alts[:, None, None]
    codes = BY_ALT_COUNT[is_alt[:, 0].view(np.uint8) + is_alt[:, 1]]
    called = is_alt | (calls == 0)
    codes[~(called[:, 0] & called[:, 1])] = MISSING
    return codes


def pack(codes: np.ndarray) -> np.ndarray:
    """Pack each row of codes four to a byte, filling the last byte with missing people."""
    padded = np.pad(codes, ((0, 0), (0, -codes.shape[1] % 4)), constant_values=MISSING)
    return padded[:, 0::4] | padded[:, 1::4] << 2 | padded[:, 2::4] << 4 | padded[:, 3::4] << 6


def unpack(packed: np.ndarray) -> np.ndarray:
    """Return four codes for each byte, including any that fill the last one."""
    return (packed[:, :, None] >> _SHIFTS & 3).reshape(len(packed), 4 * packed.shape[1])


def to_words(packed: np.ndarray, people: int) -> np.ndarray:
    """Pad packed rows to whole 64-bit words, coding each place after the last person as missing."""
    width = packed.shape[1]
    rows = np.empty((len(packed), -(-width // 8) * 8), dtype=np.uint8)
    rows[:, :width] = packed
    rows[:, width:] = 0x55
    if used := 2 * (people % 4):
        rows[:, width - 1] = rows[:, width - 1] & (1 << used) - 1 | 0x55 << used & 0xFF
    return rows.view("<u8")


def first_allele_frequencies(words: np.ndarray) -> np.ndarray:
    """Return the frequency in each row of 64-bit words, or NaN if nobody is genotyped."""
    has_first, high = ~words & LOW_BITS, words >> np.uint64(1) & LOW_BITS
    carriers, homozygotes, called = (
        np.bitwise_count(marks).sum(axis=1, dtype=np.int64)
        for marks in (has_first, has_first & ~high, has_first | high)
    )
    with np.errstate(invalid="ignore"):
        return (carriers + homozygotes) / (2 * called)


def standardised(words: np.ndarray, dtype: type = np.float32) -> tuple[np.ndarray, np.ndarray]:
    """Return rows of words as standardised counts of the first allele, and its frequencies.

    Each row is centred and has length 1, so the product of two rows is their correlation. The value
    is 0 for a person who was not genotyped, for the padding after the last person, and throughout a
    variant that does not vary.
    """
    values: np.ndarray = np.empty((len(words), 32 * words.shape[1]), dtype=dtype)
    frequencies = np.empty(len(words), dtype=np.float32)
    _fill_standardised(words, values, frequencies)
    return values, frequencies


@kernel(nogil=True, error_model="numpy")
def _fill_standardised(words: np.ndarray, values: np.ndarray, frequencies: np.ndarray) -> None:
    number = values.dtype.type
    for row in range(len(words)):
        called = carriers = homozygotes = 0
        for at in range(words.shape[1]):
            has_first, high = ~words[row, at] & LOW_BITS, words[row, at] >> np.uint64(1) & LOW_BITS
            called += popcount(has_first | high)
            carriers += popcount(has_first)
            homozygotes += popcount(has_first & ~high)
        total = carriers + homozygotes
        mean = total / max(called, 1)
        spread = carriers + 3 * homozygotes - total * mean
        scale = number(1 / np.sqrt(spread) if spread > 1e-9 else 0)
        shift = number(mean) * scale
        two, one, none = scale + scale - shift, scale - shift, -shift
        frequencies[row] = mean / 2
        for at in range(words.shape[1]):
            word = words[row, at]
            for person in range(32):
                code = word >> np.uint64(2 * person)
                if code & np.uint64(2):
                    values[row, 32 * at + person] = none if code & np.uint64(1) else one
                else:
                    values[row, 32 * at + person] = number(0) if code & np.uint64(1) else two
