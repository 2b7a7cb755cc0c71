"""The rates and the service times that the chosen customers show."""

import math

import numpy as np

from ..._checks import InputError
from ...queueing._laws import Floats
from ._log import Log
from ._selection import Selection, arrivals_of
from ._service_checks import Occupancy, outlier


class Estimates:
    """The inputs of the model, in seconds. What the log does not show is NaN, or empty."""

    def __init__(
        self, log: Log, selection: Selection, changeover: float, longest_gap: float | None
    ) -> None:
        self.changeover = changeover
        self.arrivals = arrivals_of(log, selection, longest_gap)
        #: The rows whose service time is known, and those times. Then the same for waits.
        self.served, self.services = _known(log.services, selection.rows)
        self.waited, self.waits = _known(log.waits, selection.rows)
        #: The time for which each service takes up its server.
        self.work = self.services + changeover

        self.mu = self.sigma = math.nan
        if log.services is not None:
            if self.services.size < 3 or not self.services.any():
                raise InputError(
                    f"{log.table.source}: at least 3 service times are needed, not all 0"
                )
            self.mu, self.sigma = float(1 / self.work.mean()), float(self.services.std())

        #: The arrival rate, and how many gaps or counted arrivals it rests on.
        self.rate, self.events = math.nan, 1
        if self.arrivals:
            self.events, seconds = self.arrivals.tally()
            if not seconds:
                raise InputError(
                    "skip_gaps leaves out every gap; give a greater length", "skip_gaps"
                )
            self.rate = self.events / seconds


def impossible_service(log: Log, rows: np.ndarray, servers: int) -> int | None:
    """The row of a very long service that alone puts more under way than there are servers."""
    row = outlier(*_known(log.services, rows))
    if row is None or not (Occupancy(log, rows).busy > servers).any():
        return None
    return row if Occupancy(log, rows[rows != row]).servers_seen <= servers else None


def drop_impossible_service(log: Log, rows: np.ndarray, servers: int) -> None:
    """Make any such service unknown, and count its row as a bad one."""
    row = impossible_service(log, rows, servers)
    if row is not None and log.services is not None:
        log.services[row] = math.nan
        log.table.problems[row] = "it overlaps other services"


def _known(values: Floats | None, rows: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Those of the rows that have a value, and their values."""
    if values is None:
        return rows[:0], np.empty(0)
    rows = rows[~np.isnan(values[rows])]
    return rows, values[rows]
