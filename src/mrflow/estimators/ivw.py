"""Inverse-variance weighting (Burgess, Butterworth and Thompson 2013)."""

import math
from dataclasses import dataclass

import numpy as np

from mrflow.estimators.method import Method
from mrflow.estimators.model import Effects, Estimate, obstacle


@dataclass(frozen=True)
class IvwResult(Estimate):
    q: float = math.nan  # Cochran's Q


def ivw(effects: Effects) -> IvwResult:
    """Multiplicative random effects, never narrower than fixed. One SNP gives Wald's ratio."""
    if status := obstacle(effects, 1):
        return IvwResult(status=status)
    x, y = effects.x / effects.sy, effects.y / effects.sy
    information = float(np.sum(x * x))
    beta = float(np.sum(x * y)) / information
    if effects.size == 1:
        return IvwResult(beta, 1 / math.sqrt(information))
    q = float(np.sum((y - beta * x) ** 2))
    return IvwResult(beta, math.sqrt(max(1, q / (effects.size - 1)) / information), q=q)


METHODS = [
    Method(
        "ivw",
        lambda data: ivw(data.effects),
        position=100,
        title="IVW",
        phrase="inverse-variance weighting",
        citation="Burgess S, Butterworth A, Thompson SG. Genet Epidemiol 2013;37:658 (IVW).",
    ),
]
