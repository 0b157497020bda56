"""Reading instruments that are already harmonised and clumped: mrflow's own, or TwoSampleMR's."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import SHORT_ROW, Kind, present
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.text import text_blocks
from mrflow.instruments import sample_size
from mrflow.instruments.attrition import KEPT, Funnel
from mrflow.instruments.losses import lost_hits
from mrflow.instruments.places import places_of
from mrflow.instruments.selection import FATES, INPUTS, INSTRUMENTS, Selection, conformed
from mrflow.sumstats import questions, statistics
from mrflow.sumstats.summary import MALFORMED
from mrflow.terms import ROLES, TRAIT_ROLES

REQUIRED = ["beta_exposure", "se_exposure", "beta_outcome", "se_outcome"]
PAIR_COLUMNS = ("exposure", "outcome", "id_exposure", "id_outcome")
# Columns that name a trait, but do not say which side it is on or do not belong to TwoSampleMR.
TRAIT_COLUMNS = (
    *("trait", "phenotype", "pheno", "protein"),
    *("gwas.exposure", "gwas.outcome", "exposure_name", "outcome_name"),
)
_TELL_STUDIES_APART = (
    "If it holds several studies, add or rename columns so that `exposure` and `outcome` columns "
    "tell them apart."
)
_EFFECT_ALLELE = re.compile(r"(?i)(?<![a-z0-9])(effect[\W_]?allele|ea|a1)(?![a-z0-9])")
# TwoSampleMR keeps a proxy's alleles beside the target's, and the other allele has many names.
_OF_ANOTHER_VARIANT = re.compile(r"(?i)proxy|target|orig|non|other")


def require_one_study(path: Path, rows: pl.DataFrame) -> None:
    require_one_pair(
        path, rows, TRAIT_COLUMNS, f"{_TELL_STUDIES_APART} If not, remove that column."
    )


def is_true(path: Path, flags: pl.Series) -> pl.Expr:
    words = flags.str.to_uppercase()
    true, false = ["TRUE", "T", "1", "1.0", "YES", "Y"], ["FALSE", "F", "0", "0.0", "NO", "N"]
    if len(odd := flags.filter(~words.is_in(true + false))):
        raise InputError(path, f"has '{odd[0]}' under mr_keep", "Write TRUE or FALSE.")
    return pl.lit(words.is_in(true))


def require_one_pair(path: Path, rows: pl.DataFrame, columns: Sequence[str], remedy: str) -> None:
    for name in columns:
        if name in rows.columns and len(traits := rows[name].drop_nulls().unique().sort()) > 1:
            raise InputError(path, f"has both '{traits[0]}' and '{traits[1]}' under {name}", remedy)


def allele_columns(names: Sequence[str], traits: Collection[str]) -> list[int]:
    """Those of an effect allele, however a merge named them, but not that of an unused trait."""
    betas = (re.fullmatch(r"(?i)beta[\W_](.+)", name) for name in names)
    used = {*map(name_key, traits), "exposure", "outcome", "x", "y"}
    unused = {name_key(it[1]) for it in betas if it} | {"selection", "panel"}
    unused -= used
    found = []
    for at, name in enumerate(names):
        rest, count = _EFFECT_ALLELE.subn("", name, count=1)
        if count and name_key(rest) not in unused and not _OF_ANOTHER_VARIANT.search(rest):
            found.append(at)
    return found


def require_harmonised(path: Path, rows: pl.DataFrame) -> None:
    """Of the columns that `allele_columns` found, only cells that hold bases, or I or D, count."""
    cells = pl.col("^allele_.*$").str.to_uppercase()
    if (
        alleles := rows.select(pl.when(cells.str.contains("^([ACGT]+|[ID])$")).then(cells))
    ).width > 1:
        kinds = alleles.select(pl.concat_list(pl.all()).list.drop_nulls().list.n_unique())
        if differing := (kinds.to_series() > 1).sum():
            cause = (
                f"has {differing} rows whose exposure and outcome effects are for different alleles"
            )
            raise InputError(path, cause, "Harmonise it first, or give mrflow the GWAS files.")


def require_plausible(path: Path, rows: pl.DataFrame) -> None:
    for role in ROLES:
        own = _columns_of(rows, role)
        if not own["p"].fill_nan(None).is_between(0, 1).all():
            remedy = f"If they are −log10 p, call the column mlog10p_{role}."
            raise InputError(path, f"the {role} p-values are not all between 0 and 1", remedy)
        if role != "selection" and questions.are_odds_ratios(own):
            cause = f"the {role} effect is given as beta, but {questions.LIKE_ODDS_RATIOS}"
            raise InputError(path, cause, "Give log odds, with their standard errors.")


def require_distinct(path: Path, rows: pl.DataFrame) -> None:
    if (twice := rows.drop_nulls("snp").filter(pl.col("snp").is_duplicated())).height:
        cause = f"lists {twice['snp'][0]} more than once, with different effects"
        remedy = f"{_TELL_STUDIES_APART} If not, keep one row for each variant."
        raise InputError(path, cause, remedy)


def _columns_of(rows: pl.DataFrame, role: str) -> pl.DataFrame:
    """One GWAS's statistics, under the names that `sumstats` uses."""
    names = {f"{name}_{role}": name for name in ("mlog10p", "p", "beta", "se")}
    own = statistics.with_columns_or_null(rows, *names).rename(names)
    return own if role == "selection" else own.drop("p_text", strict=False)


def mlog10p_of(rows: pl.DataFrame, role: str) -> pl.Series:
    derived = statistics.with_missing_p_from_z(
        statistics.with_mlog10p(_columns_of(rows, role)), Counter()
    )
    return derived["mlog10p"].alias(f"mlog10p_{role}")


_TEXT = (
    *("snp", "chrom", "effect_allele", "other_allele", "mr_keep"),
    "proxy",
    *("units_exposure", "units_outcome", *PAIR_COLUMNS, *TRAIT_COLUMNS),
)
_IS_TOTAL = pl.col("snp").fill_null("").str.contains(r"(?i)^(grand )?(totals?|sum|mean|average):?$")
# Our name -> other names for it. Punctuation does not count, so beta.exposure needs no entry.
_ALIASES = dict.fromkeys((*INSTRUMENTS, *_TEXT), "") | {
    "snp": "rsid",
    "chrom": "chr chr.exposure chromosome chr.outcome",
    "pos": "pos.exposure position bp pos.outcome",
    "effect_allele": "effect_allele.exposure ea ea.exposure a1.exposure",
    "other_allele": "other_allele.exposure",
    **{f"p_{role}": f"pval.{role}" for role in ROLES},
    **{f"n_{role}": f"samplesize.{role}" for role in TRAIT_ROLES},
    **{f"n_cases_{role}": f"ncase.{role}" for role in TRAIT_ROLES},
    **{f"n_controls_{role}": f"ncontrol.{role}" for role in TRAIT_ROLES},
}
_NAMES = {name: [name_key(key) for key in (name, *more.split())] for name, more in _ALIASES.items()}
_KNOWN = {key for keys in _NAMES.values() for key in keys}


def read_ready(path: Path, blocks: Iterable[bytes] | None = None) -> dict[str, Selection]:
    """One selection for each exposure-outcome pair in the file, by the pair's name."""
    rows, malformed = read_columns(open_ready(path, blocks))
    keys = [name for name in PAIR_COLUMNS if name in rows.columns and rows[name].count()]
    if not keys or all(rows[key].drop_nulls().n_unique() == 1 for key in keys):
        require_one_study(path, rows)
        return {"": ready_selection(path, rows, malformed)}
    groups = rows.partition_by(keys, maintain_order=True)
    names = keys[:2] if rows.n_unique(keys[:2]) == len(groups) else keys
    selections = {}
    for group in groups:
        require_one_study(path, group)
        name = " | ".join(map(str, group.select(names).row(0)))
        selections[name] = ready_selection(path, group, malformed)
        malformed = 0  # They belong to no pair, and are counted once.
    return selections


def read_one_ready(path: Path) -> Selection:
    pairs = read_ready(path)
    if len(pairs) > 1:
        raise InputError(
            path, f"holds {len(pairs)} exposure-outcome pairs", "Give each its own file."
        )
    return next(iter(pairs.values()))


def open_ready(path: Path, blocks: Iterable[bytes] | None = None) -> DelimitedTable:
    """With `blocks`, the table is in memory, and `path` is only its name in messages."""
    blocks = text_blocks(path) if blocks is None else iter(blocks)
    return DelimitedTable(
        path, blocks, lambda name: name_key(name) in _KNOWN or name_key(name).startswith("beta")
    )


def read_columns(
    table: DelimitedTable, more: Mapping[str, int] | None = None, exposures: Collection[str] = ()
) -> tuple[pl.DataFrame, int]:
    """And how many rows were malformed. `more` gives further columns, or overrules those found."""
    path = table.path
    keys = [name_key(name) for name in table.names]
    found = {
        name: next((keys.index(key) for key in options if key in keys), None)
        for name, options in _NAMES.items()
    } | dict(more or {})
    found |= {f"allele_{at}": at for at in allele_columns(table.names, exposures)}
    if absent := [name for name in REQUIRED if found[name] is None]:
        remedy = "Give an instruments.tsv, or a table from TwoSampleMR's harmonise_data()."
        if sum(key.startswith("beta") for key in keys) > 2:
            remedy += " For several exposures, list them in the design's column `exposure`."
        raise InputError(path, f"lacks the columns {', '.join(absent)}", remedy)

    def kind(name: str) -> Kind:
        if name in _TEXT or name.startswith("allele_"):
            return Kind.TEXT
        is_count = name == "pos" or (name.startswith("n_") and "effective" not in name)
        return Kind.COUNT if is_count else Kind.NUMBER

    wanted = {name: (index, kind(name)) for name, index in found.items() if index is not None}
    if "p_selection" in wanted:
        wanted["p_text"] = (wanted["p_selection"][0], Kind.TEXT)
    parts = [table.parse(batch, wanted) for batch in table.batches()]
    rows = pl.concat([part.drop(SHORT_ROW, strict=False) for part, _ in parts])
    text = [present(pl.col(name)).alias(name) for name in _TEXT if name in rows.columns]
    return rows.with_columns(text), sum(malformed for _, malformed in parts)


def ready_selection(
    path: Path, rows: pl.DataFrame, malformed: int = 0, schema: pl.Schema = INSTRUMENTS
) -> Selection:
    funnel = Funnel(f"rows of {path.name}", rows.height + malformed)
    funnel.remove("read", MALFORMED, malformed)
    listed = rows.with_row_index("key").with_columns(
        pl.col(r"^(effect|other)_allele.*$").str.to_uppercase()
    )
    if "snp" not in listed.columns:
        listed = listed.with_columns(snp=pl.format("row{}", pl.col("key") + 1))
    rows = _usable(path, listed, funnel)

    listed = _with_sample_sizes(listed.with_columns(mlog10p_of(listed, role) for role in ROLES))
    listed = listed.drop("beta_selection", "se_selection", strict=False)  # Its allele is not known.
    is_kept = pl.col("key").is_in(rows["key"].implode())
    rows = listed.filter(is_kept)
    conventional = (
        rows["mlog10p_selection"].count() == 0
        and (rows["mlog10p_exposure"] >= statistics.GENOME_WIDE).all()
    )
    if conventional:
        listed = listed.with_columns(pl.coalesce("mlog10p_selection", "mlog10p_exposure"))
    inputs = pl.DataFrame(
        {"role": "instruments", "dataset": path.name, "format": "instrument table"}
    )
    hits = _hits(funnel.with_fates(listed))
    return Selection(
        conformed(listed.filter(is_kept), schema),
        funnel.table(),
        conformed(inputs, INPUTS),
        fates=conformed(hits, FATES),
        lost_hits=lost_hits(hits, threshold=statistics.GENOME_WIDE),
    )


def _usable(path: Path, rows: pl.DataFrame, funnel: Funnel) -> pl.DataFrame:
    def keep(rows: pl.DataFrame, step: str, reason: str, passes: pl.Expr) -> pl.DataFrame:
        removed = rows.filter(~passes.fill_null(False))["key"].to_numpy()
        funnel.remove(step, reason, len(removed), removed)
        return rows.filter(passes)

    if "mr_keep" in rows.columns:
        rows = keep(rows, "read", "not marked mr_keep", is_true(path, rows["mr_keep"]))
    usable = pl.all_horizontal(pl.col(REQUIRED).is_finite()) & (
        pl.min_horizontal("se_exposure", "se_outcome") > 0
    )
    rows = keep(rows, "read", "an effect missing, or an SE zero, negative or missing", usable)
    require_harmonised(path, rows)
    require_plausible(path, rows)
    rows = keep(rows, "read", "a row of totals", ~_IS_TOTAL)
    is_first = pl.col("snp").is_null() | pl.struct("snp", *REQUIRED).is_first_distinct()
    rows = keep(rows, "repeats", "further rows for one variant", is_first)
    require_distinct(path, rows)
    return rows


def _with_sample_sizes(rows: pl.DataFrame) -> pl.DataFrame:
    for role in TRAIT_ROLES:
        names = [f"{name}_{role}" for name in ("n", "n_effective", "n_cases", "n_controls", "eaf")]
        rows = statistics.with_columns_or_null(rows, *names)
        n, stated, cases, controls, eaf = (pl.col(name).cast(pl.Float64) for name in names)
        units = rows.get_column(f"units_{role}", default=pl.Series([], dtype=pl.String))
        scale = "log_odds" if units.str.contains(r"(?i)log.?(odds|or)").any() else None
        derived = sample_size.from_precision(scale, pl.col(f"se_{role}"), eaf, n)
        rows = rows.with_columns(
            pl.coalesce(n, cases + controls),
            pl.coalesce(stated, sample_size.from_counts(cases, controls), derived),
        )
    return rows


def _hits(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each variant, strongest first. With no selection p-values, all were selected."""
    kept, snp, mlog10p = pl.col("step") == KEPT, pl.col("snp"), pl.col("mlog10p_selection")
    rows = rows.filter(~_IS_TOTAL, (mlog10p >= statistics.GENOME_WIDE) | (mlog10p.count() == 0))
    rows = rows.sort(~kept, maintain_order=True).filter(snp.is_null() | snp.is_first_distinct())
    rows = rows.sort(mlog10p, "key", descending=[True, False])
    # The table is clumped, so each instrument is a locus.
    locus = pl.when(kept).then(pl.int_range(pl.len())).otherwise(-1)
    return rows.with_columns(place=places_of(rows), locus=locus)
