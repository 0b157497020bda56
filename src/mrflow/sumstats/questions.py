"""This module works out what the user must settle before a GWAS can be read.

There are three kinds of question: the file lacks something essential, its effects are in doubt, or
its columns contradict each other. `as_error` puts them all in one message, with an answer that can
be pasted, so that the user is asked only once.
"""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
import yaml

from mrflow.entries import Reading
from mrflow.errors import InputError, SettingsNeeded
from mrflow.files.header import name_key
from mrflow.sumstats.agreement import MIN_ROWS, find_results, is_centred, measure_agreement
from mrflow.sumstats.detection import Detection, detect
from mrflow.sumstats.roles import COLUMN_ROLES, EFFECT_ROLES, P_ROLES, STATISTICS, is_overruled
from mrflow.sumstats.sample import Columns
from mrflow.sumstats.statistics import (
    agrees_with_z,
    with_columns_or_null,
    with_mlog10p,
    z_of_mlog10p,
)

_NAMED_AS = {"locus": "pos", "eaf_per_cent": "eaf"}

_NAME_IT = (
    "If one of those columns holds it, add `columns: {{{role}: NAME}}` to the dataset in "
    "datasets.yaml, or pass --column {role}=NAME."
)

LIKE_ODDS_RATIOS = "its values are all positive and near 1, like odds ratios"
MEND_THE_HEADER = (
    "If its columns have shifted, mend the header so that each name is over its values"
)
_FLOOR_Z = 37  # A p-value of a larger z-score is too small for a double, and is often floored.
_ALLELE_ROLES = ("effect_allele", "other_allele")
_SCALES = {"p": "p-values", "mlog10p": "log10 p", "ln_p": "ln p"}


@dataclass(frozen=True)
class Question:
    """A question is one fault of a file, with advice and any settings that would answer it."""

    cause: str
    advice: str
    effects_only: bool = False  # If true, the file can still select instruments.
    # If naming columns answers the question, these are the changes to the detected ones.
    columns: Mapping[str, str] | None = None
    where: Mapping[str, str] = field(default_factory=dict)


def as_error(found: Detection, questions: Sequence[Question], entry: Reading) -> InputError:
    """Return one error that states every question, and ends with the proposed settings."""
    first, *others = questions
    sentences = [first.advice, *(f"Also, it {it.cause}. {it.advice}" for it in others)]
    answer = {}
    if any(question.columns is not None for question in questions):
        corrections = {role: name for it in questions for role, name in (it.columns or {}).items()}
        answer["columns"] = _whole_mapping(found, corrections, entry)
    if where := {name: value for it in questions for name, value in it.where.items()}:
        answer["where"] = dict(entry.get("where") or {}) | where
    kind = SettingsNeeded if answer else InputError
    return kind(found.sample.path, first.cause, " ".join(sentences) + _as_flags_and_yaml(answer))


def _as_flags_and_yaml(answer: Mapping[str, Mapping[str, str]]) -> str:
    """Spell out `columns` and `where`, both for the command line and for datasets.yaml."""
    if not answer:
        return ""
    flags = [
        f"--{key.removesuffix('s')} {shlex.quote(f'{name}={value}')}"
        for key, pairs in answer.items()
        for name, value in pairs.items()
    ]
    style = {
        "default_flow_style": True,
        "sort_keys": False,
        "allow_unicode": True,
        "width": 1 << 20,
    }
    lines = [
        f"  {key}: {yaml.safe_dump(dict(pairs), **style).strip()}"  # type: ignore[call-overload]
        for key, pairs in answer.items()
    ]
    return "\n".join(
        ["\nOn the command line:", f"  {' '.join(flags)}", "In its entry in datasets.yaml:", *lines]
    )


def _whole_mapping(
    found: Detection, corrections: Mapping[str, str], entry: Reading
) -> dict[str, str]:
    """Return the column of each role that a user can name, once the corrections are made."""
    if corrections:
        kept = {role: found.name(role) for role in found.named if role not in corrections}
        kept = {role: name for role, name in kept.items() if name not in corrections.values()}
        kept = {role: name for role, name in kept.items() if not is_overruled(role, corrections)}
        found = detect(
            found.sample, layout_name=entry.get("format"), mapping={**kept, **corrections}
        )
    names = found.names()
    names |= {role: names[form] for form, role in _NAMED_AS.items() if form in names}
    if found.unassigned_frequency is not None:
        names["eaf"] = found.sample.names[found.unassigned_frequency]
    if "se" in names:  # With an SE, a z-score or an interval adds nothing.
        names = {
            role: name for role, name in names.items() if role not in ("z", "ci_low", "ci_high")
        }
    return {role: names[role] for role in COLUMN_ROLES if role in names}


def essential_questions(found: Detection) -> Iterator[Question]:
    """Yield a question if the file has no variants, has no test, or holds several results."""
    among = f"among its columns ({found.sample.listed_names()})"
    if not found.has("snp", "locus") and not (found.has("chrom") and found.has("pos")):
        yield Question(f"has no variant ID or position {among}", _NAME_IT.format(role="snp"))
        return
    has_wald = found.has(*EFFECT_ROLES) and found.has("se", "ci_low")
    if found.sample.height and not found.has(*P_ROLES, "z") and not has_wald:
        advice = _NAME_IT.format(role="p") + " An effect with its SE would do too."
        yield Question(f"has no p-value {among}", advice)
    elif found.rivals:
        yield _several_results(found)


def other_test_question(found: Detection) -> Question | None:
    """Ask if no row is of the plain additive test, which is the only one that is kept unasked."""
    if not found.has("test"):
        return None
    name, tests = found.name("test"), found.sample.text(found.columns["test"]).drop_nulls()
    if (tests.str.to_uppercase() == "ADD").any():
        return None
    kinds = tests.unique(maintain_order=True).head(5).to_list()
    cause = f"has no row of the additive test, ADD: its {name} is {', '.join(kinds)}"
    advice = (
        "MR needs each variant's own additive effect. If these rows hold it, choose them as below."
    )
    return Question(cause, advice, where={name: kinds[0]})


def _several_results(found: Detection) -> Question:
    names = found.sample.names
    first = names[next(iter(found.result().values()))]
    cause = f"holds several results: {', '.join([first, *(names[at] for at in found.rivals[:12])])}"
    advice = f"Choose one. The mapping below chooses {first}."
    if found.layout.groups:
        return Question(
            cause,
            f"{advice} To choose another, map only `beta`, to that result's column.",
            columns={},
        )
    has_plain_p = found.has(*P_ROLES) and found.inferred.isdisjoint(P_ROLES)
    return Question(cause, advice, effects_only=has_plain_p, columns={})


def effect_questions(found: Detection, entry: Reading) -> Iterator[Question]:
    """Yield what keeps the file from giving effects, though it can still select instruments."""
    if not found.has(*EFFECT_ROLES, "z"):
        yield _no_effect(found)
        return
    checks = (
        _effect_allele(found),
        _unnamed_effect(found),
        _opposed_z(found),
        _only_z(found, entry),
    )
    yield from filter(None, checks)


def _no_effect(found: Detection) -> Question:
    sample = found.sample
    unused = [
        sample.names[at]
        for at in found.unused_columns()
        if sample.hints[at] in (*EFFECT_ROLES, "z")
    ]
    if unused and found.layout.other_effects:
        cause = f"has effects only under {unused[0]}, which cannot be trusted"
        return Question(cause, found.layout.other_effects, effects_only=True)
    empty = [found.name(role) for role in (*EFFECT_ROLES, "z") if role in found.columns]
    cause = (
        f"has no effects, since {' and '.join(empty)} is empty"
        if empty
        else f"has no effects, since no column ({sample.listed_names()}) "
        "looks like a beta, ratio or z"
    )
    advice = "It can select instruments. As an exposure or outcome, use the study's full results."
    if not empty and found.has("effect_allele"):
        advice += " If one column is the effect, name it as beta, odds_ratio or z in `columns`."
    return Question(cause, advice, effects_only=True)


def _effect_allele(found: Detection) -> Question | None:
    """Ask for the effect allele if it is missing, unconfirmed or contradicted."""
    if not found.has("effect_allele"):
        cause = f"has effects, but none of its columns ({found.sample.listed_names()}) is an allele"
        advice = "Add a column effect_allele, with the allele that each signed effect is for."
        return Question(cause, advice, effects_only=True)
    if "effect_allele" not in found.unconfirmed:
        return None if "effect_allele" in found.named else _rival_effect_allele(found)
    cause = found.layout.ask or "its layout is unknown, and mrflow never guesses the effect allele"
    advice = (
        f"Check in the file's documentation that the effect is for {found.name('effect_allele')}"
    )
    advice += ", and then give this mapping."
    if found.has("other_allele"):
        advice += f" If it is for {found.name('other_allele')}, swap the two alleles"
        has_frequency = found.has("eaf") or found.unassigned_frequency is not None
        advice += ", and keep eaf only if it is that allele's." if has_frequency else "."
    return Question(f"needs its effect allele confirmed: {cause}", advice, True, columns={})


def _rival_effect_allele(found: Detection) -> Question | None:
    """Ask if a known layout has an added effect allele column that contradicts its own."""
    sample = found.sample
    stated = set(map(name_key, COLUMN_ROLES["effect_allele"].names.split()))
    rivals = [at for at in found.unused_columns() if sample.keys[at] in stated]
    if not rivals or found.layout.other_effects:  # A harmonised file keeps the submitted alleles.
        return None
    used, rival = (sample.text(at) for at in (found.columns["effect_allele"], rivals[0]))
    if (used.str.to_uppercase() == rival.str.to_uppercase()).all():
        return None
    name = sample.names[rivals[0]]
    cause = (
        f"is in the format {found.layout.name}, whose effect allele is "
        f"{found.name('effect_allele')}, but {name} differs from it"
    )
    advice = (
        f"Check in the file's documentation that the effect is for {found.name('effect_allele')}. "
        f"If it is for {name}, name only that column, as effect_allele."
    )
    return Question(cause, advice, effects_only=True, columns={})


def _unnamed_effect(found: Detection) -> Question | None:
    for role in found.unconfirmed.intersection(EFFECT_ROLES):
        cause = f"seems to have its effect under {found.name(role)}, but the header does not say so"
        return Question(
            cause,
            "Check this in the file's documentation, and then use the mapping below.",
            effects_only=True,
            columns={},
        )
    return None


def _opposed_z(found: Detection) -> Question | None:
    """Ask if beta and z often differ in sign, since one of them is then for the other allele."""
    if not (found.has("beta") and found.has("z")) or "beta" in found.named:
        return None
    beta, z = (found.sample.numbers(found.columns[role]) for role in ("beta", "z"))
    clear = np.abs(z) > 0.5
    if np.count_nonzero(clear & (beta * z < 0)) <= clear.sum() / 10:
        return None
    cause = f"has {found.name('beta')} and {found.name('z')} that disagree in sign"
    advice = f"If the sign of {found.name('beta')} is the right one, use the mapping below."
    return Question(cause, advice, effects_only=True, columns={})


def _only_z(found: Detection, entry: Reading) -> Question | None:
    """Ask if the file has only z-scores, and they cannot be turned into the effects wanted."""
    if found.has(*EFFECT_ROLES):
        return None
    if entry.get("scale", "continuous") != "continuous":
        cause = f"has only z-scores, which give effects in SD and not as {entry['scale']}"
        return Question(cause, "Use a file with effects, or remove its `scale`.", effects_only=True)
    counts = all(found.has(role) or entry.get(role) for role in ("n_cases", "n_controls"))
    if not (found.has("n") or entry.get("n") or counts):
        cause = "has z-scores and no sample size, which is needed to turn them into effects"
        return Question(
            cause, "Add `n` to the dataset in datasets.yaml, or pass --n.", effects_only=True
        )
    return None


def ignore_unrelated_statistics(found: Detection) -> None:
    """Stop using a z-score, an interval or a guessed p of another test, if the others suffice."""
    result, values = found.result(), found.sample.values
    if result.keys().isdisjoint(EFFECT_ROLES):
        return
    effect, p = _subset(result, *EFFECT_ROLES), _subset(result, *P_ROLES)
    strangers = []
    if "z" in result and (judge := p or (_subset(result, "se") and effect | _subset(result, "se"))):
        strangers += ["z"] if measure_agreement(values(judge | _subset(result, "z"))).fails else []
    if p and (interval := _subset(result, "ci_low", "ci_high")):
        own = values(effect | interval | p)
        strangers += list(interval) if measure_agreement(own).fails and not is_centred(own) else []
    if found.inferred & set(p) and "se" in result:
        is_stray = measure_agreement(values(effect | _subset(result, "se") | p)).is_unrelated
        strangers = list(p) if is_stray and not _wrong_scale(found) else strangers
    for role in strangers:
        if role not in found.named:
            found.stop_using(role, "it disagrees with the others")


def ignore_doubtful_beta(found: Detection) -> None:
    """Stop using a beta that looks like an odds ratio, for a caller that needs only p-values."""
    if _odds_ratios_as_beta(found):
        del found.columns["beta"]


def consistency_questions(found: Detection) -> Iterator[Question]:
    """Yield the first contradiction between columns. One fault would set off the later checks."""
    checks = (
        _not_alleles,
        _same_alleles,
        _odds_ratios_as_beta,
        _wrong_scale,
        _not_p_values,
        _different_tests,
    )
    for check in checks:
        if question := check(found):
            yield question
            return


def _not_alleles(found: Detection) -> Question | None:
    sample = found.sample
    for role in _ALLELE_ROLES:
        if (
            found.has(role)
            and sample.share_matching(found.columns[role], r"^rs\d|^[-+]?\d*\.\d|^\d\d") > 0.5
        ):
            example = sample.text(found.columns[role]).drop_nulls()[0]
            cause = f"has '{example}' under {found.name(role)}, which is not an allele"
            return Question(cause, f"{MEND_THE_HEADER}.")
    return None


def _same_alleles(found: Detection) -> Question | None:
    if not (found.has("effect_allele") and found.has("other_allele")):
        return None
    effect, other = (found.sample.text(found.columns[role]) for role in _ALLELE_ROLES)
    same = int((effect.str.to_uppercase() == other.str.to_uppercase()).sum())
    if same < max(MIN_ROWS, 0.2 * found.sample.height):
        return None
    names = " and ".join(map(found.name, _ALLELE_ROLES))
    cause = f"has the same allele under {names} in {same} of {found.sample.height} rows"
    return Question(
        cause, "Map other_allele to the column of the non-effect allele, or leave it out."
    )


def _odds_ratios_as_beta(found: Detection) -> Question | None:
    if not found.has("beta"):
        return None
    name, result = found.name("beta"), _subset(found.result(), "beta", "se", *P_ROLES)
    if not are_odds_ratios(pl.DataFrame(found.sample.values(result), nan_to_null=True)):
        return None
    cause, advice = (
        f"gives '{name}' as beta, but {LIKE_ODDS_RATIOS}",
        "If they are odds ratios, use the mapping below.",
    )
    is_tested = "se" in result and not result.keys().isdisjoint(P_ROLES)
    if not is_tested and found.sample.hints[result["beta"]] != "odds_ratio":
        if "beta" in found.named:
            return None
        advice += f" If they are effects, confirm it by naming {name} as beta instead."
    return Question(cause, advice, columns={"odds_ratio": name})


def are_odds_ratios(rows: pl.DataFrame) -> bool:
    """Return whether `beta` holds ratios, judged with any of `se`, `p` and `mlog10p`."""
    rows = with_columns_or_null(rows, "se").filter(pl.col("beta").is_finite())
    beta, se = rows["beta"].to_numpy(), rows["se"].to_numpy()
    if len(beta) == 0 or beta.min() <= 0 or not 0.5 < np.median(beta) < 2:
        return False
    # Effects can be positive and near 1. The p-values tell which reading is right.
    with np.errstate(divide="ignore", invalid="ignore"):
        stated = z_of_mlog10p(with_mlog10p(rows)["mlog10p"].to_numpy())
        stated, as_effect, as_ratio = np.minimum(
            [stated, beta / se, abs(np.log(beta)) / se], _FLOOR_Z
        )
    if not (usable := ~np.isnan(stated + as_effect)).any():
        return len(beta) >= MIN_ROWS
    fits_ratio = agrees_with_z(stated, as_ratio) & (
        abs(stated - as_ratio) < abs(stated - as_effect)
    )
    return bool(fits_ratio.sum() >= usable.sum() / 2)


def _wrong_scale(found: Detection) -> Question | None:
    """Ask if the p-values fit the other columns only when they are read on another scale."""
    result, values = found.result(), found.sample.values
    given = next((role for role in P_ROLES if role in result), None)
    fit = measure_agreement(values(result))
    if given is None or (fit.misfit < 0.1 and _is_in_range(found)):
        return None
    rest = {role: at for role, at in result.items() if role != given}
    for scale in P_ROLES:
        other = measure_agreement(values(rest | {scale: result[given]}))
        enough = other.rows >= MIN_ROWS or not _is_in_range(found)
        if scale != given and other.is_exact and enough and other.rows >= fit.rows:
            name = found.name(given)
            cause = (
                f"gives '{name}' as {_SCALES[given]}, but its other columns fit {_SCALES[scale]}"
            )
            return Question(
                cause, "If that is the right scale, use the mapping below.", columns={scale: name}
            )
    return None


def _is_in_range(found: Detection) -> bool:
    """Return whether nearly all the plain p-values, if there are any, are between 0 and 1."""
    if "p" not in found.result():
        return True
    p = found.sample.numbers(found.columns["p"])
    outside, known = np.count_nonzero((p > 1) | (p < 0)), np.count_nonzero(np.isfinite(p))
    return bool(outside <= max(1, known / 20) and (outside < known or known == 0))


def _not_p_values(found: Detection) -> Question | None:
    if _is_in_range(found):
        return None
    name, result = found.name("p"), found.result()
    cause = f"has values under '{name}' that are not between 0 and 1, so they cannot be p-values"
    rest = {role: at for role, at in result.items() if role != "p"}
    fits = {
        role: measure_agreement(found.sample.values(rest | {role: result["p"]}))
        for role in P_ROLES[1:]
    }
    scale = min(fits, key=lambda role: fits[role].misfit)
    if fits[scale].fails:
        return Question(cause, f"Nor do they fit its effects as logarithms. {MEND_THE_HEADER}.")
    advice = (
        f"They may be {_SCALES[scale]}. Map the column as mlog10p for log10 p, or as ln_p for ln p."
    )
    return Question(cause, advice, columns={scale: name})


def _different_tests(found: Detection) -> Question | None:
    """Ask if the effect, SE and p disagree, and propose any other columns that do agree."""
    sample, result = found.sample, found.result()
    fit = measure_agreement(sample.values(result))
    used = [role for role in result if role != "z" or result.keys().isdisjoint(("se", "ci_low"))]
    if not fit.fails:
        return None
    insisted = found.named >= set(used)
    cause = (
        f"has columns that disagree in {fit.odd} of {fit.rows} rows: "
        f"{', '.join(map(found.name, used))} are not the result of one test"
    )
    taken = {at for role, at in found.columns.items() if role not in STATISTICS}
    for settled in (_subset(result, *EFFECT_ROLES), _subset(result, *P_ROLES), {}):
        if found.layout.other_effects and settled.keys().isdisjoint(EFFECT_ROLES):
            continue
        for other in find_results(sample, settled, taken, by_values=False):
            if measure_agreement(sample.values(other.columns)).is_exact:
                names = {role: sample.names[at] for role, at in other.columns.items()}
                roles = ", ".join(f"{name} as {role}" for role, name in names.items())
                return Question(cause, f"They agree with {roles}.", columns=names)
    if insisted or not fit.is_unrelated:
        return None  # The file is read, with a warning.
    advice = f"{MEND_THE_HEADER}. If the columns are right, confirm them with the mapping below."
    return Question(cause, advice, columns={})


def _subset(columns: Columns, *roles: str) -> Columns:
    return {role: columns[role] for role in roles if role in columns}
