"""Colocalising a cis study, and what follows from it. docs/colocalisation.md gives the rule."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl
from msgspec import structs

from mrflow import schemas
from mrflow.analysis.data import GwasData, StudyData
from mrflow.estimators.colocalisation import (
    LEAD_Z,
    PRIOR_SD_OF_LOG_ODDS,
    PRIOR_SD_PER_TRAIT_SD,
    Association,
    ConditionedTrait,
    RegionLd,
    Signal,
    SignalPair,
    estimated_sd,
)
from mrflow.instruments.frequencies import DIFFERENT, Frequencies
from mrflow.instruments.places import places_of, within
from mrflow.instruments.regional import (
    Locus,
    TraitInLocus,
    loci_to_colocalise,
    locus_text,
    regional_variants,
)
from mrflow.instruments.sample_size import least_usual_size
from mrflow.instruments.selection import Selection
from mrflow.instruments.sources import Sources
from mrflow.results.colocalisation import (
    Colocalisation,
    ColocalisedLocus,
    ColocalisedTrait,
    Conclusion,
    NoConditioning,
    SdSource,
)
from mrflow.results.findings import of_estimates
from mrflow.results.findings.base import Finding
from mrflow.results.result import Result
from mrflow.results.verdict import Gap, Limit
from mrflow.specification import Specification
from mrflow.terms import CONVINCING_POSTERIOR, FEWEST_REGIONAL_VARIANTS, TRAIT_ROLES

_FEWEST_PEOPLE = 100
# Where a trait's greatest z² among the variants used was under this share of its greatest in the
# region, a quarter of simulated distinct signals were called shared.
_LEAST_PEAK_SHARE = 0.8
# A file was cut to its hits if under the second share of its variants have a |z| under the first.
_NULL_Z, _LEAST_NULL_SHARE = 1.5, 0.01
_UNEVEN_SHARE = 0.05  # Sample sizes are uneven if so many variants have an unusually small one.
_MANY_LEADS = 4  # With so many, one in six simulated distinct signals was called shared.


class Colocalised(NamedTuple):
    facts: Colocalisation | None
    tables: Mapping[str, pl.DataFrame]


NOT_COLOCALISED = Colocalised(
    None, {"coloc": schemas.COLOC.to_frame(), "coloc_variants": schemas.COLOC_VARIANTS.to_frame()}
)


def colocalise_study(
    name: str,
    specification: Specification,
    data: StudyData,
    selection: Selection,
    corrected_instruments: pl.DataFrame,
) -> Colocalised:
    """Colocalise a study that has a region, or whose instruments lie in one locus."""
    if not isinstance(data, GwasData) or not (specification.region or selection.is_one_locus):
        return NOT_COLOCALISED
    rows = selection.instruments
    places = places_of(rows).to_numpy()
    if (loci := loci_to_colocalise(specification, data.sources, places)) is None:
        return NOT_COLOCALISED
    weights = ((rows["beta_exposure"] / rows["se_outcome"]) ** 2).to_numpy()
    weighted = {it: float(weights[within(places, it)].sum()) or 1.0 for it in loci}
    found = colocalise_loci(name, specification, data.sources, selection.frequencies, weighted)
    if found.facts and corrected_instruments.height:
        inside = within(places_of(corrected_instruments).to_numpy(), sum(loci, ()))
        share = float(corrected_instruments["share"].filter(inside).sum())
        return found._replace(facts=structs.replace(found.facts, share_of_split=share))
    return found


def colocalise_loci(
    name: str,
    specification: Specification,
    sources: Sources,
    frequencies: Frequencies,
    weights: Mapping[Locus, float],
) -> Colocalised:
    """The conclusion is that of the loci that together have over half of the weight."""
    if not weights:
        too_wide = Colocalisation(Conclusion.INCONCLUSIVE, Gap(Limit.WIDE_REGION))
        return NOT_COLOCALISED._replace(facts=too_wide)
    found = [
        (weight, *_LocusAnalysis(specification, sources, frequencies, locus).results())
        for locus, weight in sorted(weights.items(), key=lambda item: -item[1])
    ]
    totals = {it: sum(own[0] for own in found if own[1].conclusion is it) for it in Conclusion}
    conclusion = max(totals, key=totals.__getitem__)
    found.sort(key=lambda own: own[1].conclusion is not conclusion)
    _, loci, rows, variants = zip(*found, strict=True)
    gap = loci[0].gap
    if totals[conclusion] <= sum(weights.values()) / 2:
        conclusion, gap = Conclusion.INCONCLUSIVE, Gap(Limit.LOCI_DISAGREE)
    shared_cells = {"study": name, "conclusion": conclusion.value}
    tables = {
        "coloc": pl.DataFrame([row | shared_cells for own in rows for row in own], schemas.COLOC),
        "coloc_variants": pl.concat(variants),
    }
    return Colocalised(Colocalisation(conclusion, gap, loci), tables)


class _LocusAnalysis:
    """Both methods in one locus. The conditional one decides wherever it can be run."""

    def __init__(
        self, specification: Specification, sources: Sources, frequencies: Frequencies, locus: Locus
    ) -> None:
        self._region = locus_text(locus)
        self._variants = found = regional_variants(specification, sources, frequencies, locus)
        self._count = found.described.height
        self._traits = {"exposure": found.exposure, "outcome": found.outcome}
        self._sds = {
            role: _trait_sd(specification, sources, role, trait)
            for role, trait in self._traits.items()
        }
        self._no_conditioning = self._why_no_conditioning(sources, frequencies)

        associations = [self._association(role) for role in TRAIT_ROLES]
        self._conditioned: list[ConditionedTrait] = []
        self._pairs: dict[str, list[SignalPair]] = {}  # They are by method.
        if self._count:
            first, second = map(Signal.of, associations)
            self._pairs["abf"] = [SignalPair(first, second, specification.coloc)]
        if self._no_conditioning is None:
            ld = RegionLd(found.with_ld, found.genotypes, found.people)
            self._conditioned = [
                ConditionedTrait(association, trait.signs, ld)
                for association, trait in zip(associations, self._traits.values(), strict=True)
            ]
            self._pairs["conditional"] = [
                SignalPair(first, second, specification.coloc)
                for first, second in product(*(trait.signals() for trait in self._conditioned))
            ]
        self._deciding = self._pairs.get("conditional") or self._pairs.get("abf", [])

    def results(self) -> tuple[ColocalisedLocus, list[dict[str, object]], pl.DataFrame]:
        """Return its facts, and its rows of coloc.tsv and of coloc_variants.tsv."""
        best = max(self._deciding, key=lambda pair: pair.h4, default=None)
        return self._facts(best), self._rows(), self._variants_table(best)

    def _association(self, role: str) -> Association:
        trait, (sd, source) = self._traits[role], self._sds[role]
        is_binary = source is SdSource.NOT_NEEDED
        prior_sd = PRIOR_SD_OF_LOG_ODDS if is_binary else PRIOR_SD_PER_TRAIT_SD * sd
        return Association(trait.beta, trait.se, prior_sd)

    def _why_no_conditioning(
        self, sources: Sources, frequencies: Frequencies
    ) -> NoConditioning | None:
        with_ld = self._variants.with_ld
        if not sources.has_panel:
            return NoConditioning.NO_PANEL
        if sources.panel.people < _FEWEST_PEOPLE:
            return NoConditioning.SMALL_PANEL
        if any(frequencies.between(role, "panel").verdict == DIFFERENT for role in TRAIT_ROLES):
            return NoConditioning.OTHER_ANCESTRY
        if len(with_ld) < FEWEST_REGIONAL_VARIANTS:
            return NoConditioning.FEW_IN_PANEL
        for trait in self._traits.values():
            peak = _peak(trait.all_z[: self._count])
            if peak > LEAD_Z and _misses(peak, trait.all_z[with_ld]):
                return NoConditioning.PEAK_NOT_IN_PANEL
        return None

    # The conclusion

    def _conclusion(self, best: SignalPair | None) -> tuple[Conclusion, Limit | None]:
        if (limit := self._unfit_data()) or best is None:
            return Conclusion.INCONCLUSIVE, limit
        if best.h4 > CONVINCING_POSTERIOR:
            return Conclusion.SHARED, None
        is_weak = any(_peak(trait.all_z) <= LEAD_Z for trait in self._traits.values())
        if is_weak or all(pair.h3 + pair.h4 <= CONVINCING_POSTERIOR for pair in self._deciding):
            return Conclusion.INCONCLUSIVE, Limit.WEAK_SIGNAL
        if not self._conditioned:
            return Conclusion.INCONCLUSIVE, Limit.ONE_VARIANT_ONLY
        if all(pair.h3 > CONVINCING_POSTERIOR for pair in self._deciding) and self._hides_nothing():
            return Conclusion.DISTINCT, None
        return Conclusion.INCONCLUSIVE, Limit.SIGNALS_UNRESOLVED

    def _unfit_data(self) -> Limit | None:
        if self._count < FEWEST_REGIONAL_VARIANTS:
            return Limit.FEW_VARIANTS
        for trait in self._traits.values():
            if np.mean(np.abs(trait.all_z) < _NULL_Z) < _LEAST_NULL_SHARE:
                return Limit.CUT_TO_HITS
        for trait in self._traits.values():
            peak = max(_peak(trait.all_z), trait.flanking_z)
            if _misses(peak, trait.all_z[: self._count]):
                return Limit.MISSING_PEAK if peak > LEAD_Z else Limit.WEAK_SIGNAL
        return None

    def _hides_nothing(self) -> bool:
        """True unless a shared signal may have gone unseen, for want of power or of LD."""
        exposure, outcome = self._conditioned
        tops = [signal.top for pair in self._deciding for signal in (pair.first, pair.second)]
        # Conditioning says nothing of a variant that has no LD, though it may be the shared one.
        is_all_seen = len(self._deciding) == 1 or np.isin(tops, self._variants.with_ld).all()
        return bool(
            is_all_seen
            and self._pairs["abf"][0].h4 <= CONVINCING_POSTERIOR
            and len(exposure.leads)
            and len(outcome.leads)
            and outcome.explains(exposure.leads)
        )

    # What is kept

    def _facts(self, best: SignalPair | None) -> ColocalisedLocus:
        conclusion, limit = self._conclusion(best)
        facts = ColocalisedLocus(
            self._region,
            self._count,
            len(self._variants.with_ld),
            {role: self._trait_facts(role, best) for role in TRAIT_ROLES},
            self._no_conditioning,
            conclusion,
            Gap(limit, size=self._count) if limit else None,
        )
        if best is None:
            return facts
        changing_p12 = min(pair.p12_for_shared for pair in self._deciding)
        if conclusion is Conclusion.DISTINCT:
            changing_p12 = min(pair.p12_for_distinct for pair in self._deciding)
        shared = (pair for pair in self._deciding if pair.h4 > CONVINCING_POSTERIOR)
        directions = tuple(sorted({self._direction(pair) for pair in shared} - {0}))
        return structs.replace(
            facts, h3=best.h3, h4=best.h4, changing_p12=changing_p12, directions=directions
        )

    def _direction(self, pair: SignalPair) -> int:
        """Return the sign of the slope at the likeliest shared variant that can be aligned."""
        slopes = np.nan_to_num(pair.first.z * pair.second.z * self._variants.outcome_signs)
        return int(np.sign(slopes[np.argmax(pair.shares * (slopes != 0))]))

    def _trait_facts(self, role: str, best: SignalPair | None) -> ColocalisedTrait:
        trait, side = self._traits[role], TRAIT_ROLES.index(role)
        facts = ColocalisedTrait(len(trait.all_z), *self._sds[role], _is_uneven(trait.n))
        if best is None:
            return facts
        # The pairs run through the outcome's signals for each of the exposure's in turn.
        leads = [len(it.leads) for it in self._conditioned] or [0, 0]
        is_distinct = np.reshape(
            [pair.h3 > CONVINCING_POSTERIOR for pair in self._deciding], np.maximum(leads, 1)
        )
        unshared = is_distinct[0].all() if role == "exposure" else is_distinct.all(axis=0).any()
        signal = self._name((best.first, best.second)[side].top)
        return structs.replace(
            facts, signal=signal, leads=leads[side], has_unshared_signal=bool(unshared)
        )

    def _name(self, variant: int) -> str:
        return self._variants.described["snp"][variant]

    def _shared_variant(self, pair: SignalPair) -> dict[str, object]:
        likeliest = self._name(int(np.argmax(pair.shares)))
        return {"shared_variant": likeliest, "credible_set_size": pair.credible_set_size}

    def _rows(self) -> list[dict[str, object]]:
        common: dict[str, object] = {"n_snps": self._count, "region": self._region or None}
        rows = [
            {
                "method": method,
                "exposure_signal": self._name(pair.first.top),
                "outcome_signal": self._name(pair.second.top),
                **{f"h{number}": posterior for number, posterior in enumerate(pair.posteriors)},
                "p12_for_shared": pair.p12_for_shared,
                **(self._shared_variant(pair) if pair.h4 > CONVINCING_POSTERIOR else {}),
                **common,
            }
            for method, pairs in self._pairs.items()
            for pair in pairs
        ]
        return rows or [{"method": "abf", **common}]

    def _variants_table(self, best: SignalPair | None) -> pl.DataFrame:
        if best is None:
            return schemas.COLOC_VARIANTS.to_frame()
        found, r2 = self._variants, np.full(self._count, np.nan)
        lead = best.first.top
        if len(found.with_ld):
            at = np.argmax(best.first.log_bayes_factors[found.with_ld])
            r2[found.with_ld] = np.minimum((found.genotypes @ found.genotypes[at]) ** 2, 1)
            lead = found.with_ld[at]
        ours, theirs = (trait.all_z[: self._count] for trait in self._traits.values())
        table = found.described.with_columns(
            region=pl.lit(self._region or None),
            z_exposure=ours,
            z_outcome=theirs * np.nan_to_num(found.outcome_signs, nan=1),
            aligned=~np.isnan(found.outcome_signs),
            lead=np.arange(self._count) == lead,
            r2=r2,
            h4_share=best.shares,
        )
        return schemas.with_schema(table, schemas.COLOC_VARIANTS)


def _trait_sd(
    specification: Specification, sources: Sources, role: str, trait: TraitInLocus
) -> tuple[float, SdSource]:
    dataset = specification.roles[role]
    summary = sources.gwas[dataset].summary
    if summary.scale in ("log_odds", "log_hazard"):
        return 1.0, SdSource.NOT_NEEDED
    if summary.standardised:
        return 1.0, SdSource.KNOWN
    if dataset in specification.sds:
        return specification.sds[dataset], SdSource.KNOWN
    sd = estimated_sd(trait.se, trait.eaf, trait.n)
    return (1.0, SdSource.ASSUMED) if math.isnan(sd) else (sd, SdSource.ESTIMATED)


def _is_uneven(n: np.ndarray) -> bool:
    if not (known := n[n > 0]).size:
        return False
    return bool(np.mean(known < least_usual_size(known)) > _UNEVEN_SHARE)


def _peak(z: np.ndarray) -> float:
    return float(np.abs(z[np.isfinite(z)]).max(initial=0))


def _misses(peak: float, used_z: np.ndarray) -> bool:
    return _peak(used_z) ** 2 < _LEAST_PEAK_SHARE * peak**2


# The checks


def colocalisation_findings(result: Result, selection: Selection) -> Iterator[Finding]:
    """Say how colocalisation counts against a significant cis estimate."""
    main, found = result.main(), result.colocalisation
    if found is None or not result.is_cis or not main.is_significant:
        return
    if found.conclusion is Conclusion.INCONCLUSIVE:
        return
    first = found.loci[0]
    if found.conclusion is Conclusion.DISTINCT:
        exposure, outcome = (first.traits[role].signal for role in TRAIT_ROLES)
        yield of_estimates.DistinctVariants(exposure, outcome)
    elif first.directions == (-int(np.sign(main.beta)),):
        yield of_estimates.SharedSignalOpposes(first.traits["exposure"].signal)
    else:
        decided = [it for it in found.loci if it.conclusion is not Conclusion.INCONCLUSIVE]
        for role in TRAIT_ROLES:
            if any(locus.traits[role].has_unshared_signal for locus in decided):
                yield of_estimates.PartlyShared(concerns_exposure=role == "exposure")
    yield from doubts_of(found)


def doubts_of(found: Colocalisation) -> Iterator[Finding]:
    """Yield what makes a conclusion less sure than its posteriors say."""
    if found.conclusion is not Conclusion.INCONCLUSIVE:
        for role, trait in found.loci[0].traits.items():
            if trait.has_uneven_n:
                yield of_estimates.UnevenSampleSizes(role)
            if trait.leads >= _MANY_LEADS:
                yield of_estimates.ManySignals(role, trait.leads)
