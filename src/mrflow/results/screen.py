"""What a screen keeps of each member, and the result that it gathers from them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import polars as pl
from msgspec import Struct

from mrflow.files.atomic import write_text
from mrflow.files.typed_json import from_json, to_json
from mrflow.outputs import MOST_DRAWN_HITS
from mrflow.results.colocalisation import Colocalisation
from mrflow.results.findings.stored import AnyFinding
from mrflow.results.result import Facts, Fit, Result
from mrflow.results.verdict import Verdict
from mrflow.schemas import (
    COLOC_VARIANTS,
    F_STATISTIC,
    INSTRUMENTS,
    MEMBERS,
    VERDICTS,
    WARNINGS,
    schema_of,
)
from mrflow.specification import Specification
from mrflow.terms import TRAIT_ROLES

FALSE_DISCOVERY_RATE = 0.05
_SMALL_TABLES = ("estimates", "coloc", "funnel", "overlap")


class Member(Struct, frozen=True):
    traits: dict[str, str]  # They are by role, and together identify the member.
    region: str | None
    scale: str | None
    failure: str | None
    main: Fit
    mean_f: float
    verdict: Verdict
    colocalisation: Colocalisation | None
    findings: list[AnyFinding]
    rows: dict[str, list[tuple[Any, ...]]]  # Each table's rows follow its schema.
    # Tables of variants are compressed, since a screen may hold millions of their rows.
    packed: dict[str, bytes]

    @classmethod
    def of(cls, traits: dict[str, str], result: Result, failure: str | None = None) -> Self:
        # Only a significant member can be a hit, whose region is drawn.
        large = ["instruments", *(["coloc_variants"] if result.main().is_significant else [])]
        return cls(
            traits,
            result.specification.region,
            result.outcome_scale,
            failure,
            result.main(),
            result.main_mean_f,
            result.verdict,
            result.colocalisation,
            result.facts.findings,
            {name: result.table(name).rows() for name in _SMALL_TABLES},
            {name: _packed(rows) for name in large if (rows := result.table(name)).height},
        )

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(self.traits[role] for role in TRAIT_ROLES if role in self.traits)


def _packed(table: pl.DataFrame) -> bytes:
    return table.write_ipc(None, compression="zstd").getvalue()


def write_members(members: Iterable[Member], path: Path) -> None:
    write_text(path, "".join(f"{to_json(member)}\n" for member in members))


def read_members(path: Path) -> list[Member]:
    with path.open(encoding="utf-8") as file:
        return [from_json(line, Member) for line in file]


def gather_screen(
    name: str,
    specification: Specification,
    members: Iterable[Member],
    *,
    scale: str | None = None,
    other_rows: Collection[str] = (),
) -> Result:
    """Stack the members in the order of their names, whichever batch each was in."""
    by_key = {member.key: member for member in members}
    names = member_names(name, list(by_key), other_rows)
    named = dict(sorted(zip(names, by_key.values(), strict=True), key=lambda pair: pair[0]))
    summaries = [
        {
            "study": own,
            **specification.roles,
            **member.traits,
            **member.main._asdict(),
            "warnings": ",".join(dict.fromkeys(it.check for it in member.findings)) or None,
            "scale": scale or member.scale,
            "region": member.region,
            "mean_f": member.mean_f,
            "h4": member.colocalisation and member.colocalisation.h4,
            "colocalisation": member.colocalisation and member.colocalisation.conclusion.value,
            "verdict": member.verdict.standing.value,
            "reasons": member.verdict.codes,
        }
        for own, member in named.items()
    ]
    summary = pl.DataFrame(summaries, MEMBERS)
    summary = summary.with_columns(q=q_values(summary["p"].to_numpy())).fill_nan(None)
    warnings = [(own, f.check, f.message) for own, it in named.items() for f in it.findings]
    discoveries = _ranked(summary).filter(pl.col("q") < FALSE_DISCOVERY_RATE)["study"]
    hits = [own for own in discoveries if "coloc_variants" in named[own].packed][:MOST_DRAWN_HITS]
    tables = {
        "members": summary,
        "warnings": pl.DataFrame(warnings, WARNINGS, orient="row"),
        "verdicts": summary.select(VERDICTS.names()),
        "instruments": _unpacked("instruments", named, INSTRUMENTS).with_columns(f=F_STATISTIC),
        "coloc_variants": _unpacked(
            "coloc_variants", {it: named[it] for it in hits}, COLOC_VARIANTS
        ),
    }
    for table in _SMALL_TABLES:
        columns = schema_of(table, specification)
        # The member's name takes the place of the screen's, in a table that has that.
        rows = [
            (own, *row[1 - len(columns) :]) for own, it in named.items() for row in it.rows[table]
        ]
        tables[table] = pl.DataFrame(rows, columns, orient="row")
    # A screen that could not even list its members has one failed member, of its own name.
    failure = named[name].findings[0].message if list(named) == [name] else None
    facts = Facts(name, specification, failure=failure)
    facts.verdicts = {own: member.verdict for own, member in named.items()}
    facts.colocalisations = {
        own: it.colocalisation for own, it in named.items() if it.colocalisation
    }
    return Result(facts, tables)


def _unpacked(table: str, members: Mapping[str, Member], columns: pl.Schema) -> pl.DataFrame:
    """Stack one of the members' tables of variants, with a first column `study`."""
    parts = {
        own: pl.read_ipc(it.packed[table]) for own, it in members.items() if table in it.packed
    }
    names = pl.Series("study", list(parts), pl.String)
    owners = np.repeat(np.arange(len(parts)), [part.height for part in parts.values()])
    return pl.concat([columns.to_frame(), *parts.values()]).insert_column(0, names.gather(owners))


def member_names(
    screen: str, keys: Sequence[tuple[str, ...]], other_rows: Collection[str] = ()
) -> list[str]:
    """Name each SCREEN.TRAIT, or SCREEN[TRAIT] where that could be taken for another's name."""
    usual = [".".join((screen, *key)) for key in keys]
    uses = Counter(usual)

    def is_taken(name: str) -> bool:
        return uses[name] > 1 or any(f"{name}.".startswith(f"{row}.") for row in other_rows)

    return [
        screen + "".join(f"[{trait}]" for trait in key) if is_taken(name) else name
        for name, key in zip(usual, keys, strict=True)
    ]


def q_values(p: np.ndarray) -> np.ndarray:
    """Return the q-values of Benjamini and Hochberg (1995). A NaN is no test, and stays NaN."""
    # The import takes a second, and the jobs of the report do not need it.
    from scipy.stats import false_discovery_control

    q, tested = np.full(len(p), np.nan), ~np.isnan(p)
    q[tested] = false_discovery_control(p[tested])
    return q


def ranked_members(screen: Result) -> pl.DataFrame:
    """Return the rows of screen.tsv, with the smallest p first."""
    return _ranked(screen.table("members"))


def _ranked(members: pl.DataFrame) -> pl.DataFrame:
    size = (pl.col("beta") / pl.col("se")).abs()  # It orders the p-values that round to 0.
    return members.sort("p", -size, nulls_last=True, maintain_order=True)


def drawn_hits(screen: Result) -> list[str]:
    """Return the members whose regions are drawn, with the smallest p first."""
    return screen.table("coloc_variants")["study"].unique(maintain_order=True).to_list()
