"""What a fit keeps of its log for a replay: the customers, and when the facility was open."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import InputError
from ..._time import DAY
from ...queueing._laws import Floats
from ..tables._moments import Moments
from ..traffic._fcfs import fcfs_waits
from ..traffic._traffic import Traffic
from ._opening import Opening
from ._wait_checks import Comparison


@dataclass(frozen=True)
class Recording:
    """The customers to replay, in order of arrival. Times are in seconds."""

    opening: Opening
    #: Each customer's row, as the file numbers it.
    rows: np.ndarray
    #: As the log gives them, without the changeover.
    services: Floats
    changeover: float
    servers: int
    #: The log's waits beside a replay's, and the customers on whom that rests.
    comparison: Comparison
    compared: np.ndarray
    #: How many customers of other hours are missing, because a replay does not give their waits.
    left_out: int

    @property
    def arrival(self) -> Moments:
        return self.opening.arrival

    @cached_property
    def stretches(self) -> Floats:
        """When new customers can be sold to: while customers came, and while their work went on."""
        opens, closes = self.opening.stretches.T
        next_opening = np.append(opens[1:], math.inf)
        return np.column_stack([opens, np.minimum(closes + self.after_hours, next_opening)])

    @cached_property
    def after_hours(self) -> Floats:
        """How long each day goes on after its last arrivals, for the sake of their services.

        That counts only where a service is long beside the day, as in a room that is booked. A
        backlog of more than a few services is overtime, which is not for sale.
        """
        opens, closes = self.opening.stretches.T
        instants, work = self.arrival.instants, self.services + self.changeover
        if self.opening.hours or work.mean() < np.median(closes - opens) / 10:
            return np.zeros(closes.size)
        all_done = np.maximum.accumulate(instants + fcfs_waits(instants, work, self.servers) + work)
        last_to_come = np.searchsorted(instants, closes, "right") - 1
        overruns = (all_done[last_to_come] - closes).clip(0, 3 * work.mean())
        # Regular hours must have room for the longest day.
        return np.full(closes.size, overruns.max()) if self.opening.daily_hours else overruns

    def with_services(self, services: Floats) -> "Recording":
        work = services + self.changeover
        waits = fcfs_waits(self.arrival.instants, work, self.servers)
        replayed = float(waits[self.compared].mean())
        comparison = Comparison(self.comparison.observed, replayed, services=work)
        return replace(self, services=services, comparison=comparison)

    def traffic(self, unit: float, secondary_service: float | None = None) -> Traffic:
        """The log as a queue. The changeover is the last part of each service, in both classes."""
        if not self.services.size:
            raise InputError(
                "a replay needs service times: give service, or start and end", "service"
            )
        if not self.opening.stretches.size:
            raise InputError("the log does not reach the hours given; widen them", "hours")
        secondary: Any = secondary_service
        if secondary_service and self.changeover:
            scaled = self.services * (secondary_service / self.services.mean())
            secondary = scaled + self.changeover / unit
        traffic = Traffic(
            (self.arrival.instants - self._zero) / unit,
            (self.services + self.changeover) / unit,
            self.servers,
            open=(self.stretches - self._zero) / unit,
            secondary_services=secondary,
        )
        return replace(traffic, _doubt=self.comparison.replay_doubt)

    def on_the_wall(self, seconds: Any) -> Any:
        """Times of the traffic as the log's own clock showed them, which may have been changed."""
        instants, clock = self.arrival.instants, self.arrival.clock
        following = np.searchsorted(instants, seconds + self._zero - 1e-3)
        offsets = (clock - instants)[following.clip(max=instants.size - 1)]
        return (1000 * (seconds + self._zero + offsets)).round().astype("datetime64[ms]")

    @property
    def _zero(self) -> float:
        instants, clock = self.arrival.instants, self.arrival.clock
        return min(instants[0], 0) if clock is None else instants[0] - clock[0] % DAY
