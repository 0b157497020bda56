"""This module converts a batch of a GWAS's own columns to the stored columns.

Every row that is dropped is counted, under the first reason that applies to it.
"""

from collections.abc import Callable, Mapping, Set

import polars as pl

from mrflow import variants
from mrflow.entries import Reading
from mrflow.files.columns import SHORT_ROW
from mrflow.sumstats import statistics
from mrflow.sumstats.layouts import Layout
from mrflow.sumstats.summary import BY_DESIGN, LOW_CONFIDENCE, MAX_NAMED, NOT_ADDITIVE, Tally
from mrflow.terms import GENOME_WIDE_MLOG10P

SCHEMA = pl.Schema(
    {
        "rsid": pl.UInt32,
        "name": pl.String,  # This holds any ID that is not an rsID.
        "chrom": pl.UInt8,
        "pos": pl.UInt32,
        "effect": pl.UInt8,  # Alleles have the codes of `mrflow.variants`.
        "other": pl.UInt8,
        "eaf": pl.Float64,
        "beta": pl.Float64,
        "se": pl.Float64,
        "mlog10p": pl.Float64,
        "n": pl.Float64,
    }
)
_SOMETIMES = {"n_effective", "z"}  # These are stored only for the files that need them.
_ALLELE_TEXT = ("effect_allele", "other_allele")  # `mrflow read` prints these. They are not stored.
_REJECTS = {
    "test": (NOT_ADDITIVE, pl.col("test").str.to_uppercase() != "ADD"),
    "low_confidence": (LOW_CONFIDENCE, pl.col("low_confidence").str.to_uppercase() == "TRUE"),
    "chosen": ("blank where `where` looks", pl.col("chosen").is_null()),
    "p": ("p-value outside 0 to 1", (pl.col("p") < 0) | (pl.col("p").fill_nan(None) > 1)),
}


def normalise(
    frame: pl.DataFrame, *, filled: Set[str], needs_effects: bool, trusts_se: bool = True
) -> tuple[pl.DataFrame, Tally]:
    """Return a batch in the stored columns, and the tally of what was derived and dropped.

    `frame` has a column for each role. `filled` holds the roles whose columns have values in this
    file. With `needs_effects`, a row without a usable effect is dropped. Unless `trusts_se`, no
    p-value is overruled by beta/SE.

    If the rows have a `member`, they belong to a family of traits. They are then all returned, with
    the `reason` for dropping each, so that each trait can count its own.
    """
    tally = Tally(rows=frame.height)
    reasons = {why: rule for role, (why, rule) in _REJECTS.items() if role in frame.columns}
    frame = _with_alleles(_with_identity(frame))
    frame = _with_clean_frequency(statistics.with_mlog10p(frame), tally)
    frame = statistics.with_effects(frame, filled, tally.notes)
    if needs_effects and SHORT_ROW in frame.columns and frame[SHORT_ROW].any():
        # Trailing blanks may have been trimmed, or a field lost. The p-value tells which.
        z = statistics.z_of_mlog10p(frame["mlog10p"].to_numpy())
        agrees = statistics.agrees_with_z(z, (frame["beta"] / frame["se"]).to_numpy())
        frame = frame.with_columns(pl.col(SHORT_ROW) & pl.Series(~agrees))
        reasons["too few fields, and values that disagree"] = pl.col(SHORT_ROW)
    if trusts_se:
        frame = statistics.without_failed_p(frame, tally.notes)
    frame = statistics.with_missing_p_from_z(frame, tally.notes)

    placed = pl.col("chrom").is_not_null() & pl.col("pos").is_not_null()
    reasons["no ID and no position"] = pl.col("rsid").is_null() & pl.col("name").is_null() & ~placed
    if needs_effects:
        se = pl.col("se")
        reasons["no effect allele"] = pl.col("effect") == variants.UNKNOWN
        reasons["effect missing or not a number"] = ~pl.col("beta").is_finite().fill_null(False)
        no_se = (
            "SE zero, negative or missing" if "se" in filled else "no SE, and none can be derived"
        )
        reasons[no_se] = ~(se.is_finite() & (se > 0)).fill_null(False)
    reasons["p-value missing or not a number"] = pl.col("mlog10p").is_null()
    frame = statistics.with_columns_or_null(frame, "n")
    tally.most_people, tally.most_cases = (_greatest(frame, it) for it in ("n", "n_cases"))
    columns = [*SCHEMA, *_ALLELE_TEXT, *_SOMETIMES.intersection(frame.columns)]
    marked = frame[columns].with_columns(reason=_first_reason(frame, reasons))
    kept = without_dropped(marked, tally)
    return (marked.with_columns(frame["member"]) if "member" in frame.columns else kept), tally


def readable(batch: pl.DataFrame) -> pl.DataFrame:
    """Return a batch with its codes spelt out, as `mrflow read` prints it."""
    return batch.select(
        variants.id_text().alias("snp"),
        variants.chromosome_text(),
        "pos",
        *(
            pl.when(pl.col(name) != variants.UNKNOWN).then(
                pl.col(f"{name}_allele").str.to_uppercase()
            )
            for name in ("effect", "other")
        ),
        *("eaf", "beta", "se", "mlog10p"),
        pl.col("n").fill_nan(None).cast(pl.String).str.strip_suffix(".0"),
    ).fill_nan(None)


def _greatest(frame: pl.DataFrame, name: str) -> int:
    greatest = frame[name].max() if name in frame.columns else None
    return round(greatest) if isinstance(greatest, int | float) and 0 < greatest < 1e10 else 0


def _text_or_null(frame: pl.DataFrame, name: str) -> pl.Series:
    return frame[name] if name in frame.columns else variants.no_text(frame.height)


def _with_identity(frame: pl.DataFrame) -> pl.DataFrame:
    """Add `rsid`, `name`, `chrom` and `pos`, filling their gaps from a second ID or a locus."""
    rsid, name = variants.encode_ids(_text_or_null(frame, "snp"))
    if "alias" in frame.columns and rsid.has_nulls():
        second_rsid, second_name = variants.encode_ids(frame["alias"])
        rsid = rsid.fill_null(second_rsid)
        name = pl.select(name=pl.when(rsid.is_null()).then(name.fill_null(second_name)))["name"]
    chrom = variants.encode_chromosomes(_text_or_null(frame, "chrom"))
    pos = frame["pos"] if "pos" in frame.columns else _text_or_null(frame, "pos").cast(pl.UInt32)
    for text in (_text_or_null(frame, "locus"), name):
        if text.count() and (chrom.has_nulls() or pos.has_nulls()):
            stated_chrom, stated_pos = variants.parse_loci(text)
            chrom, pos = chrom.fill_null(stated_chrom), pos.fill_null(stated_pos)
    return frame.with_columns(rsid=rsid, name=name, chrom=chrom, pos=pos)


def _with_alleles(frame: pl.DataFrame) -> pl.DataFrame:
    text = {name: _text_or_null(frame, name) for name in _ALLELE_TEXT}
    effect, other = map(variants.encode_alleles, text.values())
    return frame.with_columns(effect=effect, other=other, **text)


def _with_clean_frequency(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    if "eaf" not in frame.columns:
        return statistics.with_columns_or_null(frame, "eaf")
    valid = frame["eaf"].is_between(0, 1).fill_null(False)
    tally.notes["frequency missing, or not a number from 0 to 1"] += int((~valid).sum())
    return frame if valid.all() else frame.with_columns(eaf=pl.when(valid).then("eaf"))


def _first_reason(frame: pl.DataFrame, reasons: Mapping[str, pl.Expr]) -> pl.Series:
    """Return the first of the reasons that applies to each row, or null if none does."""
    flags = frame.select(rule.alias(why) for why, rule in reasons.items())
    found = variants.no_text(frame.height)
    for column in reversed(flags.get_columns()):
        if column.any():
            found.scatter(column.arg_true(), column.name)
    return found


def without_dropped(frame: pl.DataFrame, tally: Tally) -> pl.DataFrame:
    """Return the rows that have no `reason`. Count the others, and name the significant ones."""
    if not frame["reason"].count():
        return frame.drop("reason")
    bad = frame["reason"].is_not_null()
    dropped = frame.filter(bad).select("mlog10p", "reason", snp=variants.id_text())
    tally.dropped.update(dict(dropped["reason"].value_counts().sort("reason").rows()))
    significant = dropped.filter(
        pl.col("mlog10p") >= GENOME_WIDE_MLOG10P, ~pl.col("reason").is_in(BY_DESIGN)
    )
    tally.significant_dropped = significant["snp"].drop_nulls().head(MAX_NAMED).to_list()
    hits = dropped.filter(
        pl.col("mlog10p") >= GENOME_WIDE_MLOG10P, pl.col("reason") != NOT_ADDITIVE
    )
    tally.lost_hits = hits.select("snp", "mlog10p", "reason").drop_nulls().rows()
    return frame.drop("reason").filter(~bad)


def derived_roles(
    roles: set[str], layout: Layout, entry: Reading, *, zero_based: bool
) -> dict[str, pl.Expr]:
    """Return an expression for each role that follows from the file's `roles` or its entry."""
    derived = _sample_sizes(roles, entry)
    if {"effect_allele", "ref", "alt"} <= roles:
        ref_is_effect = _upper("effect_allele") == _upper("ref")
        partner = pl.when(ref_is_effect).then("alt").otherwise("ref")
        derived["other_allele"] = _gaps_filled("other_allele", roles, partner)
    if {"effect_allele", "minor_allele", "maf"} <= roles:
        is_minor, maf = _upper("effect_allele") == _upper("minor_allele"), pl.col("maf")
        derived["eaf"] = _gaps_filled(
            "eaf", roles, pl.when(is_minor).then(maf).when(~is_minor).then(1 - maf)
        )
    if "eaf_per_cent" in roles:
        derived["eaf"] = pl.col("eaf_per_cent") / 100
    if "allele_count" in roles and "n" in derived:
        derived["eaf"] = _gaps_filled("eaf", roles, pl.col("allele_count") / (2 * derived["n"]))
    if "chrom" in roles and layout.chromosomes:
        codes = {str(code): name for code, name in layout.chromosomes.items()}
        derived["chrom"] = pl.col("chrom").replace(codes)
    if "pos" in roles and zero_based:
        derived["pos"] = pl.col("pos") + 1
    return derived


def _sample_sizes(roles: set[str], entry: Reading) -> dict[str, pl.Expr]:
    """Return expressions for `n` and, if the cases are counted, `n_effective`.

    The file's own counts come before the entry's. The effective size is 4 / (1/cases + 1/controls),
    as in METAL (Willer et al. 2010).
    """

    def given(role: str) -> list[pl.Expr]:
        count = entry.get(role)
        return [pl.lit(count, pl.Float64)] if count else []

    def column(role: str) -> list[pl.Expr]:
        return [pl.col(role).fill_nan(None)] if role in roles else []

    def total(source: Callable[[str], list[pl.Expr]]) -> list[pl.Expr]:
        parts = source("n_cases") + source("n_controls")
        return [parts[0] + parts[1]] if len(parts) == 2 else []

    halved = [alleles / 2 for alleles in column("allele_total")]
    totals = column("n") + halved + total(column) + given("n") + total(given)
    if not totals:
        return {}
    n = pl.coalesce(totals)
    if not column("n_cases") + given("n_cases"):
        return {"n": n}
    # A variant that fewer people have keeps the share of cases that the entry states.
    shares = [cases / n for cases in column("n_cases")]
    shares += [cases / pl.coalesce(total(given) + given("n") + [n]) for cases in given("n_cases")]
    share = pl.coalesce(shares)
    return {
        "n": n,
        "n_effective": pl.when((share > 0) & (share < 1)).then(4 * n * share * (1 - share)),
    }


def _gaps_filled(role: str, roles: set[str], rule: pl.Expr) -> pl.Expr:
    """Return the role's own column with its gaps filled by `rule`, or `rule` if it has none."""
    return pl.coalesce(role, rule) if role in roles else rule


def _upper(role: str) -> pl.Expr:
    return pl.col(role).str.to_uppercase()
