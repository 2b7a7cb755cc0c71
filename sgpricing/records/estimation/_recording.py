"""What a fit keeps of its log for a replay: the customers, and when the facility was open."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ...queueing._laws import Floats
from ..tables._durations import DAY
from ..tables._moments import Moments
from ..traffic._fcfs import fcfs_waits
from ..traffic._traffic import Traffic
from ._opening import Opening
from ._wait_checks import Comparison


@dataclass(frozen=True)
class Recording:
    """The customers of every hour of the day, in order of arrival. Times are in seconds."""

    opening: Opening
    #: Each customer's row, as the file numbers it.
    rows: np.ndarray
    #: As the log gives them, without the changeover.
    services: Floats
    changeover: float
    servers: int
    comparison: Comparison

    @property
    def arrival(self) -> Moments:
        return self.opening.arrival

    def with_services(self, services: Floats) -> "Recording":
        work = services + self.changeover
        replayed = float(fcfs_waits(self.arrival.instants, work, self.servers).mean())
        comparison = Comparison(self.comparison.observed, replayed, services=work)
        return replace(self, services=services, comparison=comparison)

    def traffic(self, unit: float, secondary_service: float | None = None) -> Traffic:
        """To a replay, the changeover is the last part of each service, whoever was served."""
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
            open=(self.opening.stretches - self._zero) / unit,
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
