"""A methods paragraph with one study's own settings and counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrflow import __version__
from mrflow.analysis.names import CORRECTED, IVW_CORRELATED
from mrflow.analysis.results import StudyResults
from mrflow.instruments.places import places_of
from mrflow.instruments.selection import SCALED_BY_PANEL
from mrflow.report import words
from mrflow.report.answers import unit_of
from mrflow.report.overlap import overlap_sentences
from mrflow.report.selection_methods import selection_sentences
from mrflow.terms import LOCUS_BP, TRAIT_ROLES

REFERENCES = (
    "Zhao Q, Chen Y, Wang J, Small DS. Powerful genome-wide design and robust statistical "
    "inference in two-sample summary-data Mendelian randomization. arXiv:1804.07371.",
    "Burgess S, Butterworth A, Thompson SG. Genet Epidemiol 2013;37:658 (IVW).",
    "Bowden J, Davey Smith G, Burgess S. Int J Epidemiol 2015;44:512 (MR-Egger).",
    "Bowden J, Del Greco M F, Minelli C, et al. Int J Epidemiol 2016;45:1961 (I²GX and SIMEX).",
    "Bowden J, Davey Smith G, Haycock PC, Burgess S. Genet Epidemiol 2016;40:304 (weighted "
    "median).",
    "Hartwig FP, Davey Smith G, Bowden J. Int J Epidemiol 2017;46:1985 (weighted mode).",
    "Hemani G, Tilling K, Davey Smith G. PLoS Genet 2017;13:e1007081 (Steiger test).",
    "Bulik-Sullivan B, Finucane HK, Anttila V, et al. Nat Genet 2015;47:1236 (LD score "
    "regression).",
    "Ma X, Wang J, Wu C. Ann Stat 2023;51:211 (rerandomization).",
    "Burgess S, Dudbridge F, Thompson SG. Stat Med 2016;35:1880 (correlated instruments).",
    "Ye T, Shao J, Kang H. Ann Stat 2021;49:2079 (debiased IVW).",
    "Verbanck M, Chen CY, Neale B, Do R. Nat Genet 2018;50:693 (MR-PRESSO).",
    "Wang J, Zhao Q, Bowden J, et al. PLoS Genet 2021;17:e1009575 (multivariable RAPS).",
    "Burgess S, Thompson SG. Am J Epidemiol 2015;181:251 (multivariable IVW).",
    "Rees JMB, Wood AM, Burgess S. Stat Med 2017;36:4705 (multivariable MR-Egger).",
    "Sanderson E, Spiller W, Bowden J. Stat Med 2021;40:5434 (conditional F and modified Q).",
)
_COMPARATORS = {
    ("all", "ivw"): "inverse-variance weighting [2]",
    ("all", IVW_CORRELATED): "its form for correlated instruments [10]",
    ("all", "divw"): "debiased IVW [11]",
    ("all", "egger"): "MR-Egger [3]",
    ("all", "egger_simex"): "MR-Egger with SIMEX [4]",
    ("all", "weighted_median"): "the weighted median [5]",
    ("significant", "weighted_mode"): "the weighted mode of the significant instruments [6]",
    ("significant", "presso"): "MR-PRESSO on those, with an exact outlier test [12]",
}
RAPS = (
    "the robust adjusted profile score, with empirical Bayes weights, overdispersion and Huber's "
    "score [1]"
)


def methods_paragraph(study: StudyResults, route: str, settings: Mapping[str, Any]) -> str:
    count, strong = study.fit("all").n_snps, study.fit("significant").n_snps
    sentences = [
        f"We estimated the effect of {_trait(study, 'exposure')} on {_trait(study, 'outcome')} by "
        f"two-sample Mendelian randomization, using mrflow {__version__}."
    ]
    if route == "published":
        sentences.append(
            f"We used the {count:,} harmonised, clumped instruments that Zhao et al. deposited and "
            "analysed [1]."
        )
    elif study.about["ready"]:
        sentences.append(
            f"We used {words.counted(count, 'instrument')}, harmonised and clumped beforehand."
        )
    else:
        sentences += selection_sentences(study)
    if not study.selected_on_exposure and study.fit("nonsignificant").n_snps + strong:
        sentences.append(
            f"Of these, {strong:,} were genome-wide significant (p ≤ 5×10⁻⁸) in the selection GWAS."
        )
    sentences += _derived_effects(study)
    if study.headline().method == CORRECTED:
        sentences.append(f"The main estimator was {RAPS}, with {_interval(study)}.")
    elif count == 1:
        sentences.append("With one instrument, the estimate is the Wald ratio.")
    elif count:
        sentences.append(f"The main estimator was {RAPS}.")
    sentences += overlap_sentences(study)
    if count > 1:
        sentences.append(_comparison(study, settings["resamples"]))
    if (scale := words.scale_named(study.scale)) is not words.SLOPE:
        unit = unit_of(study, study.about["exposure"]) or "unit"
        sentences.append(f"Results are {scale.name.lower()}s per {unit} of the exposure.")
    return " ".join(sentences)


def _interval(study: StudyResults) -> str:
    places = places_of(study.table("instruments")).to_numpy()
    is_one_locus = study.was_selected and not study.was_split and np.ptp(places) <= LOCUS_BP
    allowed = []
    if study.allows_for_ld:
        allowed.append("the LD between instruments")
    if any(row["se"] for row in study.overlaps):
        allowed.append("the error in the measured overlap")
    kind = "a normal interval" if is_one_locus else "a Student's t interval"
    return f"{kind} that allowed for {words.listed(allowed)}" if allowed else kind


def _trait(study: StudyResults, role: str) -> str:
    sizes = study.table("instruments")[f"n_{role}"].drop_nulls().to_list()
    size = f" (N up to {max(sizes):,.0f})" if sizes else ""
    return study.about["labels"].get(role, f"the {role}") + size


def _derived_effects(study: StudyResults) -> list[str]:
    inputs = study.table("inputs").select("role", "notes").rows()
    roles = [
        role for role, notes in inputs if role in TRAIT_ROLES and SCALED_BY_PANEL in (notes or "")
    ]
    if not roles:
        return []
    return [
        f"Effects on the {words.listed(roles)} were derived, in standard deviations, from "
        "z-scores, sample sizes and the reference panel's allele frequencies."
    ]


def _comparison(study: StudyResults, resamples: int) -> str:
    used = [
        text
        for (instruments, method), text in _COMPARATORS.items()
        if study.fit(instruments, method).ok
    ]
    checks = ["the mean F statistic", "Cochran's Q"]
    if study.fit("all").n_snps > 2:
        checks += ["I²GX [4]", "the Egger intercept", "leave-one-out analysis"]
    if study.value("heterogeneity", "p", weights="mle") >= 0:
        checks.append("a test of heterogeneity by instrument strength [1]")
    if study.value("sensitivity", "value", method="steiger", quantity="p") >= 0:
        rows = study.table("instruments")
        is_binary = rows["n_effective_exposure"].count() or rows["n_effective_outcome"].count()
        sizes = " (with the effective sample size of a binary trait)" if is_binary else ""
        checks.append(f"the Steiger test{sizes} [7]")
    draws = f" ({resamples:,} resamples)" if len(used) > 1 else ""
    lead = "We compared the estimate with"
    if study.was_split:
        lead = "On the instruments chosen without noise, we also used"
    compared = f"{lead} {words.listed(used)}{draws}"
    return f"{compared}, and assessed the assumptions with {words.listed(checks)}."
