"""A table of results, in Markdown for a notebook and in LaTeX for a journal."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ._checks import InputError
from ._digits import significant
from .model._regime import Regime

_IN_LATEX = str.maketrans(
    {"−": "$-$", "–": "--", "∞": r"$\infty$", "²": "$^2$", "\\": r"\textbackslash{}"}
    | {mark: f"\\{mark}" for mark in "&%#_{}"}
)


@dataclass(frozen=True, repr=False)
class Table:
    """What `table` returns. A notebook shows it, and `to_latex` sets it for a journal."""

    _headings: list[str]
    _to_the_right: list[bool]
    _rows: list[list[str]]

    @property
    def data(self) -> str:
        """The table in Markdown."""
        rule = ["--:" if right else ":--" for right in self._to_the_right]
        return "\n".join(f"| {' | '.join(row)} |" for row in [self._headings, rule, *self._rows])

    def to_latex(self, path: str | PathLike[str] | None = None) -> str:
        r"""Set the table in LaTeX, in small type. It needs the LaTeX package ``booktabs``.

        A bracket that ends a cell, such as a unit, goes on a second line, to save width.

        Parameters
        ----------
        path
            A file to write it to, for ``\input``.

        Returns
        -------
        str
            A ``tabular*`` as wide as the page, for your own ``table`` and caption.
        """
        columns = "".join("r" if right else "l" for right in self._to_the_right)
        lines = [
            r"{\footnotesize\setlength{\tabcolsep}{2pt}%",
            r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}" + columns + "@{}}",
            r"\toprule",
            _latex_row(self._headings),
            r"\midrule",
            *map(_latex_row, self._rows),
            r"\bottomrule",
            "\\end{tabular*}}\n",
        ]
        latex = "\n".join(lines)
        if path is not None:
            Path(path).write_text(latex, encoding="utf-8")
        return latex

    def __repr__(self) -> str:
        return self.data

    def _repr_markdown_(self) -> str:
        return self.data


def table(rows: Iterable[Iterable[Any]], columns: Mapping[str, str | int]) -> Table:
    """Typeset a table. A value that does not exist is a dash, and an infinite one is ∞.

    Parameters
    ----------
    rows
        The values of each row. Text is read as Markdown.
    columns
        Each heading, with its format. A whole number asks for so many significant digits. Other
        formats are Python's, such as ``".2f"``, or ``""`` for text, or ``">"`` for text set to
        the right.

    Returns
    -------
    Table
        The table, for a cell to end with.

    Examples
    --------
    >>> table([("a", 1.5), ("b", math.nan)], {"Name": "", "$x$": 3})
    | Name | $x$ |
    | :-- | --: |
    | a | 1.50 |
    | b | – |
    """
    written = []
    for number, values in enumerate(map(list, rows), start=1):
        if len(values) != len(columns):
            raise InputError(f"row {number} must have {len(columns)} values, got {values}", "rows")
        written.append(list(map(cell, values, columns.values())))
    return Table(list(columns), [bool(form) for form in columns.values()], written)


def cell(value: Any, form: str | int) -> str:
    """One value, in one of the formats of `table`."""
    if isinstance(value, Regime):
        if value.startswith("no-"):
            return value.replace("-", " ")
        return f"${value.replace('-', '^-').replace('+', '^+')}$"
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "–"
    text = significant(value, form) if isinstance(form, int) else format(value, form)
    return text.replace("inf", "∞").replace("-", "−")


def _latex_row(cells: list[str]) -> str:
    halves = [re.split(r" (?=\([^()]*\)$)", text) for text in cells]
    lines = [[parts[0] for parts in halves], ["".join(parts[1:]) for parts in halves]]
    first, second = (" & ".join(map(_latex, line)) + r" \\" for line in lines)
    return f"{first}\n{second}[2pt]" if any(lines[1]) else first


def _latex(markdown: str) -> str:
    """Formulas are LaTeX already, and stand at the odd places of the split."""
    parts = re.split(r"(\$[^$]*\$)", markdown)
    parts[::2] = [text.translate(_IN_LATEX) for text in parts[::2]]
    return re.sub(r"\*\*(.+?)\*\*", r"\\textbf{\1}", "".join(parts))
