"""Leave-one-out RAPS."""

import numpy as np

from mrflow.estimators.raps import RapsFamily, RapsResult, solve
from mrflow.estimators.raps_model import RapsModel
from mrflow.estimators.roots import Anchor


def leave_one_out(family: RapsFamily, fit: RapsResult) -> list[RapsResult]:
    """The default fit without each instrument in turn, from the full set's prior and root."""
    effects = family.effects
    anchor = Anchor(fit.beta, fit.se, float(np.median(effects.sy / effects.sx)))
    rows = np.arange(effects.size)
    return [
        solve(
            RapsModel(
                effects.take(rows != row), prior=family.prior, overdispersion=True, loss="huber"
            ),
            anchor,
        )
        for row in rows
    ]
