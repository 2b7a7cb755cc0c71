"""A table as columns of cells, with each row's number and what is wrong with it."""

import re
import shlex
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

#: How many rows of every column are kept, wanted or not, to look for a flag that is missing.
SAMPLE = 5000


def option(name: str, value: object = True, python: object = None) -> str:
    """An option as it can be pasted into a shell, and as it is spelt in Python."""
    flag, text = "--" + name.replace("_", "-"), str(value)
    if re.search(r'["$`\\]|!(?!=)', text):
        text = shlex.quote(text)
    elif not re.fullmatch(r"[\w./:+-]+|,", text):
        text = f'"{text}"'  # Windows understands only these
    if value is not True:
        flag += f"={text}" if str(value).startswith("-") else f" {text}"
    return f"{flag} (in Python, {name}={value if python is None else python!r})"


def key(name: object) -> str:
    """A column's name, without the case, spacing and punctuation that people vary."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def text_of(cell: Any) -> str:
    """A cell as trimmed text, which is empty for a missing value."""
    if type(cell) is str:
        return cell.strip()
    return "" if cell is None or cell is pd.NA or (cell != cell) is True else str(cell)


def first_few(items: list[str], most: int) -> str:
    return ", ".join(items if len(items) <= most else [*items[:most], "..."])


def is_total(cells: Iterable[Any]) -> bool:
    """Whether a row calls itself a total."""
    first = next(filter(None, map(text_of, cells)), "")
    return key(first) in ("total", "totals", "grandtotal", "subtotal", "sum")


@dataclass
class Table:
    """Columns by position. `problems` gathers what is wrong with each row, by its index."""

    source: str
    header: list[str]
    #: The position of each wanted column that was found.
    positions: dict[str, int]
    columns: dict[int, Any]
    #: Each row's number in its file, or its label in a DataFrame.
    rows: Any
    #: The first rows, whole.
    sample: list[Any] = field(default_factory=list)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)
    #: For a problem that lies in one cell, the name of its column and its text.
    bad_cells: dict[int, tuple[str, str]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.columns[self.positions[name]]

    def title(self, name: str) -> str:
        return self.header[self.positions[name]]

    def unused(self) -> dict[str, list[str]]:
        """The first rows of each column that was not wanted, as text."""
        return {
            title.removeprefix("column "): [text_of(row[i]) for row in self.sample]
            for i, title in enumerate(self.header)
            if title and i not in self.positions.values()
        }

    def reject(self, name: str, indices: Iterable[int], wanted: str) -> None:
        """Record that these cells of a column are not what is `wanted`."""
        cells = self[name].array if isinstance(self[name], pd.Series) else self[name]
        for i in map(int, indices):
            if i not in self.problems:
                text = text_of(cells[i])[:40]
                found = f"got {text!r}" if text else "but is empty"
                self.problems[i] = f"{self.title(name)} must be {wanted}, {found}"
                self.bad_cells[i] = name, text

    def reject_row(self, number: int, problem: str) -> None:
        self.problems[bisect_left(self.rows, number)] = problem

    def forgive(self, indices: Iterable[int]) -> None:
        for i in list(indices):
            del self.problems[i]
            self.bad_cells.pop(i, None)

    def keep(self, chosen: np.ndarray) -> None:
        """Drop every row that is not `chosen`."""
        flags, moved = chosen.tolist(), chosen.cumsum() - 1
        self.columns = {
            i: cells[chosen] if isinstance(cells, pd.Series) else list(compress(cells, flags))
            for i, cells in self.columns.items()
        }
        self.rows, self.sample = np.asarray(self.rows)[chosen], list(compress(self.sample, flags))
        self.problems = {int(moved[i]): x for i, x in self.problems.items() if flags[i]}
        self.bad_cells = {int(moved[i]): x for i, x in self.bad_cells.items() if flags[i]}

    def place(self, index: int) -> str:
        return f"{self.source}, row {self.rows[index]}"

    def listed(self, indices: Iterable[int], most: int = 20) -> str:
        """The numbers of these rows, or of the first few."""
        return first_few([str(self.rows[i]) for i in sorted(indices)], most)

    def first_problem(self, among: Iterable[int] = ()) -> str:
        first, others = min(among or self.problems), len(self.problems) - 1
        more = f" ({others:,} more rows have problems)" if others else ""
        return f"{self.place(first)}: {self.problems[first]}{more}"
