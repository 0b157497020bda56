"""Leave-one-out RAPS."""

import numpy as np

from mrflow.estimators.prior import fit_prior
from mrflow.estimators.raps import RapsFamily, RapsResult, solve
from mrflow.estimators.raps_model import RapsModel
from mrflow.estimators.roots import Anchor

REFITTED = 25


def leave_one_out(family: RapsFamily, fit: RapsResult) -> list[RapsResult]:
    """The default fit without each instrument in turn, at the root nearest to the full set's.

    The prior is refitted for the instruments that matter most. The others hardly move it.
    """
    effects = family.effects
    anchor = Anchor(fit.beta, fit.se, float(np.median(effects.sy / effects.sx)))
    rows = np.arange(effects.size)

    def without(row: int, *, refit: bool) -> RapsResult:
        rest = effects.take(rows != row)
        prior = fit_prior(rest.x / rest.sx) if refit else family.prior
        return solve(RapsModel(rest, prior=prior, overdispersion=True, loss="huber"), anchor)

    fits = [without(row, refit=False) for row in range(effects.size)]
    for row in np.argsort([abs(other.beta - fit.beta) for other in fits])[-REFITTED:]:
        fits[row] = without(row, refit=True)
    return fits
