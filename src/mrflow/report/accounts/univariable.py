"""The account of a study of one exposure."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from mrflow import references
from mrflow.instruments.places import places_of
from mrflow.report import tables, words
from mrflow.report.accounts.base import (
    LISTING_HEADER,
    StudyAccount,
    listing_row,
    semicolons,
    why_unmeasured,
    with_measures,
)
from mrflow.report.blocks import Block, Folded, Listing, Picture, Table, with_rows
from mrflow.report.figures.captions import CAPTIONS, DRAWINGS_OF_ONE_EXPOSURE
from mrflow.report.methods import (
    LD_SCORE_REGRESSION,
    STEIGER,
    counted_selection,
    overlap_value,
    raps_phrase,
)
from mrflow.results.overlap import UNEVEN_N, Action
from mrflow.results.result import Fit
from mrflow.specification import Origin
from mrflow.terms import CORRECTED, LOCUS_BP, SPLIT_NOISE, SPLITS, TRAIT_ROLES

_RERANDOMIZATION = "Ma X, Wang J, Wu C. Ann Stat 2023;51:211 (rerandomization)."
_MOST_NAMED = 10


class UnivariableAccount(StudyAccount):
    drawing_captions = DRAWINGS_OF_ONE_EXPOSURE
    heterogeneity_test = ("ivw", "Cochran's Q")

    @property
    def leads(self) -> bool:
        return super().leads and self.study.leads_with_corrected and self.context.is_one_of_few

    def main_fits(self) -> dict[str, Fit]:
        return {self.study.specification.exposure: self.study.main()}

    def compared_fits(self, exposure: str) -> dict[str, Fit]:
        study, fits = self.study, {}
        if study.main().method == CORRECTED:
            fits["RAPS, corrected"] = study.corrected()
        fits["RAPS"] = study.fit("all")
        for name in tables.distinct_sets([study])[1:]:
            fits[f"RAPS, {name.replace('non', 'non-')}"] = study.fit(name)
        for method in study.facts.comparators:
            fits[method.title] = study.fit(method.sets[0], method.name)
        if study.main().n_snps == 1:
            fits = {"Wald ratio": study.main()}
        return {title: fit for title, fit in fits.items() if fit.ok}

    def headline(self) -> str:
        study, truth = self.study, self.context.truth
        fit, scale = study.main(), study.scale
        known = "" if truth is None else f"; simulated as {scale.transform(truth):.2f}{scale.unit}"
        found = f"{scale.name} {scale.interval(fit)}, {words.p_phrase(fit.p)}{known}"
        found = found if fit.ok else f"No estimate: {fit.status}"
        if not study.leads_with_corrected or not fit.n_snps:
            return found
        found += f". Overlap: {tables.overlap_status(study)}."
        if fit.method == CORRECTED and study.uncorrected().ok:
            found += f" By the method of Zhao et al., {scale.interval(study.uncorrected())}."
        return found

    def tests(self) -> dict[str, str]:
        found = tables.tests_of(self.study, ("all", "significant")) | tables.trend_tests(self.study)
        return {title: text for title, text in found.items() if text != words.ABSENT}

    def listing(self) -> Listing:
        study = self.study
        header: tuple[str, ...] = ("Study", *LISTING_HEADER)
        row = listing_row(self.label, study.main(), study.scale)
        if study.main().ok and study.leads_with_corrected:
            header += ("Overlap", "Zhao et al.'s method")
            row += (tables.overlap_status(study), study.scale.interval(study.uncorrected()))
        return Listing("", header, [row])

    def sheets(self) -> dict[str, pl.DataFrame]:
        study, every = self.study, self.study.table("estimates")
        main = pl.DataFrame([{"study": self.name, **study.main()._asdict()}])
        return {
            "Main estimates": with_measures(main, [study.scale_name]),
            "Estimates": with_measures(every, [study.scale_name] * every.height),
            **self._stacked(
                "instruments", "sensitivity", "outliers", "leave_one_out", "overlap", "funnel"
            ),
        }

    def checklist_facts(self) -> dict[str, str]:
        if not (facts := super().checklist_facts()):
            return facts
        if steiger := self.tests().get(tables.STEIGER_TITLE):
            facts["direction"] = semicolons([f"{tables.STEIGER_TITLE}: {steiger}"])
        if facts["further_plots"]:
            files = "residuals.svg, diagnostics.pdf and sensitivity.pdf (funnel and leave-one-out)"
            facts["further_plots"] = f"{files}, in {self.figures}."
        if self.study.was_split and facts["instruments"]:
            count = words.counted(self.study.table("instruments").height, "instrument")
            facts["tests"] = f"Of the {count} that are listed. {facts['tests']}"
            facts["instruments"] += (
                " The corrected estimate chose others afresh in each split, which are not kept."
            )
        return facts

    def _similarity_of_samples(self) -> list[str]:
        return super()._similarity_of_samples() + [
            f"{first} and {second}: {far:,} of {count:,} allele frequencies lie far apart"
            for first, second, count, far, _ in self.study.table("frequencies").drop_nulls().rows()
        ]

    # The page

    def _tables(self) -> list[Block]:
        study, sets = self.study, tables.distinct_sets([self.study])
        drawings = ["scatter", "residuals"] if study.fit("all").ok else ["scatter"]
        shown = [tables.sensitivity_table([study], sets), self._overlap_table("corrected")]
        every_method = tables.detailed_table("", "Every method", [study], sets=sets)
        figures = ["diagnostics", "sensitivity"] if study.fit("all").ok else ["sensitivity"]
        return [
            *self._instruments(study.outliers(), drawings=drawings),
            *with_rows(shown),
            *(table.folded() for table in with_rows([*self._selection_tables(), every_method])),
            Folded(
                "Figures for print: residuals, funnel and leave-one-out",
                [
                    Picture(f"{self.figures}/{name}.png", CAPTIONS[name], is_always_embedded=False)
                    for name in figures
                ],
            ),
        ]

    def _tables_without_instruments(self) -> list[Block]:
        return [*with_rows([*self._selection_tables(), self._overlap_table("corrected")])]

    def _selection_tables(self) -> list[Table]:
        own, *others = super()._selection_tables()
        corrected = self._attrition("corrected_funnel", "selection for the corrected estimate")
        return [own, corrected, *others]

    def _doubts(self) -> Iterator[str]:
        if not (fit := self.study.main()).ok:
            return
        rows = self.study.table("instruments")
        if blind := [role for role in TRAIT_ROLES if not rows[f"eaf_{role}"].count()]:
            yield (
                f"The effect allele of the {' and '.join(blind)} could not be checked against "
                "frequencies, because it has none."
            )
        yield from self._unmeasured_overlap()
        if fit.n_snps < 3:
            few = words.counted(fit.n_snps, "instrument")
            yield f"With {few}, pleiotropy cannot be told from an effect."
        yield from self._disagreeing_methods()
        yield from self._pleiotropy()
        if outliers := self.study.outliers():
            named = outliers[:_MOST_NAMED]
            if len(outliers) > _MOST_NAMED:
                named.append(f"{len(outliers) - _MOST_NAMED:,} more")
            count = words.counted(len(outliers), "outlier")
            yield f"MR-PRESSO finds {count}: {words.listed(named)}."

    # The methods paragraph

    def _method_sentences(self) -> Iterator[str]:
        study, cite = self.study, self.context.cite
        count, strong = study.fit("all").n_snps, study.fit("significant").n_snps
        yield (
            f"We estimated the effect of {self._trait('exposure')} on {self._trait('outcome')} by "
            f"two-sample Mendelian randomization, using mrflow {study.facts.version}."
        )
        yield from self._origin_sentences(count)
        if not study.selected_on_exposure and study.fit("nonsignificant").n_snps + strong:
            yield (
                f"Of these, {strong:,} were genome-wide significant (p ≤ 5×10⁻⁸) in the selection "
                "GWAS."
            )
        derived = [it.role for it in study.facts.inputs if it.is_standardised]
        if roles := [role for role in derived if role in TRAIT_ROLES]:
            yield (
                f"Effects on the {words.listed(roles)} were derived, in standard deviations, from "
                "z-scores, sample sizes and the reference panel's allele frequencies."
            )
        if study.main().method == CORRECTED:
            yield f"The main estimator was {raps_phrase(cite)}, with {self._interval()}."
        elif count == 1:
            yield "With one instrument, the estimate is the Wald ratio."
        elif count:
            yield f"The main estimator was {raps_phrase(cite)}."
        yield from self._overlap_sentences()
        if study.corrected().ok:
            yield from self._correction_sentences()
        if count > 1:
            yield self._comparison()
        if study.scale is not words.SLOPE:
            unit = study.unit_of(study.specification.exposure) or "unit"
            yield f"Results are {study.scale.name.lower()}s per {unit} of the exposure."

    def _trait(self, role: str) -> str:
        sizes = self.study.table("instruments")[f"n_{role}"].drop_nulls().to_list()
        return self.study.label_of(role) + (f" (N up to {max(sizes):,.0f})" if sizes else "")

    def _origin_sentences(self, count: int) -> Iterator[str]:
        study, cite = self.study, self.context.cite
        match study.specification.origin:
            case Origin.DEPOSIT:
                yield (
                    f"We used the {count:,} harmonised, clumped instruments that "
                    f"{study.presentation.depositors} deposited and analysed "
                    f"{cite(references.RAPS)}."
                )
            case Origin.TABLE:
                counted = words.counted(count, "instrument")
                yield f"We used {counted}, harmonised and clumped beforehand."
            case Origin.GWAS:
                yield from counted_selection(study, cite)

    def _interval(self) -> str:
        study, allowed = self.study, []
        places = places_of(study.table("instruments")).to_numpy()
        has_own_places = study.specification.origin is Origin.GWAS and not study.was_split
        is_one_locus = has_own_places and np.ptp(places) <= LOCUS_BP
        if study.allows_for_ld:
            allowed.append("the LD between instruments")
        if any(overlap.was_measured for overlap in study.overlaps):
            allowed.append("the error in the measured overlap")
        kind = "a normal interval" if is_one_locus else "a Student's t interval"
        return f"{kind} that allowed for {words.listed(allowed)}" if allowed else kind

    def _overlap_sentences(self) -> Iterator[str]:
        overlaps = self.study.overlaps
        if measured := [it for it in overlaps if it.was_measured]:
            values = "; ".join(f"{self._pair(it)}, {overlap_value(it)}" for it in measured)
            yield (
                "We measured sample overlap by the intercept (SE) of cross-trait LD score "
                f"regression {self.context.cite(LD_SCORE_REGRESSION)}: {values}."
            )
        for stated in (overlap_value(it) for it in overlaps if it.is_stated):
            yield f"We took the correlation of exposure and outcome errors to be {stated}."
        if unknown := [self._pair(it) for it in overlaps if it.correlation is None]:
            which = f" ({'; '.join(unknown)})" if len(unknown) < len(overlaps) else ""
            yield f"Sample overlap was not measured{which}, because {why_unmeasured(overlaps)}."

    def _correction_sentences(self) -> Iterator[str]:
        study, actions = self.study, {overlap.action for overlap in self.study.overlaps}
        if study.table("corrected_funnel").filter(step=UNEVEN_N)["removed"].sum():
            yield (
                "The corrected estimate left out variants with under two thirds of the 90th "
                "percentile of a GWAS's sample size."
            )
        if study.was_split:
            yield (
                "So that selection was independent of estimation, the corrected estimate clumped "
                f"on selection z-scores with noise added (SD {SPLIT_NOISE}, with the panel's LD), "
                f"took that noise out of the effects {self.context.cite(_RERANDOMIZATION)}, and "
                f"averaged {SPLITS} such splits, of {study.corrected().n_snps:,} instruments on "
                "average."
            )
        elif any(it.correlation and it.action is Action.NOTHING for it in study.overlaps):
            yield "Selection was not independent of estimation, and was not corrected for."
        if Action.CORRELATED in actions:
            yield "The corrected estimate allowed for correlated exposure and outcome errors."
        if actions.isdisjoint({Action.SPLIT, Action.CORRELATED}):
            yield "No correction for overlap was made."

    def _comparison(self) -> str:
        study, cite = self.study, self.context.cite
        used = [
            f"{method.phrase} {cite(method.citation)}"
            for method in study.facts.comparators
            if study.fit(method.sets[0], method.name).ok
        ]
        checks = ["the mean F statistic", "Cochran's Q"]
        if study.fit("all").n_snps > 2:
            i2_gx = f"I²GX {cite(references.I2_GX)}"
            checks += [i2_gx, "the Egger intercept", "leave-one-out analysis"]
        if study.trend_p("mle") >= 0:
            checks.append(f"a test of heterogeneity by instrument strength {cite(references.RAPS)}")
        if study.statistic("steiger", "p", "significant") >= 0:
            rows = study.table("instruments")
            is_binary = any(rows[f"n_effective_{role}"].count() for role in TRAIT_ROLES)
            sizes = " (with the effective sample size of a binary trait)" if is_binary else ""
            checks.append(f"the Steiger test{sizes} {cite(STEIGER)}")
        draws = f" ({study.specification.resamples:,} resamples)" if len(used) > 1 else ""
        lead = "We compared the estimate with"
        if study.was_split:
            lead = "On the instruments chosen without noise, we also used"
        compared = f"{lead} {words.listed(used)}{draws}"
        return f"{compared}, and assessed the assumptions with {words.listed(checks)}."
