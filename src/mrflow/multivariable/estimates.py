"""Every multivariable estimator, on all instruments and on the significant ones."""

from collections.abc import Iterator

import polars as pl

from mrflow.analysis.sets import set_members
from mrflow.estimators.model import OK, chi2_tail, two_sided_p
from mrflow.estimators.multivariable import (
    MultivariableEffects,
    Regression,
    conditional_f,
    modified_q,
    multivariable_egger,
    multivariable_ivw,
)
from mrflow.estimators.multivariable_raps import (
    MultivariableEquations,
    add_correlation_error,
    solve_multivariable_raps,
)
from mrflow.instruments.attrition import why_empty
from mrflow.multivariable.errors import Errors
from mrflow.multivariable.table import JointSelection

MULTIVARIABLE = pl.Schema(
    dict.fromkeys(("study", "instruments", "method", "exposure"), pl.String)
    | {"n_snps": pl.Int64}
    | dict.fromkeys(("beta", "se", "ci_low", "ci_high", "p", "tau2", "conditional_f"), pl.Float64)
    | {"status": pl.String}
)
_SENSITIVITY = pl.Schema(
    dict.fromkeys(("study", "instruments", "method", "quantity"), pl.String) | {"value": pl.Float64}
)
_RIVALS = pl.Schema(
    {"instruments": pl.String, "rival": pl.Int64, "exposure": pl.String, "beta": pl.Float64}
)
_RESIDUALS = pl.Schema({"snp": pl.String, "fitted": pl.Float64, "residual": pl.Float64})


def estimate_jointly(
    study: str, selection: JointSelection, errors: Errors
) -> dict[str, pl.DataFrame]:
    estimates, quantities, rivals, residuals = [], [], [], _RESIDUALS.to_frame()
    instruments, exposures = selection.shared.instruments, list(selection.each)
    members = set_members(instruments)
    for name in ("all", "significant"):
        excuse = why_empty(selection.shared.funnel)
        if name != "all" and instruments.height and not instruments["mlog10p_selection"].count():
            excuse = "no selection p-values"
        effects = selection.effects().take(members[name])
        equations = MultivariableEquations(effects, errors.correlation, "huber")
        robust = add_correlation_error(solve_multivariable_raps(equations), equations, errors.se)
        linear, sloped = multivariable_ivw(effects), multivariable_egger(effects)
        strengths = conditional_f(effects, errors.correlation)
        for method, fit in (("raps", robust), ("ivw", linear), ("egger", sloped)):
            tau2, status = getattr(fit, "tau2", None), fit.status
            status = (excuse or status) if status != OK else OK
            numbers = zip(fit.beta, fit.se, fit.ci_low, fit.ci_high, fit.p, strict=True)
            estimates += [
                (study, name, method, exposure, effects.size, *own, tau2, strength, status)
                for exposure, own, strength in zip(exposures, numbers, strengths, strict=True)
            ]
        quantities += [(study, name, *it) for it in _tests(effects, linear, sloped, errors)]
        rivals += [
            (name, number, exposure, beta)
            for number, rival in enumerate(robust.rivals, 1)
            for exposure, beta in zip(exposures, rival, strict=True)
        ]
        if name == "all" and robust.status == OK:
            standardised = equations.residuals(robust.beta, robust.tau2)
            columns = [instruments["snp"], effects.x @ robust.beta, standardised]
            residuals = pl.DataFrame(dict(zip(_RESIDUALS, columns, strict=True)))
    return {
        "residuals": residuals,
        "multivariable": pl.DataFrame(estimates, MULTIVARIABLE, orient="row"),
        "sensitivity": pl.DataFrame(quantities, _SENSITIVITY, orient="row"),
        "rivals": pl.DataFrame(rivals, _RIVALS, orient="row"),
    }


def _tests(
    effects: MultivariableEffects,
    linear: Regression,
    sloped: Regression,
    errors: Errors,
) -> Iterator[tuple[str, str, float]]:
    if linear.status != OK:
        return
    df = effects.size - effects.exposures
    modified = modified_q(effects, linear.beta, errors.correlation)
    # The modified Q has one degree of freedom fewer, as in its authors' package.
    for method, q, own_df in (("ivw", linear.q, df), ("modified", modified, df - 1)):
        yield method, "q", q
        yield method, "q_df", float(own_df)
        yield method, "q_p", chi2_tail(q, own_df)
    yield "egger", "intercept", sloped.intercept
    yield "egger", "intercept_se", sloped.intercept_se
    yield "egger", "intercept_p", two_sided_p(sloped.intercept / sloped.intercept_se)
