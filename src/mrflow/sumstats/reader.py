"""This module streams any GWAS as batches of the stored columns.

The header and first rows settle how the file is read. The batches are then converted in threads,
and watched for faults that show only further down.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

import polars as pl

from mrflow.entries import Reading
from mrflow.errors import InputError, MrflowError
from mrflow.files.catalog_meta import read_meta
from mrflow.files.columns import Kind, present
from mrflow.files.header import name_key
from mrflow.files.parallel import in_threads
from mrflow.sumstats.agreement import measure_agreement
from mrflow.sumstats.detection import Detection, detect, known_names
from mrflow.sumstats.labels import ANY
from mrflow.sumstats.normalise import SCHEMA, derived_roles, normalise, readable
from mrflow.sumstats.questions import (
    MEND_THE_HEADER,
    Question,
    as_error,
    consistency_questions,
    effect_questions,
    essential_questions,
    ignore_doubtful_beta,
    ignore_unrelated_statistics,
    other_test_question,
)
from mrflow.sumstats.roles import ALL_ROLES, EFFECT_ROLES, P_ROLES
from mrflow.sumstats.sample import Sample, TableWithParts
from mrflow.sumstats.source import Batch, FirstRows, StackedTables, Undecided, gwas_files
from mrflow.sumstats.statistics import SMALLEST_EXACT_P
from mrflow.sumstats.summary import MALFORMED, NOT_CHOSEN, Summary, Tally
from mrflow.sumstats.traits import TraitWatcher

_ROWS_CHECKED = 500  # The statistics are compared in about this many rows of each batch.

# A file that has no role from one of these groups is refused, or gives no effects.
_VITAL = (("snp", "pos"), ("effect_allele",), (*EFFECT_ROLES, "z"), (*P_ROLES, "z", "se"))


class _Converted(NamedTuple):
    """This is one converted batch, with what the checks between batches need."""

    part: str
    rows: pl.DataFrame
    tally: Tally
    chosen: pl.DataFrame  # This and `met` are the arguments of `TraitWatcher.watch`.
    met: pl.DataFrame


class GwasReader:
    """A reader yields a GWAS in batches. Iterate once, after which `summary` is complete.

    `source` is a file, a pattern or several files, and `entry` is the dataset's entry in
    datasets.yaml. With `p_only`, a row is kept even if its effect is unusable. With `limit`, only
    the start of each file is read.

    A bad file raises an InputError, either at once or during the iteration. A file that gives no
    effects is still read, and `summary.no_effects` says why it has none.
    """

    def __init__(
        self,
        source: Path | Sequence[Path],
        entry: Reading,
        *,
        threads: int = 1,
        p_only: bool = False,
        limit: FirstRows | None = None,
    ) -> None:
        files = gwas_files(source) if isinstance(source, Path) else source
        self._entry, self._threads = entry, threads
        self._table, self._found, self._traits, doubt = _examine(
            files, entry, p_only=p_only, limit=limit
        )
        found, meta = self._found, read_meta(files[0])
        self._needs_effects = doubt is None and not p_only
        self.expects_signs = self._needs_effects and not found.layout.positive
        self._wanted = {role: (at, ALL_ROLES[role].kind) for role, at in found.columns.items()}
        self._wanted |= self._traits.wanted
        has_counts = entry.keys() & {"n", "n_cases", "n_controls"}
        sized = entry if has_counts else cast(Reading, {**entry, **found.counts_in_names()})
        self._derived = derived_roles(
            set(found.columns), found.layout, sized, zero_based=meta.zero_based
        )
        self._filled = {*found.filled, *self._derived}
        self._result = found.result()
        self._first_agreement = measure_agreement(found.sample.values(self._result))

        only_z = found.has("z") and not found.has("beta", "odds_ratio")
        self.has_effect_columns = found.has_effect_columns()
        self.stored_columns = SCHEMA.names()
        if "n_effective" in self._derived:
            self.stored_columns.append("n_effective")
        if only_z and "n" not in self._filled:
            self.stored_columns.append("z")
        self.remarks = found.all_remarks()
        self.summary = Summary(
            file=str(source if isinstance(source, Path) else files[0]),
            layout=found.layout.name,
            columns=found.names()
            | {role: "(derived)" for role in self._derived if role not in found.columns},
            build=entry.get("build") or meta.build or found.build(),
            scale=entry.get("scale") or found.scale(),
            no_effects=str(doubt) if doubt else None,
            standardised=only_z and "n" in self._filled and "eaf" not in self._filled,
            remarks=[remark.text for remark in self.remarks],
        )

    def __iter__(self) -> Iterator[pl.DataFrame]:
        total, negative = self.summary.tally, False
        first_variants: dict[str, pl.Series] = {}
        for batch in in_threads(self._convert, self._table.batches(), self._threads):
            self._raise_question(self._traits.watch(batch.chosen, batch.met))
            if batch.part not in first_variants:
                self._require_new_variants(batch, first_variants)
            total.add(batch.tally)
            negative = negative or (batch.rows["beta"] < 0).any()
            yield batch.rows
        self._raise_question(self._traits.check_repeats())
        self._require_rows()
        if len(first_variants) > 1:
            total.notes[f"read from {len(first_variants)} files"] = total.rows
        if self.expects_signs:
            total.note_signs(total.kept, has_negative=negative)

    def _convert(self, batch: Batch) -> _Converted:
        frame, malformed = self._table.parse(batch, self._wanted)
        if "p" in frame.columns and (frame["p"] < SMALLEST_EXACT_P).any():
            text = self._table.parse(batch, self._wanted | {"p": (self._wanted["p"][0], Kind.TEXT)})
            frame = frame.with_columns(p_text=text[0]["p"])
        chosen, met = self._traits.apply_where(frame)
        rows = chosen.lazy().with_columns(**self._derived).collect() if self._derived else chosen
        rows, tally = normalise(
            rows,
            filled=self._filled,
            needs_effects=self._needs_effects,
            trusts_se=not self._first_agreement.fails,
        )
        tally.drop_unread(NOT_CHOSEN, frame.height - chosen.height)
        tally.drop_unread(MALFORMED, malformed)
        tally.checked, tally.at_odds = self._check_agreement(batch.part, chosen)
        return _Converted(batch.part, rows, tally, self._traits.watched_columns(chosen), met)

    def _check_agreement(self, part: str, rows: pl.DataFrame) -> tuple[int, int]:
        """Return how many rows had their statistics compared, and how many disagreed.

        Raise if they agreed in the first rows and are unrelated here, as happens when files with
        different columns were joined.
        """
        step = 1 + rows.height // _ROWS_CHECKED
        fit = measure_agreement({role: rows[role].to_numpy()[::step] for role in self._result})
        named = self._found.named >= set(self._result)
        if self._first_agreement.is_close and fit.rows >= 50 and fit.is_unrelated and not named:
            names = ", ".join(map(self._found.name, self._result))
            cause = f"{names} agree in its first rows, but not further on, in {part}"
            remedy = f"If it was joined from several files, read those instead. {MEND_THE_HEADER}."
            raise InputError(self._table.path, cause, remedy)
        return fit.rows, fit.odd

    def _raise_question(self, question: Question | None) -> None:
        if question:
            raise as_error(self._found, [question], self._entry)

    def _require_new_variants(self, batch: _Converted, earlier: dict[str, pl.Series]) -> None:
        """Raise if a file starts with the variants of an earlier one, and so is another GWAS."""
        identity = pl.struct("rsid", "name", "chrom", "pos", "^member$").hash()
        variants = batch.rows.head(1000).select(identity).to_series()
        for part, others in earlier.items():
            if variants.is_in(others.implode()).sum() > len(variants) / 2:
                cause = f"{batch.part} has the same variants as {part}, so they are not one GWAS"
                remedy = "Give `path` and `member` that match only the files of one."
                raise InputError(self.summary.file, cause, remedy)
        earlier[batch.part] = variants

    def _require_rows(self) -> None:
        """Raise if every row was dropped. A header with no rows is a valid GWAS with no hits."""
        total = self.summary.tally
        if total.rows and total.dropped[NOT_CHOSEN] == total.rows:
            raise self._traits.nothing_chosen_error()
        if total.rows and total.kept == 0:
            reasons = "; ".join(f"{count:,}: {why}" for why, count in total.dropped.items())
            cause = f"has no usable rows ({reasons})"
            remedy = (
                f"Check that each row has a valid value in each of its {self._table.width} columns."
            )
            raise InputError(self._table.path, cause, remedy)


class _Examined(NamedTuple):
    """This is an opened GWAS, and the decisions on how to read it."""

    table: TableWithParts
    found: Detection
    traits: TraitWatcher
    no_effects: InputError | None  # Raise this if the GWAS is used as exposure or outcome.


def _examine(
    files: Sequence[Path],
    entry: Reading,
    *,
    p_only: bool = False,
    limit: FirstRows | None = None,
) -> _Examined:
    """Open a GWAS and settle how to read it, from its header and first rows.

    If any question keeps the file from selecting instruments, raise one error with all of them.
    """
    mapping, where = entry.get("columns") or {}, entry.get("where") or {}
    family = [entry["traits"]] if entry.get("traits") else []
    known = known_names() | set(map(name_key, (*mapping.values(), *where, *family)))

    def opened() -> TableWithParts:
        member = entry.get("member")
        stacked = StackedTables(files, member, lambda name: name_key(name) in known, limit)
        return TableWithParts(stacked)

    def detected(sample: Sample) -> Detection:
        return detect(sample, layout_name=entry.get("format"), mapping=mapping)

    table = opened()
    found = detected(Sample(table, table.sample))
    if (further := _fuller_batch(found, opened, limit)) is not None:
        found = detected(Sample(table, further))
    ignore_unrelated_statistics(found)
    if p_only and found.has(*P_ROLES):
        ignore_doubtful_beta(found)

    chosen_by = {name_key(name) for name, value in where.items() if value != ANY}
    if found.has("test") and name_key(found.name("test")) in chosen_by:
        del found.columns["test"]  # The user has chosen the test.

    questions = [*essential_questions(found), *consistency_questions(found)]
    questions += filter(None, [other_test_question(found)])
    if found.result() and (question := _several_traits(table, found, entry)):
        questions.append(question)
    if found.sample.height and (found.has_effect_columns() or not questions):
        questions += effect_questions(found, entry)
    error = as_error(found, questions, entry) if questions else None
    if error and not all(question.effects_only for question in questions):
        raise error
    return _Examined(table, found, TraitWatcher(found, entry), error)


def _several_traits(table: TableWithParts, found: Detection, entry: Reading) -> Question | None:
    traits = TraitWatcher(found, entry)
    wanted = {role: (at, ALL_ROLES[role].kind) for role, at in found.columns.items()}
    return traits.watch(
        *traits.apply_where(table.parse(table.sample, {**wanted, **traits.wanted})[0])
    )


def _fuller_batch(
    found: Detection, opened: Callable[[], TableWithParts], limit: FirstRows | None
) -> Any:
    """Return a later batch to judge by, if a vital column is empty only in the first rows."""
    lacking = [roles for roles in _VITAL if not found.has(*roles) or not found.sample.height]
    wanted = {
        role: (found.columns[role], Kind.TEXT)
        for roles in lacking
        for role in roles
        if role in found.columns
    }
    if not wanted:
        return None
    table = opened()
    for batch in table.batches():
        rows = table.parse(batch, wanted)[0]
        if any(rows.select(present(pl.col(role)).count()).item() for role in wanted):
            return batch
    if limit and limit.is_cut:
        cause = f"has no values for {', '.join(map(found.name, wanted))} in its first rows"
        raise Undecided(table.path, cause, "A run will look further.")
    return None


def readable_batches(reader: GwasReader, say: Callable[..., None]) -> Iterator[pl.DataFrame]:
    """Yield a GWAS as `mrflow read` and `mrflow.read_gwas` show it.

    `say` is called first with the lines on what was detected, and last with those on what was
    dropped.
    """
    summary = reader.summary
    if summary.no_effects and reader.has_effect_columns:
        raise MrflowError(summary.no_effects)
    if summary.standardised:
        cause = "has z and N but no frequency, so its effects cannot be computed here"
        remedy = "You can still use it in a study, which takes frequencies from the LD panel."
        raise InputError(Path(summary.file), cause, " ".join([remedy, *summary.remarks]))
    say(*summary.detected(), *filter(None, [summary.no_effects]))
    yield from (readable(batch) for batch in reader if batch.height)
    if not summary.tally.kept:
        remedy = "Check that it is the whole file."
        raise InputError(Path(summary.file), "has a header and no rows", remedy)
    say(*summary.counted())
