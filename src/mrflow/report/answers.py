"""What a study found, in a plain sentence."""

from mrflow.analysis.results import Fit, JointResults, StudyResults
from mrflow.instruments.selection import SCALED_BY_PANEL
from mrflow.report import words

_QUANTITIES = {
    "log_odds": "the odds of ",
    "log_hazard": "the hazard of ",
    "risk_difference": "the risk of ",
}
_UNITS_OF_SCALES = {
    "log_odds": "2.72-fold rise in the odds",
    "log_hazard": "2.72-fold rise in the hazard",
}


def answer(study: StudyResults) -> str:
    exposure = study.about["labels"].get("exposure", "the exposure")
    return _sentence(study, study.headline(), study.about["exposure"], exposure)


def direct_answers(study: JointResults) -> list[str]:
    """One for each exposure."""
    labels, sentences = study.about["exposures"], []
    for name, label in labels.items():
        others = words.listed([other for key, other in labels.items() if key != name])
        lead = f"With {others} held fixed, "
        sentences.append(_sentence(study, study.direct(name), name, label, lead))
    return sentences


def unit_of(study: StudyResults, dataset: str | None) -> str | None:
    """What an effect of 1 is: as declared, or as reading the file showed."""
    if declared := study.about["units"].get(dataset):
        return declared
    for row in study.table("inputs").rows(named=True):
        if row["dataset"] == dataset:
            is_standardised = SCALED_BY_PANEL in (row["notes"] or "")
            return "SD" if is_standardised else _UNITS_OF_SCALES.get(row["scale"])
    return None


def _sentence(study: StudyResults, fit: Fit, dataset: str, exposure: str, lead: str = "") -> str:
    outcome = study.about["labels"].get("outcome", "the outcome")
    if not fit.ok:
        return f"The effect of {exposure} on {outcome} has no estimate: {fit.status}."
    quantity = _QUANTITIES.get(study.scale or "", "") + outcome
    if fit.ci_low <= 0 <= fit.ci_high:
        claim = f"there is no clear evidence that {exposure} changes {quantity}"
    else:
        verb = "raise" if fit.beta > 0 else "lower"
        claim = f"an increase in {exposure} is estimated to {verb} {quantity}"
    scale, unit = words.scale_named(study.scale), unit_of(study, dataset)
    value, low, high = scale.numbers(fit)
    if scale is words.SLOPE and (outcome_unit := unit_of(study, study.about["outcome"])):
        value += f" {outcome_unit}"
    per = f"{unit} of {exposure}" if unit else f"unit of {exposure}, as its GWAS measured it,"
    sentence = (
        f"{lead}{claim}: the {scale.name.lower()} per {per} is {value} (95% CI {low} to {high}; "
        f"{words.p_phrase(fit.p)}; {words.counted(fit.n_snps, 'instrument')})."
    )
    return sentence[0].upper() + sentence[1:]
