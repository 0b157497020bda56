"""The paper's own tables, in its layouts."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from mrflow.files.tsv import read_tsv
from mrflow.paper.catalogue import GROUPS, SIMULATED_STUDY, TITLES
from mrflow.paper.printed import read_earlier_studies
from mrflow.paper.schemas import CETP, SIMULATION
from mrflow.report import words
from mrflow.report.blocks import NOT_SIGNIFICANT_NOTE, Cell, Table, interval_cell
from mrflow.report.study import RouteResults, Study
from mrflow.report.tables import TREND_P, detailed_table
from mrflow.results.result import Fit
from mrflow.terms import FAILED, RAPS, raps_name

_SET_ORDER = ("significant", "nonsignificant", "all")


def paper_tables(
    results: RouteResults, quoted: Path, simulation: Path | None, cetp: Path | None
) -> list[Table]:
    earlier = read_earlier_studies(quoted)

    def studies(*names: str) -> list[Study]:
        return [results.univariable[name] for name in names if name in results.univariable]

    comparators = ("egger", "weighted_median")
    return [
        simulation_table(
            read_tsv(simulation, SIMULATION) if simulation else None,
            results.univariable.get(SIMULATED_STUDY),
        ),
        detailed_table(
            "cad_cad",
            "CAD-CAD validation",
            studies("cad_cad"),
            methods=(*comparators, "egger_simex"),
            note="Exposure and outcome are one disease, so the true effect is about 1.",
        ),
        _bmi(results, earlier.filter(table="bmi")),
        _lipids(results, earlier.filter(table="lipids")),
        _cetp(results, read_tsv(cetp, CETP) if cetp else None),
        *(
            detailed_table(f"detailed_{group}", TITLES[group], studies(*names), methods=comparators)
            for group, names in GROUPS.items()
        ),
    ]


def _bmi(results: RouteResults, earlier: pl.DataFrame) -> Table:
    note = (
        f"Odds ratios (95% CI) are per SD. {NOT_SIGNIFICANT_NOTE} Quoted rows "
        "are copied from Zhao et al., and not recomputed. * Converted by them from kg/m², with an "
        "SD of 4.6."
    )
    table = Table("bmi", "BMI: earlier and new results", ["", "Outcome: CAD", "Outcome: IS"], note)
    _add_quoted(table, earlier, GROUPS["bmi"])
    for method, title in (
        (RAPS, "RAPS"),
        ("egger", "MR-Egger"),
        ("weighted_median", "Weighted median"),
    ):
        _add_computed(table, f"New analysis: {title}", results, GROUPS["bmi"], method)
    return table


def _lipids(results: RouteResults, earlier: pl.DataFrame) -> Table:
    note = (
        "Effects (95% CI) are per SD, by RAPS: odds ratios for "
        f"CAD, risk differences for MI, and hazard ratios in Angelantonio et al. "
        f"{NOT_SIGNIFICANT_NOTE} "
        "Quoted rows are copied from Zhao et al., and not recomputed. * Converted by them with "
        "SDs of 1 mmol/L (LDL-C), 0.4 mmol/L (HDL-C) and 0.5 (log TG)."
    )
    header = ["", "Exposure: LDL-C", "Exposure: HDL-C", "Exposure: TG"]
    table = Table("lipids", "Lipids: earlier and new results", header, note)
    _add_quoted(table, earlier, GROUPS["lipids_cad"])
    for group, names in GROUPS.items():
        if group != "bmi":
            _add_computed(table, f"New analysis: {TITLES[group]}", results, names, RAPS)
    return table


def _add_quoted(table: Table, earlier: pl.DataFrame, names: Sequence[str]) -> None:
    for section in earlier.partition_by("section", maintain_order=True):
        table.section(f"{section['section'][0]} (quoted)")
        for rows in section.partition_by("source", maintain_order=True):
            cells = {
                study: Cell(f"{value} ({low}, {high})", is_muted=float(low) < 1 < float(high))
                for study, value, low, high in rows.select(
                    "study", "estimate", "low", "high"
                ).rows()
            }
            table.add(rows["source"][0], *(cells.get(name, Cell("Not reported")) for name in names))


def _add_computed(
    table: Table, title: str, results: RouteResults, names: Sequence[str], method: str
) -> None:
    studies = [results.univariable.get(name) for name in names]
    table.section(title)
    if any(study and study.failure is not None for study in studies):
        table.has_failures = True
    for name in _SET_ORDER:
        counts = " / ".join(_count(study, name) for study in studies)
        cells = (_interval(study, name, method) for study in studies)
        table.add(f"{words.SET_NAMES[name]} ({counts})", *cells)
    for weights, label in words.WEIGHT_NAMES.items() if method == RAPS else ():
        p_values = (
            words.p_value(study.trend_p(weights)) if study else words.ABSENT for study in studies
        )
        table.add(f"{TREND_P} ({label} weights)", *p_values)


def _count(study: Study | None, instruments: str) -> str:
    if study is None:
        return "0"
    return str(study.fit(instruments).n_snps) if study.failure is None else words.ABSENT


def _interval(study: Study | None, instruments: str, method: str) -> Cell:
    if study is None:
        return Cell(words.ABSENT)
    if study.failure is not None:
        return Cell(FAILED)
    return interval_cell(study.raw.fit(instruments, method), study.scale)


def _cetp(results: RouteResults, fits: pl.DataFrame | None) -> Table:
    note = (
        "The instruments of Zhao et al. leave out this strongest HDL variant, because its "
        "selection p-value is stored as 0."
    )
    if fits is None:
        note += " The comparison was not made, because it needs their HDL studies on real data."
    table = Table(
        "hdl_cetp",
        "HDL-C by RAPS, without and with the CETP variant",
        ["Study", "Instruments", "Measure", "Variant", "Without CETP", "With CETP"],
        note,
        text_columns=4,
    )
    for rows in (
        fits.partition_by("study", "instruments", maintain_order=True) if fits is not None else ()
    ):
        name, instruments, variant = rows.select("study", "instruments", "variant").row(0)
        study = results.univariable[name]
        heading = study.label, words.SET_NAMES[instruments], study.measure
        if study.failure is not None:
            table.add(*heading, words.ABSENT, Cell(FAILED, 2))
            table.has_failures = True
            continue
        scale = study.scale
        cells = (
            words.ABSENT if row["beta"] is None else interval_cell(Fit(**row, status="ok"), scale)
            for row in rows.select("n_snps", "beta", "se", "ci_low", "ci_high").rows(named=True)
        )
        table.add(*heading, variant or "none found", *cells)
    return table


_SIMULATED_METHODS = {
    "egger": "MR-Egger",
    "egger_simex": "Egger (SIMEX)",
    "weighted_median": "Wtd. median",
    raps_name("mle"): "RAPS (MLE)",
    RAPS: "RAPS (shrinkage)",
    "egger_unoriented": "Egger (unoriented)",
}


def simulation_table(summary: pl.DataFrame | None, source: Study | None) -> Table:
    """`source` is the study whose standard errors the simulation takes."""
    note = (
        "The true effect is 0.2, or 0 in NUL. NOO: no outlier. ALL, STR, WKS: all, strong and weak "
        "SNPs, with one outlier. EXP: Laplace effect sizes. Power is the share of 95% intervals "
        "that exclude 0."
    )
    if summary is None:
        note += " Its studies are not in this design."
    elif summary.is_empty():
        note += f" It was not run, because it needs the instruments of {SIMULATED_STUDY}."
    table = Table(
        "simulation",
        "Simulation, with Monte Carlo standard errors in brackets",
        ["Metric", *_SIMULATED_METHODS.values()],
        note,
    )
    if source is not None and source.failure is not None:
        table.add_failed()
    for rows in summary.partition_by("setting", maintain_order=True) if summary is not None else ():
        by_method = {row["method"]: row for row in rows.iter_rows(named=True)}
        first = rows.row(0, named=True)
        table.section(
            f"{first['setting']} ({first['n_snps']} SNPs, "
            f"{first['replicates'] + first['failed']:,} replicates)"
        )
        for title, metric, form in (
            ("Mean", "mean", ".3f"),
            ("RMSE", "rmse", ".3f"),
            ("Coverage", "coverage", ".1%"),
            ("Power", "power", ".1%"),
        ):
            pairs = (
                (by_method[method][metric], by_method[method][f"{metric}_mcse"])
                for method in _SIMULATED_METHODS
            )
            table.add(
                title,
                *(
                    words.ABSENT if error is None else f"{value:{form}} ({error:{form}})"
                    for value, error in pairs
                ),
            )
    return table
