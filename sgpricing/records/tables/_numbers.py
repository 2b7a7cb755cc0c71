"""Numbers from a table's cells, however they are written. Bad cells become NaN."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import InputError, with_either_mark
from ._table import Table, option

# 1,234 and 1.234 could each be a thousand or one and a bit. Any other use of the mark shows which.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SHOWN_AS_DECIMAL = {
    mark: re.compile(
        rf"""[{mark}] (?: (?:\d\d?|\d{{4,}}) \b (?![.,])   # not followed by three digits
                        | (?<=\b0.) \d | (?<=\d{{4}}.) \d   # after 0, or after four digits
                        | (?<=[{other}]\d{{3}}.) \d )       # after a group of thousands""",
        re.VERBOSE,
    )
    for mark, other in (".,", ",.")
}


def is_numeric(cells: Any) -> bool:
    return isinstance(cells, pd.Series) and cells.dtype.kind in "fiu"


def decimal_mark(table: Table, names: Sequence[str], given: str | None) -> str:
    """The mark that these columns use: as given, as their other values show, or "" if unknown."""
    if given is not None:
        if given not in (".", ","):
            raise InputError(f"decimal must be '.' or ',', got {given!r}", "decimal")
        return given
    columns = [table[name] for name in names if not is_numeric(table[name])]
    text = "\n".join({cell for cells in columns for cell in cells if type(cell) is str})
    shown = [mark for mark, pattern in _SHOWN_AS_DECIMAL.items() if pattern.search(text)]
    if not shown and table.delimiter != ";" and "," not in text:
        return "."
    return shown[0] if len(shown) == 1 else ""


def number(cell: Any, mark: str) -> float:
    if type(cell) is not str:
        is_number = isinstance(cell, int | float | Decimal | np.integer | np.floating)
        return float(cell) if is_number and type(cell) is not bool else math.nan
    text = cell.strip().replace("−", "-")
    if either := _EITHER.fullmatch(text):
        if not mark:
            raise InputError(
                f"{text!r} could be {text.replace(',', '.')} or {text.replace(either[1], '')}. "
                f"Name the decimal mark with {option('decimal', either[1])}"
            )
        return float(text.replace(either[1], "." if either[1] == mark else ""))
    if grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
        text = text.replace(grouped[1], "")
    try:
        return math.nan if "_" in text else with_either_mark(text)
    except ValueError:
        return math.nan


def numbers(table: Table, name: str, mark: str) -> np.ndarray:
    cells = table[name]
    if is_numeric(cells):
        # Copied here, because pandas may hand over the caller's own data.
        return np.array(cells.to_numpy(dtype=float, na_value=np.nan))
    cells = list(cells)
    if mark == "." and set(map(type, cells)) <= {str, float, int}:
        with suppress(ValueError, OverflowError):
            return np.array(cells, dtype=float)  # the usual case, many times faster
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        try:
            values[i] = number(cell, mark)
        except InputError as error:
            raise InputError(f"{table.place(i)}, {table.title(name)}: {error}", "decimal") from None
    return values


def counts_of(table: Table, name: str, mark: str, things: str) -> np.ndarray:
    """A column of whole numbers of 0 or more."""
    counts = numbers(table, name, mark)
    bad = ~(np.isfinite(counts) & (counts >= 0) & (counts == counts.round()))
    table.reject(name, np.flatnonzero(bad), f"a whole number of {things}")
    return np.where(bad, math.nan, counts)
