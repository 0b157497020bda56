"""A table as a LaTeX document that compiles in one pass, whatever text it holds."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from mrflow.report.blocks import Cell, Table

_MATH = "alpha beta gamma delta mu sigma tau psi times pm le ge ne"
_SYMBOLS = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # After a row's \\ these would be its options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "²": "$^2$",
    "₁": "$_1$",
    "₂": "$_2$",
    **{mark: f"$\\{name}$" for mark, name in zip("αβγδμστψ×±≤≥≠", _MATH.split(), strict=True)},
}
_MINUS = re.compile(r"(?<![\w-])-(?=\d)")
_MORE_LETTERS = "ĂăĄąĆćČčĎďĘęĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŢţŤťŮůŰűŹźŻżŽž"


_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{lmodern,booktabs,graphicx,xcolor}
\pagestyle{empty}
\setlength{\parindent}{0pt}
\begin{document}
\small"""
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
_ROWS_PER_PAGE = 55


def latex_document(table: Table, *, is_simulated: bool = False) -> str:
    columns = "l" * table.text_columns + "c" * (len(table.header) - table.text_columns)
    lines = [_PREAMBLE, escape(table.caption(is_simulated=is_simulated)), ""]
    for body in _pages(table):
        tabular = [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            _row(table.head),
            *body,
            r"\bottomrule",
            r"\end{tabular}}",
        ]
        lines += [r"\begin{center}", _SHRINK_TO_FIT, *tabular, r"\end{center}"]
    return "\n".join([*lines, r"\end{document}", ""])


def _pages(table: Table) -> Iterator[list[str]]:
    """A section is split only if it is longer than a page."""
    page: list[str] = []
    for title, rows in table.sections:
        for start in range(0, len(rows), _ROWS_PER_PAGE):
            heading = rf"\multicolumn{{{len(table.header)}}}{{l}}{{\textbf{{{escape(title)}}}}} \\"
            part = [r"\midrule", heading] if title else [r"\midrule"]
            part += map(_row, rows[start : start + _ROWS_PER_PAGE])
            if page and len(page) + len(part) > _ROWS_PER_PAGE:
                yield page
                page = []
            page += part
    yield page


def _row(cells: Sequence[Cell]) -> str:
    def form(cell: Cell) -> str:
        text = escape(cell.text)
        text = rf"\textcolor[HTML]{{666666}}{{\itshape {text}}}" if cell.is_muted else text
        return rf"\multicolumn{{{cell.span}}}{{c}}{{{text}}}" if cell.span > 1 else text

    return " & ".join(map(form, cells)) + r" \\"


def escape(text: str) -> str:
    """A character that pdflatex has no glyph for is shown by its code."""
    return "".join(map(_escaped, _MINUS.sub("−", text)))


@cache
def _escaped(mark: str) -> str:
    if mark in _SYMBOLS:
        return _SYMBOLS[mark]
    if " " <= mark <= "~" or "À" <= mark <= "ÿ" or mark in _MORE_LETTERS:
        return mark
    return " " if mark.isspace() else f"(U+{ord(mark):04X})"
