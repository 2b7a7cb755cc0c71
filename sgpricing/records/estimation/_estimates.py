"""The rates and the service times that the chosen customers show."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import InputError
from ...queueing._laws import Floats
from ._arrivals import Arrivals
from ._log import Log
from ._opening import Opening
from ._selection import Selection, arrivals_of
from ._service_checks import Occupancy, outlier


@dataclass(frozen=True)
class Estimates:
    """The inputs of the model, in seconds. What the log does not show is NaN, or empty."""

    arrivals: Arrivals | None
    #: The arrival rate, and how many gaps or counted arrivals it rests on.
    rate: float
    events: int
    #: Gaps longer than this were left out of the rate.
    skipped_over: float
    #: The rows whose service time is known, and those times.
    served: np.ndarray
    services: Floats
    changeover: float

    @property
    def work(self) -> Floats:
        """The time for which each service takes up its server."""
        return self.services + self.changeover

    @property
    def mu(self) -> float:
        return float(1 / self.work.mean()) if self.services.size else math.nan

    @property
    def sigma(self) -> float:
        return float(self.services.std()) if self.services.size else math.nan


def estimate(
    log: Log, selection: Selection, changeover: float, longest_gap: float | None
) -> Estimates:
    """Without a `longest_gap`, the gaps left out are those that seem to be closures."""
    arrivals = arrivals_of(log, selection)
    served, services = known(log.services, selection.rows)
    if log.services is not None and (services.size < 3 or not services.any()):
        raise InputError(f"{log.table.source}: at least 3 service times are needed, not all 0")
    if not arrivals:
        return Estimates(None, math.nan, 1, math.inf, served, services, changeover)

    if log.counts is None:
        opening = Opening(log.arrival[selection.rows], longest_gap, selection.window)
        arrivals = replace(arrivals, daily_break=opening.daily_break)
    skipped_over = longest_gap or arrivals.longest_lull
    events, seconds = arrivals.tally(skipped_over)
    if not seconds:
        raise InputError("skip_gaps leaves out every gap; give a greater length", "skip_gaps")
    return Estimates(arrivals, events / seconds, events, skipped_over, served, services, changeover)


def impossible_service(log: Log, rows: np.ndarray, servers: int) -> int | None:
    """The row of a very long service that alone puts more under way than there are servers."""
    row = outlier(*known(log.services, rows))
    if row is None or not (Occupancy(log, rows).busy > servers).any():
        return None
    return row if Occupancy(log, rows[rows != row]).servers_seen <= servers else None


def without_impossible_service(log: Log, rows: np.ndarray, servers: int) -> Log:
    """The log, with any such service unknown and its row counted as a bad one."""
    row = impossible_service(log, rows, servers)
    if row is None or log.services is None:
        return log
    services = log.services.copy()
    services[row] = math.nan
    problems = log.table.problems | {row: "it overlaps other services"}
    return replace(log, services=services, table=replace(log.table, problems=problems))


def known(values: Floats | None, rows: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Those of the rows that have a value, and their values."""
    if values is None:
        return rows[:0], np.empty(0)
    rows = rows[~np.isnan(values[rows])]
    return rows, values[rows]
