"""A pause before or after each service, which a log does not count as service. All in seconds."""

import math
from functools import cached_property

import numpy as np

from ..._time import length
from ...queueing._laws import Floats
from ..tables._table import option
from ._findings import Finding
from ._log import Log
from ._service_checks import Occupancy

#: Fewer customers than this show no habit.
_FEWEST = 10
#: A pause under this share of a service is not worth a question.
_SLIGHT = 0.02


class Handovers:
    """Each service, beside the end of the one whose server it would have taken."""

    def __init__(self, log: Log, occupancy: Occupancy, servers: int, all_at_work: bool) -> None:
        self.servers = servers
        self.all_at_work = all_at_work
        self.rounding = occupancy.rounding
        self.starts = self.waits = self.services = np.empty(0)
        if log.waits is not None and log.services is not None:
            known = ~np.isnan(log.waits[occupancy.rows])
            order = np.argsort(occupancy.starts[known], kind="stable")
            self.starts = occupancy.starts[known][order]
            self.waits = log.waits[occupancy.rows][known][order]
            self.services = log.services[occupancy.rows][known][order]

    @cached_property
    def _previous(self) -> np.ndarray:
        """The service whose end freed each one's server, or -1."""
        # With n servers, a service can begin once all but n - 1 of those before it have ended.
        by_end = np.argsort(self.starts + self.services, kind="stable")
        return np.append(np.full(min(self.servers, by_end.size), -1), by_end)[: by_end.size]

    @cached_property
    def _since_freed(self) -> Floats:
        """How long after its server was freed each service began."""
        return self.starts - np.append(self.starts + self.services, -math.inf)[self._previous]

    @cached_property
    def _queued(self) -> np.ndarray:
        """Which customers were already there when their server was freed."""
        return self.waits > np.maximum(self._since_freed, 0) + 1e-6

    @cached_property
    def changeover(self) -> float:
        """The mean time for which a server stood between two services while someone waited."""
        pauses = self._since_freed[self._queued]
        if pauses.size < _FEWEST:
            return 0.0
        low, middle, high, longest = np.quantile(pauses, [0.25, 0.5, 0.75, 0.9])
        # With fewer servers at work than stated, pauses are seen too, but of every length.
        if not (self.all_at_work or high - low < middle / 2):
            return 0.0
        if low >= 0 and middle > 0:
            # Among pauses that are plainly there, one below 0 means a service that was written
            # down early. It leaves a hole that looks like a long pause, before the next service on
            # that server or, if the order was upset, before one of the next two to start.
            early = self._since_freed < -self.rounding
            upset = np.convolve(early, [1, 1, 1])[: early.size] > 0
            pauses = self._since_freed[self._queued & ~upset & ~early[self._previous]]
        pauses = pauses[np.abs(pauses) <= 5 * longest]  # the rest are breaks, or slips
        if pauses.size < _FEWEST:
            return 0.0
        beyond_chance = self.rounding + 3 * pauses.std() / math.sqrt(pauses.size)
        return float(pauses.mean()) if pauses.mean() > beyond_chance + 1e-3 else 0.0

    @property
    def delay_holds_the_server(self) -> bool:
        """Whether a server is busy during the delay. If not, those who queued begin at once."""
        pauses = self._since_freed[self._queued]
        return pauses.size < _FEWEST or bool(np.quantile(pauses, 0.25) > self.delay / 2)

    @cached_property
    def delay(self) -> float:
        """The least that customers waited who found a server free, a slip or two apart."""
        waits = self.waits[~self._queued]
        if waits.size < _FEWEST:
            return 0.0
        return float(np.quantile(waits, 0.02, method="higher"))


def changeover(handovers: Handovers, given: float, per: float) -> Finding | None:
    """Whether servers pause after each service for longer than the user has `given`."""
    found = handovers.changeover
    if not found or found < 1.1 * given + _SLIGHT * handovers.services.mean():
        return None
    seconds = float(f"{found:.{3 if found >= 100 else 2}g}")
    flag = option("changeover", f"{seconds:g}s", float(f"{seconds / per:.4g}"))
    return Finding(
        "changeover",
        f"After a service, its server took {length(seconds)} on average to begin the next, though "
        "a customer was waiting. Unless such changeovers are counted, the spare capacity is "
        f"overstated: give {flag}.",
    )


def fixed_delay(handovers: Handovers, unexplained: float) -> Finding | None:
    """Whether everyone waits a while. `unexplained` is the mean wait less a replay's."""
    delay = handovers.delay
    if not unexplained or delay < 0.1 * unexplained:
        return None
    if delay < max(handovers.rounding, _SLIGHT * handovers.services.mean()):
        return None
    who = "No one" if handovers.waits.min() > 0.99 * delay else "Hardly anyone"
    if handovers.delay_holds_the_server:
        remedy = f"Count it as service: move each start {length(delay)} earlier"
    else:
        remedy = f"No server is held up by it, so move each arrival {length(delay)} later"
    return Finding(
        "fixed-delay",
        f"{who} waited under {length(delay)}, even with a server free. That is a fixed delay "
        f"before every service, and not a queue. {remedy} in the log. Then take it off the "
        "promise, and add it to the wait that you quote.",
    )
