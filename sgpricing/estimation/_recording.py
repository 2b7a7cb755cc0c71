"""What a fit keeps of its log for a replay: the customers, and when the facility was open."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..queueing._laws import Floats
from ..queueing._traffic import Traffic
from ..tables._durations import DAY, HOUR
from ..tables._moments import Moments
from ._arrivals import Arrivals


@dataclass(frozen=True)
class Recording:
    """In seconds from the midnight before the first arrival, or on the log's own scale."""

    arrivals: Floats
    services: Floats
    open: Floats
    #: That midnight, if the log has dates.
    origin: np.datetime64 | None
    doubt: str

    @classmethod
    def of(cls, arrival: Moments, services: Floats, stretches: Floats, doubt: str) -> Self:
        zero, origin = min(arrival.instants[0], 0), None
        if arrival.clock is not None:
            zero = arrival.instants[0] - arrival.clock[0] % DAY
            origin = np.datetime64(int(arrival.clock[0] // DAY), "D") if arrival.dated else None
        return cls(arrival.instants - zero, services, stretches - zero, origin, doubt)

    def traffic(self, unit: float, servers: int) -> Traffic:
        arrivals, services, stretches = self.arrivals / unit, self.services / unit, self.open / unit
        return Traffic(arrivals, services, servers, open=stretches, _doubt=self.doubt)


def opening(arrivals: Arrivals, longest_gap: float) -> Floats:
    """The start and end of each stretch between closures, within the daily window if any."""
    breaks = np.flatnonzero(arrivals.gaps > longest_gap)
    stretches = np.c_[arrivals.instants[np.r_[0, breaks + 1]], arrivals.instants[np.r_[breaks, -1]]]
    if arrivals.hours is None or arrivals.clock is None:
        return stretches
    (first, hours), clock = arrivals.hours, arrivals.clock
    days = np.arange(clock.min() // DAY - 1, clock.max() // DAY + 1)
    on_the_wall = days[:, None] * DAY + np.array([first, first + hours]) * HOUR
    # The clocks may change, so each window takes the offset of the first arrival in it.
    nearest = np.searchsorted(clock, on_the_wall[:, :1]).clip(max=clock.size - 1)
    windows = on_the_wall + (arrivals.instants - clock)[nearest]
    return _common(stretches, np.maximum.accumulate(windows.ravel()))


def _common(stretches: Floats, others: Floats) -> Floats:
    """The times that lie in both lists of starts and ends."""
    cuts = np.union1d(stretches, others)
    # A time is inside if an odd number of starts and ends have passed.
    mine, theirs = (
        np.searchsorted(ends.ravel(), cuts[:-1], "right") for ends in (stretches, others)
    )
    return np.c_[cuts[:-1], cuts[1:]][(mine % 2 == 1) & (theirs % 2 == 1)]
