"""The public result of `mrflow.analyse`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import TYPE_CHECKING

import matplotlib as mpl
import pandas as pd

from mrflow.errors import ArgumentError, suggest
from mrflow.files.tsv import write_tsv
from mrflow.outputs import OPTIONAL_TABLES, TABLES
from mrflow.report.accounts.base import Context
from mrflow.report.accounts.kinds import study_account_of
from mrflow.report.manuscript import with_strength
from mrflow.report.page import template
from mrflow.report.study import Study
from mrflow.report.tables import write_tables
from mrflow.results.result import Result
from mrflow.specification import Presentation, StudyKind

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StudyResult:
    """One study. It prints as its answer, and in a notebook shows its plots and tests too.

    Its tables are those that docs/outputs.md describes, as DataFrames. `per` changes its sentences
    and figures, and none of its tables.
    """

    def __init__(self, result: Result, presentation: Presentation) -> None:
        self._study = Study(result, presentation)
        self._context = Context(warnings=[found.message for found in result.facts.findings])
        self._account = study_account_of(self._study, self._context)

    def table(self, name: str) -> pd.DataFrame:
        """Return any table of the study's folder, such as "leave_one_out" or "mediation"."""
        if name not in (names := TABLES[self._study.specification.kind]):
            raise ArgumentError(f"The study has no table '{name}'. {suggest(name, names)}")
        return self._study.table(name).to_pandas()

    @property
    def estimates(self) -> pd.DataFrame:
        """The rows of estimates.tsv, or with several exposures those of multivariable.tsv."""
        return self._study.estimates().to_pandas()

    @property
    def instruments(self) -> pd.DataFrame:
        """The rows of instruments.tsv. With one exposure, each also has its `f` and `r2`."""
        rows = self._study.table("instruments")
        is_of_one = self._study.specification.kind is StudyKind.UNIVARIABLE
        return (with_strength(rows) if is_of_one else rows).to_pandas()

    @property
    def sensitivity(self) -> pd.DataFrame:
        """The mean F, Cochran's Q, the Egger intercept and the other tests."""
        return self.table("sensitivity")

    @property
    def warnings(self) -> pd.DataFrame:
        """The rows of warnings.tsv."""
        return self._study.warnings().to_pandas()

    @property
    def verdicts(self) -> pd.DataFrame:
        """Each exposure's main estimate, with its verdict and the reasons for that."""
        return self.table("verdicts")

    @property
    def verdict(self) -> str:
        """The first exposure's verdict, such as "supported" or "doubtful"."""
        return self._study.verdict.standing.value

    @property
    def methods(self) -> str:
        """The methods paragraph, followed by its references."""
        text, cited = self._account.methods(), self._context.cite.references
        return "\n".join([text, "", *(f"[{at}] {it}" for at, it in enumerate(cited, 1))])

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        """The matplotlib figures, by name, such as "scatter", "funnel" and "forest"."""
        with _drawing() as rows:
            figures = {name: pages[0] for name, pages in rows.figures_of(self._study)}
            for figure in figures.values():
                figure.draw_without_rendering()  # Ticks take their look when they are first drawn.
        return figures

    def save(self, folder: str | Path) -> None:
        """Write its tables, the formatted ones, its figures and its methods into a folder."""
        folder = Path(folder).expanduser()
        self._study.save(folder)
        write_tsv(self._study.warnings(), folder / "warnings.tsv")
        formatted = self._account.manuscript_tables(OPTIONAL_TABLES)
        write_tables(formatted, folder / "tables", is_simulated=False)
        (folder / "methods.txt").write_text(self.methods + "\n", "utf-8")
        with _drawing() as rows:
            rows.save_figures(self._study, folder / "figures")

    def __repr__(self) -> str:
        answers = zip(self._account.verdicts(), self._account.answers(), strict=True)
        reasons = (f"- {reason}" for reason in self._account.reasons())
        return "\n".join([*(f"{verdict}: {answer}" for verdict, answer in answers), *reasons])

    def _repr_html_(self) -> str:
        with _drawing() as rows:
            drawings = rows.drawings_of(self._study)
        return template("notebook.html").render(
            label=self._study.label,
            blocks=self._account.overview(),
            results={"is_simulated": False},
            embeds=True,
            read_svg=lambda file: drawings[PurePosixPath(file).stem].markup(),
        )


@contextmanager
def _drawing() -> Iterator[ModuleType]:
    """Importing the figures restyles matplotlib, which must not outlast the call."""
    with mpl.rc_context():
        from mrflow.report.figures import rows, style

        mpl.rcParams.update(style.LOOK)
        yield rows
