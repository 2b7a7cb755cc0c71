"""Lengths of time from a table's cells, as seconds, and the units they come in."""

import datetime
import math
import re
from functools import lru_cache
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..._checks import InputError, with_either_mark
from ..._time import AFTER_A_NUMBER, DAY, HOUR, MINUTE, SECONDS, seconds_in, unit_name
from ._numbers import number, numbers
from ._table import Table, option

_CLOCK = re.compile(
    r"(?:(\d+)(?:[-.:]| *(?:days?|d)[,.]? *))?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)"
)
_PAIR = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")
_DAYS_AND_PAIR = re.compile(r"\d+(?:-| *(?:days?|d),? *)\d\d?:[0-5]\d")
_PART = re.compile(r"(\d+(?:[.,]\d+)*) *([^\W\d]+)\.?[, ]*(?:and )?")
_ISO = re.compile(r"p(?:0+y)?(?:0+m)?((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?")


def header_unit(title: str) -> float | None:
    """Seconds in the unit that ends a header, as in "Service (min)" or "wait_h"."""
    last_word = re.search(r"[\s_(\[/]([a-zμ]+)\.?\s*[)\]]?\s*$", normalize("NFKC", title).lower())
    return SECONDS.get(last_word[1]) if last_word else None


def column_unit(table: Table, name: str, flag: str, given: str | None, likely: str = "") -> float:
    """Seconds in the unit of a column's bare numbers. It is never guessed, though `likely`."""
    title = table.title(name)
    in_header = header_unit(title)
    stated = None if given is None else seconds_in(flag, given)
    if in_header and stated and in_header != stated:
        raise InputError(f"{table.source}: the header {title!r} contradicts {flag}={given!r}", flag)
    # As in "Minutes" or "durationMs". That is weaker evidence, so a flag may overrule it.
    implied = re.search(
        r"(?i:^(?:second|sec|minute|min|hour|day)s)$|(?<=[a-z])[A-Z][a-z]*s$", title
    )
    if unit := stated or in_header or (implied and SECONDS.get(implied[0].lower())):
        return unit
    example, hint = (likely, ", as it seems") if likely else ("min", "")
    raise InputError(
        f"{table.source}: the unit of {title!r} is not known. If it is "
        f"{unit_name(SECONDS[example])}s{hint}, give "
        f"{option(flag, example)}, or end its header with ({example}). The units are ns, us, ms, "
        "s, min, h, day and week",
        flag,
    )


def durations(table: Table, name: str, mark: str, unit: str | None, flag: str = "unit") -> Any:
    """A column of lengths of time, in seconds. `flag` is the option that gave the `unit`."""

    ends_in_minutes = bool(re.search(r"d:h+:m+\b(?!:)", table.title(name).lower()))

    @lru_cache(maxsize=2**17)
    def spelled(cell: str) -> float:
        text = " ".join(normalize("NFKC", cell).lower().split())
        if pair := _PAIR.fullmatch(text):
            first = _first_of_pair(table, name, text, unit, flag)
            return (float(pair[1]) + with_either_mark(pair[2]) / 60) * first
        if ends_in_minutes and text.count(":") == 2:
            text += ":00"
        return _spelled(text, mark)

    cells = table[name]
    if isinstance(cells, pd.Series) and cells.dtype.kind == "m":
        seconds = np.array(cells.dt.total_seconds())
    else:
        seconds = numbers(table, name, mark)
        unread = np.flatnonzero(np.isnan(seconds))
        if (seconds > 0).any():
            seconds *= column_unit(table, name, flag, unit)
        cells = list(cells) if unread.size else []
        for i in unread:
            is_a_length = isinstance(cells[i], datetime.timedelta)
            seconds[i] = cells[i].total_seconds() if is_a_length else spelled(str(cells[i]))
    bad = ~((seconds >= 0) & (seconds < math.inf))
    table.reject(name, np.flatnonzero(bad), "a duration of 0 or more, such as 12.5 or 0:12:30")
    return np.where(bad, math.nan, seconds)


def _spelled(text: str, mark: str) -> float:
    """Seconds in 0:12:30, 1-02:00:00, 4m 21s, PT4M21S and their like."""
    if clock := _CLOCK.fullmatch(text + ":00" if _DAYS_AND_PAIR.fullmatch(text) else text):
        days, hours, minutes, seconds = map(with_either_mark, clock.groups("0"))
        return days * DAY + hours * HOUR + minutes * MINUTE + seconds
    if iso := _ISO.fullmatch(text):
        text, mark = "".join(iso.groups("")), "," if "," in text else "."
    if not text or _PART.sub("", text):
        return math.nan
    parts = [
        (number(x, mark), AFTER_A_NUMBER.get(word, math.nan)) for x, word in _PART.findall(text)
    ]
    sizes = [size for _, size in parts]
    if sizes != sorted(set(sizes), reverse=True):  # as in 1m 2d, where m would be months
        return math.nan
    return sum(amount * size for amount, size in parts)


def _first_of_pair(table: Table, name: str, text: str, unit: str | None, flag: str) -> float:
    """Seconds in the unit of the 12 in 12:30."""
    title = table.title(name).lower()
    in_header = HOUR if "h:m" in title else MINUTE if "m:s" in title else header_unit(title)
    stated = {in_header, unit and seconds_in(flag, unit)} - {None}
    if stated not in ({MINUTE}, {HOUR}):
        raise InputError(
            f"{table.source}: {text!r} could be hours and minutes, or minutes and seconds. Name "
            f"its first part once: (hh:mm) or (mm:ss) in the header, or {option(flag, 'hour')}, "
            f"or {option(flag, 'min')}",
            flag,
        )
    return MINUTE if stated == {MINUTE} else HOUR
