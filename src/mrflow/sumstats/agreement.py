"""This module measures whether a file's statistics agree, and finds the columns that do.

An effect with its SE or interval, a z-score and a p-value each imply a value of |z|. Columns of one
test imply the same value. That exposes a mislabelled or shifted column, and identifies columns
whose names say little.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from mrflow.sumstats.roles import EFFECT_ROLES, P_ROLES, name_has
from mrflow.sumstats.sample import Columns, Sample
from mrflow.sumstats.statistics import CI_WIDTH, z_tolerance

Values = Mapping[str, np.ndarray]  # This maps each role to its column's numbers.
MIN_ROWS = 3
_LARGEST_Z = 30.0  # Published p-values are often floored near the smallest double.

_ROWS, _MOST_TRIALS = 200, 20_000
_SLOTS = (EFFECT_ROLES, ("se", "ci_low", "ci_high"), P_ROLES)
_POOLED = r"meta|combined|all|overall|joint|both|eur"


class Agreement(NamedTuple):
    """This says how closely two sets of implied z-scores agree."""

    rows: int  # This many rows could be compared.
    odd: int  # This many differ by more than rounding, genomic control or a mixed model explains.
    misfit: float  # Four rows in five have a relative gap no larger than this.
    correlation: float

    @property
    def is_exact(self) -> bool:
        return self.rows > 0 and self.misfit < 0.04

    @property
    def is_close(self) -> bool:
        return self.rows > 0 and self.odd <= 0.3 * self.rows

    @property
    def fails(self) -> bool:
        return self.rows >= MIN_ROWS and not self.is_close

    @property
    def is_unrelated(self) -> bool:
        """Return whether they are not even in proportion, as an SE on another scale would be."""
        return self.fails and not self.correlation > 0.8


def measure_agreement(values: Values, *, rounded: bool = True) -> Agreement:
    """Compare the first two that `values` has of effect/SE, the p-value and the z-score.

    With `rounded`, allowance is made for columns that were printed with few digits.
    """
    wald = _wald(values)
    implied = [z for z in (wald, _z_of_p(values), values.get("z")) if z is not None]
    if len(implied) < 2:
        return Agreement(0, 0, math.inf, math.nan)
    first, second = np.abs(implied[0]), np.abs(implied[1])
    usable = np.isfinite(first) & np.isfinite(second) & (np.minimum(first, second) < _LARGEST_Z)
    usable &= (first < _LARGEST_Z) | (second > 0)  # Some programs write 1 for a p that underflows.
    if usable.sum() > 1 and (floored := second == second[usable].max()).sum() > 1:
        usable &= ~floored | (first <= second)
    if not usable.any():
        return Agreement(0, 0, math.inf, math.nan)
    first, second = first[usable], second[usable]
    gap, size = np.abs(first - second), np.minimum(first, second)
    excess = gap - z_tolerance(size)
    if rounded and wald is not None and excess.max() > 0:
        excess -= _rounding_of_wald(values, wald)[usable]
    varied = len(gap) > 1 and np.ptp(first) > 0 and np.ptp(second) > 0
    with np.errstate(all="ignore"):
        correlation = float(np.corrcoef(first, second)[0, 1]) if varied else math.nan
    return Agreement(
        rows=len(gap),
        odd=int(np.count_nonzero(excess > 0)),
        misfit=float(np.sort(gap / (1 + size))[int(0.8 * (len(gap) - 1) + 0.5)]),
        correlation=correlation,
    )


def effect_of(values: Values) -> np.ndarray | None:
    """Return beta, or else the logarithm of the odds ratio, or None if there is neither."""
    if "odds_ratio" in values and "beta" not in values:
        with np.errstate(all="ignore"):
            return np.log(values["odds_ratio"])
    return values.get("beta")


def is_centred(values: Values) -> bool:
    """Return whether the interval is centred on the effect, on the log scale if it is a ratio's."""
    effect, (low, high) = effect_of(values), _limits(values)
    with np.errstate(all="ignore"):
        off = np.abs((low + high) / 2 - effect) / np.abs(high - low)
    off = off[np.isfinite(off)]
    return len(off) > 0 and bool(np.mean(off < 0.25) > 0.7)


def _limits(values: Values) -> tuple[np.ndarray, np.ndarray]:
    """Return the limits of the interval on beta's scale."""
    effect, low, high = effect_of(values), values["ci_low"], values["ci_high"]
    assert effect is not None
    with np.errstate(all="ignore"):
        middle = (low + high) / 2
        of_ratio = (low > 0) & (np.abs(middle - np.exp(effect)) < np.abs(middle - effect))
        return np.where(of_ratio, np.log(low), low), np.where(of_ratio, np.log(high), high)


def _standard_error(values: Values) -> np.ndarray:
    if "se" in values:
        return values["se"]
    low, high = _limits(values)
    return np.abs(high - low) / CI_WIDTH


def _wald(values: Values) -> np.ndarray | None:
    """Return effect/SE, or None if the columns for it are missing."""
    effect = effect_of(values)
    if effect is None or not ("se" in values or values.keys() >= {"ci_low", "ci_high"}):
        return None
    with np.errstate(all="ignore"):
        se = _standard_error(values)
        return np.where(se > 0, effect / se, np.nan)


def _rounding_of_wald(values: Values, wald: np.ndarray) -> np.ndarray:
    """Return how far the rounding of the effect and of its SE can have moved their ratio."""
    effect = _rounding(values["beta" if "beta" in values else "odds_ratio"])
    spread = _rounding(values["se" if "se" in values else "ci_high"])
    with np.errstate(all="ignore"):
        return (effect + np.abs(wald) * spread) / _standard_error(values)


def _rounding(column: np.ndarray) -> np.ndarray:
    """Return half a unit of each value's last digit, assuming fixed decimals or fixed digits."""
    size = np.abs(np.where(np.isfinite(column), column, 0))
    leading = 10 ** np.floor(np.log10(np.where(size > 0, size, 1e-9)))

    def unit(scaled: np.ndarray) -> float:
        for step in 10.0 ** -np.arange(6):
            if np.allclose(scaled / step, np.round(scaled / step), rtol=0, atol=1e-6):
                return step
        return 0.0

    return np.maximum(unit(size), leading * unit(size / leading)) / 2


def _z_of_p(values: Values) -> np.ndarray | None:
    with np.errstate(all="ignore"):
        if "mlog10p" in values:
            mlog10p = np.abs(values["mlog10p"])
        elif "ln_p" in values:
            mlog10p = np.abs(values["ln_p"]) / math.log(10)
        elif "p" in values:
            mlog10p = np.where(values["p"] <= 1, -np.log10(values["p"]), np.nan)
        else:
            return None
    grid, z = _normal_table()
    return np.where(np.isfinite(mlog10p), np.interp(mlog10p, grid, z), np.nan)


@cache
def _normal_table() -> tuple[np.ndarray, np.ndarray]:
    """Tabulate −log10 p against z. This is exact enough here, and spares the import of SciPy."""
    z = np.linspace(0, 37, 741)
    return np.array([-math.log10(math.erfc(value / math.sqrt(2))) for value in z]), z


class ColumnsOfTest(NamedTuple):
    """The columns of one test of association: an effect with its SE or interval, or z, and p."""

    columns: Columns
    misfit: float

    @property
    def lead(self) -> int:
        """Return the column that stands for the result, which is its effect or z-score."""
        return next(iter(self.columns.values()))


def find_results(
    sample: Sample, settled: Columns, taken: set[int], *, by_values: bool = True
) -> list[ColumnsOfTest]:
    """Return the distinct results that include the `settled` columns, the likeliest first.

    Columns whose names suggest their roles are tried first. If that finds nothing and `by_values`
    is true, columns with uninformative names are tried too. Those in `taken` never are.
    """
    for by_name in (True, False) if by_values else (True,):
        options = _Candidates(sample, settled, taken, by_name=by_name)
        if found := list(_agreeing_results(sample, options, by_name=by_name)):
            return _distinct_results(sample, found)
    return []


def p_role(sample: Sample, at: int) -> str:
    """Return the scale of a column of p-values as its name gives it: p, mlog10p or ln_p."""
    if name_has(sample.names[at], r"ln|lnp"):
        return "ln_p"
    return "mlog10p" if name_has(sample.names[at], r"\w*log\w*|n?lp") else "p"


def named_like_effect(sample: Sample, candidates: list[int], columns: Columns) -> list[int]:
    """Return the candidates whose names begin or end most like that of the effect's column.

    For example, `N_women` goes with `b_women`. If none is alike, all are returned.
    """
    effect = "".join(sample.keys[columns[role]] for role in EFFECT_ROLES if role in columns)

    def likeness(key: str) -> int:
        shared = max(_shared_start(key, effect), _shared_start(key[::-1], effect[::-1]))
        return shared if shared >= 3 else 0

    most = max((likeness(sample.keys[at]) for at in candidates), default=0)
    return [at for at in candidates if likeness(sample.keys[at]) == most]


def _shared_start(first: str, second: str) -> int:
    return sum(1 for _ in takewhile(bool, map(str.__eq__, first, second)))


class _Candidates:
    """This lists the columns that could be a result's effect, SE or interval, p and z-score."""

    def __init__(self, sample: Sample, settled: Columns, taken: set[int], *, by_name: bool) -> None:
        def columns(hints: tuple[str, ...], low: float, high: float) -> list[int]:
            """Return the free columns in that range whose names suggest one of `hints`.

            Unless `by_name`, columns whose names suggest nothing are added, if the role is the SE
            or no name in the file suggests it.
            """
            free = (at for at in range(len(sample.names)) if at not in taken)
            fitting = [at for at in free if sample.is_between(at, low, high)]
            hinted = [at for at in fitting if sample.hints[at] in hints]
            is_hinted = any(hint in hints for hint in sample.hints)
            if by_name or (is_hinted and hints != ("se",)):
                return hinted
            return hinted + [at for at in fitting if sample.hints[at] is None]

        big = 1e6
        effects = [{"beta": at} for at in columns(EFFECT_ROLES, -big, big)]
        effects += [{"odds_ratio": at} for at in columns(EFFECT_ROLES, 1e-9, big)]
        spreads = [{"se": at} for at in columns(("se",), 0, big)]
        limits = product(columns(("ci_low",), -big, big), columns(("ci_high",), -big, big))
        spreads += [
            {"ci_low": low, "ci_high": high} for low, high in limits if by_name or high == low + 1
        ]
        tests = [{"p": at} for at in columns(("p",), 0, 1)]
        logged = dict.fromkeys(columns(("p",), 0, big) + columns(("p",), -big, 0))
        tests += [{role: at} for role in P_ROLES[1:] for at in logged]

        def unless_settled(roles: tuple[str, ...], options: list[Columns]) -> list[Columns]:
            fixed = {role: settled[role] for role in roles if role in settled}
            return [fixed] if fixed else options

        self.effects, self.spreads, self.tests = map(
            unless_settled, _SLOTS, (effects, spreads, tests)
        )
        self.z_scores = unless_settled(("z",), [{"z": at} for at in columns(("z",), -big, big)])


def _agreeing_results(
    sample: Sample, options: _Candidates, *, by_name: bool
) -> Iterator[ColumnsOfTest]:
    """Yield each combination of the candidates whose values agree."""

    def combinations_that_agree(*slots: list[Columns]) -> Iterator[ColumnsOfTest]:
        if math.prod(map(len, slots)) > _MOST_TRIALS:
            return
        for parts in product(*slots):
            columns = {role: at for part in parts for role, at in part.items()}
            if len(set(columns.values())) < len(columns):
                continue
            values = {role: column[:_ROWS] for role, column in sample.values(columns).items()}
            if {"ci_low", "ci_high"} <= set(columns) and not is_centred(values):
                continue
            fit = measure_agreement(values, rounded=by_name)
            # Among very many combinations of unnamed columns, some are close by chance.
            if fit.is_close if by_name else fit.is_exact and _is_informative(fit.rows, values):
                yield ColumnsOfTest(columns, fit.misfit)

    found = list(combinations_that_agree(options.effects, options.spreads, options.tests))
    if not found and by_name:
        found = list(combinations_that_agree(options.effects, options.spreads, options.z_scores))
        found = found or list(combinations_that_agree(options.z_scores, options.tests))
    yield from found


def _is_informative(rows: int, values: dict[str, np.ndarray]) -> bool:
    """Return whether there are enough rows, and varied enough p-values, to rule out chance."""
    return rows >= MIN_ROWS and all(
        np.nanstd(values[role]) > 0.2 * abs(np.nanmean(values[role]))
        for role in P_ROLES
        if role in values
    )


def _distinct_results(sample: Sample, found: list[ColumnsOfTest]) -> list[ColumnsOfTest]:
    """Keep the best fit for each effect. An odds ratio and its logarithm are the same effect."""

    def preference(result: ColumnsOfTest) -> tuple:
        columns = result.columns
        misnamed = any(
            sample.hints[columns[role]] in EFFECT_ROLES and sample.hints[columns[role]] != role
            for role in EFFECT_ROLES
            if role in columns
        )
        logged = [role for role in P_ROLES if role in columns and role != "p"]
        return round(result.misfit / 0.02), misnamed, "se" not in columns, not logged, result.misfit

    best: dict[int, ColumnsOfTest] = {}
    for result in sorted(found, key=preference):
        best.setdefault(result.lead, result)
    kept: list[ColumnsOfTest] = []
    for result in best.values():
        if not any(_same_effects(sample, result, other) for other in kept):
            kept.append(result)
    return sorted(kept, key=lambda it: (not name_has(sample.names[it.lead], _POOLED), it.lead))


def _same_effects(sample: Sample, first: ColumnsOfTest, second: ColumnsOfTest) -> bool:
    ours, theirs = (effect_of(sample.values(result.columns)) for result in (first, second))
    if ours is None or theirs is None:
        return False
    same_p = any(first.columns.get(role, -1) == second.columns.get(role) for role in P_ROLES)
    return same_p and bool(np.nanmedian(np.abs(ours - theirs)) < 0.01 * np.nanmax(np.abs(ours)))
