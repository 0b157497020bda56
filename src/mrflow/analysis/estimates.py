"""Every estimator on every set of one study's instruments."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import polars as pl

from mrflow.analysis.names import CORRECTED, IVW_CORRELATED, raps_name
from mrflow.analysis.outliers import presso_of
from mrflow.analysis.sets import effects_of, set_members
from mrflow.estimators.corrected import CorrectedResult, raps_correlated
from mrflow.estimators.egger import egger, egger_simex
from mrflow.estimators.ivw import divw, ivw
from mrflow.estimators.linked import ivw_correlated, subset_loci
from mrflow.estimators.median import weighted_median, weighted_mode
from mrflow.estimators.model import OK, Estimate, Loci
from mrflow.estimators.presso import PressoEstimate
from mrflow.estimators.raps import MIN_INSTRUMENTS, WEIGHTS, RapsFamily

_NUMBERS = ("beta", "se", "ci_low", "ci_high", "p", "tau2")
ESTIMATES = pl.Schema(
    dict.fromkeys(("study", "instruments", "method"), pl.String)
    | {"n_snps": pl.Int64}
    | dict.fromkeys(_NUMBERS, pl.Float64)
    | {"status": pl.String}
)
PRIORS = pl.Schema(
    dict.fromkeys(("study", "instruments"), pl.String)
    | dict.fromkeys(("p1", "sigma1", "sigma2"), pl.Float64)
)


def estimate_study(
    study: str,
    instruments: pl.DataFrame,
    *,
    corrected: CorrectedResult | None = None,
    presso: PressoEstimate | None = None,
    loci: Loci | None = None,
    tukey: bool = False,
    resamples: int = 1000,
    seed: int = 1,
    why_empty: str | None = None,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The estimates and the priors. `why_empty` is the status of a study with no instruments.

    With no `corrected`, nothing is known of overlap, and that row allows only for few instruments.
    """
    corrected = corrected or raps_correlated(effects_of(instruments), 0, 0)
    unsplit = instruments.height and not instruments["mlog10p_selection"].count()
    estimates, priors = [], []
    effects, fitted = effects_of(instruments), {}
    for name, members in set_members(instruments).items():
        # Where every instrument is significant, two sets are one.
        if (key := members.tobytes()) not in fitted:
            family = RapsFamily(effects.take(members))
            linked = None if loci is None else subset_loci(loci, members)
            fitted[key] = family, dict(_fits(family, linked, tukey, draws=resamples, seed=seed))
        family, fits = fitted[key]
        excuse = "no selection p-values" if unsplit and name != "all" else why_empty
        if name == "all":
            fits = fits | {"divw": divw(effects), CORRECTED: corrected}
        elif name == "significant":  # The mode of mostly weak ratios means nothing.
            mode = weighted_mode(family.effects, draws=resamples, rng=np.random.default_rng(seed))
            fits = _after(fits, "weighted_median", {"weighted_mode": mode})
            fits["presso"] = presso or presso_of(instruments, resamples, seed)
        for method, fit in fits.items():
            count = getattr(fit, "instruments", family.effects.size)
            numbers = [getattr(fit, number, None) for number in _NUMBERS]
            is_excused = fit.status != OK and excuse and (method != CORRECTED or not count)
            estimates.append(
                (study, name, method, count, *numbers, excuse if is_excused else fit.status)
            )
        if family.effects.size >= MIN_INSTRUMENTS:
            p1, spike, slab = family.prior
            # When one component fits, any p1 gives the same prior.
            priors.append((study, name, p1 if slab - spike > 1e-3 * slab else None, spike, slab))
    return pl.DataFrame(estimates, ESTIMATES, orient="row"), pl.DataFrame(
        priors, PRIORS, orient="row"
    )


def _after(
    fits: dict[str, Estimate], method: str, more: dict[str, Estimate]
) -> dict[str, Estimate]:
    items, at = list(fits.items()), list(fits).index(method) + 1
    return dict(items[:at]) | more | dict(items[at:])


def _fits(
    family: RapsFamily, loci: Loci | None, tukey: bool, *, draws: int, seed: int
) -> Iterator[tuple[str, Estimate]]:
    effects = family.effects
    yield "ivw", ivw(effects)
    if loci is not None:
        yield IVW_CORRELATED, ivw_correlated(effects, loci)
    yield "egger", egger(effects)
    for estimator in (egger_simex, weighted_median):
        yield estimator.__name__, estimator(effects, draws=draws, rng=np.random.default_rng(seed))
    losses = ("l2", "huber", "tukey") if tukey else ("l2", "huber")
    for weights, overdispersion, loss in product(WEIGHTS, (False, True), losses):
        fit = family.fit(weights=weights, overdispersion=overdispersion, loss=loss)
        yield raps_name(weights, overdispersion, loss), fit
