"""Which of a log's customers to use: those of a period, and of part of each day."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._checks import InputError, checked
from ..._time import DAY, HOUR
from ._arrivals import Arrivals, CountedArrivals
from ._log import Log
from ._opening import Opening

#: Fewer customers than this in the hours to be sold say too little about the facility.
_FEWEST_IN_HOURS = 20


class HoursToSell(NamedTuple):
    """The hours of `quote`. Unlike those of a fit, they may be ones in which hardly anyone came."""

    first: float
    last: float


@dataclass(frozen=True)
class Selection:
    #: Which rows fall in the period, and which also in the daily window.
    period: np.ndarray
    used: np.ndarray
    #: The rows used, in order of arrival.
    rows: np.ndarray
    #: How many rows could not be placed in time, or counted.
    unread: int
    #: The first hour of the daily window, and how many hours it lasts.
    window: tuple[float, float] | None
    #: The window that was asked for. It is the same, unless it is too quiet for estimates.
    to_sell: tuple[float, float] | None


def select(log: Log, since: Any, until: Any, hours: Any) -> Selection:
    """The rows of the period and the hours. A problem in any other row is forgiven."""
    arrival, window = log.arrival, None if hours is None else daily_window(hours)
    to_sell = window
    if not log.columns.arrival and (since is not None or until is not None or window):
        raise InputError("since, until and hours go by the arrival time, so give arrival too")
    placed = ~np.isnan(arrival.instants)
    period = placed.copy()
    if since is not None:
        period &= arrival.reached("since", since)
    if until is not None:
        period &= ~arrival.reached("until", until)
    used = period.copy()
    if window:
        if arrival.clock is None:
            raise InputError("hours needs times of day, not bare numbers", "hours")
        used &= (arrival.clock - window[0] * HOUR) % DAY < window[1] * HOUR
        if isinstance(hours, HoursToSell) and used.sum() < _FEWEST_IN_HOURS:
            used, window = period.copy(), None
    log.table.forgive([i for i in log.table.problems if placed[i] and not used[i]])
    uncounted = used & (False if log.counts is None else np.isnan(log.counts))
    used &= ~uncounted
    rows = np.flatnonzero(used)[np.argsort(arrival.instants[used], kind="stable")]
    return Selection(period, used, rows, int((~placed | uncounted).sum()), window, to_sell)


def arrivals_of(log: Log, selection: Selection, longest_gap: float | None) -> Arrivals | None:
    if not log.columns.arrival:
        return None
    chosen, source = log.arrival[selection.rows], log.table.source
    if selection.rows.size < (3 if log.counts is None else 2) or not np.ptp(chosen.instants):
        count = selection.rows.size
        found = f"all {count:,} share one time" if count >= 3 else f"found {count}"
        raise InputError(f"{source}: at least 3 arrivals are needed, at different times; {found}")
    if log.counts is None:
        lunch = Opening(chosen, longest_gap, selection.window).daily_break
        return Arrivals(
            chosen.instants, chosen.clock, selection.window, longest_gap, daily_break=lunch
        )
    # Rows that share an interval, such as those of two lanes, add up.
    _, first = np.unique(chosen.instants, return_index=True)
    counts, chosen = np.add.reduceat(log.counts[selection.rows], first), chosen[first]
    if not counts.any():
        raise InputError(f"{source}: every count is 0", "count")
    interval = np.median(np.diff(np.unique(log.arrival.instants[selection.period])))
    if selection.window and round(selection.window[1] * HOUR) % max(round(interval), 1):
        raise InputError("hours must cover a whole number of the log's intervals", "hours")
    return CountedArrivals(chosen.instants, chosen.clock, selection.window, longest_gap, counts)


def daily_window(hours: Any) -> tuple[float, float]:
    ends = checked("hours", hours, zero=True)
    if np.shape(ends) != (2,) or ends.max() > 24 or ends[0] == ends[1]:
        raise InputError("hours must be two different hours of the day, such as (8, 17)", "hours")
    return float(ends[0]), float((ends[1] - ends[0]) % 24 or 24)
