"""Numbers and durations from a table's cells, however they are written. Bad cells become NaN."""

import datetime
import math
import re
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from .._checks import InputError
from ._reading import Table, option

_SPELLINGS = {
    0.001: ("ms", "millisecond", "milliseconds"),
    1.0: ("s", "sec", "secs", "second", "seconds"),
    60.0: ("min", "mins", "minute", "minutes"),
    3600.0: ("h", "hr", "hrs", "hour", "hours"),
    86400.0: ("d", "day", "days"),
    604800.0: ("week", "weeks"),
}
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words}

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


def seconds_in(name: str, unit: str) -> float:
    try:
        return SECONDS[unit.strip().lower()]
    except (KeyError, AttributeError):
        raise InputError(
            f"{name} must be ms, second, minute, hour, day or week, got {unit!r}", name
        ) from None


def unit_name(seconds: float) -> str:
    return _SPELLINGS[seconds][-1].removesuffix("s")


def is_numeric(cells: Any) -> bool:
    return isinstance(cells, pd.Series) and cells.dtype.kind in "fiu"


def decimal_mark(table: Table, names: Sequence[str], given: str | None) -> str:
    """The mark that these columns use: as given, as their other values show, or "" if unknown."""
    if given is not None:
        if given not in (".", ","):
            raise InputError(f"decimal must be '.' or ',', got {given!r}", "decimal")
        return given
    columns = [table[name] for name in names if not is_numeric(table[name])]
    text = "\n".join(cell for cells in columns for cell in cells if type(cell) is str)
    shown = [mark for mark, pattern in _SHOWN_AS_DECIMAL.items() if pattern.search(text)]
    if not shown and table.delimiter != ";" and "," not in text:
        return "."
    return shown[0] if len(shown) == 1 else ""


def _number(cell: Any, mark: str) -> float:
    if type(cell) is not str:
        return (
            float(cell)
            if isinstance(cell, int | float | np.number) and type(cell) is not bool
            else math.nan
        )
    text = cell.strip().replace("−", "-").replace("∞", "inf")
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
        return math.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return math.nan


def numbers(table: Table, name: str, mark: str) -> np.ndarray:
    cells = table[name]
    if is_numeric(cells):
        # Copied here, because pandas may hand over the caller's own data.
        return np.array(cells.to_numpy(dtype=float, na_value=np.nan))
    cells = list(cells)
    if mark == "." and set(map(type, cells)) <= {str, float}:
        try:
            return np.array(cells, dtype=float)  # the usual case, many times faster
        except ValueError:
            pass
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        try:
            values[i] = _number(cell, mark)
        except InputError as error:
            raise InputError(f"{table.place(i)}, {table.title(name)}: {error}", "decimal") from None
    return values


def header_unit(title: str) -> float | None:
    """Seconds in the unit that ends a header, as in "Service (min)" or "wait_h"."""
    last_word = re.search(r"[\s_(\[/]([a-z]+)\.?\s*[)\]]?\s*$", normalize("NFKC", title).lower())
    return SECONDS.get(last_word[1]) if last_word else None


def column_unit(table: Table, name: str, flag: str, given: str | None) -> float:
    """Seconds in the unit of a column's bare numbers. It is never guessed."""
    title = table.title(name)
    in_header = header_unit(title)
    stated = None if given is None else seconds_in(flag, given)
    if in_header and stated and in_header != stated:
        raise InputError(f"{table.source}: the header {title!r} contradicts {flag}={given!r}", flag)
    if unit := stated or in_header:
        return unit
    raise InputError(
        f"{table.source}: the unit of {title!r} is not known. Put it in the header, as in "
        f"'{title} (min)', or give {option(flag, 'min')}",
        flag,
    )


def _spelled_duration(table: Table, name: str, cell: Any, mark: str, unit: str | None) -> float:
    """Seconds in a cell that is not a bare number, such as 0:12:30 or "12 min"."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    text = str(cell).strip().lower().replace(",", ".")
    if clock := re.fullmatch(r"(?:(\d+) days?\.? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if pair := re.fullmatch(r"(\d+):([0-5]\d(?:\.\d+)?)", text):
        return (float(pair[1]) + float(pair[2]) / 60) * _first_of_pair(table, name, text, unit)
    if worded := re.fullmatch(r"(\d[\d.,]*)\s*([a-z]+)", str(cell).strip().lower()):
        return _number(worded[1], mark) * SECONDS.get(worded[2], math.nan)
    return math.nan


def _first_of_pair(table: Table, name: str, text: str, unit: str | None) -> float:
    """Seconds in the unit of the 12 in 12:30."""
    title = table.title(name).lower()
    in_header = 3600 if "h:m" in title else 60 if "m:s" in title else header_unit(title)
    stated = {in_header, unit and seconds_in("unit", unit)} - {None}
    if stated not in ({60}, {3600}):
        raise InputError(
            f"{table.source}: {text!r} could be hours and minutes, or minutes and seconds. Name "
            f"its first part once: (hh:mm) or (mm:ss) in the header, or {option('unit', 'hour')}",
            "unit",
        )
    return 60.0 if stated == {60} else 3600.0


def durations(table: Table, name: str, mark: str, unit: str | None) -> np.ndarray:
    """A column of lengths of time, in seconds."""
    cells = table[name]
    if isinstance(cells, pd.Series) and cells.dtype.kind == "m":
        seconds = np.array(cells.dt.total_seconds())
    else:
        seconds = numbers(table, name, mark)
        spelled = np.flatnonzero(np.isnan(seconds))
        if spelled.size < seconds.size:
            seconds *= column_unit(table, name, "unit", unit)
        cells = list(cells) if spelled.size else []
        seconds[spelled] = [_spelled_duration(table, name, cells[i], mark, unit) for i in spelled]
    bad = ~((seconds >= 0) & (seconds < math.inf))
    table.reject(name, np.flatnonzero(bad), "a duration of 0 or more, such as 12.5 or 0:12:30")
    return np.where(bad, math.nan, seconds)
