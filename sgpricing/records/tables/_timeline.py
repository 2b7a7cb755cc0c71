"""Put clock times on the right day: across midnight, and without dates that mean "never"."""

import math

import numpy as np
import pandas as pd

from ..._time import DAY, HOUR
from ._dates import WEEKDAY
from ._table import Table

_YEAR = 365.25 * DAY


def across_midnight(table: Table, clock: np.ndarray) -> np.ndarray:
    """Times of day on one line of time: a single day, unless they run through midnight."""
    known = ~np.isnan(clock)
    times = clock[known]
    steps = np.diff(times)
    forward, back = (steps > 0).sum(), (steps < 0).sum()
    if min(forward, back) <= max((forward + back) / 4, 1):  # in order, or in reverse
        way = 1 if forward >= back else -1
        turns = (way * steps < -DAY / 2).astype(int) - (way * steps > DAY - 2 * HOUR)
        days = way * np.r_[0, turns.cumsum()][: times.size]
    else:  # the day begins after its longest lull
        ordered = np.sort(times)
        days = (times < ordered[np.diff(ordered, prepend=ordered[-1] - DAY).argmax()]).astype(int)
    clock[known] += DAY * (days - days.min(initial=0))
    passed = int(np.ptp(days)) if times.size else 0
    several = f"to run through midnight {passed} times"
    taken = {0: "as one day", 1: "to run through midnight"}.get(passed, several)
    table.notes.append(
        f"{table.source}: the times have no date, and were taken {taken}. "
        "If the dates are in another column, name it with --date"
    )
    return clock


def weekdays_in_order(table: Table, names: list[str]) -> np.ndarray:
    """The midnight of each day that is known only by its name. Another text is NaN."""
    week = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    found = [WEEKDAY.fullmatch(name) for name in names]
    days = np.array([week.index(name[1].lower()) if name else math.nan for name in found])
    steps = np.diff(days[known := ~np.isnan(days)], prepend=0) % 7
    if in_order := np.count_nonzero(steps) <= max(steps.size / 3, 7):
        days[known] = steps.cumsum()
    taken = "to follow each other as the rows do" if in_order else "as one week"
    table.notes.append(f"{table.source}: the days have no dates, and were taken {taken}")
    return (days + 4) * DAY  # 5 January 1970 was a Monday


def after_shift_began(table: Table, clock: np.ndarray, midnights: np.ndarray) -> np.ndarray:
    """A night shift may keep its first day's date, if only that puts the rows in order."""
    falls = np.r_[False, np.diff(clock) < -DAY / 2]
    if not falls.any():
        return clock
    moved = clock + DAY * np.array(pd.Series(falls).groupby(midnights).cummax() == 1)
    shift_lengths = pd.Series(moved).groupby(midnights).agg(np.ptp)
    if (np.diff(moved) < -2 * HOUR).any() or (shift_lengths > DAY).any():
        return clock
    table.notes.append(f"{table.source}: times after midnight were taken to be on the next day")
    return moved


def reject_placeholders(table: Table, name: str, clock: np.ndarray, earlier: np.ndarray) -> None:
    """Databases write "never" as year 1, 1753, 1900 or 9999, or as the first day of 1970."""
    plausible = (clock > -68 * _YEAR) & (clock < 129 * _YEAR) & (np.abs(clock) > DAY)
    ordinary = plausible | np.isnan(clock)
    if ordinary.all():
        return
    usual = np.nanmedian(clock if np.isnan(earlier).all() else earlier)
    far = np.flatnonzero(~ordinary & (np.abs(clock - usual) > 10 * _YEAR))
    table.reject(name, far, "a real date, and not one that stands for 'never' or 'unknown'")
    clock[far] = math.nan
