"""The checks for other explanations of a significant estimate, and the verdict that follows.

docs/verdicts.md gives the rule, and docs/evidence.md says how often it errs.
"""

import math
from collections.abc import Iterator

from mrflow.estimators.model import two_sided_p
from mrflow.instruments.selection import Selection
from mrflow.results.findings import of_estimates
from mrflow.results.findings.base import Finding
from mrflow.results.obstacles import Hindrance, Obstacle
from mrflow.results.result import Fit, Result
from mrflow.results.verdict import Gap, Limit, Standing, Verdict
from mrflow.specification import Origin
from mrflow.terms import BACKGROUND, REVERSE_BACKGROUND, TOO_FEW_LOCI

DISAGREEMENT_P = 0.001
_REVERSE_P = 0.01
_OPPOSING_SHARE = 0.25
# A reverse effect is faint if it implies under this share of the forward one's genetic correlation.
_FAINT = 1 / 3
# No effect can imply a genetic correlation this far over 1. Two effects whose product lies in the
# range are one line through the same loci, read from either side.
_IMPOSSIBLE_RG, _MIRRORED = 1.5, (0.5, 2)


def judge(result: Result, fit: Fit, gap: Gap | None) -> Verdict:
    """`gap` is why the check for its design could not be made, if it could not."""
    if not fit.ok:
        return Verdict(Standing.NO_ESTIMATE)
    if not fit.is_significant:
        return Verdict(Standing.NO_EVIDENCE)
    if objections := tuple(it for it in result.facts.findings if it.objection):
        return Verdict(Standing.DOUBTFUL, objections, gap)
    return Verdict(Standing.UNCHECKED if gap else Standing.SUPPORTED, gap=gap)


def gap_of_one_exposure(result: Result) -> Gap | None:
    """Colocalisation checks a cis estimate, and the background check any other."""
    if result.colocalisation and result.is_cis:
        return result.colocalisation.gap
    return _gap_of_background(result)


def _gap_of_background(result: Result) -> Gap | None:
    if result.specification.origin is not Origin.GWAS:
        return Gap(Limit.READY_TABLE)
    fit = result.fit("all", BACKGROUND)
    if fit.status == TOO_FEW_LOCI:
        return Gap(Limit.FEW_LOCI, size=fit.n_snps)
    if not fit.ok:
        flagged = result.overlap_of_traits.obstacle
        return Gap(Limit.NO_BACKGROUND, flagged or Obstacle(Hindrance.NOT_REGRESSED))
    if not result.has_prominent_loci(BACKGROUND):
        return Gap(Limit.POLYGENIC_EXPOSURE, size=result.statistic(BACKGROUND, "prominence"))
    return None


def gap_of_several_exposures(result: Result) -> Gap:
    return Gap(Limit.SEVERAL_EXPOSURES)


def shared_genetics(result: Result, selection: Selection) -> Iterator[Finding]:
    main, fit = result.main(), result.fit("all", BACKGROUND)
    if not main.is_significant or result.is_cis or _gap_of_background(result):
        return
    if not fit.agrees_with(main):
        yield of_estimates.SharedGenetics(fit.beta, fit.se, main.beta)
        return
    share, other = (result.statistic(BACKGROUND, f"pleiotropic_{it}") for it in ("share", "beta"))
    if share > _OPPOSING_SHARE and other * fit.beta < 0:
        yield of_estimates.OpposingInstruments(share, other, fit.beta)
    # The two estimates share data, so this test errs toward silence.
    elif _contrast_p(main, fit) < DISAGREEMENT_P:
        yield of_estimates.SizeInDoubt(fit.beta, fit.se, main.beta)


def reverse_effect(result: Result, selection: Selection) -> Iterator[Finding]:
    beta, se, p, implied_rg = (
        result.statistic(REVERSE_BACKGROUND, name) for name in ("beta", "se", "p", "implied_rg")
    )
    is_found = p < _REVERSE_P and result.has_prominent_loci(REVERSE_BACKGROUND)
    if result.main().is_significant and is_found and not _leaves_forward_effect(result, implied_rg):
        yield of_estimates.ReverseEffect(beta, se)


def _leaves_forward_effect(result: Result, reverse_rg: float) -> bool:
    """True if the reverse fit is too faint to explain the forward one, or is only its mirror image.

    The mirror image arises where the outcome's strongest loci are the exposure's own.
    """
    forward_rg = result.statistic(BACKGROUND, "implied_rg")
    if _gap_of_background(result) or not abs(forward_rg) < 1:
        return False
    low, high = _MIRRORED
    is_mirror = abs(reverse_rg) > _IMPOSSIBLE_RG and low < forward_rg * reverse_rg < high
    return is_mirror or abs(reverse_rg) < _FAINT * abs(forward_rg)


def strong_and_weak(result: Result, selection: Selection) -> Iterator[Finding]:
    """Compare the main estimate's strong instruments with its weak ones, as Zhao et al. do."""
    if result.main_is_ivw:  # It has no weak instruments.
        return
    main, (strong, weak) = result.main(), result.main_by_strength()
    # The test of a trend is of the study's own instruments, with no correction.
    trend = math.nan if result.main_has_own_instruments else result.trend_p("mle")
    contrast_p, trend_p = (
        p if p < DISAGREEMENT_P else None for p in (_contrast_p(strong, weak), trend)
    )
    if contrast_p is not None or trend_p is not None:
        yield of_estimates.StrongAndWeakDisagree(
            strong.beta,
            weak.beta,
            contrast_p,
            trend_p,
            has_overlap=bool(result.overlaps_found) and not result.main_is_corrected,
            strong_agree=(strong if strong.ok else result.fit("significant")).agrees_with(main),
        )


def _contrast_p(first: Fit, second: Fit) -> float:
    return two_sided_p((first.beta - second.beta) / math.hypot(first.se, second.se))
