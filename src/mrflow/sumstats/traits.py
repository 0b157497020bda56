"""This module notices that a file holds several traits, which must not be read as one GWAS.

The user then chooses one trait with `where`, or all of them with `traits`. A file that is read with
`traits` is a *family*, and each trait is one of its *members*.
"""

import polars as pl

from mrflow.entries import Reading
from mrflow.errors import InputError, suggest
from mrflow.files.columns import SAMPLE_ROWS, Kind, Wanted, present
from mrflow.files.titles import TITLE_COLUMN
from mrflow.sumstats import labels
from mrflow.sumstats.detection import Detection
from mrflow.sumstats.labels import ANY
from mrflow.sumstats.questions import Question

_IDENTITY = ("snp", "chrom", "pos", "locus", "effect_allele", "other_allele")
_LISTED = 5
_ROWS_REMEMBERED = 250_000


class TraitWatcher:
    """This applies `where`, and watches the columns that could tell traits apart.

    `wanted` lists the columns that it needs parsed. `apply_where` may run in any thread, but
    `watch` keeps state and must run in one.
    """

    def __init__(self, found: Detection, entry: Reading) -> None:
        sample = self._sample = found.sample
        where, family = entry.get("where") or {}, entry.get("traits")
        self._family = sample.index_of(family, "`traits`") if family else None
        self._where = {sample.index_of(name, "`where`"): str(it) for name, it in where.items()}
        named = {*self._where, self._family}
        free = [at for at in found.unused_columns() if at < sample.width and at not in named]
        self._sparse = {
            at
            for at in range(sample.width)
            if (at in free or at in named) and labels.labels_only_first_rows(sample.text(at))
        }
        self._plain = [at for at in free if self._holds_traits(at)]
        if found.has("trait") and found.columns["trait"] not in named:
            self._plain.insert(0, found.columns["trait"])
        self._maybe = [at for at in free if at not in self._plain and self._may_hold_traits(at)]
        if any(labels.names_traits(sample.names[at]) for at in self._of_one_trait()):
            self._plain = []
        self._variant = [role for role in _IDENTITY if found.has(role)]
        self._result = list(found.result())
        self._values: dict[int, dict[str, None]] = {at: {} for at in (*self._plain, *self._where)}
        self._hashes: list[pl.DataFrame] = []
        self._checked = 0
        self._largest_hash = 2**64 - 1
        self.wanted: Wanted = {
            _column(at): (at, Kind.TEXT) for at in (*self._where, *self._plain, *self._maybe)
        }
        # In a family, the other columns may vary between members, but not within one.
        self._of_members = pl.DataFrame()
        if self._family is not None:
            self.wanted = {**self.wanted, "member": (self._family, Kind.TEXT)}
            self._variant.append("member")

    def _of_one_trait(self) -> list[int]:
        return [at for at, value in self._where.items() if value == ANY]

    def _labels(self, at: int) -> pl.Series:
        cells = self._sample.text(at)
        return cells.forward_fill() if at in self._sparse else cells

    def _holds_traits(self, at: int) -> bool:
        """Return whether two values in a column would be two traits.

        Under a name that says nothing, they are if they divide a short list into blocks. Once the
        user has named a column of traits, such blocks are taken to be of those.
        """
        name, cells = self._sample.names[at], self._labels(at)
        if labels.names_traits(name):
            return True
        is_suspect = name == TITLE_COLUMN or (self._is_short and not labels.names_groups(name))
        if not is_suspect or self._where or self._family is not None:
            return False
        return labels.could_be_labels(name, cells) and labels.is_in_blocks(cells)

    def _may_hold_traits(self, at: int) -> bool:
        """Return whether a column would hold traits if a variant had a result for each value."""
        name = self._sample.names[at]
        if labels.names_groups(name) or name == TITLE_COLUMN:
            return not self._sample.share_matching(at, r"^[-+]?\d*\.\d+$")
        return self._is_short and labels.could_be_labels(name, self._labels(at))

    @property
    def _is_short(self) -> bool:
        """This is true if the sample is the whole table."""
        return self._sample.height < SAMPLE_ROWS

    def apply_where(self, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Return the rows that `where` keeps, and the distinct values of the columns it tests.

        A row that is blank in such a column is kept with a null `chosen`, so that it is later
        counted as a fault.
        """
        if sparse := [name for name, (at, _) in self.wanted.items() if at in self._sparse]:
            rows = rows.with_columns(pl.col(sparse).forward_fill())
        tests = [
            labels.equals(pl.col(_column(at)), value)
            for at, value in self._where.items()
            if value != ANY
        ]
        if not tests:
            return rows, pl.DataFrame()
        met = rows.select(_column(at) for at in self._where).unique(maintain_order=True)
        kept = rows.with_columns(chosen=pl.all_horizontal(tests))
        return kept.filter(pl.col("chosen").fill_null(True)), met

    def watched_columns(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return only the columns that `watch` needs, so that the others can be freed."""
        return rows if self._maybe else rows[list(self.wanted)]

    def watch(self, rows: pl.DataFrame, met: pl.DataFrame) -> Question | None:
        """Take in the results of `apply_where`, and ask if several traits have now been seen."""
        alike = rows if self._family is None else self._of_a_mixed_member(rows)
        for at, values in self._values.items():
            source = met if at in self._where else alike
            if _column(at) in source.columns:
                distinct = source.select(present(pl.col(_column(at)).unique(maintain_order=True)))
                values |= dict.fromkeys(distinct.to_series().drop_nulls())
        for at in self._plain:
            if len(self._values[at]) > 1:
                return self._question(at, list(self._values[at]), "")
        if not self._maybe:
            return None
        hashes = {name: pl.struct(roles).hash() for name, roles in self._hashed_roles().items()}
        sampled = self._sampled(rows.select(*map(_column, self._maybe), **hashes))
        # As text, the labels would keep their whole block of the file in memory.
        self._hashes.append(sampled.cast({pl.String: pl.Categorical}))
        # Comparing only when the rows have doubled keeps the total cost linear.
        return self.check_repeats() if sum(map(len, self._hashes)) > 2 * self._checked else None

    def check_repeats(self) -> Question | None:
        """Ask if many variants recur with another result and another gene, probe or the like."""
        if not self._hashes:
            return None
        rows = pl.concat(self._hashes)
        self._remember(rows)
        repeated = rows.filter(pl.col("variant").is_duplicated()).unique(
            list(self._hashed_roles()), maintain_order=True
        )
        for at in self._maybe:
            label = pl.col(_column(at))
            again = repeated.filter(label.drop_nulls().n_unique().over("variant") > 1)
            if again.height > 0.01 * rows.height:
                values = again[_column(at)].drop_nulls().unique(maintain_order=True)
                return self._question(at, values.to_list(), ", for the same variants")
        return None

    def nothing_chosen_error(self) -> InputError:
        """Return the error for a `where` that matched no row."""
        for at, value in self._where.items():
            if value != ANY and value not in self._values[at]:
                cause = f"has no row whose {self._sample.names[at]} is '{value}'"
                return InputError(self._sample.path, cause, _suggest(value, list(self._values[at])))
        return InputError(
            self._sample.path,
            "has no row with all those values",
            "Change or remove one condition of `where`.",
        )

    def _remember(self, rows: pl.DataFrame) -> None:
        """Keep the rows of a bounded sample of variants, which is enough to count repeats."""
        while rows.height > _ROWS_REMEMBERED:
            self._largest_hash //= 2
            rows = self._sampled(rows)
        self._hashes, self._checked = [rows], rows.height

    def _sampled(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(pl.col("variant") <= pl.lit(self._largest_hash, pl.UInt64))

    def _of_a_mixed_member(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the values of the first member that itself holds several traits, if any does."""
        if not self._plain:
            return pl.DataFrame()
        columns = [_column(at) for at in self._plain]
        seen = rows.select("member", *columns).unique(maintain_order=True).drop_nulls("member")
        self._of_members = pl.concat([self._of_members, seen]).unique(maintain_order=True)
        counts = (present(pl.col(name)).drop_nulls().n_unique().over("member") for name in columns)
        mixed = self._of_members.filter(pl.any_horizontal(count > 1 for count in counts))
        return mixed.filter(pl.col("member") == pl.col("member").first())

    def _hashed_roles(self) -> dict[str, list[str]]:
        return {"variant": self._variant, "result": self._result}

    def _question(self, at: int, values: list[str], how: str) -> Question:
        name, shown = self._sample.names[at], ", ".join(values[:_LISTED])
        more = ", ..." if len(values) > _LISTED else ""
        cause = (
            f"holds several traits: {name} has {len(values)} values{how} in the rows read so far "
            f"({shown}{more})"
        )
        advice = f"Choose one with `where`. If they are all one trait, give '{ANY}' as the value."
        if self._family is None:
            advice += f" To screen them all, give `traits: {name}` in datasets.yaml instead."
        return Question(cause, advice, where={name: values[0]})


def _column(at: int) -> str:
    return f"column {at}"


def _suggest(value: str, met: list[str]) -> str:
    if not met:
        return "That column is empty: remove it from `where`."
    by_case = [other for other in met if other.lower() == value.lower()]
    if by_case:
        return f"Did you mean '{by_case[0]}'?"
    advice = suggest(value, met)
    return advice if len(advice) < 300 else f"Its values begin {', '.join(met[:_LISTED])}."
