"""The names of the result files, which planning, the rules and the writers share."""

from mrflow.specification import Specification, StudyKind

_SELECTION = ("instruments", "funnel", "inputs", "fates", "lost_hits")

# Each row of the design gets these tables in its own folder. `mrflow.schemas` has their columns.
TABLES = {
    StudyKind.UNIVARIABLE: (
        *(*_SELECTION, "correlations", "frequencies"),
        *("estimates", "priors", "outliers", "overlap", "verdicts"),
        *("corrected_funnel", "corrected_instruments", "corrected_leave_one_out"),
        *("heterogeneity", "residuals", "leave_one_out", "sensitivity", "signal"),
        *("ivw_leave_one_out", "coloc", "coloc_variants", "pooling", "mediation"),
    ),
    StudyKind.MULTIVARIABLE: (
        *(*_SELECTION, "overlap", "multivariable", "estimates"),
        *("sensitivity", "residuals", "rivals", "warnings", "verdicts"),
        *("corrected_instruments", "leave_one_out"),
    ),
    StudyKind.SCREEN: (
        *("members", "estimates", "warnings", "verdicts", "instruments", "funnel", "overlap"),
        *("coloc", "coloc_variants"),
    ),
}
# This file lies beside the tables, and holds the rest of a result.
FACTS = "result.json"

# A row's tables are in `results/<route>/<folder>/<row>/`, and its figures likewise in `figures/`.
FOLDERS = {
    StudyKind.UNIVARIABLE: "studies",
    StudyKind.MULTIVARIABLE: "studies",
    StudyKind.SCREEN: "screens",
}

DRAWINGS = ("forest.svg", "scatter.svg", "residuals.svg")
# A paper's usual figures each have files of their own.
FOR_PRINT = ("forest", "scatter", "funnel", "single_variant", "leave_one_out")
STUDY_FIGURES = (*DRAWINGS, *(f"{name}.{form}" for name in FOR_PRINT for form in ("png", "pdf")))
FIGURES = {
    StudyKind.UNIVARIABLE: (
        *("diagnostics.png", "diagnostics.pdf", "sensitivity.png", "sensitivity.pdf"),
        *STUDY_FIGURES,
    ),
    StudyKind.MULTIVARIABLE: STUDY_FIGURES,
    StudyKind.SCREEN: ("volcano.png", "volcano.pdf"),
}
# A row gets these figures only if its result calls for them. A screen's hits go by their rank.
MOST_DRAWN_HITS = 10
OPTIONAL_FIGURES = {
    StudyKind.UNIVARIABLE: ("colocalisation.png", "colocalisation.pdf"),
    StudyKind.MULTIVARIABLE: (),
    StudyKind.SCREEN: tuple(
        f"hit_{rank}.{form}" for rank in range(1, MOST_DRAWN_HITS + 1) for form in ("png", "pdf")
    ),
}

# Each of these files of a route stacks one table of every row that has that table.
STACKED = {
    "estimates": "estimates",
    "verdicts": "verdicts",
    "coloc": "coloc",
    "pooling": "pooling",
    "mediation": "mediation",
    "multivariable": "multivariable",
    "screen": "members",
}

# Every project gets these formatted tables, in `results/<route>/tables/`.
GENERAL_TABLES = ("datasets", "design", "results", "detailed", "sensitivity")
# It gets these too, if it has studies that can fill them.
_TABLES_FOR_PRINT = {
    StudyKind.UNIVARIABLE: ("estimates", "instruments", "pooling", "mediation"),
    StudyKind.MULTIVARIABLE: ("multivariable",),
    StudyKind.SCREEN: (),
}
OPTIONAL_TABLES = tuple(name for names in _TABLES_FOR_PRINT.values() for name in names)


def has_table(specification: Specification, table: str) -> bool:
    """True if a row adds to the route's file of that table. Some need a column of the design."""
    asked = {"pooling": specification.pooled_outcomes, "mediation": specification.mediator}
    return table in TABLES[specification.kind] and bool(asked.get(table, True))


def optional_tables(specification: Specification) -> list[str]:
    """Return the formatted tables that a row can fill."""
    names = _TABLES_FOR_PRINT[specification.kind]
    return [name for name in names if has_table(specification, name)]


def result_files(kind: StudyKind) -> list[str]:
    return [*(f"{table}.tsv" for table in TABLES[kind]), FACTS]
