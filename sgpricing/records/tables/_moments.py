"""Columns of times as seconds: from dates and times, times of day alone, or bare numbers."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, chain, islice
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ..._checks import InputError
from ..._time import DAY, HOUR
from ._dates import (
    COMPACT,
    EPOCH,
    EXCEL_ORIGIN,
    ORDERS,
    THREE_NUMBERS,
    WEEKDAY,
    date_as_text,
    days_of,
    four_digits,
    seconds_of,
    split_stamps,
    time_of_day,
)
from ._dotted import are_dotted, could_be_dotted, dotted_time, in_sixtieths
from ._durations import column_unit, header_unit
from ._numbers import decimal_mark, numbers
from ._table import Table, option, text_of
from ._timeline import across_midnight, after_shift_began, reject_placeholders, weekdays_in_order

_TIME_READERS = {"times": time_of_day, "digits": four_digits, "dotted": dotted_time}


@dataclass(frozen=True)
class Moments:
    """Seconds since 1970, or since the log's own origin if it has no calendar."""

    instants: np.ndarray
    #: The same moments as a clock on the wall showed them; None for bare numbers.
    clock: np.ndarray | None = None
    #: Whether the clock also knows the date.
    dated: bool = False
    #: Seconds in the unit of the cells, if they were numbers.
    unit: float = 0.0

    def __getitem__(self, chosen: Any) -> "Moments":
        clock = None if self.clock is None else self.clock[chosen]
        return Moments(self.instants[chosen], clock, self.dated, self.unit)

    def reached(self, name: str, value: Any) -> np.ndarray:
        """Which moments are at or after `value`, a time as the log itself would show it."""
        if self.unit:
            with suppress(TypeError, ValueError):
                return self.instants >= float(value) * self.unit
        with suppress(ValueError):
            if self.clock is not None and not self.dated and (time := time_of_day(value)) >= 0:
                first = np.nanmin(self.clock)  # a night's log began the evening before
                return self.clock >= (time + DAY if time < first - DAY / 2 else time)
            moment = datetime.datetime.fromisoformat(str(value))
            if self.clock is not None and self.dated and moment.tzinfo is None:
                return self.clock >= (moment - EPOCH).total_seconds()
        wanted = "a number" if self.clock is None else "a time of day such as 08:30"
        if self.dated:
            wanted = "a date or local time such as 2024-03-25 or '2024-03-25 08:00'"
        raise InputError(f"{name} must be {wanted}, got {value!r}", name)


@dataclass(frozen=True)
class Spelling:
    """The options that settle what a file leaves open about its times and numbers."""

    time_unit: str | None
    date_order: str | None
    timezone: str | None
    decimal: str | None


def read_moments(
    table: Table, names: list[str], date: str, spelling: Spelling
) -> dict[str, Moments]:
    """Columns in the order that they happen, since one can settle how to read the others."""
    time_unit, date_order, timezone = spelling.time_unit, spelling.date_order, spelling.timezone
    if date_order not in (None, *ORDERS):
        raise InputError(f"date_order must be one of {ORDERS}, got {date_order!r}", "date_order")
    kinds = _kinds(table, names, time_unit)
    if "numbers" not in kinds.values() or date:
        found = _on_the_clock(table, kinds, date, spelling)
    elif set(kinds.values()) == {"numbers"}:
        mark = decimal_mark(table, names, spelling.decimal)
        found = {name: _from_numbers(table, name, mark, time_unit) for name in names}
    else:
        raise InputError(f"{table.source}: {names} must be all dates and times, or all numbers")
    wanted = {
        "numbers": "a number",
        "digits": "a time of day such as 1430",
        "dotted": "a time of day such as 14.30",
        "times": "a time of day such as 14:30",
        "stamps": "a date and time such as 2024-03-25 14:30",
    }
    if timezone:
        wanted["stamps"] += f" that occurs once in {timezone}"
    for name, moments in found.items():
        moments.instants[np.isinf(moments.instants)] = math.nan
        table.reject(name, np.flatnonzero(np.isnan(moments.instants)), wanted[kinds[name]])
    return found


def _kinds(table: Table, names: list[str], time_unit: str | None) -> dict[str, str]:
    # A unit says that they are plain numbers, and only the user can take that back.
    bare = [name for name in names if not (time_unit or header_unit(table.title(name)))]
    possible = [name for name in bare if could_be_dotted(table[name][:200])]
    dotted = possible if possible and are_dotted(chain(*(table[name] for name in possible))) else []
    if dotted:
        titles = ", ".join(map(table.title, dotted))
        reading = "hours and minutes, so 8.1 is 08:10"
        if any(text_of(cell).count(".") == 2 for name in dotted for cell in table[name][:200]):
            reading = "hours, minutes and seconds"
        table.notes.append(f"{table.source}: {titles} read as {reading}")
    return {name: "dotted" if name in dotted else _kind(table, name, time_unit) for name in names}


def _kind(table: Table, name: str, time_unit: str | None) -> str:
    """What most of a column's first cells are: numbers, times of day or whole stamps."""
    # In two parts, since pandas would convert 10,000 dates to give the first.
    column = chain(table[name][:200], table[name][200:])
    cells = list(islice(filter(text_of, column), 200))
    if not cells:
        raise InputError(f"{table.source}: the column {table.title(name)!r} is empty")
    texts = [text_of(cell) for cell in cells]
    if sum(time_of_day(cell) >= 0 for cell in cells) > len(cells) / 2:
        return "times"
    compact = [text for text in texts if COMPACT.fullmatch(text.removesuffix(".0"))]
    if not time_unit and len(compact) > 0.9 * len(cells):
        return "stamps"
    has_unit = time_unit or header_unit(table.title(name))
    if not has_unit and all(four_digits(text) >= 0 for text in texts):
        # Other numbers would seldom avoid 60 to 99 so often, or begin with a zero.
        late = {text for text in texts if four_digits(text) >= HOUR}
        if len(late) >= 15 or any(re.fullmatch(r"0\d\.?\d\d", text) for text in late):
            table.notes.append(f"{table.source}: {table.title(name)} was read as hours and minutes")
            return "digits"
    numeric = [
        re.fullmatch(r"[-+]?[\d,.' ]+(e[-+]?\d+)?", t, re.I) and not THREE_NUMBERS.match(t)
        for t in texts
    ]
    return "numbers" if sum(map(bool, numeric)) > len(cells) / 2 else "stamps"


def _from_numbers(table: Table, name: str, mark: str, time_unit: str | None) -> Moments:
    values = numbers(table, name, mark)
    known = values[np.isfinite(values)]
    middle = float(np.median(known)) if known.size else 0.0
    in_excel_range = bool(np.sum((known > 30_000) & (known < 60_000)) > 0.8 * known.size)
    if in_excel_range and not (time_unit or header_unit(table.title(name))) and _are_days(known):
        table.notes.append(f"{table.source}: {table.title(name)} was read as Excel's serial dates")
        time_unit = "day"
    # The present, as counted from 1970 in each unit.
    likely = {9: "s", 12: "ms", 15: "us", 18: "ns"}.get(int(math.log10(max(middle, 1))), "")
    unit = _unit_of_times(table, name, time_unit, "day" if in_excel_range else likely)
    if unit == DAY and in_excel_range:
        instants = (values * DAY).round(3)
        instants[(values < 367) | (values > 2e5)] = math.nan  # placeholders for "never"
        return Moments(instants, instants + EXCEL_ORIGIN, True, unit)
    return Moments(values * unit, unit=unit)


def _unit_of_times(table: Table, name: str, time_unit: str | None, likely: str) -> float:
    try:
        return column_unit(table, name, "time_unit", time_unit, likely)
    except InputError as error:
        if time_unit or not could_be_dotted(table[name][:200], in_sixtieths):
            raise
        other = "Or if 8.1 means 08:10, or 24.18 means 0:24:18, write the times with colons"
        raise InputError(f"{error}. {other}", error.parameter) from None


def _are_days(values: np.ndarray) -> bool:
    """Whether these are long fractions that come to whole seconds, as only days would be."""
    long = values[np.abs(values - values.round(3)) > 1e-7]
    seconds = long * DAY
    whole = (np.abs(seconds - seconds.round()) < 0.05) | (np.abs((seconds + 30) % 60 - 30) < 0.5)
    return long.size >= 3 and bool(whole.all())


def _on_the_clock(
    table: Table, kinds: dict[str, str], date: str, spelling: Spelling
) -> dict[str, Moments]:
    date_order, timezone = spelling.date_order, spelling.timezone
    first = next(iter(kinds))
    stamps = {name: split_stamps(table[name]) for name in kinds if kinds[name] == "stamps"}
    if stamps and not date and first not in stamps:
        raise InputError(
            f"{table.source}: {table.title(first)} has no dates. Take them from another column, "
            f"as with {option('date', table.title(next(iter(stamps))))}",
            "date",
        )
    apart = _each(table[date], lambda cell: date_as_text(cell, date_order)) if date else []
    if apart.count("") > len(apart) / 2:  # written once a day, as in merged cells
        apart = list(accumulate(apart, lambda above, text: text or above))
        table.notes.append(f"{table.source}: an empty date was taken to be the one above it")
    named = sum(map(bool, map(WEEKDAY.fullmatch, apart[:200]))) > len(apart[:200]) / 2
    texts = {*apart, *(text for dates, _, _ in stamps.values() for text in dates)}
    days = days_of(texts, date_order, table)
    count = len(table.rows)
    previous, offsets = np.full(count, math.nan), np.full(count, math.nan)
    read = {}
    for name, kind in kinds.items():
        if kind == "stamps":
            dates, clock, offsets = stamps[name]
            clock = clock + (np.array([days[text] for text in dates]) if dates else 0)
        elif kind != "numbers":
            clock = np.array(_each(table[name], _TIME_READERS[kind]))
        else:
            clock = numbers(table, name, decimal_mark(table, [name], spelling.decimal))
            likely = "day" if np.nanmax(clock) < 1 else ""
            unit = _unit_of_times(table, name, spelling.time_unit, likely)
            clock = (clock * unit).round(6)
        # Some programs give a time of day the date on which their calendar begins.
        if date and kind == "stamps" and (name == first or not (clock > DAY).any()):
            kind, clock = "times", clock % DAY

        if name == first and date:
            if named:
                midnights = weekdays_in_order(table, apart)
            else:
                midnights = np.array([days[text] for text in apart])
            table.reject(date, np.flatnonzero(np.isnan(midnights)), "a date such as 2024-03-25")
            clock = after_shift_began(table, clock + midnights, midnights)
        elif name == first and kind != "stamps":
            clock = across_midnight(table, clock)
        elif kind != "stamps":
            clock = previous // DAY * DAY + clock % DAY
            clock += DAY * (clock < previous - DAY / 2)
        reject_placeholders(table, date if date and name == first else name, clock, previous)
        previous = np.where(np.isnan(clock), previous, clock)
        read[name] = clock, offsets

    if named or not (date or stamps):
        return {name: Moments(clock.copy(), clock) for name, (clock, _) in read.items()}
    zoned = np.concatenate([~np.isnan(shift[~np.isnan(clock)]) for clock, shift in read.values()])
    if zoned.any() and not zoned.all() and not timezone:
        raise InputError(
            f"{table.source}: some times have a UTC offset and some do not. "
            f"Say where the rest are with {option('timezone', 'Europe/Paris')}",
            "timezone",
        )
    return {name: _placed(*parts, timezone) for name, parts in read.items()}


def _each(cells: Any, read: Any) -> list[Any]:
    """`read` of every cell. Dates and times of day repeat, so each is read once."""
    distinct = {str(cell): cell for cell in cells}
    known = {text: read(cell) for text, cell in distinct.items()}
    return [known[str(cell)] for cell in cells]


def _placed(clock: np.ndarray, offsets: np.ndarray, timezone: str | None) -> Moments:
    if not timezone:
        return Moments(clock - np.nan_to_num(offsets), clock, True)
    try:
        zone = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"timezone must be a name such as Europe/Paris, got {timezone!r}", "timezone"
        ) from None
    local = pd.to_datetime(clock, unit="s").tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    instants = np.where(np.isnan(offsets), seconds_of(local.tz_convert(None)), clock - offsets)
    shown = pd.to_datetime(instants, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    return Moments(instants, seconds_of(shown), True)
