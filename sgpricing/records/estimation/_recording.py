"""What a fit keeps of its log for a replay: the customers, and when the facility was open."""

import math
from dataclasses import dataclass

import numpy as np

from ..._checks import InputError
from ...queueing._laws import Floats
from ..tables._durations import DAY, HOUR
from ..tables._moments import Moments
from ..traffic._traffic import Traffic
from ._arrivals import Arrivals


@dataclass(frozen=True)
class Recording:
    """The customers of every hour of the day, in order of arrival. Times are in seconds."""

    arrival: Moments
    services: Floats
    #: As the user gave them, if at all: the longest gap that is no closure, and the first hour
    #: and the length of the daily window.
    longest_gap: float | None
    hours: tuple[float, float] | None
    doubt: str

    @property
    def origin(self) -> np.datetime64 | None:
        """The midnight before the first arrival, if the log has dates."""
        clock = self.arrival.clock
        return (
            np.datetime64(int(clock[0] // DAY), "D")
            if self.arrival.dated and clock is not None
            else None
        )

    def traffic(self, unit: float, servers: int) -> Traffic:
        instants, clock = self.arrival.instants, self.arrival.clock
        zero = min(instants[0], 0) if clock is None else instants[0] - clock[0] % DAY
        arrivals, stretches = (instants - zero) / unit, (self._opening() - zero) / unit
        if not np.diff(stretches).any():
            raise InputError("the log does not reach the hours given; widen them", "hours")
        return Traffic(arrivals, self.services / unit, servers, open=stretches, _doubt=self.doubt)

    def _opening(self) -> Floats:
        """The start and end of each stretch in which the facility was open."""
        instants, clock = self.arrival.instants, self.arrival.clock
        if clock is not None and (hours := self.hours or (not self.longest_gap and _daily(clock))):
            return self._windows(clock, *hours)
        longest = self.longest_gap or Arrivals(instants, clock, None).longest_lull
        breaks = np.flatnonzero(np.diff(instants) > longest)
        return np.c_[instants[np.r_[0, breaks + 1]], instants[np.r_[breaks, -1]]]

    def _windows(self, clock: Floats, first: float, hours: float) -> Floats:
        """The daily window, on every day but those that lie wholly within a closure."""
        instants = self.arrival.instants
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
