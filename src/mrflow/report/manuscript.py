"""One study's sections of the tables that MR papers print."""

from collections.abc import Mapping

import polars as pl

from mrflow.report import words
from mrflow.report.blocks import NOT_SIGNIFICANT_NOTE, Table, interval_cell
from mrflow.report.study import Study
from mrflow.results.result import Fit
from mrflow.schemas import F_STATISTIC
from mrflow.terms import IVW, WEAK_F

_MOST_INSTRUMENTS = 1000


def estimates_table(study: Study, fits: Mapping[str, Fit]) -> Table:
    """`fits` are by title, with the main estimate first."""
    header = ["Exposure", "Outcome", "Method", "Estimate (95% CI)", "p", "SNPs", "Measure", "Per"]
    table = Table(
        "estimates",
        "Estimates by exposure, outcome and method",
        [*header, "Cochran's Q (df)", "Q p", "Egger intercept (SE)", "Intercept p"],
        "A study's main estimate comes first. RAPS and debiased IVW also use any weak instruments. "
        "The other methods use the genome-wide significant ones, unless the study set another "
        f"threshold. {NOT_SIGNIFICANT_NOTE}",
        text_columns=3,
    )
    table.section(study.label)
    for title, fit in fits.items():
        table.add(
            *(study.label_of("exposure", ""), study.label_of("outcome", ""), title),
            *(interval_cell(fit, study.scale), words.exact_p(fit.p), f"{fit.n_snps:,}"),
            *(study.scale.name, study.per().amount),
            *_tests_beside(study, fit),
        )
    return table


def _tests_beside(study: Study, fit: Fit) -> list[str]:
    """Cochran's Q goes in the row of IVW, and the intercept in that of MR-Egger."""
    is_of_all = fit.n_snps == study.fit("all", fit.method).n_snps

    def value(quantity: str) -> float:
        return study.statistic(fit.method, quantity, "all" if is_of_all else "significant")

    if fit.method == IVW and value("q_p") >= 0:
        return [f"{value('q'):.1f} ({value('q_df'):.0f})", words.exact_p(value("q_p")), "", ""]
    if fit.method == "egger" and value("intercept_p") >= 0:
        intercept = words.with_se(value("intercept"), value("intercept_se"))
        return ["", "", intercept, words.exact_p(value("intercept_p"))]
    return [""] * 4


def direct_effects_table(study: Study, fits: Mapping[str, Mapping[str, Fit]]) -> Table:
    """`fits` are by exposure and then by title."""
    header = ["Exposure", "Method", "Estimate (95% CI)", "p", "SNPs", "Conditional F"]
    table = Table(
        "multivariable",
        "The direct effect of each exposure, with the others held fixed",
        [*header, "Outcome", "Measure", "Per"],
        f"The main estimate comes first. A conditional F under {WEAK_F} biases IVW and MR-Egger. "
        + NOT_SIGNIFICANT_NOTE,
        text_columns=2,
    )
    table.section(study.label)
    for name, label in study.exposure_labels.items():
        for title, fit in fits[name].items():
            where = {"exposure": name, "method": fit.method, "n_snps": fit.n_snps}
            strength = study.table("multivariable").filter(**where)["conditional_f"][0]
            table.add(
                *(label, title, interval_cell(fit, study.scale), words.exact_p(fit.p)),
                *(f"{fit.n_snps:,}", words.number(strength, 1), study.label_of("outcome", "")),
                *(study.scale.name, study.per(name).amount),
            )
    return table


def with_strength(instruments: pl.DataFrame) -> pl.DataFrame:
    """Add each instrument's `f` and its `r2` with the exposure, as the Steiger test takes it."""
    f, n = F_STATISTIC, pl.coalesce("n_effective_exposure", "n_exposure")
    return instruments.with_columns(f=f, r2=pl.when(n > 2).then(f / (f + n - 2)))


def strength_columns(instruments: pl.DataFrame) -> dict[str, list[str]]:
    """Return the cells of those two, by their titles."""
    rows = with_strength(instruments)
    return {
        "F": [words.number(f, 1) for f in rows["f"]],
        "r² (%)": [words.number(r2, 3) for r2 in 100 * rows["r2"]],
    }


def instruments_table(study: Study) -> Table:
    rows = study.conventional_instruments()
    listed = rows.head(_MOST_INSTRUMENTS)
    strengths = strength_columns(listed)
    header = ["Variant", "Position", "Effect/other", "Frequency", "Exposure (SE)", "Outcome (SE)"]
    table = Table(
        "instruments",
        "The instruments of the conventional methods, with effects per effect allele",
        [*header, *strengths],
        "r² is F/(F + N - 2), with the effective N of a binary trait. The last row has the mean F "
        f"and the total r². At most {_MOST_INSTRUMENTS:,} are listed: the workbook has them all.",
    )
    if rows.is_empty():
        return table
    table.section(study.label)
    for at, row in enumerate(listed.iter_rows(named=True)):
        table.add(
            *(row["snp"] or "unnamed", *words.variant_cells(row)),
            words.number(row["eaf_exposure"], 2),
            *(words.with_se(row[f"beta_{it}"], row[f"se_{it}"]) for it in ("exposure", "outcome")),
            *(cells[at] for cells in strengths.values()),
        )
    mean_f, r2 = with_strength(rows).select(pl.mean("f"), 100 * pl.mean("r2") * pl.len()).row(0)
    table.add(f"All {rows.height:,}", *[""] * 5, words.number(mean_f, 1), words.number(r2, 3))
    return table
