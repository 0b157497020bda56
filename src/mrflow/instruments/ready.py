"""Reading instruments that are already harmonised and clumped, from a file or a DataFrame.

The table may be mrflow's own or TwoSampleMR's. One of several exposures has `beta_NAME` and
`se_NAME` for each.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

import polars as pl

from mrflow.errors import InputError
from mrflow.files.columns import SHORT_ROW, ColumnSource, Kind, present
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.text import text_blocks
from mrflow.files.titles import with_titles
from mrflow.instruments import sample_size
from mrflow.instruments.attrition import KEPT, Attrition
from mrflow.instruments.losses import lost_hits
from mrflow.instruments.places import places_of
from mrflow.instruments.ready_traits import (
    OTHER,
    PAIR_COLUMNS,
    TOTAL,
    chosen_rows,
    pairs_of,
    possible_traits,
    require_one_trait,
)
from mrflow.instruments.selection import Exposure, Selection
from mrflow.results.inputs import Input
from mrflow.schemas import FATES, INSTRUMENTS, with_schema
from mrflow.sumstats import questions, statistics
from mrflow.sumstats.summary import MALFORMED, NOT_CHOSEN
from mrflow.terms import GENOME_WIDE_MLOG10P, ROLES, TRAIT_ROLES

_REQUIRED = ["beta_exposure", "se_exposure", "beta_outcome", "se_outcome"]
_TEXT = (
    *("snp", "chrom", "effect_allele", "other_allele", "mr_keep", "proxy"),
    *("units_exposure", "units_outcome", *PAIR_COLUMNS),
)
# Each column may go by these other names. Punctuation does not count, as in beta.exposure.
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
_P_COLUMNS = {"p": "p", "pval": "p", "pvalue": "p", "mlog10p": "mlog10p"}
_IS_TOTAL = pl.col("snp").fill_null("").str.contains(TOTAL)
_EFFECT_ALLELE = re.compile(r"(?i)(?<![a-z0-9])(effect[\W_]?allele|ea|a1)(?![a-z0-9])")
# TwoSampleMR keeps a proxy's alleles beside the target's, and the other allele has many names.
_OF_ANOTHER_VARIANT = re.compile(r"(?i)proxy|target|orig|non|other")


def open_ready(path: Path, blocks: Iterator[bytes] | None = None) -> DelimitedTable:
    """Open a file. With `blocks`, only that much of its text is read."""
    return DelimitedTable(
        path,
        blocks or text_blocks(path),
        lambda name: name_key(name) in _KNOWN or name_key(name).startswith("beta"),
    )


def read_ready(
    table: ColumnSource, exposures: Sequence[str] = (), where: Mapping[str, str] = {}
) -> dict[str, Selection]:
    """Return a selection for each exposure-outcome pair, by its name. A lone pair has none.

    `exposures` names the columns of a multivariable table, which holds one study. `where` chooses
    rows, as it does in a dataset's entry.
    """
    path = table.path
    every, malformed = read_columns(with_titles(table), exposures)
    rows = chosen_rows(path, every, where)
    unread = {MALFORMED: malformed} | ({NOT_CHOSEN: every.height - rows.height} if where else {})
    if exposures:
        rows = rows.drop("exposure", "id_exposure", strict=False)  # They say whose hit a row is.
    selections = {}
    for name, group in ({"": rows} if exposures else pairs_of(path, rows)).items():
        require_one_trait(path, group, is_multivariable=bool(exposures))
        selections[name] = ready_selection(path, group, unread, exposures)
        unread = {MALFORMED: 0}  # Such rows belong to no pair, and are counted once.
    return selections


def read_one_ready(path: Path, exposures: Sequence[str] = ()) -> Selection:
    """Read the table of one row of the design. Its exposures name columns if there are several."""
    pairs = read_ready(open_ready(path), exposures if len(exposures) > 1 else ())
    if len(pairs) > 1:
        cause = f"holds {len(pairs)} exposure-outcome pairs"
        raise InputError(path, cause, "Give each its own file.")
    return next(iter(pairs.values()))


def exposures_in(names: Sequence[str]) -> list[str]:
    """Return each NAME that has a column beta_NAME, except the outcome and the selection GWAS."""
    found = (re.fullmatch(r"(?i)beta[\W_](.+)", name) for name in names)
    return [it[1] for it in found if it and name_key(it[1]) not in ("outcome", "selection")]


# Columns


def read_columns(table: ColumnSource, exposures: Sequence[str] = ()) -> tuple[pl.DataFrame, int]:
    """Return the known columns under mrflow's names, and how many rows were malformed.

    The effects on `exposures` become `beta_0`, `se_0` and so on. The columns that have no role are
    returned too, as text, since they may tell traits apart.
    """
    keys = [name_key(name) for name in table.names]
    found = {
        name: next((keys.index(key) for key in options if key in keys), None)
        for name, options in _NAMES.items()
    }
    found |= _exposure_columns(table.path, keys, exposures)
    found |= {f"allele_{at}": at for at in _effect_allele_columns(table.names, exposures)}
    if absent := [name for name in _REQUIRED if found[name] is None]:
        remedy = "Give an instruments.tsv, or a table from TwoSampleMR's harmonise_data()."
        if sum(key.startswith("beta") for key in keys) > 2:
            remedy += " For several exposures, list them in the design's column `exposure`."
        raise InputError(table.path, f"lacks the columns {', '.join(absent)}", remedy)

    wanted = {name: (index, _kind_of(name)) for name, index in found.items() if index is not None}
    taken = {index for index, _ in wanted.values()}
    others = {OTHER + name: at for at, name in enumerate(table.names) if at not in taken}
    wanted |= {name: (at, Kind.TEXT) for name, at in others.items()}
    if "p_selection" in wanted:
        wanted["p_text"] = (wanted["p_selection"][0], Kind.TEXT)
    parts = [table.parse(batch, wanted) for batch in table.batches()]
    rows = pl.concat([part.drop(SHORT_ROW, strict=False) for part, _ in parts])
    text = [present(pl.col(name)).alias(name) for name in (*_TEXT, *others) if name in rows.columns]
    return rows.with_columns(text), sum(malformed for _, malformed in parts)


def _kind_of(column: str) -> Kind:
    if column in _TEXT or column.startswith("allele_"):
        return Kind.TEXT
    is_count = column == "pos" or (column.startswith("n_") and "effective" not in column)
    return Kind.COUNT if is_count else Kind.NUMBER


def _exposure_columns(path: Path, keys: list[str], exposures: Sequence[str]) -> dict[str, int]:
    if not exposures:
        return {}
    if len({*map(name_key, exposures), "outcome"}) <= len(exposures):
        cause = f"cannot have the exposures {', '.join(exposures)}"
        raise InputError(path, cause, "List each exposure once, and do not list the outcome.")
    found = {}
    for (number, exposure), column in product(enumerate(exposures), ("beta", "se")):
        if keys.count(key := name_key(column + exposure)) != 1:
            remedy = "Give beta_NAME and se_NAME for each exposure, and for `outcome`."
            raise InputError(path, f"needs one column {column}_{exposure}", remedy)
        found[f"{column}_{number}"] = keys.index(key)
    for (number, exposure), (spelling, column) in product(enumerate(exposures), _P_COLUMNS.items()):
        if (key := name_key(spelling + exposure)) in keys:
            found[f"{column}_{number}"] = keys.index(key)
    return found | {"beta_exposure": found["beta_0"], "se_exposure": found["se_0"]}


def _effect_allele_columns(names: Sequence[str], exposures: Collection[str]) -> list[int]:
    """Find them however a merge named them, but not those of traits that are not used."""
    used = {*map(name_key, exposures), "exposure", "outcome", "x", "y"}
    unused = {*map(name_key, exposures_in(names)), "selection", "panel"} - used
    found = []
    for at, name in enumerate(names):
        rest, count = _EFFECT_ALLELE.subn("", name, count=1)
        if count and name_key(rest) not in unused and not _OF_ANOTHER_VARIANT.search(rest):
            found.append(at)
    return found


# Rows


def ready_selection(
    path: Path, rows: pl.DataFrame, unread: Mapping[str, int], exposures: Sequence[str] = ()
) -> Selection:
    """Check the rows that `read_columns` gave, and account for each that cannot be used.

    `unread` counts, by reason, the rows that were left out before.
    """
    attrition = Attrition(f"rows of {path.name}", rows.height + sum(unread.values()))
    for reason, count in unread.items():
        attrition.remove("filter" if reason == NOT_CHOSEN else "read", reason, count)
    listed = rows.with_row_index("key").with_columns(
        pl.col(r"^(effect|other)_allele.*$").str.to_uppercase()
    )
    if "snp" not in listed.columns:
        listed = listed.with_columns(snp=pl.format("row{}", pl.col("key") + 1))
    usable = _usable(path, listed, attrition, exposures)
    is_kept = pl.col("key").is_in(usable["key"].implode())
    groups = possible_traits(path, usable, is_multivariable=bool(exposures))
    attrition.notes.possible_traits = dict(groups)

    roles = [*ROLES, *map(str, range(len(exposures)))]
    listed = _with_sample_sizes(listed.with_columns(_mlog10p_of(listed, role) for role in roles))
    listed = listed.drop("beta_selection", "se_selection", strict=False)  # Their allele is unknown.
    kept = listed.filter(is_kept)
    are_all_hits = (kept["mlog10p_exposure"] >= GENOME_WIDE_MLOG10P).all()
    if are_all_hits and not kept["mlog10p_selection"].count():  # So the exposure selected them.
        listed = listed.with_columns(pl.coalesce("mlog10p_selection", "mlog10p_exposure"))
    kept, hits = listed.filter(is_kept), _hits(attrition.with_fates(listed))
    of_each = [
        kept.with_columns(**{f"{it}_exposure": f"{it}_{at}" for it in ("beta", "se", "mlog10p")})
        for at in range(len(exposures))
    ]
    return Selection(
        [Exposure(with_schema(own, INSTRUMENTS)) for own in of_each or [kept]],
        attrition,
        [Input("instruments", path.name, "instrument table")],
        fates=with_schema(hits, FATES),
        lost_hits=lost_hits(hits, threshold=GENOME_WIDE_MLOG10P),
    )


def _usable(
    path: Path, rows: pl.DataFrame, attrition: Attrition, exposures: Sequence[str]
) -> pl.DataFrame:
    def keep(rows: pl.DataFrame, step: str, reason: str, passes: pl.Expr) -> pl.DataFrame:
        removed = rows.filter(~passes.fill_null(False))["key"].to_numpy()
        attrition.remove(step, reason, len(removed), removed)
        return rows.filter(passes)

    if "mr_keep" in rows.columns:
        rows = keep(rows, "read", "not marked mr_keep", _is_true(path, rows["mr_keep"]))
    traits = [*TRAIT_ROLES, *range(len(exposures))]
    effects, errors = (pl.col([f"{name}_{trait}" for trait in traits]) for name in ("beta", "se"))
    usable = pl.all_horizontal(effects.is_finite(), errors.is_finite() & (errors > 0))
    rows = keep(rows, "read", "an effect missing, or an SE zero, negative or missing", usable)
    _require_harmonised(path, rows)
    _require_plausible(path, rows, exposures)
    rows = keep(rows, "read", "a row of totals", ~_IS_TOTAL)
    is_first = pl.col("snp").is_null() | pl.struct("snp", *_REQUIRED).is_first_distinct()
    rows = keep(rows, "repeats", "further rows for one variant", is_first)
    _require_distinct(path, rows)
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
    """Return a row for each hit, strongest first. With no selection p-values, all are hits."""
    kept, snp, mlog10p = pl.col("step") == KEPT, pl.col("snp"), pl.col("mlog10p_selection")
    rows = rows.filter(~_IS_TOTAL, (mlog10p >= GENOME_WIDE_MLOG10P) | (mlog10p.count() == 0))
    rows = rows.sort(~kept, maintain_order=True).filter(snp.is_null() | snp.is_first_distinct())
    rows = rows.sort(mlog10p, "key", descending=[True, False])
    # The table is clumped, so each instrument is a locus.
    locus = pl.when(kept).then(pl.int_range(pl.len())).otherwise(-1)
    return rows.with_columns(place=places_of(rows), locus=locus)


def _statistics_of(rows: pl.DataFrame, role: str) -> pl.DataFrame:
    """Return one GWAS's statistics, under the names that `sumstats` uses."""
    names = {f"{name}_{role}": name for name in ("mlog10p", "p", "beta", "se")}
    own = statistics.with_columns_or_null(rows, *names).rename(names)
    return own if role == "selection" else own.drop("p_text", strict=False)


def _mlog10p_of(rows: pl.DataFrame, role: str) -> pl.Series:
    stated = statistics.with_mlog10p(_statistics_of(rows, role))
    stated = statistics.without_failed_p(stated, Counter())
    return statistics.with_missing_p_from_z(stated, Counter())["mlog10p"].alias(f"mlog10p_{role}")


# Refusals


def _is_true(path: Path, flags: pl.Series) -> pl.Expr:
    words = flags.str.to_uppercase()
    true, false = ["TRUE", "T", "1", "1.0", "YES", "Y"], ["FALSE", "F", "0", "0.0", "NO", "N"]
    if len(odd := flags.filter(~words.is_in(true + false))):
        raise InputError(path, f"has '{odd[0]}' under mr_keep", "Write TRUE or FALSE.")
    return pl.lit(words.is_in(true))


def _require_harmonised(path: Path, rows: pl.DataFrame) -> None:
    """The effect-allele columns must agree, wherever they hold bases, or I or D."""
    cells = pl.col("^allele_.*$").str.to_uppercase()
    alleles = rows.select(pl.when(cells.str.contains("^([ACGT]+|[ID])$")).then(cells))
    if alleles.width < 2:
        return
    kinds = alleles.select(pl.concat_list(pl.all()).list.drop_nulls().list.n_unique())
    if differing := (kinds.to_series() > 1).sum():
        cause = f"has {differing} rows whose exposure and outcome effects are for different alleles"
        raise InputError(path, cause, "Harmonise it first, or give mrflow the GWAS files.")


def _require_plausible(path: Path, rows: pl.DataFrame, exposures: Sequence[str]) -> None:
    traits = {str(at): name for at, name in enumerate(exposures)}
    traits |= {role: role for role in ROLES if role != "exposure" or not exposures}
    for role, name in traits.items():
        own = _statistics_of(rows, role)
        if not own["p"].fill_nan(None).is_between(0, 1).all():
            remedy = f"If they are −log10 p, call the column mlog10p_{name}."
            raise InputError(path, f"the {name} p-values are not all between 0 and 1", remedy)
        if role != "selection" and questions.are_odds_ratios(own):
            cause = f"the {name} effect is given as beta, but {questions.LIKE_ODDS_RATIOS}"
            remedy = "If they are odds ratios, give their logarithms, with SEs on the log scale."
            if not own["p"].count() + own["mlog10p"].count():
                remedy += (
                    f" If they are effects, confirm it with a column p_{name} of their p-values, "
                    "which tell the two apart."
                )
            raise InputError(path, cause, remedy)


def _require_distinct(path: Path, rows: pl.DataFrame) -> None:
    if (twice := rows.drop_nulls("snp").filter(pl.col("snp").is_duplicated())).height:
        cause = f"lists {twice['snp'][0]} more than once, with different effects"
        remedy = (
            "If it holds several studies, add or rename columns so that `exposure` and `outcome` "
            "columns tell them apart. If not, keep one row for each variant."
        )
        raise InputError(path, cause, remedy)
