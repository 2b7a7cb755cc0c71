"""A log's arrivals on a clock that runs only while the facility is being observed."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._time import DAY, HOUR
from ...queueing._laws import Floats


@dataclass(frozen=True)
class Arrivals:
    """Sorted times in seconds."""

    instants: Floats
    #: The time on the wall, if the log has one.
    clock: Floats | None
    #: The first hour of the daily window, and how many hours it lasts.
    hours: tuple[float, float] | None
    #: The longest gap that is no closure, if the user gave one.
    longest_gap: float | None
    #: A break that every day has, given like `hours`, if there is no such window.
    daily_break: tuple[float, float] | None = field(default=None, kw_only=True)

    @cached_property
    def gaps(self) -> Floats:
        if self.daily_break and self.clock is not None:
            first, length = self.daily_break
            days, into = np.divmod(self.clock - first * HOUR, DAY)
            in_breaks = days * length * HOUR + into.clip(max=length * HOUR)
            return (np.diff(self.instants) - np.diff(in_breaks)).clip(0)
        if self.hours is None or self.clock is None:
            return np.diff(self.instants)
        first, length = self.hours
        days, into = np.divmod(self.clock - first * HOUR, DAY)
        return np.diff(np.sort(days * length * HOUR + into))

    @cached_property
    def resolution(self) -> float:
        """The step to which times were rounded, as far as ties reveal one."""
        positive = self.gaps[self.gaps > 0]
        return float(positive.min()) if 0 < positive.size < self.gaps.size else 0.0

    @cached_property
    def longest_natural_gap(self) -> float:
        """A gap that steady Poisson arrivals would exceed in about one log in a thousand."""
        ordered = np.sort(self.gaps)
        means = np.maximum(ordered.cumsum() / np.arange(1, ordered.size + 1), self.resolution)
        factor, count = math.log(ordered.size) + 7, ordered.size
        if count < 20:
            return math.inf
        # Start without the top twentieth, or one closure would hide itself by raising the mean.
        count = max(count * 19 // 20, int(np.searchsorted(ordered, 0, "right")) + 1)
        while (within := int(np.searchsorted(ordered, factor * means[count - 1], "right"))) > count:
            count = within
        return float(factor * means[count - 1])

    @cached_property
    def longest_lull(self) -> float:
        """The longest gap of an open facility. In bursty traffic, long gaps are no closures."""
        natural = self.longest_natural_gap
        is_long = self.gaps > natural
        long, rest = np.sort(self.gaps[is_long]), self.gaps[~is_long]
        if not long.size or (long.size < 5 and rest.std() < 1.5 * rest.mean()):
            return natural
        ends = (self.instants if self.clock is None else self.clock)[1:][is_long]
        if long[long.size // 2] > 2 * HOUR and abs(np.exp(2j * np.pi * ends / DAY).mean()) > 0.7:
            return natural  # they end at about one time of day, as nights do
        # Otherwise closures stand well clear of the lulls, and are either few or lengthy.
        below = np.r_[rest.max(), long[:-1]]
        clear = (long > 3 * below) & ((long > HOUR / 2) | (np.arange(long.size, 0, -1) < 5))
        return max(float(below[clear.argmax()]), natural) if clear.any() else math.inf

    @property
    def is_closure(self) -> np.ndarray:
        """Which gaps are left out of the rate."""
        return self.gaps > (self.longest_gap or self.longest_lull)

    def tally(self) -> tuple[int, float]:
        """Arrivals, and the seconds in which they came, outside closures."""
        gaps = self.gaps[~self.is_closure]
        return gaps.size, float(gaps.sum())

    def scatter(self, hours: np.ndarray) -> float:
        """How many times the Poisson variance these hours' counts have, from day to day."""
        assert self.clock is not None
        days = np.unique(self.clock // DAY, return_inverse=True)[1]
        cells = 24 * days + (self.clock % DAY // HOUR).astype(int)
        table = np.bincount(cells, getattr(self, "counts", None), 24 * (days.max() + 1))
        counts = table.reshape(-1, 24)[:, hours]
        whole_days = counts[1:-1] if len(counts) > 4 else counts
        return max(float(whole_days.var(axis=0).sum() / counts.mean(axis=0).sum()), 1.0)

    def by_hour(self) -> tuple[Floats, Floats]:
        """Arrivals, and seconds of observation outside closures, in each hour of the day."""
        assert self.clock is not None
        breaks = np.flatnonzero(self.gaps > self.longest_lull)
        firsts, lasts = np.r_[0, breaks + 1], np.r_[breaks, -1]
        starts = np.arange(24) * HOUR

        def elapsed(times: Floats) -> Floats:
            days, into = np.divmod(times[:, None], DAY)
            return (days * HOUR + (into - starts).clip(0, HOUR)).sum(axis=0)

        exposure = elapsed(self.clock[lasts]) - elapsed(self.clock[firsts])
        if self.hours:
            exposure[(np.arange(24) - self.hours[0]) % 24 + 1 > self.hours[1]] = 0
        if self.daily_break:
            first, length = self.daily_break
            minutes = (np.arange(24 * 60) + 0.5) / 60
            exposure *= ((minutes - first) % 24 > length).reshape(24, 60).mean(axis=1)
        # The arrivals that mark the ends of a stretch would bias the hours they fall in.
        inner = np.delete(self.clock, np.r_[firsts, lasts])
        return np.bincount((inner % DAY // HOUR).astype(int), minlength=24), exposure


@dataclass(frozen=True)
class CountedArrivals(Arrivals):
    """Arrivals known only as a count in each interval. The times are where the intervals begin."""

    counts: Floats

    @cached_property
    def resolution(self) -> float:
        """The length of an interval."""
        return float(np.quantile(self.gaps, 0.25, method="lower"))

    @cached_property
    def longest_lull(self) -> float:
        # Rows are missing beyond this. A log with no zeros may just leave out its empty intervals.
        empty = (math.log(self.counts.size) + 7) / self.counts.mean() * self.counts.all()
        return (1.5 + int(2 * empty)) * self.resolution

    def tally(self) -> tuple[int, float]:
        lengths = np.where(self.is_closure, self.resolution, self.gaps)
        return int(self.counts.sum()), float(lengths.sum()) + self.resolution

    def by_hour(self) -> tuple[Floats, Floats]:
        assert self.clock is not None
        hours = (self.clock % DAY // HOUR).astype(int)
        return np.bincount(hours, self.counts, 24), np.bincount(hours, None, 24) * self.resolution
