"""The account of a screen."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import polars as pl

from mrflow import references
from mrflow.report import words
from mrflow.report.accounts.base import (
    LISTING_HEADER,
    Account,
    listing_row,
    messages_by_study,
    with_measures,
)
from mrflow.report.blocks import (
    Block,
    Folded,
    Listing,
    MemberRow,
    Members,
    Methods,
    Paragraph,
    Picture,
    Reasons,
)
from mrflow.report.colocalisation import (
    colocalisation_methods,
    colocalisation_summary,
    colocalisation_table,
    posterior,
)
from mrflow.report.figures.captions import CAPTIONS
from mrflow.report.methods import (
    background_sentence,
    ivw_phrase,
    raps_phrase,
    uncounted_selection,
)
from mrflow.report.own_row import own_row
from mrflow.report.verdicts import MEANINGS
from mrflow.results.result import Fit
from mrflow.results.screen import FALSE_DISCOVERY_RATE, drawn_hits, ranked_members
from mrflow.results.verdict import Standing
from mrflow.terms import BACKGROUND, CORRECTED, FAILED, TRAIT_ROLES

_MOST_LISTED, _MOST_PRINTED, _MOST_NAMED = 5000, 3, 10
_NOT_ADJUSTED = "A verdict takes p < 0.05 as significant, so read it together with q."

MemberCells = Mapping[str, Any]  # This is a row of screen.tsv.


class ScreenAccount(Account):
    stands_alone = True

    @cached_property
    def members(self) -> pl.DataFrame:
        return ranked_members(self.study)

    @property
    def discoveries(self) -> pl.DataFrame:
        return self.members.filter(pl.col("q") < FALSE_DISCOVERY_RATE)

    def fit_of(self, member: MemberCells) -> Fit:
        return self.study.as_shown(Fit.of(member), self.study.specification.exposure)

    def label_of(self, member: MemberCells) -> str:
        return " on ".join(member[role] for role in self.study.specification.family_roles)

    def traits_of(self, member: MemberCells) -> tuple[str, str]:
        """Return the labels of its exposure and its outcome."""
        families = self.study.specification.family_roles
        first, second = (
            member[it] if it in families else self.study.label_of(it) for it in TRAIT_ROLES
        )
        return first, second

    @cached_property
    def drawn_hits(self) -> dict[str, MemberCells]:
        """The members whose regions are drawn, by the names of their figures."""
        hits = self.members.filter(pl.col("study").is_in(drawn_hits(self.study)))
        return {f"hit_{rank}": hit for rank, hit in enumerate(hits.rows(named=True), 1)}

    def _answers(self) -> list[str]:
        status = self.members["status"]
        counts = [f"{(status == 'ok').sum():,} of {len(status):,} pairs have an estimate"]
        if failed := (status == FAILED).sum():
            counts.append(f"{failed:,} could not be run")
        counts.append(f"{self.discoveries.height:,} have q < {FALSE_DISCOVERY_RATE}")
        verdicts = Counter(self.discoveries["verdict"])
        judged = [f"{verdicts[it]:,} {it}" for it in Standing if verdicts[it]]
        return [words.listed(counts) + (f": {words.listed(judged)}." if judged else ".")]

    def warnings(self) -> Sequence[str]:
        count = 0 if self.failure else self.study.warnings()["study"].n_unique()
        return [f"Pairs with warnings: {count:,} (warnings.tsv)."] if count else []

    def drawn_texts(self) -> list[str]:
        return [*super().drawn_texts(), *map(self.label_of, self.discoveries.rows(named=True))]

    def listing(self) -> Listing:
        rows = [
            listing_row(
                f"  {self.label_of(it)}",
                self.fit_of(it),
                it["verdict"],
                words.scale_named(it["scale"]),
                self.study.per(),
            )
            for it in self.discoveries.head(_MOST_PRINTED).rows(named=True)
        ]
        summary = FAILED if self.failure else self.answers()[0]
        if len(rows) < self.discoveries.height:
            summary += f" The first {len(rows)} are:"
        return Listing(f"{self.label}: {summary}", ("  Trait", *LISTING_HEADER), rows)

    def sheets(self) -> dict[str, pl.DataFrame]:
        return {
            "Screens": with_measures(
                self.members.drop("scale"),
                list(self.members["scale"]),
                [self.study.per()] * self.members.height,
            ),
            "Colocalisation": self.study.table("coloc"),
            "Screen instruments": self.study.table("instruments"),
        }

    # The page

    def _blocks(self) -> list[Block]:
        warnings = self.study.warnings()
        messages = messages_by_study(warnings)
        shown_verdicts = set(self.members["verdict"])
        meanings = (f"{it.capitalize()}: {MEANINGS[it]}" for it in MEANINGS if it in shown_verdicts)
        blocks: list[Block] = [
            Paragraph(self.answers()[0]),
            Paragraph(f"{' '.join(meanings)} {_NOT_ADJUSTED} {self._units()}", "limits"),
        ]
        checks = warnings.unique(["study", "check"])["check"].value_counts()
        if counts := checks.sort("count", "check", descending=[True, False]).rows():
            listed = ", ".join(f"{check} ({count:,})" for check, count in counts)
            text = f"Pairs with warnings: {listed}. Read a pair's warnings before you quote it."
            blocks.append(Paragraph(text, "warning"))
        shown = self.members.head(_MOST_LISTED).rows(named=True)
        by_member = self.study.table("instruments").group_by("study")
        instruments = dict(by_member.agg(pl.col("snp").head(_MOST_NAMED)).rows())
        rows = [
            self._member_row(it, messages.get(it["study"], []), instruments.get(it["study"], []))
            for it in shown
        ]
        return [
            *blocks,
            Picture(f"{self.figures}/volcano.png", CAPTIONS["volcano"]),
            Members(rows, self.members.height - len(rows)),
            *(self._hit(name, member) for name, member in self.drawn_hits.items()),
            Methods(self.methods()),
        ]

    def _member_row(
        self, member: MemberCells, messages: list[str], instruments: list[str | None]
    ) -> MemberRow:
        fit, scale = self.fit_of(member), words.scale_named(member["scale"])
        verdict = self.study.facts.verdicts[member["study"]]
        named = [name or "unnamed" for name in instruments]
        if fit.n_snps > len(named) == _MOST_NAMED:
            named.append(f"{fit.n_snps - len(named):,} more")
        context, pasted = self.context, None
        if member["study"] != self.name:
            screen = self.study.specification
            pasted = own_row(member, screen, context.cells, context.datasets, context.layout)
        return MemberRow(
            self.label_of(member),
            verdict.standing,
            fit,
            measure=scale.name if fit.ok else "",
            estimate=scale.interval(fit) if fit.ok else fit.status,
            p=words.exact_p(fit.p) if fit.ok else "",
            q=member["q"],
            q_text=words.exact_p(member["q"]) if fit.ok else "",
            mean_f=member["mean_f"],
            h4=member["h4"],
            h4_text="" if member["h4"] is None else posterior(member["h4"]),
            colocalisation=member["colocalisation"] or "",
            checks=(member["warnings"] or "").replace(",", ", "),
            instruments=words.listed(named),
            warnings=list(dict.fromkeys([*verdict.messages, *messages])),
            own_row=pasted,
        )

    def _hit(self, figure: str, member: MemberCells) -> Folded:
        name, study = member["study"], self.study
        found, scale = study.facts.colocalisations[name], words.scale_named(member["scale"])
        estimate = f"{scale.name.lower()} {scale.interval(self.fit_of(member))}"
        reasons = study.facts.verdicts[name].messages
        return Folded(
            f"The region of {self.label_of(member)}: {estimate}, {member['verdict']}",
            [
                Paragraph(colocalisation_summary(found, study.specification.coloc)),
                *([Reasons(reasons)] if reasons else []),
                Picture(f"{self.figures}/{figure}.png", CAPTIONS["colocalisation"]),
                colocalisation_table(study.table("coloc").filter(study=name), found),
            ],
        )

    # The methods paragraph

    def _method_sentences(self) -> Iterator[str]:
        study, specification, cite = self.study, self.study.specification, self.context.cite
        exposure, outcome = map(self._traits, TRAIT_ROLES)
        yield (
            f"We estimated the effect of {exposure} on {outcome} by two-sample Mendelian "
            f"randomization, using mrflow {study.facts.version}."
        )
        families = (specification.roles[role] for role in specification.family_roles)
        has_regions = any("regions" in self.context.datasets[name] for name in families)
        yield from uncounted_selection(study, cite, has_own_regions=has_regions)
        if study.main_is_ivw:
            yield "With one instrument the estimate is the Wald ratio."
            yield f"With more it is {ivw_phrase(study, cite)}."
        else:
            yield from self._corrected_sentences()
        if BACKGROUND in self.study.table("estimates")["method"]:
            yield background_sentence(cite)
        every = study.facts.colocalisations.values()
        yield from colocalisation_methods(every, specification.coloc, cite)
        yield (
            "We did not correct for winner's curse, or for any overlap with the selection GWAS. "
            "q-values are Benjamini and Hochberg's, over the "
            f"{self.members['p'].count():,} exposure-outcome pairs that had an estimate."
        )
        yield self._units()

    def _corrected_sentences(self) -> Iterator[str]:
        specification, cite = self.study.specification, self.context.cite
        yield (
            f"With one instrument the estimate ({CORRECTED}) is the Wald ratio, with the errors of "
            f"both effects. With more it is {raps_phrase(cite)}, whose interval is normal for two "
            "instruments or one locus, and Student's t otherwise."
        )
        if (stated := specification.stated_correlation(0, 1)) is not None:
            yield f"We took the correlation of exposure and outcome errors to be {stated:g}."
        elif specification.measures_overlap:
            yield (
                "Where the GWAS were genome-wide, we measured the overlap of exposure and outcome "
                f"by LD score regression {cite(references.LD_SCORE_REGRESSION)}, and allowed for "
                "any that was found."
            )

    def _units(self) -> str:
        return f"Estimates are {self.study.per().phrase()}."

    def _traits(self, role: str) -> str:
        if role not in self.study.specification.family_roles:
            return self.study.label_of(role)
        return f"each of {self.members[role].n_unique():,} traits in {self.study.label_of(role)}"
