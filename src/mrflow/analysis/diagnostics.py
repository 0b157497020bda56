"""One study's diagnostics and sensitivity analyses, as tables."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from mrflow.analysis.sets import effects_of, instrument_sets
from mrflow.estimators import sensitivity
from mrflow.estimators.egger import egger
from mrflow.estimators.ivw import ivw
from mrflow.estimators.model import OK, chi2_tail, two_sided_p
from mrflow.estimators.raps import MIN_INSTRUMENTS, WEIGHTS, RapsFamily
from mrflow.estimators.sensitivity import heterogeneity_test, leave_one_out, smooth
from mrflow.instruments.sample_size import sample_sizes
from mrflow.terms import TRAIT_ROLES

_COLUMNS = {
    "heterogeneity": "study weights df p",
    "residuals": "snp weights weight residual smooth smooth_se",
    "leave_one_out": "snp beta se shift status",
    "sensitivity": "study instruments method quantity value",
}


def diagnose_study(
    study: str, instruments: pl.DataFrame, quantities: Sequence[tuple] = ()
) -> dict[str, pl.DataFrame]:
    """`quantities` are further rows for `sensitivity`, without their study."""
    rows: dict[str, list[tuple]] = {name: [] for name in _COLUMNS}
    family, snps = RapsFamily(effects_of(instruments)), instruments["snp"]
    for weights in WEIGHTS:
        fit = family.fit(weights=weights)
        if fit.status != OK:
            rows["heterogeneity"].append((study, weights, None, None))
            continue
        found = heterogeneity_test(family.model(weights=weights), fit)
        curve = smooth(np.sqrt(found.weight), found.residual)
        rows["heterogeneity"].append((study, weights, found.df, found.p))
        rows["residuals"] += zip(
            snps, [weights] * len(snps), found.weight, found.residual, *curve, strict=True
        )
        if weights == "shrinkage" and len(snps) > MIN_INSTRUMENTS:
            rows["leave_one_out"] = [
                (snp, other.beta, other.se, (other.beta - fit.beta) / fit.se, other.status)
                for snp, other in zip(snps, leave_one_out(family, fit), strict=True)
            ]
    for name, subset in instrument_sets(instruments).items():
        rows["sensitivity"] += [
            (study, name, *row) for row in _sensitivity(subset, strong=name == "significant")
        ]
    rows["sensitivity"] += [(study, *row) for row in quantities]
    tables = {
        name: pl.DataFrame(rows[name], columns.split(), orient="row")
        for name, columns in _COLUMNS.items()
    }
    return tables | {"signal": _signal(instruments)}


def _sensitivity(instruments: pl.DataFrame, *, strong: bool) -> Iterator[tuple[str, str, float]]:
    effects = effects_of(instruments)
    if effects.size == 0:
        return
    yield "strength", "mean_f", sensitivity.mean_f(effects)
    yield "strength", "i2_gx", sensitivity.i2_gx(effects)
    sloped = egger(effects)
    for method, q, df in (
        ("ivw", ivw(effects).q, effects.size - 1),
        ("egger", sloped.q, effects.size - 2),
    ):
        yield method, "q", q
        yield method, "q_df", float(max(df, 0))
        yield method, "q_p", chi2_tail(q, df)
    yield "egger", "intercept", sloped.intercept
    yield "egger", "intercept_se", sloped.intercept_se
    yield "egger", "intercept_p", two_sided_p(sloped.intercept / sloped.intercept_se)
    if strong:  # Noise in weak instruments would count as explained variance.
        sizes = (sample_sizes(instruments, role) for role in TRAIT_ROLES)
        yield from (
            ("steiger", *item) for item in sensitivity.steiger(effects, *sizes)._asdict().items()
        )


def _signal(instruments: pl.DataFrame) -> pl.DataFrame:
    ranked = instruments.sort(
        "mlog10p_selection", descending=True, nulls_last=True, maintain_order=True
    )
    x, y, sx, sy = effects_of(ranked)
    columns: dict[str, np.ndarray] = {}
    for role, (total, se) in (
        ("exposure", sensitivity.cumulative_signal(x, sx)),
        ("outcome", sensitivity.cumulative_signal(y, sy)),
    ):
        columns |= {role: total, f"{role}_se": se}
    return ranked.select("snp", "mlog10p_selection").with_columns(**columns)
