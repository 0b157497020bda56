"""The account of one row of the design, and the part that studies of any exposures share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import polars as pl

from mrflow.entries import DatasetEntry
from mrflow.outputs import FOLDERS, FOR_PRINT
from mrflow.report import words
from mrflow.report.blocks import (
    Answer,
    Block,
    Drawing,
    Folded,
    Links,
    Listing,
    Methods,
    Paragraph,
    Picture,
    Reasons,
    SideBySide,
    Table,
    with_rows,
)
from mrflow.report.colocalisation import NO_PROOF_OF_CIS
from mrflow.report.figures.captions import CAPTIONS
from mrflow.report.methods import Citations, overlap_value
from mrflow.report.study import Per, Study
from mrflow.report.verdicts import NO_PROOF, answer
from mrflow.results.overlap import Action, Overlap
from mrflow.results.result import Fit
from mrflow.results.verdict import Standing
from mrflow.schemas import NUMBER, TEXT, schema
from mrflow.specification import DesignLayout

LISTING_HEADER = ("Verdict", "Measure", "Estimate (95% CI)", "p", "Instruments")
_LONGEST_LABEL = 40
_MOST_LOST_HITS = 20
_ACTIONS = {
    Action.SPLIT: "Split the GWAS",
    Action.CORRELATED: "Allowed for correlated errors",
    Action.NOT_NEEDED: "Nothing was needed",
}


@dataclass(frozen=True)
class Context:
    """What an account needs to know beyond its own result."""

    cite: Citations = field(default_factory=Citations)
    warnings: Sequence[str] = ()
    truth: float | None = None  # The demo knows the effect that it simulated.
    most_listed: int = 3000  # The page lists no more of the study's instruments.
    is_one_of_few: bool = True
    cells: Mapping[str, str] = field(default_factory=dict)  # This is the row as it was written.
    datasets: Mapping[str, DatasetEntry] = field(default_factory=dict)
    layout: DesignLayout = field(default_factory=DesignLayout)


class Account(ABC):
    """All that the page, the workbook, the checklist and the terminal say of one row."""

    # The page shows such a row among its findings, and not in the list of studies.
    stands_alone: ClassVar[bool] = False

    def __init__(self, study: Study, context: Context) -> None:
        self.study, self.context = study, context
        self.name, self.label, self.failure = study.name, study.label, study.failure
        self.figures = f"figures/{FOLDERS[study.specification.kind]}/{study.name}"

    @property
    def leads(self) -> bool:
        """True if its answers are among those that open the page."""
        return self.failure is None

    def answers(self) -> list[str]:
        """Say what was found, in a plain sentence or a few."""
        return [f"It could not be run. {self.failure}"] if self.failure else self._answers()

    def warnings(self) -> Sequence[str]:
        return () if self.failure else self.context.warnings

    def verdicts(self) -> list[Standing]:
        """Return the verdict of each of its answers. A screen's answer has none."""
        return []

    def reasons(self) -> list[str]:
        """Return the one list of all that counts against it, with the verdict's reasons first."""
        return list(self.warnings())

    def limits(self) -> list[str]:
        """Say what could not be checked, though the verdict does not depend on it."""
        return []

    def methods(self) -> str:
        return "" if self.failure else " ".join(self._method_sentences())

    def blocks(self) -> list[Block]:
        """Return its section of the page."""
        return [Paragraph(self.failure, "warning")] if self.failure else self._blocks()

    @abstractmethod
    def listing(self) -> Listing: ...

    @abstractmethod
    def sheets(self) -> dict[str, pl.DataFrame]:
        """Return its rows for each sheet of the workbook that it adds to."""

    def manuscript_tables(self, names: Collection[str]) -> list[Table]:
        """Return its section of each of these tables, if it has one."""
        if self.failure:
            return []
        made = (make() for name, make in self._table_makers().items() if name in names)
        return [table for table in made if table.rows]

    def _table_makers(self) -> dict[str, Callable[[], Table]]:
        return {}

    def checklist_facts(self) -> dict[str, str]:
        """Return what it can say for the items of templates/strobe_mr.yaml, by their `run`."""
        return {}

    def drawn_texts(self) -> list[str]:
        """Return the user's words that its figures may show, for which a font is needed."""
        return [self.label, *self.study.presentation.labels.values()]

    # These are asked only of a row that was run.

    @abstractmethod
    def _answers(self) -> list[str]: ...

    @abstractmethod
    def _method_sentences(self) -> Iterator[str]: ...

    @abstractmethod
    def _blocks(self) -> list[Block]: ...


class StudyAccount(Account):
    """The account of a row that has instruments of its own."""

    drawing_captions: ClassVar[Mapping[str, str]]

    # What a kind of study supplies

    @abstractmethod
    def compared_fits(self, exposure: str) -> dict[str, Fit]:
        """Return the estimates that a reader is shown, by title, with the main one first."""

    @abstractmethod
    def headline(self) -> str:
        """Return the line that stays on the page when its section is folded."""

    @abstractmethod
    def tests(self) -> dict[str, str]:
        """Return the result of each test of the assumptions that could be made, by its title."""

    @abstractmethod
    def _tables(self) -> list[Block]:
        """Return the tables and figures of a study that has instruments."""

    # What follows from that

    def _answers(self) -> list[str]:
        return [answer(self.study, *item) for item in self.study.main_fits().items()]

    def verdicts(self) -> list[Standing]:
        found = [verdict.standing for verdict in self.study.facts.verdicts.values()]
        return [] if self.failure else found

    def reasons(self) -> list[str]:
        verdicts = self.study.facts.verdicts.values()
        return list(
            dict.fromkeys([*(it for own in verdicts for it in own.messages), *self.warnings()])
        )

    def limits(self) -> list[str]:
        has_estimate = any(fit.ok for fit in self.study.main_fits().values())
        return list(self._limits()) if has_estimate else []

    def beside(self) -> str:
        """Return a sentence of the numbers that a reader should see beside the main estimate."""
        return ""

    def _further_analyses(self) -> list[Block]:
        """Return what only some studies have, which follows the forest plot."""
        return []

    def summary(self) -> list[Block]:
        """Return its verdict and answer, with all that counts against them."""
        reasons = self.reasons()
        return [
            *(Answer(*it) for it in zip(self.answers(), self.verdicts(), strict=True)),
            Paragraph(self.beside()),
            Reasons(reasons) if reasons else Paragraph("No check raised a warning."),
        ]

    def overview(self) -> list[Block]:
        """Return what a notebook shows, which needs no file but the drawings."""
        tests = Table("", "Tests of the assumptions", ["Test", "Result"])
        for title, text in self.tests().items():
            tests.add(title, text)
        tables = [*self.manuscript_tables(["pooling", "mediation"]), tests]
        drawings = map(self._drawing, ["forest", "scatter"] if any(self.fits.values()) else [])
        return [*self.summary(), Paragraph(" ".join(self.limits())), *drawings, *with_rows(tables)]

    def _blocks(self) -> list[Block]:
        blocks = [*self.summary(), Paragraph(" ".join(self.limits()), "limits")]
        if any(self.fits.values()):
            blocks.append(self._drawing("forest"))
        blocks += self._further_analyses()
        has_instruments = self.study.table("instruments").height or any(self.fits.values())
        blocks += self._tables() if has_instruments else self._tables_without_instruments()
        return [*blocks, Methods(self.methods())]

    @cached_property
    def fits(self) -> dict[str, dict[str, Fit]]:
        return {name: self.compared_fits(name) for name in self.study.specification.exposures}

    def checklist_facts(self) -> dict[str, str]:
        if self.failure is not None:
            return {}
        study, tests, plots = self.study, self.tests(), f"in {self.figures}."
        first, last = study.table("funnel")["remaining"].gather([0, -1])
        kept = f"Of {words.counted(first, 'variant')}, {last:,} were kept: see the sheet Funnel."
        units = [study.per_phrase(name) for name in study.exposure_labels]
        undeclared = (
            "" if all(map(study.unit_of, study.exposure_labels)) else " A unit was not declared."
        )
        titles = dict.fromkeys(title for fits in self.fits.values() for title in fits)
        count = study.table("instruments").height
        listed = f"The sheet Instruments has the effects of {words.counted(count, 'variant')}."
        return {
            "sizes": self._sample_sizes(),
            "exclusions": " ".join(filter(None, (self._sample_sizes(), kept))),
            "units": f"{study.scale.name}s are {words.listed(units)}.{undeclared}",
            "checks": semicolons(list(tests)),
            "comparators": semicolons(list(titles)[1:]),
            "overlap": semicolons(self._similarity_of_samples()),
            "instruments": listed if count else "",
            "tests": semicolons([f"{title}: {text}" for title, text in tests.items()]),
            "agreement": " ".join(map(self._agreement, self.fits)).strip(),
            "plots": f"forest.pdf, scatter.pdf and single_variant.pdf, {plots}"
            if any(self.fits.values())
            else "",
            "further_plots": f"funnel.pdf and leave_one_out.pdf, {plots}" if count > 2 else "",
        }

    # Sentences

    def _about(self, exposure: str, mark: str) -> str:
        """Return the words that say which of several exposures a sentence is about."""
        labels = self.study.exposure_labels
        return f"For {labels[exposure]}{mark} " if len(labels) > 1 else ""

    def _limits(self) -> Iterator[str]:
        if Standing.SUPPORTED in self.verdicts():
            yield NO_PROOF_OF_CIS if self.study.is_cis else NO_PROOF
        if reasons := why_unmeasured(self.study.overlaps):
            yield f"The GWAS may share people. That was not measured, because {reasons}."

    def _sample_sizes(self) -> str:
        rows, titles = self.study.table("instruments"), self._effect_columns()
        known = [
            f"up to {max(sizes):,.0f} people in the {titles[name] or name} GWAS"
            for name in titles
            if (sizes := rows[f"n_{name}"].drop_nulls().to_list())
        ]
        return f"The instruments were measured in {words.listed(known)}." if known else ""

    def _agreement(self, exposure: str) -> str:
        fits, scale = self.fits[exposure], self.study.scale
        listed = semicolons([f"{title}: {scale.interval(fit)}" for title, fit in fits.items()])
        return self._about(exposure, ",") + listed if len(fits) > 1 else ""

    def _similarity_of_samples(self) -> list[str]:
        return [
            f"{self._pair(it)}: overlap not measured"
            if it.correlation is None
            else f"{self._pair(it)}: correlation of errors {overlap_value(it)} ({known_from(it)})"
            for it in self.study.overlaps
        ]

    # Tables and figures

    def _effect_columns(self) -> dict[str, str | None]:
        """Return each NAME of the columns beta_NAME, with its label if NAME is no role."""
        return {"exposure": None, "outcome": None}

    def _strength_columns(self, instruments: pl.DataFrame) -> dict[str, list[str]]:
        """Return the cells of any columns on each instrument's strength, by their titles."""
        return {}

    def _pair(self, overlap: Overlap) -> str:
        return " and ".join(overlap.roles)

    def _drawing(self, name: str) -> Drawing:
        return Drawing(f"{self.figures}/{name}.svg", name, self.drawing_captions[name])

    def _instruments(self, outliers: Collection[str] = (), whose: str = "") -> Table:
        rows, most = self.study.table("instruments"), self.context.most_listed
        counted = words.counted(rows.height, "instrument")
        title = f"The {counted}{whose}, with effects (SE) per effect allele"
        if rows.height > most:
            title += f": the first {most:,}"
        rows, traits = rows.head(most), self._effect_columns()
        strengths = self._strength_columns(rows)
        header = ["Variant", "Note", "Position", "Effect/other", "Frequency"]
        header += [label or name.capitalize() for name, label in traits.items()]
        table = Table(
            "instruments",
            f"{title} (instruments.tsv)",
            [*header, "Selection −log₁₀ p", *strengths],
            text_columns=2,
        )
        for at, row in enumerate(rows.iter_rows(named=True)):
            notes = ["outlier"] if row["snp"] in outliers else []
            if row["proxy"]:
                notes.append(f"by proxy {row['proxy']} (r² {row['proxy_r2']:.2f})")
            table.add(
                row["snp"] or "unnamed",
                ", ".join(notes),
                *words.variant_cells(row),
                words.number(row[f"eaf_{next(iter(traits))}"], 2),
                *(words.with_se(row[f"beta_{name}"], row[f"se_{name}"]) for name in traits),
                words.number(row["mlog10p_selection"], 1),
                *(cells[at] for cells in strengths.values()),
            )
        return table

    def _figures_for_print(self, *others: str) -> Folded:
        """The page links to the usual ones, since embedding them would double its size."""
        pictures = [
            Picture(f"{self.figures}/{it}.png", CAPTIONS[it], is_always_embedded=False)
            for it in others
        ]
        links = Links({f"{self.figures}/{name}.pdf": CAPTIONS[name] for name in FOR_PRINT})
        return Folded("Figures for print, in PDF and PNG", [links, *pictures])

    def _side_by_side(self, drawings: Sequence[str]) -> SideBySide:
        return SideBySide(list(map(self._drawing, drawings)))

    def _overlap_table(self, estimate: str) -> Table:
        table = Table(
            "",
            f"Sample overlap, and what the {estimate} estimate does about it (overlap.tsv)",
            ["GWAS", "What was done", "Known from", "Correlation of errors (SE)"],
            text_columns=3,
        )
        for it in self.study.overlaps:
            done = _ACTIONS.get(it.action) or f"Nothing: {it.obstacle}"
            table.add(self._pair(it), done, known_from(it), overlap_value(it))
        return table

    def _tables_without_instruments(self) -> list[Block]:
        return [*with_rows(self._selection_tables())]

    def _selection_tables(self) -> list[Table]:
        return [self._attrition("funnel", "selection"), self._lost_hits(), self._inputs()]

    def _attrition(self, name: str, of: str) -> Table:
        title = f"Attrition: the variants that each step of {of} removed ({name}.tsv)"
        table = Table("", title, ["Step", "Reason", "Removed", "Remaining"], text_columns=2)
        for step, reason, removed, remaining in self.study.table(name).iter_rows():
            if removed or step == "start":
                table.add(step, reason, f"{removed:,}", f"{remaining:,}")
        return table

    def _lost_hits(self) -> Table:
        lost, title = self.study.table("lost_hits"), "Top hits that were lost, costliest first"
        if lost.height > _MOST_LOST_HITS:
            title += f": {_MOST_LOST_HITS} of {lost.height:,}"
        table = Table(
            "",
            f"{title} (lost_hits.tsv)",
            ["Variant", "Reason", "Best remaining", "−log₁₀ p", "Signal lost"],
            "The best remaining variant is the strongest of its locus that was not lost. Signal "
            "lost is a share of the −log₁₀ p of all significant loci.",
            text_columns=3,
        )
        for row in lost.head(_MOST_LOST_HITS).iter_rows(named=True):
            table.add(
                row["snp"] or words.ABSENT,
                row["reason"],
                row["stand_in"] or "none",
                words.number(row["mlog10p_selection"], 1),
                f"{row['signal_lost']:.1%}",
            )
        return table

    def _inputs(self) -> Table:
        header = ["Role", "Dataset", "Format", "Notes", "Rows", "Kept", "In the panel"]
        table = Table("", "How each GWAS was read", header, text_columns=4)
        for read in self.study.facts.inputs:
            if read.rows is not None:
                counts = read.rows, read.kept, (read.by_id or 0) + (read.by_position or 0)
                names = read.role, read.dataset, read.format, read.notes or ""
                table.add(*names, *(f"{count:,}" for count in counts))
        return table

    def _with_measures(self, rows: pl.DataFrame) -> pl.DataFrame:
        pers = [self.study.per(row.get("exposure")) for row in rows.iter_rows(named=True)]
        return with_measures(rows, [self.study.scale_name] * rows.height, pers)

    def _stacked(self, *tables: str) -> dict[str, pl.DataFrame]:
        """Return these tables as rows of the sheets of their names."""
        return {
            name.replace("_", " ").capitalize(): rows.select(
                pl.lit(self.name).alias("study"), pl.exclude("study")
            )
            for name in tables
            if (rows := self.study.table(name)).height
        }


def messages_by_study(warnings: pl.DataFrame) -> dict[str, list[str]]:
    messages: dict[str, list[str]] = {}
    for name, message in warnings.select("study", "message").rows():
        messages.setdefault(name, []).append(message)
    return messages


def why_unmeasured(overlaps: Sequence[Overlap]) -> str:
    unknown = (str(it.obstacle) for it in overlaps if it.correlation is None)
    return " and ".join(dict.fromkeys(unknown))


def known_from(overlap: Overlap) -> str:
    if overlap.correlation is None:
        return "not measured"
    if overlap.was_measured:
        return "LD score regression"
    return "the user" if overlap.is_stated else "they are one GWAS"


def semicolons(items: Sequence[str]) -> str:
    return f"{'; '.join(items)}." if items else ""


def listing_row(
    label: str, fit: Fit, verdict: str, scale: words.Scale, per: Per
) -> tuple[str, ...]:
    label = words.shortened(words.printable(label), _LONGEST_LABEL)
    if not fit.ok:
        return label, verdict, words.printable(fit.status)
    numbers = scale.interval(fit), words.p_value(fit.p), f"{fit.n_snps:,}"
    measure = scale.name if per.factor == 1 else f"{scale.name} per {words.printable(per.amount)}"
    return label, verdict, measure, *numbers


def with_measures(
    rows: pl.DataFrame, scales: Sequence[str | None], pers: Sequence[Per]
) -> pl.DataFrame:
    """Add each estimate as a reader would quote it, such as an odds ratio."""
    added: list[tuple[Any, ...]] = []
    for row, name, per in zip(rows.iter_rows(named=True), scales, pers, strict=True):
        fit, scale = Fit.of(row).times(per.factor), words.scale_named(name)
        measure = f"{scale.name} ({scale.unit})" if scale.unit else scale.name
        quoted = map(scale.transform, (fit.beta, fit.ci_low, fit.ci_high))
        added.append((measure, per.amount, *quoted) if fit.ok else (None,) * 5)
    columns = schema(("measure per", TEXT), ("estimate estimate_low estimate_high", NUMBER))
    return rows.hstack(pl.DataFrame(added, columns, orient="row"))
