"""How IDs, chromosomes and alleles are stored, in GWAS and panels alike."""

import numpy as np
import polars as pl

from mrflow.files.columns import present

# An allele is one of these codes. The complement of base b is 5 − b.
UNKNOWN, A, C, G, T, NOT_A_BASE = range(6)
ALLELE_TEXT = {A: "A", C: "C", G: "G", T: "T"}
COMPLEMENT = np.array([UNKNOWN, T, G, C, A, NOT_A_BASE], dtype=np.uint8)

_BASES = pl.Enum([*"ACGT", *"acgt"])
_CHROMOSOMES = {"X": "23", "Y": "24", "XY": "25", "M": "26", "MT": "26"}
_CHROMOSOME_TEXT = {"23": "X", "24": "Y", "25": "XY", "26": "MT"}
_LOCUS = r"(?i)^(?:chr)?(?<chrom>\d{1,2}|XY|X|Y|MT|M)[:_-](?<pos>\d+)(?:\D|$)"


def encode_ids(ids: pl.Series) -> tuple[pl.Series, pl.Series]:
    """`rsid`, the number of an rsID, and `name`, the text of any other ID."""
    text = pl.col(ids.name)
    number = pl.when(text.str.starts_with("rs")).then(text.str.strip_prefix("rs"))
    rsid = ids.to_frame().select(rsid=number.cast(pl.UInt32, strict=False))["rsid"]
    if rsid.null_count() == 0:
        return rsid, pl.repeat(None, len(ids), dtype=pl.String, eager=True).alias("name")
    odd = pl.when(pl.col("rsid").is_null()).then(pl.col("id"))
    # Such as RS12, "rs12,rs34" and rs12:345:A:G.
    first = odd.str.extract(r"(?i)^rs(\d+)(?:[,;:_ ]|$)").cast(pl.UInt32, strict=False)
    both = pl.DataFrame({"id": ids, "rsid": rsid}).with_columns(rsid=pl.coalesce("rsid", first))
    return both["rsid"], both.select(name=present(odd))["name"]


def id_text() -> pl.Expr:
    """The ID of each row of a stored table, or its position where it has none."""
    place = pl.format("{}:{}", chromosome_text(), "pos")
    return pl.coalesce("rs" + pl.col("rsid").cast(pl.String), "name", place)


def encode_chromosomes(names: pl.Series) -> pl.Series:
    """`chr1` and `01` are 1; `X`, `chrX` and `23` are 23; an unplaced contig is null."""
    codes = names.cast(pl.UInt8, strict=False)
    if codes.null_count() > names.null_count():
        spellings = names.unique().drop_nulls()
        plain = spellings.str.to_uppercase().str.strip_prefix("CHR").str.strip_suffix(".0")
        numbers = plain.replace(_CHROMOSOMES).cast(pl.UInt8, strict=False)
        codes = names.replace_strict(spellings, numbers, default=None, return_dtype=pl.UInt8)
    return codes.alias("chrom")


def chromosome_text() -> pl.Expr:
    return pl.col("chrom").cast(pl.String).replace(_CHROMOSOME_TEXT)


def parse_loci(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """`chrom` and `pos` from text such as chr1:123, chr9_456 or 1:123:A:G."""
    parts = text.str.extract_groups(_LOCUS).struct.unnest()
    return encode_chromosomes(parts["chrom"]), parts["pos"].cast(pl.UInt32, strict=False)


def encode_alleles(alleles: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each allele's code, and its text in capitals where it is not a single base."""
    bases = alleles.cast(_BASES, strict=False).to_physical().cast(pl.UInt8) % 4 + 1
    if bases.null_count() == 0:
        return bases, pl.repeat(None, len(alleles), dtype=pl.String, eager=True)
    odd = pl.when(pl.col("base").is_null()).then(pl.col("text")).str.to_uppercase()
    text = pl.when(odd == "-").then(odd).otherwise(present(odd))  # A dash is a deletion.
    frame = pl.DataFrame({"base": bases, "text": alleles}).with_columns(text=text)
    other = pl.when(pl.col("text").is_null()).then(UNKNOWN).otherwise(NOT_A_BASE)
    return frame.select(pl.coalesce("base", other).cast(pl.UInt8)).to_series(), frame["text"]


def allele_text(code: str) -> pl.Expr:
    return pl.col(code).replace_strict(ALLELE_TEXT, default=None, return_dtype=pl.String)
