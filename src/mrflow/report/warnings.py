"""warnings.tsv: the findings of every row, and any label that cannot be drawn."""

import polars as pl

from mrflow.report.accounts.kinds import account_of
from mrflow.report.fonts import fonts_for
from mrflow.report.study import RouteResults
from mrflow.schemas import WARNINGS


def warnings_table(results: RouteResults) -> pl.DataFrame:
    of_fonts = []
    for name, study in results.rows.items():
        if missing := fonts_for("".join(account_of(study).drawn_texts())).missing:
            message = (
                f"No installed font has the characters {missing[:20]}, so figures may show boxes "
                "for them. Install one that does, such as Noto Sans CJK, then delete "
                f"{results.folder / 'figures'} and warnings.tsv, and run again. No number is "
                "affected."
            )
            of_fonts.append((name, "font", message))
    found = (study.warnings() for study in results.by_kind)
    return pl.concat([*found, pl.DataFrame(of_fonts, WARNINGS, orient="row")])
