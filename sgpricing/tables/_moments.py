"""Dates and times from a table's cells, as seconds. Bad cells become NaN."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from dateutil import parser

from .._checks import InputError
from ._quantities import column_unit, decimal_mark, is_numeric, numbers
from ._reading import Table, option

ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = datetime.datetime(1970, 1, 1)
_STAMP = re.compile(
    r"(.*?\S)(?:T|,? +(?:at +)?)(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? *(?:([ap])\.?m\.?)? *"
    r"(Z|UTC|GMT)? *(?:([+-]\d\d?):?(\d\d)?)?( \d{4})?",
    re.IGNORECASE,
)
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?")


@dataclass(frozen=True)
class Moments:
    """Seconds since 1970, or since the log's own origin if it has no calendar."""

    instants: np.ndarray
    #: The same moments as a clock on the wall showed them; None for bare numbers.
    clock: np.ndarray | None


def read_moments(
    table: Table,
    names: list[str],
    *,
    time_unit: str | None,
    date_order: str | None,
    timezone: str | None,
    decimal: str | None,
) -> dict[str, Moments]:
    """Several columns at once, since a date in one can settle how to read the others."""
    if date_order not in (None, *ORDERS):
        raise InputError(f"date_order must be one of {ORDERS}, got {date_order!r}", "date_order")
    bare = [_holds_numbers(table[name]) for name in names]
    if any(bare) != all(bare):
        raise InputError(f"{table.source}: {names} must be all dates and times, or all numbers")
    if all(bare):
        mark = decimal_mark(table, names, decimal)
        found = {
            name: Moments(
                numbers(table, name, mark) * column_unit(table, name, "time_unit", time_unit), None
            )
            for name in names
        }
        wanted = "a number"
    else:
        found = _calendar_moments(table, names, date_order, timezone)
        wanted = "a date and time such as 2024-03-25 14:30"
        wanted += f" that occurs once in {timezone}" if timezone else ""
    for name, moments in found.items():
        moments.instants[np.isinf(moments.instants)] = math.nan
        table.reject(name, np.flatnonzero(np.isnan(moments.instants)), wanted)
    return found


def _holds_numbers(cells: Any) -> bool:
    if is_numeric(cells):
        return True
    sample = [text for cell in list(cells[:200]) if (text := str(cell).strip())]
    numeric = [
        re.fullmatch(r"[-+]?[\d,.' ]+(e[-+]?\d+)?", t, re.I) and not _THREE_NUMBERS.match(t)
        for t in sample
    ]
    return sum(map(bool, numeric)) > len(sample) / 2


def _seconds(stamps: Any) -> np.ndarray:
    return np.array((pd.DatetimeIndex(stamps) - _EPOCH) / pd.Timedelta(seconds=1), dtype=float)


def _calendar_moments(
    table: Table, names: list[str], date_order: str | None, timezone: str | None
) -> dict[str, Moments]:
    parts = {name: _split(table[name]) for name in names}
    days = _days(
        {date for dates, _, _ in parts.values() for date in dates}, date_order, table.source
    )
    clocks = {
        name: seconds + (np.array([days[date] for date in dates]) if dates else 0)
        for name, (dates, seconds, _) in parts.items()
    }
    zoned = np.concatenate([~np.isnan(parts[name][2][~np.isnan(clocks[name])]) for name in names])
    if zoned.any() and not zoned.all() and not timezone:
        raise InputError(
            f"{table.source}: some times have a UTC offset and some do not. "
            f"Say where the rest are with {option('timezone', 'Europe/Paris')}",
            "timezone",
        )
    return {name: _placed(clocks[name], parts[name][2], timezone) for name in names}


def _split(cells: Any) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Dates still to be read (none if already counted), seconds after them, and UTC offsets."""
    if isinstance(cells, pd.Series) and cells.dtype.kind == "M":
        clock = _seconds(cells.dt.tz_localize(None))
        offsets = clock - _seconds(cells.dt.tz_convert(None)) if cells.dt.tz else clock * math.nan
        return [], clock, offsets
    texts = [
        cell.isoformat() if isinstance(cell, datetime.datetime) else str(cell) for cell in cells
    ]
    seconds, offsets = np.zeros(len(texts)), np.full(len(texts), math.nan)
    if all(map(_PLAIN_ISO.fullmatch, texts)):
        return [], _seconds(pd.to_datetime(texts, format="ISO8601", errors="coerce")), offsets
    dates, shared = [], {"": ""}
    for i, raw in enumerate(texts):
        date = text = " ".join(raw.split())
        if stamp := _STAMP.fullmatch(text):
            date, hours, minutes, rest, half, utc, shift, shift_minutes, year = stamp.groups()
            hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
            second = float(rest.replace(",", ".")) if rest else 0
            possible = int(hours) <= (12 if half else 24)
            seconds[i] = 3600 * hour + 60 * int(minutes) + second if possible else math.nan
            if shift:
                offsets[i] = int(shift[0] + "60") * (60 * int(shift[1:]) + int(shift_minutes or 0))
            elif utc:
                offsets[i] = 0
            date += year or ""
        elif ":" in text:
            date = ""
        dates.append(shared.setdefault(date, date))
    return dates, seconds, offsets


def _days(dates: Iterable[str], given: str | None, source: str) -> dict[str, float]:
    """The start of each date, in the one order of day, month and year that fits them best."""
    days, unsettled = {}, {}
    for date in dates:
        triple = _THREE_NUMBERS.fullmatch(date)
        if triple and len(triple[1]) < 4:
            unsettled[date] = triple[1], triple[3], triple[4]
        else:
            days[date] = (
                _day((triple[1], triple[3], triple[4]), "ymd")
                if triple
                else _named_day(date, given)
            )
    readings = {
        order: {
            date: day
            for date, triple in unsettled.items()
            if not math.isnan(day := _day(triple, order))
        }
        for order in ([given] if given else ORDERS)
    }
    most = max(map(len, readings.values()))
    best, *rivals = [order for order, reading in readings.items() if len(reading) == most]
    for rival in rivals:
        if unlike := [
            date for date in unsettled if readings[best].get(date) != readings[rival].get(date)
        ]:
            raise InputError(
                f"{source}: the order of day and month is ambiguous, as in {min(unlike)!r}. "
                f"Say {option('date_order', best)}, or {rival}",
                "date_order",
            )
    return days | dict.fromkeys(unsettled, math.nan) | readings[best]


def _day(triple: tuple[str, str, str], order: str) -> float:
    year, month, day = (triple[order.index(letter)] for letter in "ymd")
    try:
        moment = datetime.datetime.strptime(
            f"{year} {month} {day}", f"%{'y' if len(year) < 3 else 'Y'} %m %d"
        )
    except ValueError:
        return math.nan
    return (moment - _EPOCH).total_seconds()


def _named_day(date: str, order: str | None) -> float:
    """A date with its month in English, such as "Mon 25 March 2024". No part may be missing."""
    if not re.search(r"[a-z]{3}|^\d{8}$", date, re.IGNORECASE):
        return math.nan
    try:
        found = {
            parser.parse(
                date,
                default=datetime.datetime(2000 + k, k, k),
                ignoretz=True,
                yearfirst=order == "ymd",
            )
            for k in (1, 3)
        }
    except (ValueError, OverflowError):
        return math.nan
    return (found.pop() - _EPOCH).total_seconds() if len(found) == 1 else math.nan


def _placed(clock: np.ndarray, offsets: np.ndarray, timezone: str | None) -> Moments:
    if not timezone:
        return Moments(clock - np.nan_to_num(offsets), clock)
    try:
        zone = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"timezone must be a name such as Europe/Paris, got {timezone!r}", "timezone"
        ) from None
    local = pd.to_datetime(clock, unit="s").tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    instants = np.where(np.isnan(offsets), _seconds(local.tz_convert(None)), clock - offsets)
    shown = pd.to_datetime(instants, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    return Moments(instants, _seconds(shown))


def limit(name: str, value: Any, calendar: bool, time_scale: float) -> float:
    """An end of a window, in seconds on the log's own clock."""
    try:
        if not calendar:
            return float(value) * time_scale
        moment = datetime.datetime.fromisoformat(str(value))
        if moment.tzinfo is None:
            return (moment - _EPOCH).total_seconds()
    except (TypeError, ValueError):
        pass
    wanted = (
        "a date or local time such as 2024-03-25 or '2024-03-25 08:00'" if calendar else "a number"
    )
    raise InputError(f"{name} must be {wanted}, got {value!r}", name)
