"""How a verdict is put to the reader. A sentence claims an effect only as far as that allows."""

from mrflow.report import words
from mrflow.report.study import Study
from mrflow.results.findings.of_overlap import WinnersCurse
from mrflow.results.overlap import Action
from mrflow.results.result import Fit
from mrflow.results.verdict import Standing
from mrflow.terms import CORRECTED

MEANINGS = {
    Standing.SUPPORTED: "significant, and no check offers another explanation. That is not proof.",
    Standing.DOUBTFUL: "significant, but a check offers another explanation.",
    Standing.UNCHECKED: "significant, but the checks for another explanation could not be made.",
    Standing.NO_EVIDENCE: "not significant.",
}
NO_PROOF = (
    "Supported does not mean proved. No check here can see family effects, assortative mating, or "
    "a confounder that most of the exposure's loci act through."
)
_QUANTITIES = {
    "log_odds": "the odds of ",
    "log_hazard": "the hazard of ",
    "risk_difference": "the risk of ",
}
_CLAIMS = {
    Standing.SUPPORTED: "the data support an effect: {step} in {x} is estimated to {verb} {y}",
    Standing.DOUBTFUL: (
        "{predicted} is associated with {change} in {y}, but {x} may well not be the cause"
    ),
    Standing.UNCHECKED: (
        "{predicted} is associated with {change} in {y}, but these data cannot show "
        "whether that is an effect of {x}"
    ),
    Standing.NO_EVIDENCE: "there is no clear evidence that {x} changes {y}",
}
_Z_OF_POWER = 0.8416  # An effect this many SEs beyond significance is found four times in five.


def answer(study: Study, dataset: str, fit: Fit) -> str:
    """Say what one exposure's main estimate shows."""
    exposure, outcome = study.exposure_labels[dataset], study.label_of("outcome")
    predicted = f"genetically predicted {exposure}"
    if study.is_liability(dataset):
        exposure = predicted = f"genetic liability to {exposure}"
    if not fit.ok:
        return f"The effect of {exposure} on {outcome} has no estimate: {fit.status}."
    scale, standing = study.scale, study.facts.verdicts[dataset].standing
    raises, is_decrease = fit.beta > 0, study.per(dataset).factor < 0
    claim = _CLAIMS[standing].format(
        x=exposure,
        predicted=f"lower {predicted}" if is_decrease else predicted,
        step="a decrease" if is_decrease else "an increase",
        y=_QUANTITIES.get(study.scale_name or "", "") + outcome,
        verb="raise" if raises else "lower",
        change="a rise" if raises else "a fall",
    )
    if others := [label for name, label in study.exposure_labels.items() if name != dataset]:
        claim = f"with {words.listed(others)} held fixed, {claim}"
    value, low, high = scale.numbers(fit)
    outcome_unit = study.unit_of(study.specification.outcome) if scale is words.SLOPE else None
    in_units = f" {outcome_unit}" if outcome_unit else ""
    per = study.per_phrase(dataset) + (
        "" if study.unit_of(dataset) else ", as its GWAS measured it,"
    )
    by_ivw = "IVW " if study.main_is_ivw and fit.n_snps > 1 else ""
    measure = "slope" if scale is words.SLOPE else scale.name.lower()
    text = (
        f"{words.capitalised(claim)}. The {by_ivw}{measure} {per} is {value}{in_units} (95% CI "
        f"{low} to {high}; {words.p_phrase(fit.p)}; {words.counted(fit.n_snps, 'instrument')})."
    )
    if standing is Standing.NO_EVIDENCE:
        least = smallest_detectable(fit)
        _, below, above = scale.numbers(fit._replace(ci_low=-least, ci_high=least))
        text += (
            f" The study had 80% power only for {'an' if measure[0] == 'o' else 'a'} {measure} "
            f"under {below} or over {above}{in_units}."
        )
    return text


def smallest_detectable(fit: Fit) -> float:
    """Return the slope that would be significant in four of five such studies."""
    return fit.ci_high - fit.beta + _Z_OF_POWER * fit.se


def genetic_correlation(study: Study) -> str:
    regression = study.overlap_of_traits.regression
    if regression.rg is None or regression.rg_se is None:
        return words.ABSENT
    return words.with_se(regression.rg, regression.rg_se, 2)


def corrections(study: Study) -> str:
    """Say in a few words what the corrected estimate was corrected for, and what it was not."""
    done, left = [], []
    is_partly_known = any(it.was_measured or it.is_stated for it in study.overlaps)
    # Where the exposure selects, a warning says whether the curse is large enough to matter.
    is_warned_of = any(isinstance(it, WinnersCurse) for it in study.facts.findings)
    has_curse = is_warned_of or not study.selected_on_exposure
    for overlap in study.overlaps:
        # Selecting in the exposure's own people is what causes winner's curse.
        is_curse = overlap.roles == ("selection", "exposure")
        if overlap.action in (Action.SPLIT, Action.CORRELATED):
            done.append("winner's curse" if is_curse else "overlap")
        elif overlap.correlation is None:
            left.append("some overlap not measured" if is_partly_known else "overlap not measured")
        elif overlap.action is Action.NOTHING and (has_curse or not is_curse):
            left.append("winner's curse remains" if is_curse else "some overlap remains")
    if se_factors(study):
        done.append("genomic control")
    listed = words.listed(list(dict.fromkeys(done)))
    if left:
        return f"{listed or 'nothing'} ({'; '.join(dict.fromkeys(left))})"
    return listed or "nothing needed"


def se_factors(study: Study) -> dict[str, float]:
    """Return, by role, the factors that took genomic control out of the standard errors."""
    found = {it: study.statistic(CORRECTED, f"{it}_se_factor") for it in ("exposure", "outcome")}
    return {role: factor for role, factor in found.items() if factor < 1}
