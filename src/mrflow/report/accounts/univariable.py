"""The account of a study of one exposure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from mrflow import references
from mrflow.report import manuscript, parts, tables, words
from mrflow.report.accounts.base import (
    LISTING_HEADER,
    StudyAccount,
    listing_row,
    semicolons,
    why_unmeasured,
)
from mrflow.report.blocks import Block, Listing, Picture, Reasons, Table, with_rows
from mrflow.report.colocalisation import (
    colocalisation_methods,
    colocalisation_summary,
    colocalisation_table,
)
from mrflow.report.figures.captions import CAPTIONS, DRAWINGS_OF_ONE_EXPOSURE
from mrflow.report.methods import (
    background_sentence,
    counted_selection,
    ivw_phrase,
    overlap_value,
    raps_phrase,
    split_selection,
    splitting_disclosure,
    units_sentences,
)
from mrflow.report.study import CORRECTED_TITLE
from mrflow.report.verdicts import corrections, genetic_correlation, se_factors
from mrflow.results.overlap import UNEVEN_N, Action
from mrflow.results.result import Fit
from mrflow.results.verdict import Standing
from mrflow.specification import Origin
from mrflow.terms import (
    BACKGROUND,
    CORRECTED,
    LEAST_PROMINENCE,
    REVERSE_BACKGROUND,
    TRAIT_ROLES,
)

_MOST_LISTED_LEADS = 300
_STRENGTHS = ("strong instruments", "weak instruments")


class UnivariableAccount(StudyAccount):
    drawing_captions = DRAWINGS_OF_ONE_EXPOSURE

    @property
    def leads(self) -> bool:
        return super().leads and not self.study.is_reproduction and self.context.is_one_of_few

    def compared_fits(self, exposure: str) -> dict[str, Fit]:
        study, fits = self.study, {}
        if study.main_is_ivw:
            return self._conventional_fits()
        if study.main_is_corrected:
            fits[CORRECTED_TITLE] = study.corrected()
        if study.main_has_own_instruments:
            fits |= dict(zip(_STRENGTHS, study.main_by_strength(), strict=True))
        fits["RAPS"] = study.fit("all")
        for name in tables.distinct_sets([study])[1:]:
            fits[f"RAPS, {name.replace('non', 'non-')}"] = study.fit(name)
        fits["Background fit"] = study.fit("all", BACKGROUND)
        for method in study.facts.comparators:
            fits[method.title] = study.fit(method.sets[0], method.name)
        if study.main().n_snps == 1:
            fits = {"Wald ratio": study.main()}
        return {title: fit for title, fit in fits.items() if fit.ok}

    def _conventional_fits(self) -> dict[str, Fit]:
        """Return the main estimate, the usual methods on the usual instruments, and RAPS."""
        study = self.study
        fits = {"Wald ratio" if study.main().n_snps == 1 else study.main_title: study.main()}
        for method in study.facts.comparators:
            if (fit := tables.conventional_fit(study, method.name)).n_snps > 1:
                fits.setdefault(method.title, fit)
        if study.corrected().n_snps > 1:
            fits.setdefault(CORRECTED_TITLE, study.corrected())
        return {title: fit for title, fit in fits.items() if fit.ok}

    def _table_makers(self) -> dict[str, Callable[[], Table]]:
        return {
            "estimates": lambda: manuscript.estimates_table(self.study, self._conventional_fits()),
            "instruments": partial(manuscript.instruments_table, self.study),
            "pooling": partial(parts.pooling_table, self.study),
            "mediation": partial(parts.mediation_table, self.study),
        }

    def headline(self) -> str:
        study, truth = self.study, self.context.truth
        fit, scale, known = study.main(), study.scale, ""
        if truth is not None:
            known = f"; simulated as {scale.transform(truth * study.per().factor):.2f}{scale.unit}"
        per = f" per {study.per().amount}" if study.per().factor != 1 else ""
        found = f"{scale.name} {scale.interval(fit)}{per}, {words.p_phrase(fit.p)}{known}"
        return found if fit.ok else f"No estimate: {fit.status}"

    def beside(self) -> str:
        study, sentences = self.study, []
        if not study.main().ok:
            return ""
        if study.main_is_corrected:
            sentences.append(f"Corrected for: {corrections(study)}.")
        fits = {title: tables.conventional_fit(study, it) for it, title in tables.COMPARED.items()}
        if study.main_is_ivw:
            fits = {
                "Weighted median": fits["Weighted median"],
                CORRECTED_TITLE: study.corrected(),
            }
        if study.main().n_snps > 1:
            sentences += [f"{it}: {study.scale.interval(fits[it])}." for it in fits if fits[it].ok]
        if (rg := genetic_correlation(study)) != words.ABSENT:
            sentences.append(f"Genetic correlation (SE): {rg}.")
        if study.colocalisation:
            sentences.append(
                colocalisation_summary(study.colocalisation, study.specification.coloc)
            )
        return " ".join([*sentences, *parts.summaries(study)])

    def tests(self) -> dict[str, str]:
        found = tables.tests_of(self.study, (self.study.main_set, "significant"))
        if not self.study.main_is_ivw:
            found |= tables.trend_tests(self.study)
        return {title: text for title, text in found.items() if text != words.ABSENT}

    def listing(self) -> Listing:
        study = self.study
        header: tuple[str, ...] = ("Study", *LISTING_HEADER)
        row = listing_row(
            self.label, study.main(), study.verdict.standing, study.scale, study.per()
        )
        if study.main().ok and not study.is_reproduction:
            header += (*tables.COMPARED.values(), "Genetic correlation (SE)")
            fits = (tables.conventional_fit(study, method) for method in tables.COMPARED)
            row += (*map(study.scale.interval, fits), genetic_correlation(study))
        return Listing("", header, [row])

    def sheets(self) -> dict[str, pl.DataFrame]:
        study, every = self.study, self.study.table("estimates")
        judged = {"verdict": study.verdict.standing.value, "reasons": study.verdict.codes}
        main = pl.DataFrame([{"study": self.name, **judged, **study.main()._asdict()}])
        own = ("corrected_instruments", "corrected_leave_one_out")
        return {
            "Main estimates": self._with_measures(main),
            "Estimates": self._with_measures(every),
            "Pooling": self._with_measures(study.table("pooling")),
            **self._stacked(
                *("sensitivity", "outliers", "leave_one_out", "overlap", "funnel", "mediation"),
                *(own if study.main_has_own_instruments else ()),
                *(["ivw_leave_one_out"] if study.main_is_ivw else ()),
            ),
            **{
                name: manuscript.with_strength(rows)
                for name, rows in self._stacked("instruments").items()
            },
            "Colocalisation": study.table("coloc"),
        }

    def checklist_facts(self) -> dict[str, str]:
        if not (facts := super().checklist_facts()):
            return facts
        if steiger := self.tests().get(tables.STEIGER_TITLE):
            facts["direction"] = semicolons([f"{tables.STEIGER_TITLE}: {steiger}"])
        if self.study.main_was_split:
            count = words.counted(self.study.table("instruments").height, "instrument")
            facts["tests"] = (
                f"The main estimate's instruments had a mean F of {self.study.main_mean_f:.1f}. Of "
                f"the {count} of the other methods: {facts['tests']}"
            )
            facts["instruments"] += " The sheet Corrected instruments has the main estimate's."
        elif self.study.main_set == "significant":
            used = self.study.main().n_snps
            facts["exclusions"] += f" IVW used the {used:,} that were genome-wide significant."
        return facts

    def _similarity_of_samples(self) -> list[str]:
        return super()._similarity_of_samples() + [
            f"{first} and {second}: {far:,} of {count:,} allele frequencies lie far apart"
            for first, second, count, far, _ in self.study.table("frequencies").drop_nulls().rows()
        ]

    # The page

    def _further_analyses(self) -> list[Block]:
        study = self.study
        blocks: list[Block] = [*with_rows(self.manuscript_tables(["pooling", "mediation"]))]
        if study.facts.mediation and (found := study.facts.mediation.findings_of_direct_effects):
            blocks.append(Reasons([f"Of the direct effect: {it.message}" for it in found]))
        if study.colocalisation and study.table("coloc_variants").height:
            file = f"{self.figures}/colocalisation.png"
            blocks += [
                Picture(file, CAPTIONS["colocalisation"], is_always_embedded=False),
                colocalisation_table(study.table("coloc"), study.colocalisation),
            ]
        return blocks

    def _tables(self) -> list[Block]:
        study, sets = self.study, tables.distinct_sets([self.study])
        has_residuals = study.main().n_snps > 1 and study.main().ok and not study.main_is_ivw
        drawings = ["scatter", "residuals"] if has_residuals else ["scatter"]
        tests = tables.sensitivity_table([study], sets)
        if study.main_has_own_instruments:
            tests.title += ", on the instruments of the other methods"
            others = self._instruments(study.outliers(), " of the other methods")
            listed, folded = self._main_instruments(), [others, *self._selection_tables()]
        else:
            listed, folded = self._instruments(study.outliers()), self._selection_tables()
        folded += [replace(it, name="") for it in self.manuscript_tables(["estimates"])]
        folded.append(tables.detailed_table("", "Every method", [study], sets=sets))
        figures = ["diagnostics", "sensitivity"] if study.fit("all").ok else ["sensitivity"]
        return [
            *with_rows([listed]),
            self._side_by_side(drawings),
            *with_rows([self._background(), tests, self._overlap_table("corrected")]),
            *(table.folded() for table in with_rows(folded)),
            self._figures_for_print(*figures),
        ]

    def _strength_columns(self, instruments: pl.DataFrame) -> dict[str, list[str]]:
        return manuscript.strength_columns(instruments)

    def _main_instruments(self) -> Table:
        study, most = self.study, self.context.most_listed
        rows, fit = study.table("corrected_instruments"), study.main()
        counted, mean_f = words.counted(fit.n_snps, "instrument"), f"{study.main_mean_f:.1f}"
        title, note = f"The main estimate's {counted}", f"Their mean F is {mean_f}."
        if study.was_split:
            title = f"The {rows.height:,} variants that were instruments in any split, by weight"
            note = f"An average split has {counted}, with a mean F of {mean_f}."
            most = min(most, _MOST_LISTED_LEADS)
        if rows.height > most:
            title += f": the first {most:,}"
        note += " Effects (SE) are per effect allele."
        header = ["Variant", "Position", "Effect/other", "Exposure", "Outcome", "Splits", "Weight"]
        table = Table("instruments", f"{title} (corrected_instruments.tsv)", header, note)
        for row in rows.head(most).iter_rows(named=True):
            table.add(
                row["snp"] or "unnamed",
                *words.variant_cells(row),
                *(words.with_se(row[f"beta_{role}"], row[f"se_{role}"]) for role in TRAIT_ROLES),
                words.number(row["splits"], 0),
                f"{row['share']:.2%}",
            )
        return table

    def _background(self) -> Table:
        table = Table(
            "",
            "The background check, which is mrflow's own and has not been peer reviewed",
            ["Effect", "Slope (SE)", "p", "Loci", "Prominence", "Pleiotropic loci"],
            "It asks what a trait's own loci show once all that the two traits share is allowed "
            "for. Prominence is the variance of the effects at those loci, divided by that of the "
            f"polygenic background. Unless it is clearly over {LEAST_PROMINENCE}, the fit cannot "
            "tell an effect from a genetic correlation. The last column is the estimated share of "
            "the loci that affect the other trait directly.",
        )
        study, fit = self.study, self.study.raw.fit("all", BACKGROUND)
        reverse = (study.statistic(REVERSE_BACKGROUND, it) for it in ("beta", "se", "p", "n_snps"))
        for title, method, (beta, se, p, loci) in (
            ("Exposure on outcome", BACKGROUND, (fit.beta, fit.se, fit.p, fit.n_snps)),
            ("Outcome on exposure", REVERSE_BACKGROUND, reverse),
        ):
            if se > 0:
                table.add(
                    *(title, words.with_se(beta, se), words.p_value(p), f"{loci:,.0f}"),
                    words.number(study.statistic(method, "prominence"), 1),
                    f"{study.statistic(method, 'pleiotropic_share'):.0%}",
                )
        return table

    def _tables_without_instruments(self) -> list[Block]:
        return [*with_rows([*self._selection_tables(), self._overlap_table("corrected")])]

    def _selection_tables(self) -> list[Table]:
        own, *others = super()._selection_tables()
        corrected = self._attrition("corrected_funnel", "selection for the corrected estimate")
        return [own, corrected, *others]

    def _limits(self) -> Iterator[str]:
        study = self.study
        yield from super()._limits()
        has_reverse = study.has_prominent_loci(REVERSE_BACKGROUND)
        if study.verdict.standing is Standing.SUPPORTED and not (has_reverse or study.is_cis):
            yield (
                "The outcome has too few loci that stand out for a reverse effect to be estimated. "
                "One would mostly add to the shared genetics, which was allowed for."
            )
        if study.main_was_split and math.isnan(study.statistic(CORRECTED, "unexplained_ld")):
            yield "The variants are too sparse to check that the panel's LD fits the GWAS."
        rows = study.table("instruments")
        blind = [role for role in TRAIT_ROLES if not rows[f"eaf_{role}"].count()]
        if blind and rows.height:
            yield (
                f"The effect allele of the {' and '.join(blind)} could not be checked against "
                "frequencies, because it has none."
            )

    # The methods paragraph

    def _method_sentences(self) -> Iterator[str]:
        study, cite = self.study, self.context.cite
        count = study.fit("all").n_snps
        yield (
            f"We estimated the effect of {self._trait('exposure')} on {self._trait('outcome')} by "
            f"two-sample Mendelian randomization, using mrflow {study.facts.version}."
        )
        if study.main_was_split:
            yield from self._estimator_sentences()
            yield from split_selection(study, cite)
        else:
            yield from self._origin_sentences(count)
            yield from self._estimator_sentences()
        derived = [it.role for it in study.facts.inputs if it.is_standardised]
        if roles := [role for role in derived if role in TRAIT_ROLES]:
            yield (
                f"Effects on the {words.listed(roles)} were derived, in standard deviations, from "
                "z-scores, sample sizes and the reference panel's allele frequencies."
            )
        yield from self._overlap_sentences()
        if study.main_is_corrected and study.main().ok:
            yield from self._correction_sentences()
        if study.fit("all", BACKGROUND).ok:
            yield background_sentence(cite)
        every = study.facts.colocalisations.values()
        yield from colocalisation_methods(every, study.specification.coloc, cite)
        if study.main_was_split and count:
            yield "The other methods had instruments of their own, chosen without noise."
            yield from self._origin_sentences(count)
        if count > 1:
            yield self._comparison()
        yield from parts.method_sentences(study, cite)
        yield from units_sentences(study)

    def _estimator_sentences(self) -> Iterator[str]:
        study, count = self.study, self.study.main().n_snps
        if count == 1:
            errors = ", with the errors of both effects" if study.main_is_corrected else ""
            yield f"With one instrument, the estimate is the Wald ratio{errors}."
        elif count and study.main_is_ivw:
            yield f"The main estimator was {ivw_phrase(study, self.context.cite)}."
            if study.corrected().ok:
                split = ", on instruments chosen by splitting the GWAS with noise" * study.was_split
                yield (
                    "As a sensitivity analysis that allows for weak instruments and sample "
                    f"overlap, we used {raps_phrase(self.context.cite)}{split}."
                )
                if study.was_split:
                    yield splitting_disclosure(self.context.cite)
        elif count:
            interval = f", with {self._interval()}" if study.main_is_corrected else ""
            yield f"The main estimator was {raps_phrase(self.context.cite)}{interval}."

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
                    f"{cite(references.ZHAO_2019)}."
                )
            case Origin.TABLE:
                counted = words.counted(count, "instrument")
                yield f"We used {counted}, harmonised and clumped beforehand."
            case Origin.GWAS:
                yield from counted_selection(study, cite)
        strong = study.fit("significant").n_snps
        if not study.selected_on_exposure and study.fit("nonsignificant").n_snps + strong:
            yield (
                f"Of these, {strong:,} were genome-wide significant (p ≤ 5×10⁻⁸) in the selection "
                "GWAS."
            )

    def _interval(self) -> str:
        study, allowed = self.study, []
        if study.allows_for_ld:
            allowed.append("the LD between instruments")
        if any(overlap.was_measured for overlap in study.overlaps):
            allowed.append("the error in the measured overlap")
        if study.was_split:
            allowed.append("the randomness of the splits")
        kind = (
            "a Student's t interval"
            if study.statistic(CORRECTED, "df") > 0
            else "a normal interval"
        )
        return f"{kind} that allowed for {words.listed(allowed)}" if allowed else kind

    def _overlap_sentences(self) -> Iterator[str]:
        overlaps = self.study.overlaps
        if measured := [it for it in overlaps if it.was_measured]:
            values = "; ".join(f"{self._pair(it)}, {overlap_value(it)}" for it in measured)
            yield (
                "We measured sample overlap by the intercept (SE) of cross-trait LD score "
                f"regression {self.context.cite(references.LD_SCORE_REGRESSION)}: {values}."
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
        if any(it.correlation and it.action is Action.NOTHING for it in study.overlaps):
            yield "Selection was not independent of estimation, and was not corrected for."
        for role, factor in se_factors(study).items():
            yield (
                f"The {role} GWAS had an LD score intercept under 1, as genomic control leaves it, "
                f"so the main estimate took its standard errors as {factor:.2f} times those stated."
            )
        if Action.CORRELATED in actions:
            yield "The corrected estimate allowed for correlated exposure and outcome errors."
        if actions.isdisjoint({Action.SPLIT, Action.CORRELATED}):
            yield "No correction for overlap was made."

    def _comparison(self) -> str:
        study, cite = self.study, self.context.cite
        used = [
            f"{method.phrase} {cite(method.citation)}"
            for method in study.facts.comparators
            if study.fit(method.sets[0], method.name).ok and method.name != study.main().method
        ]
        checks = ["the mean F statistic", "Cochran's Q"]
        if study.fit("all").n_snps > 2:
            i2_gx = f"I²GX {cite(references.I2_GX)}"
            checks += [i2_gx, "the Egger intercept", "leave-one-out analysis"]
        if study.trend_p("mle") >= 0:
            checks.append(
                f"a test of heterogeneity by instrument strength {cite(references.ZHAO_2019)}"
            )
        if study.statistic("steiger", "p", "significant") >= 0:
            rows = study.table("instruments")
            is_binary = any(rows[f"n_effective_{role}"].count() for role in TRAIT_ROLES)
            sizes = " (with the effective sample size of a binary trait)" if is_binary else ""
            checks.append(f"the Steiger test{sizes} {cite(references.STEIGER)}")
        draws = f" Resampling used {study.specification.resamples:,} draws." * (len(used) > 1)
        if not used:
            return f"We assessed the assumptions with {words.listed(checks)}."
        lead = "On those we used" if study.main_was_split else "We compared the estimate with"
        compared = f"{lead} {words.listed(used)}"
        return f"{compared}, and assessed the assumptions with {words.listed(checks)}.{draws}"
