"""The account of a study of several exposures."""

from collections.abc import Callable, Iterator

import polars as pl

from mrflow import references
from mrflow.report import manuscript, words
from mrflow.report.accounts.base import LISTING_HEADER, StudyAccount, listing_row
from mrflow.report.blocks import (
    Block,
    Listing,
    Table,
    with_rows,
)
from mrflow.report.figures.captions import DRAWINGS_OF_SEVERAL_EXPOSURES
from mrflow.report.methods import (
    multivariable_splitting,
    overlap_value,
    uncounted_selection,
    units_sentences,
)
from mrflow.results.overlap import Action, Overlap
from mrflow.results.result import Fit
from mrflow.specification import Origin

_TITLES = {"raps": "RAPS", "ivw": "IVW", "egger": "MR-Egger"}


class MultivariableAccount(StudyAccount):
    drawing_captions = DRAWINGS_OF_SEVERAL_EXPOSURES

    def compared_fits(self, exposure: str) -> dict[str, Fit]:
        study = self.study
        fits = {study.main_title: study.main_fits()[exposure]}
        for method, title in _TITLES.items():
            instruments = "all" if method == "raps" else study.main_set
            fits.setdefault(title, study.direct(exposure, method, instruments))
        strong = study.direct(exposure, instruments="significant")
        if strong.n_snps < fits["RAPS"].n_snps or study.was_split:
            fits["RAPS, significant"] = strong
        return {title: fit for title, fit in fits.items() if fit.ok}

    def _table_makers(self) -> dict[str, Callable[[], Table]]:
        return {"multivariable": lambda: manuscript.direct_effects_table(self.study, self.fits)}

    def headline(self) -> str:
        labels, scale = self.study.exposure_labels, self.study.scale
        if not (first := next(iter(self.study.main_fits().values()))).ok:
            return f"No estimate: {first.status}"
        found = (
            f"{labels[name]} {scale.interval(fit)}" for name, fit in self.study.main_fits().items()
        )
        return f"Direct {scale.name.lower()}s: {'; '.join(found)}"

    def tests(self) -> dict[str, str]:
        study = self.study
        found = {
            f"Conditional F of {label}": words.number(study.conditional_f(name, study.main_set), 1)
            for name, label in study.exposure_labels.items()
        } | self._tests_of(study.main_set)
        return {title: text for title, text in found.items() if text != words.ABSENT}

    def listing(self) -> Listing:
        labels, scale = self.study.exposure_labels, self.study.scale
        rows = [
            listing_row(
                f"  {labels[it]}",
                fit,
                self.study.facts.verdicts[it].standing,
                scale,
                self.study.per(it),
            )
            for it, fit in self.study.main_fits().items()
        ]
        return Listing(f"{self.label}:", ("  Direct effect of", *LISTING_HEADER), rows)

    def sheets(self) -> dict[str, pl.DataFrame]:
        return {
            "Multivariable": self._with_measures(self.study.table("multivariable")),
            **self._stacked("instruments", "sensitivity", "overlap", "funnel"),
            **self._stacked("corrected_instruments"),
        }

    def _first_fit(self, method: str = "raps", instruments: str = "all") -> Fit:
        """The exposures share their status and their number of instruments."""
        return self.study.direct(self.study.specification.exposure, method, instruments)

    def _effect_columns(self) -> dict[str, str | None]:
        return {**self.study.exposure_labels, "outcome": None}

    def _pair(self, overlap: Overlap) -> str:
        return " and ".join(map(str, overlap.datasets))

    # The page

    def _tables(self) -> list[Block]:
        whose = " that were chosen without splitting" if self.study.was_split else ""
        drawings = ["scatter", "residuals"] if self._first_fit().ok else []
        return [
            *with_rows(
                [*self.manuscript_tables(["multivariable"]), self._instruments(whose=whose)]
            ),
            self._side_by_side(drawings),
            *with_rows([self._tests_table(), self._overlap_table("RAPS")]),
            *(table.folded() for table in with_rows(self._selection_tables())),
            self._figures_for_print(),
        ]

    def _distinct_sets(self) -> list[str]:
        every, strong = (self._first_fit("ivw", it).n_snps for it in ("all", "significant"))
        return ["all", "significant"] if 0 < strong < every else ["all"]

    def _tests_table(self) -> Table:
        columns = {words.SET_NAMES[name]: self._tests_of(name) for name in self._distinct_sets()}
        table = Table("", "Tests of pleiotropy", ["", *columns])
        for title in self._tests_of("all"):
            table.add(title, *(column[title] for column in columns.values()))
        return table

    def _tests_of(self, instruments: str) -> dict[str, str]:
        def tested(method: str, quantity: str, form: str) -> str:
            value, p = (
                self.study.statistic(method, name, instruments)
                for name in (quantity, f"{quantity}_p")
            )
            return f"{value:{form}}, {words.p_phrase(p)}" if p >= 0 else words.ABSENT

        return {
            "Cochran's Q": tested("ivw", "q", ".1f"),
            "Modified Q": tested("modified", "q", ".1f"),
            "Egger intercept": tested("egger", "intercept", ".2g"),
        }

    # The methods paragraph

    def _method_sentences(self) -> Iterator[str]:
        study, cite = self.study, self.context.cite
        counted = words.counted(study.table("instruments").height, "instrument")
        exposures = list(study.exposure_labels.values())
        yield (
            f"We estimated the direct effects of {words.listed(exposures)} on "
            f"{study.label_of('outcome')} by multivariable two-sample Mendelian randomization, "
            f"using mrflow {study.facts.version}."
        )
        if study.specification.origin is Origin.GWAS:
            yield from uncounted_selection(study, cite)
            yield (
                "Each variant was ranked by the smallest of its selection p-values, and had to be "
                f"in every exposure's GWAS. That left {counted}, with all effects aligned to one "
                "allele."
            )
        else:
            yield f"We used {counted}, harmonised and clumped beforehand."
        if not self._first_fit("ivw").ok:
            yield f"No effect could be estimated: {self._first_fit().status}."
            return
        robust = (
            "robust adjusted profile score (RAPS), with overdispersion and Huber's loss, from "
            f"several starting values {cite(references.MULTIVARIABLE_RAPS)}"
        )
        linear = f"inverse-variance weighting {cite(references.MULTIVARIABLE_IVW)}"
        if study.main_is_ivw:
            which = " of the genome-wide significant instruments" * (
                study.conventional_set != "all"
            )
            yield f"The main estimator was multivariable {linear}{which}."
        else:
            yield f"The main estimator was the multivariable {robust}."
        methods = [robust if study.main_is_ivw else linear]
        further_checks = []
        if self._first_fit("egger").ok:
            methods.append(
                f"MR-Egger {cite(references.MULTIVARIABLE_EGGER)}, oriented on {exposures[0]}"
            )
            further_checks = ["the modified Q", "the Egger intercept"]
        checks = [f"the conditional F statistics {cite(references.CONDITIONAL_F)}", *further_checks]
        yield (
            f"We compared it with multivariable {words.listed(methods)}, and assessed the "
            f"assumptions with {words.listed(checks)}."
        )
        if study.was_split:
            yield multivariable_splitting(study, cite)
        yield from self._overlap_sentences()
        yield from units_sentences(study)

    def _overlap_sentences(self) -> Iterator[str]:
        overlaps = self.study.overlaps
        if allowed := [it for it in overlaps if it.action is Action.CORRELATED]:
            values = "; ".join(f"{self._pair(it)}, {overlap_value(it)}" for it in allowed)
            source = "as stated"
            if any(it.was_measured for it in allowed):
                regression = (
                    f"LD score regression {self.context.cite(references.LD_SCORE_REGRESSION)}"
                )
                source = f"with an SE where {regression} measured them"
            yield f"RAPS allowed for these correlations of errors, {source}: {values}."
        if any(it.correlation is None for it in overlaps):
            yield "Errors whose correlation was not known were taken as uncorrelated."
