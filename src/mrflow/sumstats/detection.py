"""This module decides which column of a GWAS plays which role.

The user's `columns` count first, then the names of a known layout. The remaining roles are inferred
from names and values together. A wrong effect allele would reverse every estimate, so a guess at it
is only ever proposed, for the user to confirm.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mrflow.errors import InputError, suggest
from mrflow.files.header import name_key
from mrflow.sumstats.agreement import (
    find_results,
    measure_agreement,
    named_like_effect,
    p_role,
)
from mrflow.sumstats.layouts import PLAIN, Layout, choose_layout, columns_called, layouts
from mrflow.sumstats.roles import (
    ALL_ROLES,
    AMBIGUOUS_ALLELES,
    COLUMN_ROLES,
    EFFECT_ROLES,
    FREQUENCY_ROLES,
    P_ROLES,
    STATISTICS,
    is_overruled,
    name_has,
    stated_build,
    words_of,
)
from mrflow.sumstats.sample import RSID, Columns, Sample

_LOCUS = r"(?i)^(chr)?(\d\d?|X)[:_]\d{3}"
_CHROMOSOME = r"(?i)^(chr)?(\d\d?|XY?|Y|MT?)$"
_ANOTHER_VARIANT = r"proxy|lead|index|nearest|sentinel|tag|ld|top|cond\w*|known"
_LEAD_VARIANT = r"lead|index|sentinel|top"
_PLAIN_SE = r"se|sebeta|stderr\w*|std err\w*|standard error"
_FEWEST_PEOPLE = 50  # A column of smaller counts is taken to count studies.

_ALLELE = r"(?i)^([ACGT]+|[IDR-])$"
_STATED = r"(effect|eff|tested|coded|assessed) allele|ea"
_LIKELY = r"effect\w*|eff|test\w*|cod\w*|assessed|risk|inc\w*|counted|ea|alt\w*"
_OTHER = r"non\w*|not|no|other\w*|nea|oa|nonea|dec\w*|ref\w*|base\w*|major"
_OWN_FREQUENCY = r"eaf|caf|ea|effect|eff|tested|coded"


class Remark(NamedTuple):
    """A remark tells the user of one choice that was made in reading a file."""

    text: str
    is_of_unused_column: bool = False


@dataclass
class Detection:
    """A detection records the role of each column of a GWAS, and what is still in doubt."""

    sample: Sample
    layout: Layout
    named: set[str]  # The user named these roles.
    columns: Columns = field(default_factory=dict)
    # These statistics were not found by an exact name.
    inferred: set[str] = field(default_factory=set)
    unconfirmed: set[str] = field(default_factory=set)  # These roles are only proposed.
    rivals: list[int] = field(default_factory=list)  # These columns lead the file's other results.
    # This frequency is not used, because its name does not say which allele it is for.
    unassigned_frequency: int | None = None
    remarks: list[Remark] = field(default_factory=list)

    @property
    def filled(self) -> Columns:
        """Return the roles whose columns have values. An empty column counts as absent."""
        return {role: at for role, at in self.columns.items() if not self.sample.is_empty(at)}

    def has(self, *roles: str) -> bool:
        """Return whether any of the roles has a column with values."""
        return not self.filled.keys().isdisjoint(roles)

    def has_effect_columns(self) -> bool:
        """Return whether the file has effects, even ones that its layout forbids using."""
        unused = (
            {self.sample.hints[at] for at in self.unused_columns()}
            if self.layout.other_effects
            else ()
        )
        return any(self.has(role) or role in unused for role in (*EFFECT_ROLES, "z"))

    def unused_columns(self) -> list[int]:
        """Return the columns that have values and no role."""
        taken = set(self.columns.values())
        every = range(len(self.sample.names))
        return [at for at in every if at not in taken and not self.sample.is_empty(at)]

    def name(self, role: str) -> str:
        return self.sample.names[self.columns[role]]

    def names(self) -> dict[str, str]:
        return {role: self.name(role) for role in ALL_ROLES if self.has(role)}

    def result(self) -> Columns:
        """Return the column, or the interval, that each statistic is chiefly taken from."""
        filled = self.filled
        ways = (
            [(role,) for role in EFFECT_ROLES],
            [("se",), ("ci_low", "ci_high")],
            [(role,) for role in (*P_ROLES[1:], P_ROLES[0])],
            [("z",)],
        )
        chosen = [next((way for way in some if filled.keys() >= set(way)), ()) for some in ways]
        return {role: filled[role] for role in STATISTICS if any(role in way for way in chosen)}

    def build(self) -> str | None:
        """Return the build that the layout, the position's heading or the end of an ID states."""
        texts = [self.name(role) for role in ("pos", "locus") if self.has(role)]
        if self.has("snp"):
            ids = self.sample.text(self.columns["snp"])
            texts += ids.str.extract(r"_(b3[78])$").drop_nulls().head(1).to_list()
        return self.layout.build or next(filter(None, map(stated_build, texts)), None)

    def scale(self) -> str | None:
        """Return the scale of the effects, if the layout or a column of ratios shows it."""
        if self.layout.scale or not self.has("odds_ratio") or self.has("beta"):
            return self.layout.scale
        return "log_hazard" if name_has(self.name("odds_ratio"), r"hr|hazard\w*") else "log_odds"

    def counts_in_names(self) -> dict[str, int]:
        """Return the numbers of cases and controls, where the layout's column names state them."""
        found = {}
        for role, pattern in self.layout.counts_in_names.items():
            name = self.sample.names[columns_called(pattern, self.sample)[0]]
            if count := re.search(r"[1-9]\d*$", name):
                found[role] = int(count[0])
        return found

    def stop_using(self, role: str, reason: str) -> None:
        """Take a role from its column, and tell the user why."""
        text = f"{self.name(role)} is not used: {reason}."
        self.remarks.append(Remark(text, is_of_unused_column=True))
        del self.columns[role]

    def all_remarks(self) -> list[Remark]:
        """Return everything to tell the user about how the columns were chosen."""
        remarks = list(self.remarks)
        if self.layout.note and "effect_allele" not in self.named:
            remarks.insert(0, Remark(self.layout.note, self.layout.note_is_of_unused_column))
        if self.unassigned_frequency is not None:
            name = self.sample.names[self.unassigned_frequency]
            remedy = f"If it is the effect allele's frequency, name it as eaf={name}."
            remarks.append(Remark(f"{name} is not used. {remedy}", is_of_unused_column=True))
        return remarks


@cache
def known_names() -> frozenset[str]:
    """Return the keys of all the column names that a role or a layout knows."""
    names = [role.names for role in COLUMN_ROLES.values()]
    names += [layout.signature for layout in layouts().values()]
    return frozenset(map(name_key, " ".join(names).split()))


def detect(sample: Sample, *, layout_name: str | None, mapping: Mapping[str, str]) -> Detection:
    """Assign the roles. `layout_name` and `mapping` are an entry's `format` and `columns`."""
    named = _named_columns(sample, mapping)
    found = Detection(sample, choose_layout(sample, layout_name), named=set(named))
    if found.layout.groups:
        _choose_group(found, named)
    _assign_by_name(found, named)
    _apply_named_columns(found, named)
    for role in ("ci_low", "ci_high", "z"):  # The other columns can do without these.
        is_spare = found.has(role) and role not in named
        if is_spare and np.isnan(sample.numbers(found.columns[role])).all():
            found.stop_using(role, "it holds no numbers")
    _infer_missing_roles(found)
    if found.has("eaf") and is_per_cent(sample.numbers(found.columns["eaf"])):
        found.remarks.append(Remark(f"{found.name('eaf')} is taken to be in per cent."))
        found.columns["eaf_per_cent"] = found.columns.pop("eaf")
    if "pos" in found.columns and sample.share_matching(found.columns["pos"], r"[:_]") > 0:
        found.columns["locus"] = found.columns.pop("pos")
    return found


def _named_columns(sample: Sample, mapping: Mapping[str, str]) -> Columns:
    for role in mapping:
        if role not in COLUMN_ROLES:
            raise InputError(
                sample.path,
                f"'{role}' is not a column that mrflow reads",
                suggest(role, COLUMN_ROLES),
            )
    named = {role: sample.index_of(name, role) for role, name in mapping.items()}
    if "effect_allele" in named and named["effect_allele"] == named.get("other_allele"):
        raise InputError(
            sample.path,
            "both alleles are read from one column",
            "Map effect_allele and other_allele to different columns.",
        )
    return named


def _choose_group(found: Detection, named: Columns) -> None:
    """Choose one group, such as a population: the one whose effect the user named, or the first."""
    layout, sample = found.layout, found.sample
    groups = layout.groups_in(sample)
    if "beta" in named:
        prefix = name_key(layout.roles["beta"].partition("{group}")[0])
        groups = [sample.keys[named["beta"]].removeprefix(prefix)]
    found.layout = layout.for_group(groups[0])
    effects = [columns_called(layout.for_group(group).roles["beta"], sample) for group in groups]
    found.rivals = [at for columns in effects[1:] for at in columns]


def _assign_by_name(found: Detection, named: Columns) -> None:
    """Assign each role that the layout, or the role's own list, has an exact name for."""
    sample = found.sample
    for role in ALL_ROLES:
        matches = columns_called(_names_for(role, found.layout), sample)
        if not matches or is_overruled(role, named):
            continue
        if role == "snp":
            matches.sort(
                key=lambda at: (sample.is_empty(at), -round(sample.share_matching(at, RSID), 2))
            )
            matches[1:] = [at for at in matches[1:] if not sample.is_constant(at)]
            found.columns |= dict(zip(("snp", "alias"), matches, strict=False))
            continue
        at = next((at for at in matches if not sample.is_empty(at)), matches[0])
        if sample.keys.count(sample.keys[at]) > 1 and role not in named:
            raise sample.duplicate_name_error(at)
        found.columns[role] = at
        if role == "beta" and "*" in _names_for(role, found.layout):
            found.rivals += [other for other in matches if other != at]
    if found.layout.ask and "effect_allele" not in named:
        found.unconfirmed.add("effect_allele")


def _names_for(role: str, layout: Layout) -> str:
    spec = ALL_ROLES[role]
    return layout.roles.get(role, spec.names if layout is PLAIN or not spec.signed else "")


def _apply_named_columns(found: Detection, named: Columns) -> None:
    """Put the user's columns in place, and drop the detected ones that they contradict."""
    columns = found.columns
    detected, chosen = columns.get("effect_allele"), named.get("effect_allele")
    if detected is not None and chosen not in (None, detected):
        for role in FREQUENCY_ROLES:  # The frequency belongs to the allele that the user overruled.
            columns.pop(role, None)
        if columns.get("other_allele") == chosen:
            columns["other_allele"] = detected
        else:  # The user named a third column, which may hold either allele in any row.
            columns.pop("other_allele", None)
            del columns["effect_allele"]
    if "snp" in named and named["snp"] != columns.get("snp"):
        columns.pop("alias", None)
    # A pair of alleles stays a pair when one of them is named as the effect allele.
    found.columns = {
        role: at
        for role, at in columns.items()
        if at not in named.values() or role in ("ref", "alt")
    } | named


def _infer_missing_roles(found: Detection) -> None:
    _infer_identity(found)
    _infer_statistics(found)
    _infer_alleles(found)
    _infer_frequency(found)
    _infer_sizes(found)


def _infer_identity(found: Detection) -> None:
    """Find the variant's ID, chromosome and position from the form of the cells."""
    sample, columns = found.sample, found.columns
    free = [at for at in found.unused_columns() if not name_has(sample.names[at], _ANOTHER_VARIANT)]
    if not found.has("snp", "pos"):  # A list of lead variants has no other ID.
        free += [at for at in found.unused_columns() if name_has(sample.names[at], _LEAD_VARIANT)]
    own = [at for at in free if at < sample.width]
    rsids = [at for at in free if sample.share_matching(at, RSID) > 0.5]
    has_rsids = found.has("snp") and sample.share_matching(columns["snp"], RSID) > 0
    if rsids and not has_rsids and "snp" not in found.named:
        columns |= {"alias": columns["snp"]} if found.has("snp") else {}
        columns["snp"] = rsids[0]
    for role, pattern in (("chrom", _CHROMOSOME), ("pos", r"^[\d,. ]+$")):
        fitting = [
            at
            for at in own
            if sample.hints[at] == role and sample.share_matching(at, pattern) > 0.5
        ]
        if fitting and not found.has(role):
            columns[role] = min(fitting, key=lambda at: stated_build(sample.names[at]) != "GRCh37")
    if loci := [at for at in own if sample.share_matching(at, _LOCUS) > 0.5]:
        if not found.has("snp"):
            columns["snp"] = loci[0]
        elif not found.has("pos") and sample.hints[loci[0]] in ("chrom", "pos"):
            columns["pos"] = loci[0]


def _infer_statistics(found: Detection) -> None:
    """Complete the effect, SE and p-value with columns whose values agree with them."""
    settled = found.result()
    has_effect = found.has(*EFFECT_ROLES)
    if has_effect and found.has(*P_ROLES) and found.has("se", "ci_low"):
        return
    if found.layout.other_effects and not has_effect:
        return
    taken = {at for role, at in found.columns.items() if role not in STATISTICS}
    results = find_results(found.sample, settled, taken)
    more = results[0].columns if results else {}
    more = more | _roles_by_name_alone(found, settled | more)
    found.rivals += [result.lead for result in results[1:]]
    for role, at in more.items():
        if role not in settled:
            found.columns[role] = at
            found.inferred.add(role)
            if role in EFFECT_ROLES and not _is_plainly_the_effect(found, at):
                found.unconfirmed.add(role)


def _is_plainly_the_effect(found: Detection, at: int) -> bool:
    """Return whether an inferred effect can be used without asking.

    Its name must suggest an effect. In a known layout, the effect allele's name must also say what
    it is, because an added column need not follow the layout's alleles.
    """
    stated = name_has(found.name("effect_allele"), "effect") if found.has("effect_allele") else True
    return found.sample.hints[at] in EFFECT_ROLES and (not found.layout.roles or stated)


def _roles_by_name_alone(found: Detection, settled: Columns) -> Columns:
    """Return the roles that agreement cannot confirm, such as an effect that has no SE."""
    sample, more = found.sample, {}
    free = [at for at in found.unused_columns() if at not in settled.values()]

    def hinted(*hints: str, low: float = -np.inf) -> list[int]:
        return [
            at for at in free if sample.hints[at] in hints and sample.is_between(at, low, np.inf)
        ]

    if settled.keys().isdisjoint(EFFECT_ROLES) and (effects := hinted(*EFFECT_ROLES)):
        more[str(sample.hints[effects[0]])] = effects[0]
        found.rivals += [at for at in effects[1:] if sample.hints[at] == sample.hints[effects[0]]]
    if settled.keys().isdisjoint(P_ROLES) and (tests := hinted("p")):
        tests = named_like_effect(sample, tests, settled | more)
        more[p_role(sample, tests[0])] = tests[0]
        found.rivals += [at for at in tests[1:] if p_role(sample, at) == p_role(sample, tests[0])]
    if settled.keys().isdisjoint(("se", "ci_low")):
        ways = [{"se": at} for at in named_like_effect(sample, hinted("se", low=0), settled | more)]
        limits = zip(hinted("ci_low"), hinted("ci_high"), strict=False)
        for way in [*ways, *({"ci_low": low, "ci_high": high} for low, high in limits)]:
            if not measure_agreement(sample.values(settled | more | way)).is_unrelated:
                more |= way
                break
        else:
            # An SE that is plainly named is kept. The p-value is then dropped, or asked about.
            plain = (way for way in ways if name_has(sample.names[way["se"]], _PLAIN_SE))
            more |= next(plain, {})
    # A statistic that is never negative may be a chi-square.
    scores = [at for at in hinted("z") if np.nanmin(sample.numbers(at)) < 0]
    if (settled | more).keys().isdisjoint((*EFFECT_ROLES, "z")) and len(scores) == 1:
        more["z"] = scores[0]
    return more


def _infer_sizes(found: Detection) -> None:
    """Find the numbers of people, cases and controls, and drop an N that counts studies."""
    sample = found.sample
    if found.has("n") and "n" not in found.named and sample.height > 5:
        sizes = sample.counts(found.columns["n"])
        if np.isfinite(sizes).any() and np.nanmax(sizes) < _FEWEST_PEOPLE:
            found.stop_using("n", "it is too small to count people")
    if "weight" in sample.keys and found.has("z") and not found.has("n", *EFFECT_ROLES):
        sample.hints[sample.keys.index("weight")] = "n"  # METAL weights z-scores by sample size.
    for role in ("n", "n_cases", "n_controls"):
        if found.has(role) or role in found.layout.roles:
            continue
        counts = [
            at
            for at in found.unused_columns()
            if sample.hints[at] == role
            and _counts_people(sample.counts(at))
            and not name_has(sample.names[at], r"miss\w*|ma|hom\w*|ref|alt|ac|count|half")
        ]
        totals = [at for at in counts if not name_has(sample.names[at], r"n?eff\w*")]
        if role == "n" and not totals and _has_cases_and_controls(found):
            continue  # Cases and controls give the total, so an effective N must not.
        if len(closest := named_like_effect(sample, totals or counts, found.columns)) == 1:
            found.columns[role] = closest[0]


def _counts_people(counts: np.ndarray) -> bool:
    counts = counts[np.isfinite(counts)]
    return len(counts) > 0 and _FEWEST_PEOPLE <= float(np.median(counts)) <= 1e9


def _has_cases_and_controls(found: Detection) -> bool:
    return {"n_cases", "n_controls"} <= {*found.sample.hints, *found.counts_in_names()}


def _infer_alleles(found: Detection) -> None:
    """Find the two alleles. The effect allele is unconfirmed unless its name states its role."""
    sample, columns = found.sample, found.columns
    candidates = [at for at in found.unused_columns() if sample.share_matching(at, _ALLELE) > 0.8]
    if not found.has("effect_allele") and candidates:
        stated = [at for at in candidates if _is_named_effect_allele(sample, at)]
        chosen = (stated or [min(candidates, key=lambda at: _effect_allele_rank(sample, at))])[0]
        columns["effect_allele"] = chosen
        candidates.remove(chosen)
        if len(stated) != 1 or found.layout.roles:
            found.unconfirmed.add("effect_allele")
    if found.has("effect_allele") and not found.has("other_allele", "ref"):
        columns |= _other_allele_columns(sample, columns["effect_allele"], candidates)


def _is_named_effect_allele(sample: Sample, at: int) -> bool:
    name = sample.names[at]
    return at < sample.width and name_has(name, _STATED) and not name_has(name, _OTHER)


def _effect_allele_rank(sample: Sample, at: int) -> tuple[bool, ...]:
    """Return a key that sorts the likeliest effect allele first.

    Most programs give the effect for the allele whose frequency they give.
    """
    name, key = sample.names[at], sample.keys[at]
    frequencies = [sample.names[other] for other, hint in enumerate(sample.hints) if hint == "eaf"]
    # An ID, and Hail's `alleles`, give REF and then ALT.
    is_alt = name.endswith(".allele2") and (
        sample.names[at - 2].endswith(".pos") or {"locus", "alleles"} <= set(sample.keys)
    )
    return (
        at >= sample.width,
        not any(_names_allele(frequency, name) for frequency in frequencies),
        name_has(name, _OTHER) and at < sample.width,
        not (name_has(name, _LIKELY) or is_alt),
        key not in {first for first, _ in AMBIGUOUS_ALLELES},
    )


def _other_allele_columns(sample: Sample, effect: int, candidates: list[int]) -> dict[str, int]:
    """Return a column that always differs from the effect allele, or a pair that includes it."""

    def same(at: int) -> float:
        ours, theirs = (sample.text(column).str.to_uppercase() for column in (effect, at))
        equal = (ours == theirs).drop_nulls()
        return int(equal.sum()) / max(1, len(equal))

    usual = {key for pair in AMBIGUOUS_ALLELES if sample.keys[effect] in pair for key in pair}
    differing = [at for at in candidates if same(at) < 0.02]
    named = [at for at in differing if at < sample.width and sample.keys[at] in usual]
    named += [
        at for at in differing if at < sample.width and name_has(sample.names[at], r"other|non\w*")
    ]
    if named:
        return {"other_allele": named[0]}
    # The first rows may be no guide to which of a pair is the effect allele further on.
    for first, second in combinations(candidates, 2):
        if second == first + 1 and 0.98 < same(first) + same(second) < 1.02:
            return {"ref": first, "alt": second}
    return {"other_allele": differing[0]} if differing else {}


def _infer_frequency(found: Detection) -> None:
    """Find the frequency, and use it only if its name says that it is the effect allele's."""
    if found.has(*FREQUENCY_ROLES) or not found.has("effect_allele") or found.layout.other_effects:
        return
    sample, names = found.sample, found.sample.names
    shares = [at for at in found.unused_columns() if sample.is_between(at, 0, 100)]
    other = found.name("other_allele") if found.has("other_allele") else ""
    candidates = [
        at
        for at in shares
        if sample.hints[at] == "eaf"
        and not name_has(names[at], r"se|cases?|cas|non\w*|other|nea|oa")
        and not _names_allele(names[at], other)
    ]
    candidates = named_like_effect(sample, candidates, found.columns)
    own = [
        at
        for at in candidates
        if name_has(names[at], _OWN_FREQUENCY)
        or _names_allele(names[at], found.name("effect_allele"))
    ]
    minor_allele = [at for at in found.unused_columns() if sample.keys[at] == "minorallele"]
    minor = [at for at in shares if sample.hints[at] == "maf" and sample.is_between(at, 0, 1)]
    if own:
        found.columns["eaf"] = own[0]
    elif minor_allele and len(minor) == 1:
        found.columns |= {"minor_allele": minor_allele[0], "maf": minor[0]}
    elif candidates and not _is_minor(sample.numbers(candidates[0])):
        found.unassigned_frequency = candidates[0]


def _names_allele(frequency: str, allele: str) -> bool:
    """Return whether a frequency's name refers to an allele's, as `Freq1` does to `Allele1`."""
    if number := re.fullmatch(r"(?:a|allele) ?(\d)", words_of(allele)):
        return name_has(frequency, rf"(a|allele ?|af|fre?q)?{number[1]}(f|fre?q)?")
    return bool(allele) and name_has(frequency, rf"{re.escape(words_of(allele))}(fre?q|af)?")


def _is_minor(frequencies: np.ndarray) -> bool:
    known = frequencies[np.isfinite(frequencies)]
    return len(known) >= 20 and known.max() <= 0.5


def is_per_cent(frequencies: np.ndarray) -> bool:
    """Return whether a column of frequencies runs from 0 to 100."""
    above_one = np.count_nonzero((frequencies > 1) & (frequencies <= 100))
    return bool(above_one > 0.1 * np.isfinite(frequencies).sum() and np.nanmax(frequencies) > 2)
