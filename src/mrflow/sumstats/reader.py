"""Streaming any GWAS file as batches of the stored columns."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from mrflow.errors import InputError
from mrflow.files.archives import read_chunks
from mrflow.files.columns import ColumnSource, Kind
from mrflow.files.delimited import DelimitedTable
from mrflow.files.header import name_key
from mrflow.files.parallel import in_threads
from mrflow.files.text import as_text
from mrflow.sumstats import refusals
from mrflow.sumstats.detect import detect, known_names
from mrflow.sumstats.normalise import normalise
from mrflow.sumstats.roles import ROLES
from mrflow.sumstats.statistics import SMALLEST_EXACT_P
from mrflow.sumstats.summary import UNSIGNED, Summary, Tally


class GwasReader:
    """Iterate once. `summary` is complete when the iteration ends.

    `entry` is the dataset's description, as in datasets.yaml. With `p_only`, a row is kept
    whatever its effect, and the effect allele may be in doubt.
    """

    def __init__(
        self, path: Path, entry: Mapping[str, Any], *, threads: int = 1, p_only: bool = False
    ) -> None:
        mapping = entry.get("columns", {})
        self._threads, self._default_n = threads, entry.get("n")
        self._table = table = _open(path, entry.get("member"), mapping.values())
        self._found = found = detect(table, layout_name=entry.get("format"), mapping=mapping)
        refusals.require_ids_and_p(table, found)
        if not (p_only and found.has("p", "mlog10p")):
            refusals.refuse_odds_ratios_as_beta(table, found)
        problem = refusals.why_no_effects(table, found, entry)
        self._needs_effects = problem is None and not p_only

        self.effects_in_doubt = problem is not None and found.has("beta", "odds_ratio", "z")
        self.unused_frequency = refusals.unused_frequency(table, found)

        keys = [name_key(name) for name in table.names]
        self._wanted = {
            role: (index, ROLES[role].kind if role in ROLES else Kind.TEXT)
            for role, index in found.columns.items()
        } | {
            helper: (keys.index(name_key(name)), kind)
            for helper, (name, kind) in found.layout.helpers.items()
        }
        self.summary = Summary(
            file=str(path),
            layout=found.layout.name,
            columns={role: table.names[index] for role, index in found.columns.items()}
            | dict.fromkeys(found.derived, "(derived)"),
            build=entry.get("build", found.layout.build),
            scale=entry.get("scale", found.layout.scale),
            no_effects=str(problem) if problem else None,
        )

    def __iter__(self) -> Iterator[pl.DataFrame]:
        total, negative = self.summary.tally, False
        for frame, tally in in_threads(self._convert, self._table.batches(), self._threads):
            total.add(tally)
            negative = negative or (frame["beta"] < 0).any()
            yield frame
        if total.kept == 0:
            reasons = "; ".join(f"{count:,}: {why}" for why, count in total.dropped.items())
            cause = f"has no usable rows ({reasons})" if reasons else "has a header and no rows"
            raise InputError(self._table.path, cause, "Check the file and its `columns`.")
        # That one layout codes every variant by the allele that raises the trait.
        if (
            self._needs_effects
            and not negative
            and total.kept >= 50
            and self.summary.layout != "glgc_2013"
        ):
            total.notes[UNSIGNED] = total.kept
        if self.summary.scale is None and any("odds ratio" in note for note in total.notes):
            is_hazard = name_key(self.summary.columns["odds_ratio"]) == "hazardratio"
            self.summary.scale = "log_hazard" if is_hazard else "log_odds"

    def _convert(self, batch: Any) -> tuple[pl.DataFrame, Tally]:
        frame, malformed = self._table.parse(batch, self._wanted)
        if "p" in frame.columns and (frame["p"] < SMALLEST_EXACT_P).any():
            text = self._table.parse(batch, self._wanted | {"p": (self._wanted["p"][0], Kind.TEXT)})
            frame = frame.with_columns(p_text=text[0]["p"])
        derived = dict(self._found.derived)
        if "n" not in frame.columns and {"n_cases", "n_controls"} <= set(frame.columns):
            derived["n"] = pl.col("n_cases") + pl.col("n_controls")
        elif "n" not in frame.columns and self._default_n:
            derived["n"] = pl.lit(self._default_n, pl.Float64)
        if derived:
            frame = frame.lazy().with_columns(**derived).collect()
        rejects = self._found.layout.rejects
        frame, tally = normalise(frame, rejects=rejects, needs_effects=self._needs_effects)
        tally.rows += malformed
        tally.dropped["wrong number of fields"] += malformed
        return frame, tally


def _open(path: Path, member: str | None, named: Iterable[str]) -> ColumnSource:
    known = known_names() | set(map(name_key, named))
    chunks = read_chunks(path, member)
    head = next(chunks, b"")
    if head.startswith(b"PAR1"):
        from mrflow.files.parquet import ParquetTable

        return ParquetTable(path)
    blocks = None if head.startswith(b"BCF\x02") else as_text(path, chain([head], chunks))
    first = next(blocks, b"") if blocks else b""
    if blocks is None or first[:16].lower() == b"##fileformat=vcf":
        from mrflow.sumstats.vcf import vcf_as_table

        blocks = vcf_as_table(path, blocks and chain([first], blocks))
    else:
        blocks = chain([first], blocks)
    return DelimitedTable(path, blocks, lambda name: name_key(name) in known)
