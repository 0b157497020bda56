"""RAPS corrected for sample overlap and winner's curse. docs/overlap.md gives the method.

Overlap between the exposure and outcome GWAS correlates their errors, and `raps_correlated` allows
for that. Overlap with the GWAS that selects the instruments also biases their effects. To remove
that bias, instruments are selected on z-scores with noise added, and the same noise is subtracted
from the effects. One such draw is a *split*, and `raps_split` averages several. This builds on the
rerandomization of Ma, Wang and Wu 2023, Ann Stat 51:211.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrflow.estimators.linked import se_inflation
from mrflow.estimators.model import OK, Effects, Floats, Loci, student_95, student_p
from mrflow.estimators.raps import RapsFamily, RapsResult
from mrflow.estimators.raps_equations import RapsModel
from mrflow.terms import SPLIT_NOISE

_NUDGE = 1e-3  # The step of the finite difference in `_beta_derivative`.
# The variance of the splits' mean is a difference, which could be negative. It is kept above this
# share of the variance of one split.
_LEAST_VARIANCE_SHARE = 0.2
_MOST_LEVERAGE = 0.75  # The cap keeps one dominant region from making the variance infinite.


@dataclass(frozen=True)
class CorrectedResult(RapsResult):
    """A corrected estimate, whose interval allows for a small number n of instruments.

    The interval is Student's, widened by √(n/(n − 1)) because β was fitted to the same residuals. A
    single locus cannot show how pleiotropy varies among loci, so it gets a normal interval, as a
    Wald ratio does.
    """

    instruments: int = 0
    mean_f: float = math.nan
    one_locus: bool = False

    def quantities(self) -> Mapping[str, float]:
        return {"corrected_mean_f": self.mean_f} if self.instruments else {}

    @property
    def _half_width(self) -> float:
        if self.one_locus or self.status != OK:
            return super()._half_width
        return self.se * student_95(self.instruments - 1) * self._widening

    def _tail(self, t: float) -> float:
        if self.one_locus:
            return super()._tail(t)
        return student_p(t / self._widening, self.instruments - 1)

    @property
    def _widening(self) -> float:
        return math.sqrt(self.instruments / (self.instruments - 1))


class ErrorCorrelations(NamedTuple):
    """The correlations of the errors of the selection (s), exposure (x) and outcome (y) GWAS."""

    sx: float = 0.0
    sy: float = 0.0
    xy: float = 0.0


class Split(NamedTuple):
    """The lead variants of one split, with the noise added to each and its region of the genome."""

    effects: Effects
    noise: Floats
    regions: NDArray[np.int64]

    def without_selection_noise(self, errors: ErrorCorrelations) -> tuple[Effects, float]:
        """Return effects whose errors are independent of the noisy z-scores that selected them.

        Subtracting the noise widens both standard errors and changes the correlation of the two
        errors. That correlation is returned too.
        """
        x, y, sx, sy = self.effects
        in_x, in_y = errors.sx / SPLIT_NOISE, errors.sy / SPLIT_NOISE
        wider_x, wider_y = math.hypot(1, in_x), math.hypot(1, in_y)
        x, y = x - sx * in_x * self.noise, y - sy * in_y * self.noise
        correlation = (errors.xy + in_x * in_y) / (wider_x * wider_y)
        return Effects(x, y, sx * wider_x, sy * wider_y), correlation


_Fitted = tuple[Split, RapsFamily, RapsResult]


def raps_correlated(
    effects: Effects,
    correlation: float,
    correlation_se: float,
    *,
    loci: Loci | None = None,
    one_locus: bool = False,
) -> CorrectedResult:
    """Fit RAPS with correlated errors, to instruments selected independently of both GWAS.

    The standard error includes the uncertainty of `correlation`, and any LD that `loci` holds.
    """
    family = RapsFamily(effects, correlation)
    fit, strength = family.fit(weights="shrinkage"), _mean_f([effects])
    if fit.status != OK:
        return CorrectedResult(status=fit.status, instruments=effects.size, mean_f=strength)
    moved = _beta_derivative(family, fit, lambda step: (effects, correlation + step))
    se = fit.se
    if loci:
        g, _, _, s, _, _ = family.model(weights="shrinkage").terms(fit.beta, fit.tau2)
        se *= se_inflation(g / s, loci)
    se = math.hypot(se, moved * correlation_se)
    return CorrectedResult(fit.beta, se, OK, fit.tau2, effects.size, strength, one_locus)


def raps_split(
    splits: Sequence[Split], errors: ErrorCorrelations, uncertainties: Sequence[ErrorCorrelations]
) -> CorrectedResult:
    """Average RAPS over the splits. There is no estimate unless most of them give one.

    Each of `uncertainties` is the change in `errors` that one standard error of one measured
    overlap would make. Their effects on the estimate are added to its variance.
    """
    count = round(float(np.mean([split.effects.size for split in splits])))
    families = [RapsFamily(*split.without_selection_noise(errors)) for split in splits]
    fits = [family.fit(weights="shrinkage") for family in families]
    strength = _mean_f([family.effects for family in families])
    fitted = [it for it in zip(splits, families, fits, strict=True) if it[2].status == OK]
    if len(fitted) <= len(splits) / 2 or count < 2:
        statuses = [fit.status for fit in fits if fit.status != OK] or ["too few instruments"]
        status = max(statuses, key=statuses.count)
        return CorrectedResult(status=status, instruments=count, mean_f=strength)

    beta = float(np.mean([fit.beta for _, _, fit in fitted]))
    variance = _variance_of_average(fitted, beta)
    for uncertainty in uncertainties:
        moves = [
            _beta_derivative(family, fit, _with_shifted_errors(it, errors, uncertainty))
            for it, family, fit in fitted
        ]
        variance += np.mean(moves) ** 2
    tau2 = float(np.mean([fit.tau2 for _, _, fit in fitted]))
    return CorrectedResult(beta, math.sqrt(variance), OK, tau2, count, strength)


def _mean_f(sets: Sequence[Effects]) -> float:
    z = np.concatenate([effects.x / effects.sx for effects in sets])
    return float(np.mean(z**2)) if len(z) else math.nan


def _with_shifted_errors(
    split: Split, errors: ErrorCorrelations, uncertainty: ErrorCorrelations
) -> Callable[[float], tuple[Effects, float]]:
    """Return a function that gives the split's effects at `errors + step * uncertainty`."""
    return lambda step: split.without_selection_noise(
        ErrorCorrelations(*np.add(errors, np.multiply(step, uncertainty)))
    )


def _variance_of_average(fitted: Sequence[_Fitted], beta: float) -> float:
    """Return the variance of the splits' mean, as the larger of two estimates.

    One comes from the model. The other is a sandwich estimate over regions of the genome, which
    still holds if pleiotropy is uneven or the panel left instruments in LD.
    """
    regions = np.unique(np.concatenate([split.regions for split, _, _ in fitted]))
    pulls, leverages = np.zeros((2, len(fitted), len(regions)))
    for at, (split, family, fit) in enumerate(fitted):
        model, region = family.model(weights="shrinkage"), np.searchsorted(regions, split.regions)
        slopes = model.variance_terms(fit.beta, fit.tau2)[0]
        np.add.at(pulls[at], region, model.score_terms(beta, fit.tau2)[0] / slopes.sum())
        np.add.at(leverages[at], region, slopes / slopes.sum())

    # Averaging removes the variance among the splits. Regions have independent noise, so that is
    # the sum of their own variances, which is far steadier than the variance of a few estimates.
    of_one = float(np.mean([fit.se**2 for _, _, fit in fitted]))
    by_model = max(of_one - float(pulls.var(axis=0).sum()), _LEAST_VARIANCE_SHARE * of_one)
    unfitted = 1 - leverages.mean(axis=0).clip(0, _MOST_LEVERAGE)
    return max(by_model, float(np.sum(pulls.mean(axis=0) ** 2 / unfitted)))


def _beta_derivative(
    family: RapsFamily, fit: RapsResult, changed: Callable[[float], tuple[Effects, float]]
) -> float:
    """Return how fast the estimate moves with the step that `changed` takes.

    `changed(step)` gives the effects and the correlation of their errors after that step.
    """
    model, (effects, correlation) = family.model(weights="shrinkage"), changed(_NUDGE)
    other = RapsModel(
        effects, prior=family.prior, overdispersion=True, loss="huber", correlation=correlation
    )
    slope = abs(float(model.variance_terms(fit.beta, fit.tau2)[0].sum()))
    return (other.score(fit.beta) - model.score(fit.beta)) / _NUDGE / slope
