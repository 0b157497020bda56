"""The formatted tables that set studies side by side, which every project gets."""

import json
from collections.abc import Container, Iterable, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import polars as pl

from mrflow.files.atomic import write_text
from mrflow.files.tsv import write_tsv
from mrflow.report import words
from mrflow.report.blocks import NOT_SIGNIFICANT_NOTE, Cell, Table, interval_cell
from mrflow.report.latex import latex_document
from mrflow.report.study import RouteResults, Study
from mrflow.report.verdicts import MEANINGS, corrections, genetic_correlation
from mrflow.results.overlap import Action
from mrflow.results.provenance import Provenance
from mrflow.results.result import Fit
from mrflow.specification import Origin
from mrflow.terms import FAILED, ROLES, SETS, raps_name

COMPARED = {"ivw": "IVW", "weighted_median": "Weighted median"}
TREND_P = "Trend p"
_TREND_NOTE = (
    "The trend p, which Zhao et al. call the heterogeneity p, tests whether residuals vary with "
    "instrument strength. It is not Cochran's Q."
)
_NOT_OPTIONS = {"study", "label", "notes", "exclude", "published", *ROLES}
STEIGER_TITLE = "Steiger r², exposure vs outcome"


def general_tables(results: RouteResults) -> list[Table]:
    studies = list(results.univariable.values())
    return [
        dataset_table(results),
        design_table(results),
        summary_table(studies),
        detailed_table("detailed", "Every method on every study", studies),
        sensitivity_table(studies),
    ]


def write_tables(tables: Iterable[Table], folder: Path, *, is_simulated: bool) -> None:
    """Write each as TSV and as LaTeX."""
    for table in tables:
        frame = _with_released_titles(table.frame())
        if is_simulated:
            frame = frame.with_columns(data=pl.lit("simulated"))
        write_tsv(frame, folder / f"{table.name}.tsv")
        write_text(folder / f"{table.name}.tex", latex_document(table, is_simulated=is_simulated))


def _with_released_titles(frame: pl.DataFrame) -> pl.DataFrame:
    """Programs read the TSV files, so there the trend p keeps its released title."""
    released = "Heterogeneity p"
    frame = frame.rename({TREND_P: released}, strict=False)
    return frame.with_columns(pl.col(pl.String).str.replace(f"^{TREND_P} \\(", f"{released} ("))


def distinct_sets(studies: Iterable[Study]) -> Sequence[str]:
    """Return only `all`, if no study has both significant instruments and others."""
    is_divided = any(all(study.fit(name).n_snps for name in SETS) for study in studies)
    return SETS if is_divided else SETS[:1]


def _sets_within(name: str, shown: Sequence[str]) -> Sequence[str]:
    """Where `all` stands alone, it takes in what is computed only for the significant ones."""
    return ("all", "significant") if len(shown) == 1 else (name,)


# What was run


def dataset_table(results: RouteResults) -> Table:
    header = ["Phenotype", "Dataset", "Source", "Population", "Sample size", "Cases"]
    note = "A sample size that was not declared is the largest of any variant in the file."
    table = Table("datasets", "The GWAS datasets", header, note, text_columns=4)
    reads = {read.dataset: read for study in results.rows.values() for read in study.facts.inputs}
    for name, entry in results.provenance.datasets.items():
        read = reads.get(name)
        stated = (
            entry.get("n_controls")
            and entry.get("n_cases")
            and entry["n_controls"] + entry["n_cases"]
        )
        sizes = (
            entry.get("n") or stated or (read and read.n),
            entry.get("n_cases") or (read and read.n_cases),
        )
        table.add(
            entry.get("trait", ""),
            entry.get("label", name),
            entry.get("citation", entry.get("accession", "")),
            entry.get("ancestry", ""),
            *(f"{size:,.0f}" if size else "" for size in sizes),
        )
    return table


def design_table(results: RouteResults) -> Table:
    header = ["Study", "Selection", "Exposure", "Outcome", "Unassociated with", "Options"]
    table = Table("design", "The MR analyses", header, text_columns=6)
    for name, study in results.rows.items():
        is_ready = study.specification.origin is Origin.TABLE
        otherwise = "(ready instruments)" if is_ready else "(the exposure)"
        roles = (study.label_of(role, otherwise) for role in ROLES)
        cells = results.provenance.design[name].row
        options = [
            f"{column}: {cell}" for column, cell in cells.items() if column not in _NOT_OPTIONS
        ]
        if pooled := study.specification.pooled_outcomes:
            options.append(f"pooled: {', '.join(pooled)}")
        table.add(study.label, *roles, study.label_of("exclude", ""), "; ".join(options))
    return table


def provenance_tables(provenance: Provenance) -> list[Table]:
    versions = Table("versions", "Software", ["Package", "Version"], text_columns=2)
    settings = Table("settings", "Settings", ["Setting", "Value"], text_columns=2)
    rows = Table("rows", "Rows as run", ["Study", "Date", "Row"], text_columns=3)
    datasets = Table("entries", "Datasets as read", ["Dataset", "Entry"], text_columns=2)
    inputs = Table("checksums", "Input files", ["Source", "SHA-256", "Bytes"], text_columns=2)
    as_text = partial(json.dumps, ensure_ascii=False)
    for name, version in provenance.versions.items():
        versions.add(name, version)
    for name, value in provenance.settings.items():
        settings.add(name, as_text(value))
    for name, run in provenance.design.items():
        rows.add(name, run.date, as_text(run.row))
    for name, entry in provenance.datasets.items():
        datasets.add(name, as_text(entry))
    for file in provenance.inputs:
        inputs.add(file.source, file.sha256, f"{file.bytes:,}")
    return [versions, settings, rows, datasets, inputs]


# The main estimates


def verdict_table(studies: Sequence[Study]) -> Table:
    """Set each main estimate beside its verdict, and beside what conventional methods give."""
    header = ["Study", "Verdict", "Main estimate", "Measure", "Per", "Corrected for", "Instruments"]
    table = Table(
        "results",
        "Each study's main estimate, with 95% intervals",
        [*header, *COMPARED.values(), "Genetic correlation (SE)"],
        f"{_meanings(studies)} {NOT_SIGNIFICANT_NOTE}",
        text_columns=2,
    )
    for study in studies:
        if study.failure is not None:
            absent = [words.ABSENT] * (len(table.header) - 4)
            table.add(study.label, _verdict_cell(study), FAILED, study.measure, *absent)
            table.has_failures = True
            continue
        table.add(
            *(study.label, _verdict_cell(study), interval_cell(study.main(), study.scale)),
            *(study.measure, study.per().amount),
            "nothing: it is IVW" if study.main_is_ivw else corrections(study),
            f"{study.main().n_snps:,}",
            *(interval_cell(conventional_fit(study, it), study.scale) for it in COMPARED),
            genetic_correlation(study),
        )
    return table


def conventional_fit(study: Study, method: str) -> Fit:
    """Return a method's estimate on the conventional instruments, or else on those that it has."""
    fits = [study.fit(name, method) for name in (study.conventional_set, "all", "significant")]
    return next((fit for fit in fits if fit.n_snps), fits[0])


def _verdict_cell(study: Study) -> Cell:
    return Cell(study.verdict.standing.value, is_verdict=True)


def _meanings(studies: Sequence[Study]) -> str:
    shown = {study.verdict.standing for study in studies}
    return " ".join(f"{it.capitalize()}: {text}" for it, text in MEANINGS.items() if it in shown)


def summary_table(
    studies: Sequence[Study], sets: Sequence[str] = SETS, *, shows_corrected: bool = True
) -> Table:
    title = (
        "The robust adjusted profile score (RAPS) with shrinkage weights, overdispersion and "
        "Huber's score (the Wald ratio for one SNP), with 95% intervals"
    )
    note = f"{NOT_SIGNIFICANT_NOTE} {_TREND_NOTE}"
    header = ["Study", "Measure"]
    if shows_corrected:
        role = "is the one to quote"
        if any(study.main_is_ivw for study in studies):
            role = "is the one to quote unless the main method is IVW"
        elif any(study.is_reproduction for study in studies):
            role = "goes beyond Zhao et al., whose own studies keep their method"
        note = (
            "The corrected estimate allows for few instruments and for what 'Corrected for' names, "
            f"and {role}. The columns from 'SNPs' on are the method of Zhao et al., "
            f"which has no such correction. {note}"
        )
        header += ["Overlap", "Corrected", "Its SNPs"]
    header += ["SNPs", *(words.SET_NAMES[name] for name in sets), TREND_P]
    header += ["Corrected for", "Verdict", "Per"] if shows_corrected else ["Verdict", "Per"]
    has_ivw = any(study.main_is_ivw for study in studies)
    header += ["Main method", "Main estimate"] * has_ivw
    judged = "the estimate to quote" if shows_corrected else "the estimate from all SNPs"
    note += f" The verdict refers to {judged}. {_meanings(studies)}"
    table = Table("results", title, header, note, text_columns=3 if shows_corrected else 2)
    for study in studies:
        corrected, others = _summary_cells(study, sets)
        done = words.ABSENT if study.failure else corrections(study)
        shown = [*corrected, *others, Cell(done)] if shows_corrected else others
        main = [Cell(study.main().method), interval_cell(study.main(), study.scale)] * has_ivw
        per = words.ABSENT if study.failure else study.per().amount
        table.add(study.label, study.measure, *shown, _verdict_cell(study), per, *main)
        table.has_failures |= study.failure is not None
    return table


def _overlap_status(study: Study) -> str:
    """A GWAS that selects its own instruments has winner's curse, which is no overlap."""
    overlaps = [it for it in study.overlaps if it.correlation != 1]
    undone = [overlap for overlap in overlaps if overlap.action is Action.NOTHING]
    if any(overlap.action in (Action.SPLIT, Action.CORRELATED) for overlap in overlaps):
        return "partly corrected" if undone else "corrected"
    if any(overlap.correlation is None for overlap in undone):
        return "not measured"
    return "not corrected" if undone else "none found"


def _summary_cells(study: Study, sets: Sequence[str]) -> tuple[list[Cell], list[Cell]]:
    """Return those of the corrected estimate, and those of RAPS without the correction."""
    if study.failure is not None:
        absent = Cell(words.ABSENT)
        return [absent, Cell(FAILED), absent], [absent, Cell(FAILED, len(sets)), absent]
    scale, fit = study.scale, study.corrected()
    return [Cell(_overlap_status(study)), interval_cell(fit, scale), Cell(str(fit.n_snps))], [
        Cell(str(study.fit("all").n_snps)),
        *(interval_cell(study.uncorrected(name), scale) for name in sets),
        Cell(words.p_value(study.trend_p("mle"))),
    ]


# Every method


def detailed_table(
    name: str,
    title: str,
    studies: Iterable[Study],
    *,
    methods: Container[str] | None = None,
    sets: Sequence[str] = SETS,
    note: str = "",
) -> Table:
    """Lay out the studies as Zhao et al.'s appendix does. By default, every comparator is shown."""
    note += (
        " Entries are slopes (standard errors) on the outcome's own scale, such as log odds. "
        "Significant means p ≤ 5e-8 in the selection GWAS. The last rows are RAPS, by "
        "overdispersion and score; Zhao et al. use shrinkage, τ² ≠ 0 and Huber, on all "
        "SNPs. p₁, σ₁ and σ₂ are the prior of the shrinkage, with p₁ NA where it has one component."
    )
    groups = [Cell(""), *(Cell(words.SET_NAMES[it], 2) for it in sets)]
    header = ["", *list(words.WEIGHT_NAMES.values()) * len(sets)]
    table = Table(name, title, header, note.strip(), groups)

    def add_wide(heading: str, texts: Iterable[str]) -> None:
        table.add(heading, *(Cell(text, 2) for text in texts))

    for study in studies:
        table.section(study.label)
        if study.failure is not None:
            table.add_failed()
            continue
        if study.per().factor != 1:
            table.add("Per", Cell(study.per().amount, len(header) - 1))
        add_wide("SNPs", (str(study.fit(it).n_snps) for it in sets))
        for heading, parameter in (("p₁", "p1"), ("σ₁", "sigma1"), ("σ₂", "sigma2")):
            add_wide(heading, (words.number(study.prior(parameter, it), 2) for it in sets))
        for method in study.facts.comparators:
            if methods is None or method.name in methods:
                add_wide(method.title, (_with_se(study, it, sets, method.name) for it in sets))
        table.add("RAPS weights", *header[1:])
        fitted = set(study.table("estimates")["method"])
        for overdispersion, loss in product((False, True), words.LOSS_NAMES):
            variants = [raps_name(weights, overdispersion, loss) for weights in words.WEIGHT_NAMES]
            if fitted.issuperset(variants):
                cells = (_with_se(study, it, sets, variant) for it in sets for variant in variants)
                table.add(
                    f"τ² {'≠' if overdispersion else '='} 0, {words.LOSS_NAMES[loss]}", *cells
                )
    return table


def _with_se(study: Study, instruments: str, shown: Sequence[str], method: str) -> str:
    fits = (study.fit(name, method) for name in _sets_within(instruments, shown))
    if (fit := next((fit for fit in fits if fit.ok), None)) is None:
        return words.ABSENT
    return words.with_se(fit.beta, fit.se) if fit.se > 0 else words.SLOPE.interval(fit)


# The tests of the assumptions


def sensitivity_table(studies: Iterable[Study], sets: Sequence[str] = SETS) -> Table:
    table = Table(
        "sensitivity",
        "Instrument strength and tests of the assumptions",
        ["", *(words.SET_NAMES[name] for name in sets)],
        "The Steiger test asks whether significant instruments explain more of the exposure than "
        "of the outcome, and needs both sample sizes. MR-PRESSO also uses only the significant "
        f"instruments. {_TREND_NOTE}",
    )
    for study in studies:
        table.section(study.label)
        if study.failure is not None:
            table.add_failed()
            continue
        columns = [tests_of(study, _sets_within(name, sets)) for name in sets]
        for title in columns[0]:
            table.add(title, *(column[title] for column in columns))
        for title, p in trend_tests(study).items():
            table.add(title, p, *("" for _ in sets[1:]))
    return table


def trend_tests(study: Study) -> dict[str, str]:
    return {
        f"{TREND_P} ({title} weights)": words.p_value(study.trend_p(weights))
        for weights, title in words.WEIGHT_NAMES.items()
    }


def tests_of(study: Study, sets: Sequence[str]) -> dict[str, str]:
    """Return each test's result by its title, from the first of these sets that has it."""
    found = {
        (method, quantity): value
        for name in reversed(sets)
        for _, instruments, method, quantity, value in study.table("sensitivity").iter_rows()
        if instruments == name and value is not None
    }

    def tested(method: str, quantity: str, text: str) -> str:
        if (method, quantity) not in found:
            return words.ABSENT
        values = {name: value for (source, name), value in found.items() if source == method}
        return f"{text.format(**values)}, {words.p_phrase(values[quantity])}"

    steiger = "REVERSED: {r2_exposure:.2g} < {r2_outcome:.2g}"
    if found.get(("steiger", "r2_exposure"), 0) > found.get(("steiger", "r2_outcome"), 0):
        steiger = "{r2_exposure:.2g} > {r2_outcome:.2g}"
    intercept = "{intercept:.2g} ({intercept_se:.2g})"
    return {
        "Mean F": words.number(found.get(("strength", "mean_f")), 1),
        "I²GX": words.number(found.get(("strength", "i2_gx")), 2),
        "Cochran's Q": tested("ivw", "q_p", "{q:.1f} on {q_df:.0f} df"),
        "Egger intercept (SE)": tested("egger", "intercept_p", intercept),
        STEIGER_TITLE: tested("steiger", "p", steiger),
        "MR-PRESSO global test": tested("presso", "global_p", "RSS {rss:.1f}"),
        "MR-PRESSO outliers": words.number(found.get(("presso", "outliers")), 0),
        "MR-PRESSO distortion": tested("presso", "distortion_p", "{distortion_percent:.1f}%"),
    }
