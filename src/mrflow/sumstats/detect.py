"""Deciding which column plays which role."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import polars as pl

from mrflow.errors import InputError, suggest
from mrflow.files.columns import ColumnSource, Kind
from mrflow.files.header import name_key
from mrflow.sumstats.layouts import LAYOUTS, PLAIN, Layout
from mrflow.sumstats.roles import AMBIGUOUS_ALLELES, ROLES

# Naming one role of a pair rules out a detected column for the other.
_RIVALS = {"beta": "odds_ratio", "odds_ratio": "beta", "p": "mlog10p", "mlog10p": "p"}


@dataclass(frozen=True)
class Detection:
    layout: Layout
    columns: dict[str, int]  # Role -> column index. `alias` is a second ID, `locus` a chr:pos.
    derived: dict[str, pl.Expr]

    def has(self, *roles: str) -> bool:
        """Whether any of the roles is there."""
        return any(role in self.columns or role in self.derived for role in roles)


@cache
def known_names() -> frozenset[str]:
    names = [role.names for role in ROLES.values()] + [layout.signature for layout in LAYOUTS]
    return frozenset(map(name_key, " ".join(names).split()))


def detect(
    table: ColumnSource, *, layout_name: str | None, mapping: Mapping[str, str]
) -> Detection:
    keys = [name_key(name) for name in table.names]
    layout = _layout(table, keys, layout_name)
    explicit = {role: _named_column(table, role, name) for role, name in mapping.items()}

    columns: dict[str, int] = {}
    for role, spec in ROLES.items():
        default = spec.names if layout is PLAIN or not spec.signed else ""
        names = [
            key for key in map(name_key, layout.roles.get(role, default).split()) if key in keys
        ]
        overruled = role in explicit and role != "effect_allele"  # That one is compared below.
        if not names or overruled or _RIVALS.get(role) in explicit:
            continue
        if role == "snp":
            found = [index for name in names for index, key in enumerate(keys) if key == name]
            columns |= dict(zip(("snp", "alias"), _by_rsid_share(table, found), strict=False))
        elif keys.count(names[0]) > 1:
            cause = f"has two columns called '{table.names[keys.index(names[0])]}'"
            raise InputError(table.path, cause, "Rename the one that should not be used.")
        else:
            columns[role] = keys.index(names[0])

    derived = dict(layout.derived)
    if "effect_allele" in explicit:
        _follow_effect_allele(keys, columns, derived, explicit["effect_allele"])
    columns = {role: at for role, at in columns.items() if at not in explicit.values()} | explicit
    if "effect_allele" in columns and columns["effect_allele"] == columns.get("other_allele"):
        raise InputError(table.path, "both alleles are read from one column", "Mend `columns`.")
    if "pos" in columns and _sample(table, columns["pos"]).str.contains(r"[:_]").any():
        columns["locus"] = columns.pop("pos")
    derived = {role: rule for role, rule in derived.items() if role not in columns}
    return Detection(layout, columns, derived)


def _layout(table: ColumnSource, keys: list[str], wanted: str | None) -> Layout:
    def absent(layout: Layout) -> list[str]:
        return [name for name in layout.signature.split() if name_key(name) not in keys]

    if wanted is None:
        return next((layout for layout in LAYOUTS if not absent(layout)), PLAIN)
    layouts = {layout.name: layout for layout in (*LAYOUTS, PLAIN)}
    if wanted not in layouts:
        raise InputError(table.path, f"there is no format '{wanted}'", suggest(wanted, layouts))
    if missing := absent(layouts[wanted]):
        cause = f"is not in the format '{wanted}': it lacks {', '.join(missing)}"
        raise InputError(table.path, cause, "Check the file, or remove `format` from its entry.")
    return layouts[wanted]


def _named_column(table: ColumnSource, role: str, name: str) -> int:
    if role not in ROLES:
        raise InputError(table.path, f"'{role}' is no column role", suggest(role, ROLES))
    for same in (str, name_key):
        found = [index for index, other in enumerate(table.names) if same(other) == same(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(table.path, f"has two columns called '{name}'", "Rename one of them.")
    raise InputError(table.path, f"has no column '{name}' for {role}", suggest(name, table.names))


def _follow_effect_allele(
    keys: list[str], columns: dict[str, int], derived: dict[str, pl.Expr], chosen: int
) -> None:
    """Keep the other allele and the frequency true to an effect allele that the user named."""
    detected = columns.get("effect_allele")
    if detected is not None and detected == chosen:
        return
    if detected is not None or "effect_allele" in derived:
        columns.pop("eaf", None)  # It belongs to the allele that was overruled.
        derived.pop("eaf", None)
    if detected is not None and columns.get("other_allele") == chosen:
        columns["other_allele"] = detected
    for pair in AMBIGUOUS_ALLELES:
        if keys[chosen] in pair and set(pair) <= set(keys):
            columns.setdefault("other_allele", keys.index(pair[pair[0] == keys[chosen]]))


def _by_rsid_share(table: ColumnSource, candidates: list[int]) -> list[int]:
    return sorted(candidates, key=lambda at: -_sample(table, at).str.contains(r"(?i)^rs\d").sum())


def _sample(table: ColumnSource, index: int) -> pl.Series:
    return table.parse(table.sample, {"text": (index, Kind.TEXT)})[0]["text"]
