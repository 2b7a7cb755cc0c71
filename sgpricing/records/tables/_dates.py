"""Dates and times of day as people spell them. What cannot be read becomes NaN."""

import datetime
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from dateutil import parser

from ..._checks import InputError, with_either_mark
from ..._time import DAY
from ._table import Table, option, text_of

ORDERS = ("dmy", "mdy", "ymd")
EPOCH = datetime.datetime(1970, 1, 1)
#: Excel's day 0, in seconds from the epoch.
EXCEL_ORIGIN = -25569 * DAY
THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
# Such as 24/03/01, 01/03/2024 and 24-Mar-01.
_EITHER_WAY = re.compile(r"\D*\d\d?\D+\d\d?(?:\D+\d{1,4})?\D*")
WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs?|ur)?(?:day)?\.?", re.IGNORECASE)
COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)[T _-]?([0-2]\d)([0-5]\d)([0-5]\d(?:[.,]\d+)?)?"
    r"(Z|[+-]\d\d:?(?:\d\d)?)?"
)
_TIME = r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? *(?:([ap])\.?m\.?)?"
_TIME_ALONE = re.compile(rf"{_TIME}|(\d\d?) *([ap])\.?m\.?", re.IGNORECASE)
_STAMP = re.compile(
    rf"(.*?\S)(?:T|,? +(?:at +)?){_TIME} *(Z|UTC|GMT)? *(?:([+-]\d\d?):?(\d\d)?)?( \d{{4}})?",
    re.IGNORECASE,
)
# A dot cannot be a decimal point in a slot such as 7.00-7.15, before AM or PM, or after a date.
_DOT_IN_A_TIME = re.compile(r"^(\d\d?)\.(?=\d\d ?(?:[-–]|to|[ap]\.?m))", re.IGNORECASE)
_DOTS_AFTER_A_DATE = re.compile(
    r"(.*\d\D+\d+\.?,?[ T])(\d\d?\.\d\d(?:\.\d\d)?)( ?[ap]m)?", re.IGNORECASE
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?")


def seconds_of(stamps: Any) -> np.ndarray:
    return np.array((pd.DatetimeIndex(stamps) - EPOCH) / pd.Timedelta(seconds=1), dtype=float)


def _since_midnight(
    hours: str, minutes: str, rest: str | None, half: str | None, most: int
) -> float:
    if int(hours) > (12 if half else most):
        return math.nan
    hour = int(hours) % 12 if half else int(hours)
    if half in ("p", "P"):
        hour += 12
    return 3600 * hour + 60 * int(minutes) + with_either_mark(rest or "0")


def time_of_day(cell: Any) -> float:
    """Seconds since midnight. A timetable may run on to 25:10:00, but 25:10 is a duration."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    text = " ".join(str(cell).split())
    text = _DOT_IN_A_TIME.sub(r"\1:", text)
    # Of a slot such as 07:00-07:15, its start. The French write 08h09.
    text = re.sub(r" ?(?:[-–]|to) ?\d\d?[:.]\d\d$", "", text)
    if not (time := _TIME_ALONE.fullmatch(re.sub(r"(?<=\d)h(?=\d\d$)", ":", text))):
        return math.nan
    hours, minutes, rest, half, hour_alone, its_half = time.groups()
    return _since_midnight(
        hours or hour_alone, minutes or "0", rest, half or its_half, 47 if rest else 24
    )


def four_digits(cell: Any) -> float:
    """Seconds since midnight in 0809, 809 or 08.09."""
    parts = re.fullmatch(r"(\d\d?)\.?([0-5]\d)", text_of(cell).removesuffix(".0").zfill(3))
    return _since_midnight(parts[1], parts[2], None, None, 24) if parts else math.nan


def _as_text(cell: Any) -> str:
    return cell.isoformat() if isinstance(cell, datetime.date) else text_of(cell).removesuffix(".0")


def split_stamps(cells: Any) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Dates still to be read (none if already counted), seconds after them, and UTC offsets."""
    if isinstance(cells, pd.Series) and cells.dtype.kind == "M":
        clock = seconds_of(cells.dt.tz_localize(None))
        offsets = clock - seconds_of(cells.dt.tz_convert(None)) if cells.dt.tz else clock * math.nan
        return [], clock, offsets
    texts = [cell if type(cell) is str else _as_text(cell) for cell in cells]
    seconds, offsets = np.zeros(len(texts)), np.full(len(texts), math.nan)
    if all(map(_PLAIN_ISO.fullmatch, texts)):
        return [], seconds_of(pd.to_datetime(texts, format="ISO8601", errors="coerce")), offsets
    dates, shared = [], {"": ""}
    for i, raw in enumerate(texts):
        date = text = " ".join(raw.split())
        if "/" in text:  # a web server's [03/Feb/2025:00:14:54 +0000]
            date = text = re.sub(r"(/\d{4}):", r"\1 ", text.strip("[]"))
        if ":" not in text[:14] and (compact := COMPACT.fullmatch(text)):
            date = text = "{}-{}-{} {}:{}".format(*compact.groups())
            text += f":{compact[6] or '00'}{compact[7] or ''}"
        if ":" not in text and (dotted := _DOTS_AFTER_A_DATE.fullmatch(text)):
            date = text = dotted[1] + dotted[2].replace(".", ":") + (dotted[3] or "")
        if stamp := _STAMP.fullmatch(text):
            date, hours, minutes, rest, half, utc, shift, shift_minutes, year = stamp.groups()
            seconds[i] = _since_midnight(hours, minutes, rest, half, 24)
            if shift:
                offsets[i] = int(shift[0] + "60") * (60 * int(shift[1:]) + int(shift_minutes or 0))
            elif utc:
                offsets[i] = 0
            date += year or ""
        elif ":" in text:
            date = ""
        dates.append(shared.setdefault(date, date))
    return dates, seconds, offsets


def days_of(dates: Iterable[str], given: str | None, table: Table) -> dict[str, float]:
    """The start of each date, in the one order of day, month and year that fits them best."""
    days = {date: _day(date, given or "dmy") for date in dates}
    unsettled = [date for date in days if _EITHER_WAY.fullmatch(date)]
    if given or not unsettled:
        return days
    readings = {
        order: {date: day for date in unsettled if not math.isnan(day := _day(date, order))}
        for order in ORDERS
    }
    most = max(map(len, readings.values()))
    likely = {order for order, reading in readings.items() if _could_be_a_log(reading, most)}
    # That can place the year. It cannot tell days from months, since a log may be monthly.
    if likely == {"ymd"}:
        readings = {"ymd": readings["ymd"]}
    elif likely and "ymd" not in likely:
        del readings["ymd"]
    best = max(readings, key=lambda order: len(readings[order]))
    found = readings[best]
    for rival, other in readings.items():
        if len(other) < len(found) or other == found:
            continue
        example = min(date for date in unsettled if found.get(date) != other.get(date))
        advice = option("date_order", rival)
        if len(set(found.values())) > 1 or THREE_NUMBERS.fullmatch(example):
            raise InputError(
                f"{table.source}: the order of day, month and year is ambiguous, as in "
                f"{example!r}. Say {option('date_order', best)}, or {rival}",
                "date_order",
            )
        # A single day has the same rates either way.
        table.notes.append(f"{table.source}: {example} was read day first. If not, give {advice}")
    return days | dict.fromkeys(unsettled, math.nan) | found


def _could_be_a_log(reading: dict[str, float], most: int) -> bool:
    """Whether nearly `most` dates were read, and lie close. Days taken for years lie far apart."""
    days = np.unique(list(reading.values())) / DAY
    if days.size < 2 or len(reading) < min(0.9 * most, most - 1):
        return False
    middle = days[days.size // 4 : days.size - days.size // 4]  # so that strays do not count
    return bool(np.diff(middle).max() < 183 and np.ptp(middle) < 3650)


def _day(date: str, order: str) -> float:
    if not (parts := THREE_NUMBERS.fullmatch(date)):
        return _named_day(date, order)
    triple, order = parts.group(1, 3, 4), "ymd" if len(parts[1]) == 4 else order
    year, month, day = (triple[order.index(letter)] for letter in "ymd")
    try:
        moment = datetime.datetime.strptime(
            f"{year} {month} {day}", f"%{'y' if len(year) < 3 else 'Y'} %m %d"
        )
    except ValueError:
        return math.nan
    return (moment - EPOCH).total_seconds()


def _named_day(date: str, order: str) -> float:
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
    return (found.pop() - EPOCH).total_seconds() if len(found) == 1 else math.nan


def date_as_text(cell: Any, order: str | None) -> str:
    """A cell of a column of dates, without any time of day, for `days_of` to read."""
    text = (
        cell.isoformat() if isinstance(cell, datetime.datetime) else " ".join(text_of(cell).split())
    )
    if stamp := _STAMP.fullmatch(text):
        return stamp[1] + (stamp[9] or "")
    if not re.fullmatch(r"\d+(\.0*)?|\d{5}\.\d+", text):
        return text
    digits = text.partition(".")[0]
    if len(digits) < (5 if order else 6):  # a count of days, as Excel keeps them
        return str((EPOCH + datetime.timedelta(int(digits), EXCEL_ORIGIN)).date())
    digits = digits.zfill(6 if len(digits) <= 6 else 8)  # a number loses its leading zero
    year_first = len(digits) == 8 and order in (None, "ymd") and COMPACT.match(digits + "0000")
    cut = 4 if year_first else 2
    return f"{digits[:cut]}-{digits[cut : cut + 2]}-{digits[cut + 2 :]}"
