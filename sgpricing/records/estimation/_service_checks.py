"""Faults in the service times, and in the number of servers."""

from functools import cached_property

import numpy as np

from ..._time import length
from ...queueing._laws import Floats
from ..tables._table import Table, option
from ._findings import Finding
from ._log import Log


def busy_at_starts(starts: Floats, services: Floats, widths: Floats | int = 1) -> np.ndarray:
    """How many servers are busy as each service begins. A brief handover is no overlap."""
    ends, held = starts + 0.95 * services, np.where(services > 0, widths, 0).astype(int)
    by_start, by_end = np.argsort(starts, kind="stable"), np.argsort(ends)
    ended = np.searchsorted(ends[by_end], starts[by_start] + 1e-6, "right")
    busy = np.empty(starts.size, int)
    busy[by_start] = held[by_start].cumsum() - np.append(0, held[by_end].cumsum())[ended]
    return busy * (services > 0)


def _slips(count: int) -> int:
    """How many overlaps in a log of this size could be slips of the pen."""
    return max(2, count // 200)


class Occupancy:
    """Those of the rows that have a start and a service time, and how busy each found it."""

    def __init__(self, log: Log, rows: np.ndarray) -> None:
        self.rows, self.starts, self.services = rows[:0], np.empty(0), np.empty(0)
        if log.starts is not None and log.services is not None:
            self.rows = rows[~np.isnan(log.starts[rows] + log.services[rows])]
            self.starts, self.services = log.starts[self.rows], log.services[self.rows]
        #: How far a start plus its service may be from the true end.
        self.rounding = 0.0
        if not log.columns.end:
            # A time and its durations are each rounded, and their sum can be out by three halves.
            whole = (step for step in (60, 1) if not (self.services.round(6) % step).any())
            self.rounding = 2 * next(whole, 0)
            self.services = np.maximum(self.services - self.rounding, 0)
        self.busy = busy_at_starts(self.starts, self.services)

    @property
    def is_clear(self) -> bool:
        """Whether `busy` can be believed. Rounding may leave too little of a service to count."""
        return bool(self.rows.size and np.median(self.services) > self.rounding)

    @cached_property
    def servers_seen(self) -> int:
        """The most servers at work together, slips apart. 0 if the log cannot show it."""
        busy = np.sort(self.busy)
        return int(busy[-1 - min(_slips(busy.size), busy.size // 40)]) if busy.size else 0


def overlap(table: Table, occupancy: Occupancy, servers: int, waits_are_long: bool) -> Finding:
    """What to make of more services at once than there are servers.

    `waits_are_long` says that those servers explain the waits better than one more would.
    """
    rows, busy = occupancy.rows, occupancy.busy
    crowded = rows[busy > servers]
    if crowded.size <= _slips(rows.size) or (waits_are_long and crowded.size < 0.15 * rows.size):
        return Finding(
            "stray-overlap",
            f"The service in row {table.listed(crowded.tolist(), 5)} began before another had "
            f"ended. At {crowded.size:,} in {rows.size:,}, that is too rare, or the waits are too "
            "long, to mean more capacity: check the times there and just before.",
        )
    return Finding(
        "overlap",
        f"Services overlap: {crowded.size:,} began with every server already busy, and up to "
        f"{busy.max()} ran at once. If so, the capacity is understated: "
        f"give {option('servers', occupancy.servers_seen)}.",
    )


def duplicates(instants: Floats, seconds: Floats) -> Finding | None:
    tied = np.flatnonzero(np.diff(instants) == 0)
    if not (ties := tied.size):
        return None
    shared = np.union1d(tied, tied + 1)
    twins = shared.size - np.unique(instants[shared] + 1j * seconds[shared]).size
    by_chance = ties * ((np.unique(seconds, return_counts=True)[1] / seconds.size) ** 2).sum()
    crowd = instants.size / (instants.size - ties)  # more share a time, more can coincide
    if twins <= 3 * by_chance * crowd + 2:
        return None
    return Finding(
        "duplicates",
        f"{twins:,} rows repeat another's arrival and service time. If they are copies, lambda_p "
        f"is {twins / (instants.size - twins):.1%} too high: remove them from the log.",
    )


def outlier(rows: np.ndarray, seconds: Floats) -> int | None:
    """The row of a service that makes up most of the variance."""
    if seconds.size < 8 or seconds.max() - seconds.mean() < 0.01 * seconds.mean():
        return None
    share = (seconds.max() - seconds.mean()) ** 2 / (seconds.size * seconds.var())
    others = np.delete(seconds, seconds.argmax())
    # In a short log the longest service always makes up much of the variance.
    if share < 0.5 or seconds.max() < max(others.mean() + 10 * others.std(), 2 * others.mean()):
        return None
    return int(rows[seconds.argmax()])


def ask_of_outlier(table: Table, row: int, seconds: Floats, overlaps: bool) -> Finding:
    others = np.delete(seconds, seconds.argmax())
    message = (
        f"Is the service in row {table.rows[row]}, of {length(seconds.max())}, an error? If not, "
        f"services have a standard deviation of {length(seconds.std())}. If so, it is "
        f"{length(others.std())}: correct it in the log."
    )
    if overlaps:
        message += f" Others were served meanwhile, so {option('skip_bad_rows')} would drop it."
    return Finding("outlier", message)
