"""The compact codes for variant IDs, chromosomes and alleles that GWAS and panels share.

Both are stored with the same integer codes, so that millions of variants can be matched without
comparing text.
"""

import numpy as np
import polars as pl

from mrflow.files.header import MISSING

# An allele is one of these codes. The complement of base b is 5 − b.
UNKNOWN, A, C, G, T, NOT_A_BASE = range(6)
ALLELE_TEXT = {A: "A", C: "C", G: "G", T: "T"}
COMPLEMENT = np.array([UNKNOWN, T, G, C, A, NOT_A_BASE], dtype=np.uint8)

_CODES = bytes("ACGT".find(chr(byte).upper()) + 1 for byte in range(256))
_NO_ALLELE = [text for text in MISSING if text != "-"]  # A dash is a deletion.
_CHROMOSOMES = {"X": "23", "Y": "24", "XY": "25", "M": "26", "MT": "26"}
_CHROMOSOMES |= {"PAR1": "23", "PAR2": "23"}  # PLINK 2 names the pseudoautosomal parts of X so.
_CHROMOSOME_TEXT = {"23": "X", "24": "Y", "25": "XY", "26": "MT"}
_LOCUS = r"(?i)^(?:chr)?(?<chrom>\d{1,2}|XY|X|Y|MT|M)[:_-](?<pos>\d+)(?:\D|$)"


def encode_ids(ids: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Split IDs into `rsid`, the number of each rsID, and `name`, the text of any other ID."""
    rsid = ids.str.slice(2).cast(pl.UInt32, strict=False).alias("rsid")
    odd = (rsid.is_null() | ~ids.str.starts_with("rs")).arg_true()
    if odd.is_empty():
        return rsid, no_text(len(ids)).alias("name")
    rest = ids.gather(odd)
    # These rarer spellings still hold an rsID: RS12, "rs12,rs34" and rs12:345:A:G.
    numbers = rest.str.extract(r"(?i)^rs(\d+)(?:[,;:_ ]|$)").cast(pl.UInt32, strict=False)
    is_name = numbers.is_null() & ~rest.str.to_uppercase().is_in(MISSING)
    # Masking the IDs instead would keep their text under the nulls, and it would all be stored.
    names = no_text(len(ids)).alias("name").scatter(odd.filter(is_name), rest.filter(is_name))
    return rsid.scatter(odd, numbers), names


def no_text(rows: int) -> pl.Series:
    """Return a text column of `rows` nulls."""
    return pl.Series(dtype=pl.String).clear(rows)


def id_text() -> pl.Expr:
    """Return the ID of each stored row, or `chrom:pos` for a row that has no ID."""
    place = pl.format("{}:{}", chromosome_text(), "pos")
    return pl.coalesce("rs" + pl.col("rsid").cast(pl.String), "name", place)


def encode_chromosomes(names: pl.Series) -> pl.Series:
    """Return PLINK's number for each chromosome, or null for an unplaced contig.

    `chr1` and `01` become 1. `X`, `chrX` and `23` become 23.
    """
    codes = names.cast(pl.UInt8, strict=False)
    if codes.null_count() > names.null_count():
        spellings = names.unique().drop_nulls()
        plain = spellings.str.to_uppercase().str.strip_prefix("CHR").str.strip_suffix(".0")
        numbers = plain.replace(_CHROMOSOMES).cast(pl.UInt8, strict=False)
        codes = names.replace_strict(spellings, numbers, default=None, return_dtype=pl.UInt8)
    return codes.alias("chrom")


def chromosome_text() -> pl.Expr:
    """Return the stored column `chrom` as text, with X, Y, XY and MT in place of 23 to 26."""
    return pl.col("chrom").cast(pl.String).replace(_CHROMOSOME_TEXT)


def parse_loci(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return `chrom` and `pos` from text such as chr1:123, chr9_456 or 1:123:A:G."""
    parts = text.str.extract_groups(_LOCUS).struct.unnest()
    return encode_chromosomes(parts["chrom"]), parts["pos"].cast(pl.UInt32, strict=False)


def encode_alleles(alleles: pl.Series) -> pl.Series:
    """Return the code of each allele. An indel is `NOT_A_BASE`, and a missing allele `UNKNOWN`."""
    # An allele of more than one byte becomes null here.
    letters = alleles.cast(pl.Binary).bin.reinterpret(dtype=pl.UInt8)
    codes = np.frombuffer(bytearray(letters.fill_null(0).to_numpy()).translate(_CODES), np.uint8)
    if (odd := np.flatnonzero((codes == UNKNOWN) & alleles.is_not_null().to_numpy())).size:
        missing = alleles.gather(odd).str.to_uppercase().is_in(_NO_ALLELE)
        codes[odd[~missing.to_numpy()]] = NOT_A_BASE
    return pl.Series(codes)


def allele_text(code: str) -> pl.Expr:
    """Return the letter of each base in the column `code`, and null for any other allele."""
    return pl.col(code).replace_strict(ALLELE_TEXT, default=None, return_dtype=pl.String)


def minor_frequency(frequency: np.ndarray) -> np.ndarray:
    """Return the frequency of the rarer allele, given that of either allele."""
    return np.minimum(frequency, 1 - frequency)
