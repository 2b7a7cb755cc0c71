"""When a facility was open, as far as its arrivals show. All in seconds.

A set of stretches is an array with a row for each, in order: its start and its end.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._time import DAY, HOUR
from ...queueing._laws import Floats
from ..tables._moments import Moments
from ._arrivals import Arrivals

#: The first hour of a daily window, and how many hours it lasts.
Window = tuple[float, float]


@dataclass(frozen=True)
class Opening:
    arrival: Moments
    #: As the user gave them, if at all: the longest gap that is no closure, and the hours to sell.
    longest_gap: float | None
    hours: Window | None

    @cached_property
    def stretches(self) -> Floats:
        """When new customers can be sold to."""
        if self.hours:
            return _without(self._days(self.hours), self._unwatched)
        if self._regular_hours:
            open_days = _without(self._days(self._regular_hours), self._unwatched)
            return (
                _without(open_days, self._days(self.daily_break)) if self.daily_break else open_days
            )
        if self._usual_hours and not self.longest_gap:
            return _common(self._watched, self._days(self._usual_hours))
        return self._watched

    @property
    def daily_hours(self) -> Window | None:
        """The window in which it is open on every working day, if there is one."""
        return self.hours or self._regular_hours

    @cached_property
    def daily_break(self) -> Window | None:
        """The longest part of the regular hours in which no one ever came, unless by chance."""
        if self.hours or not self._regular_hours:
            return None
        assert self._steady.clock is not None
        opens, _ = self._regular_hours
        since_opening = np.unique((self._steady.clock - opens * HOUR) % DAY)
        gaps = np.diff(since_opening)
        if not gaps.size or gaps.max() < max(HOUR / 3, 25 * gaps.mean()):
            return None
        return opens + float(since_opening[gaps.argmax()]) / HOUR, float(gaps.max()) / HOUR

    @cached_property
    def _steady(self) -> Moments:
        """The arrivals, less a few strays in hours or on days when the facility must be shut."""
        clock = self.arrival.clock
        if clock is None or self.longest_gap:
            return self.arrival
        hours = (clock % DAY // HOUR).astype(int)
        days = np.unique(clock // DAY, return_inverse=True)[1]
        by_hour, in_day = np.bincount(hours, minlength=24), np.bincount(days)[days]
        quiet = by_hour < min(np.median(by_hour[hours]) / 15, (days.max() + 1) / 3)
        odd_hour = quiet[hours] & (quiet.sum() >= 6)  # even an open site has a short lull
        # The first and the last day may have few because they are cut short, but those come close.
        close = np.diff(clock, prepend=-math.inf, append=math.inf) < HOUR / 2
        cut_short = (close[:-1] | close[1:]) & np.isin(days, [0, days.max()])
        odd_day = (in_day < min(np.median(in_day) / 10, 5)) & ~cut_short
        return self.arrival[~(odd_hour | odd_day)]

    @cached_property
    def _closures(self) -> Floats:
        """The gaps that a fit leaves out."""
        instants = self._steady.instants
        arrivals = Arrivals(instants, self._steady.clock, None, self.longest_gap)
        before = np.flatnonzero(arrivals.is_closure)
        return np.column_stack([instants[before], instants[before + 1]])

    @cached_property
    def _watched(self) -> Floats:
        instants = self._steady.instants
        return _without(np.array([[instants[0], instants[-1]]]), self._closures)

    @cached_property
    def _usual_hours(self) -> Window | None:
        """The part of the day outside which no one ever came."""
        clock = self._steady.clock
        if clock is None:
            return None
        times = np.sort(clock % DAY)
        gaps = np.diff(times, append=times[0] + DAY)
        last, night = times[gaps.argmax()], gaps.max()
        if night < HOUR or clock.size * night / DAY < 15:
            return None
        # Out to the nearest quarter of an hour.
        opens, closes = math.floor(4 * (last + night) / HOUR) / 4, math.ceil(4 * last / HOUR) / 4
        return opens % 24, max(closes + 24 - opens, 0.25)

    @cached_property
    def _regular_hours(self) -> Window | None:
        """The usual hours, if over several days the log was kept through all of them."""
        clock, usual = self._steady.clock, self._usual_hours
        if clock is None or not usual or self.longest_gap or np.unique(clock // DAY).size < 3:
            return None
        # By chance, about one mean gap passes before a day's first arrival and after its last.
        days = self._days(usual)
        margins = _total(_common(days, self._closures)) - _total(self._within_a_day(days))
        ends = 2 * len(days)
        mean_gap = _total(_common(days, self._watched)) / max(clock.size - len(self._watched), 1)
        return usual if margins <= mean_gap * (ends + 3 * math.sqrt(ends)) else None

    def _within_a_day(self, days: Floats) -> Floats:
        """The closures that begin and end in the same one of these daily stretches."""
        day = np.searchsorted(days[:, 0], self._closures[:, 0], "right") - 1
        return self._closures[(day >= 0) & (self._closures[:, 1] <= days[day, 1])]

    @cached_property
    def _unwatched(self) -> Floats:
        """Closures at times of day when customers come. The user may still sell the nights."""
        if self._regular_hours:
            return self._within_a_day(self._days(self._regular_hours))
        if self._usual_hours:
            return _common(self._closures, self._every_day(self._usual_hours))
        return self._closures

    def _days(self, window: Window) -> Floats:
        """The daily window, on every day but those that lie wholly within a closure."""
        instants, clock = self._steady.instants, self._steady.clock
        assert clock is not None
        _, hours = window
        # By default, such a closure is a gap of over a day that should have had seven arrivals.
        a_day = clock.size / np.unique(clock // DAY).size
        longest = max(self.longest_gap or DAY * (7 / a_day + 1 - hours / 24), DAY)
        days = self._every_day(window)
        first, after_last = np.searchsorted(instants, days).clip(max=instants.size - 1).T
        in_closure = np.diff(instants, prepend=instants[0])[first] > longest
        days = days[~(in_closure & (first == after_last))].clip(instants[0], instants[-1])
        return days[days[:, 0] < days[:, 1]]

    def _every_day(self, window: Window) -> Floats:
        instants, clock = self._steady.instants, self._steady.clock
        assert clock is not None
        first, hours = window
        days = np.arange(clock.min() // DAY - 1, clock.max() // DAY + 1)
        on_the_wall = days[:, None] * DAY + np.array([first, first + hours]) * HOUR
        # The clocks may change, so each end takes the offset of the next arrival.
        following = np.searchsorted(clock, on_the_wall).clip(max=clock.size - 1)
        ends = np.maximum.accumulate((on_the_wall + (instants - clock)[following]).ravel())
        return ends.reshape(-1, 2)


def _total(stretches: Floats) -> float:
    return float(np.diff(stretches).sum())


def _common(some: Floats, others: Floats) -> Floats:
    """The time that lies in both."""
    marks = np.union1d(some, others)
    pieces = np.column_stack([marks[:-1], marks[1:]])
    middles = pieces.mean(axis=1)

    def inside(stretches: Floats) -> np.ndarray:
        return np.searchsorted(stretches.ravel(), middles) % 2 == 1  # past a start, not its end

    return pieces[inside(some) & inside(others)]


def _without(stretches: Floats, holes: Floats) -> Floats:
    if not stretches.size:
        return stretches
    everything = np.concatenate([stretches, holes])
    between_holes = np.concatenate([[everything.min()], holes.ravel(), [everything.max()]])
    return _common(stretches, between_holes.reshape(-1, 2))
