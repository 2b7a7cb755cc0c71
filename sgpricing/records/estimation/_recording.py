"""What a fit keeps of its log for a replay: the customers, and when the facility was open."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import InputError
from ...model._queue import doubted
from ...queueing._laws import Floats
from ..tables._durations import DAY, HOUR
from ..tables._moments import Moments
from ..traffic._fcfs import fcfs_waits
from ..traffic._traffic import Traffic
from ._arrivals import Arrivals
from ._wait_checks import Comparison


@dataclass(frozen=True)
class Recording:
    """The customers of every hour of the day, in order of arrival. Times are in seconds."""

    arrival: Moments
    services: Floats
    servers: int
    #: As the user gave them, if at all: the longest gap that is no closure, and the first hour
    #: and the length of the daily window.
    longest_gap: float | None
    hours: tuple[float, float] | None
    comparison: Comparison

    def with_services(self, services: Floats) -> "Recording":
        replayed = float(fcfs_waits(self.arrival.instants, services, self.servers).mean())
        comparison = Comparison(self.comparison.observed, replayed, services=services)
        return replace(self, services=services, comparison=comparison)

    def traffic(self, unit: float, secondary_service: float | None = None) -> Traffic:
        if not self.services.size:
            raise InputError(
                "a replay needs service times: give service, or start and end", "service"
            )
        arrivals, stretches = (
            (t - self._zero) / unit for t in (self.arrival.instants, self._opening())
        )
        if not np.diff(stretches).any():
            raise InputError("the log does not reach the hours given; widen them", "hours")
        traffic = Traffic(
            arrivals,
            self.services / unit,
            self.servers,
            open=stretches,
            secondary_services=secondary_service,
        )
        return doubted(traffic, self.comparison.replay_doubt)

    def on_the_wall(self, seconds: Any) -> Any:
        """Times of the traffic as the log's own clock showed them, which may have been changed."""
        instants, clock = self.arrival.instants, self.arrival.clock
        following = np.searchsorted(instants, seconds + self._zero - 1e-3).clip(
            max=instants.size - 1
        )
        return (
            (1000 * (seconds + self._zero + (clock - instants)[following]))
            .round()
            .astype("datetime64[ms]")
        )

    @cached_property
    def daily_hours(self) -> tuple[float, float] | None:
        """The first hour and the length of the daily window, as given or as found."""
        clock = self._regular.clock
        return self.hours or (None if self.longest_gap or clock is None else _daily(clock))

    @property
    def _zero(self) -> float:
        instants, clock = self.arrival.instants, self.arrival.clock
        return min(instants[0], 0) if clock is None else instants[0] - clock[0] % DAY

    @cached_property
    def _regular(self) -> Moments:
        """The arrivals, less a few strays in hours or on days when the facility must be shut."""
        if (clock := self.arrival.clock) is None or self.longest_gap:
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

    def _opening(self) -> Floats:
        """The start and end of each stretch in which the facility was open."""
        instants, clock = self._regular.instants, self._regular.clock
        if clock is not None and self.daily_hours:
            return self._windows(instants, clock, *self.daily_hours)
        longest = self.longest_gap or Arrivals(instants, clock, None).longest_lull
        breaks = np.flatnonzero(np.diff(instants) > longest)
        return np.c_[instants[np.r_[0, breaks + 1]], instants[np.r_[breaks, -1]]]

    def _windows(self, instants: Floats, clock: Floats, first: float, hours: float) -> Floats:
        """The daily window, on every day but those that lie wholly within a closure."""
        days = np.arange(clock.min() // DAY - 1, clock.max() // DAY + 1)
        on_the_wall = days[:, None] * DAY + np.array([first, first + hours]) * HOUR
        # The clocks may change, so each end takes the offset of the next arrival.
        following = np.searchsorted(clock, on_the_wall).clip(max=clock.size - 1)
        ends = np.maximum.accumulate((on_the_wall + (instants - clock)[following]).ravel())
        # By default, a closure is a gap of over a day that should have had seven arrivals.
        a_day = clock.size / np.unique(clock // DAY).size
        longest = max(self.longest_gap or DAY * (7 / a_day + 1 - hours / 24), DAY)
        in_closure = np.diff(instants, prepend=instants[0])[following[:, 0]] > longest
        shut = in_closure & (following[:, 0] == following[:, 1])
        return ends.reshape(-1, 2)[~shut].clip(instants[0], instants[-1])


def _daily(clock: Floats) -> tuple[float, float] | None:
    """The opening hours, if over several days no one ever came in some part of the day."""
    times = np.sort(clock % DAY)
    gaps = np.diff(times, append=times[0] + DAY)
    last, night = times[gaps.argmax()], gaps.max()
    if np.unique(clock // DAY).size < 3 or night < HOUR or clock.size * night / DAY < 15:
        return None
    # Out to the nearest quarter of an hour.
    opens, closes = math.floor(4 * (last + night) / HOUR) / 4, math.ceil(4 * last / HOUR) / 4
    return opens % 24, max(closes + 24 - opens, 0.25)
