"""A log's own customers, as a queue that can be priced."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import InputError, checked, signed, single, whole
from ...model._queue import ReplayedQueue
from ...model._record import Record
from ...queueing._guard import Rule, checked_rule
from ...queueing._head_start import falls_to_zero
from ...queueing._laws import Floats
from ...queueing._line import Customers
from ._search import search_traffic
from ._streams import Setting, Streams, streams_within


@dataclass(frozen=True, eq=False, repr=False)
class Traffic(Record, ReplayedQueue):
    """The primary customers of a log, just as they came. `solve` prices it by replaying them.

    Use one unit of time throughout. From a file, take ``fit_facility(...).traffic``. Every rate,
    and so the revenue, is per unit of the time for which the facility is open.

    Parameters
    ----------
    arrivals
        When each customer arrived, as numbers of 0 or more, in any order.
    services
        How long the service of each took.
    servers
        Number of identical servers, which share the queue.
    open
        When secondary customers may arrive, as a list of ``(start, end)``. By default it is from
        the first arrival to the last. The servers work on until the queue is empty.
    secondary_services
        Service times to draw from for secondary customers. By default they are the log's own.
        A single number is their mean, to which the log's own are scaled.

    Examples
    --------
    >>> traffic = Traffic(arrivals=[0, 1, 1, 10], services=[2, 1, 1, 1])
    >>> round(traffic.waits(lambda_s=0, beta=1)[0], 6)
    0.75
    """

    arrivals: Any
    services: Any
    servers: int = 1
    _: KW_ONLY
    open: Any = None
    secondary_services: Any = None
    _doubt: str = field(default="", compare=False)  # a field, so that a copy keeps it

    def __post_init__(self) -> None:
        arrivals, services = _listed("arrivals", self.arrivals), _listed("services", self.services)
        if arrivals.size != services.size:
            raise InputError(
                f"services must have an entry for each of the {arrivals.size:,} arrivals, "
                f"got {services.size:,}",
                "services",
            )
        order, secondary = np.argsort(arrivals, kind="stable"), self.secondary_services
        if secondary is not None:
            check = _listed if hasattr(secondary, "__len__") else checked
            secondary = check("secondary_services", secondary)
        vars(self).update(
            arrivals=_read_only(arrivals[order]),
            services=_read_only(services[order]),
            servers=whole("servers", self.servers),
            open=_read_only(_opening(self.open, arrivals)),
            secondary_services=secondary,
        )

    @property
    def lambda_p(self) -> float:
        """Arrival rate of primary customers while the facility is open."""
        # An arrival that marks the start of a stretch was bound to be there.
        markers = np.isin(self.open[:, 0], self.arrivals).sum()
        return float(self._while_open.sum() - markers) / self._setting.open_time

    @cached_property
    def load(self) -> float:
        """The share of the servers' open time that primary customers take."""
        work = float(self.services[self._while_open].sum())
        return work / (self.servers * self._setting.open_time)

    @property
    def spare_rate(self) -> float:
        """The secondary rate that would take the rest of that time."""
        return max(1 - self.load, 0.0) / self._load_per_rate

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        """The mean primary and secondary waits, over a fixed set of secondary streams."""
        lambda_s = single("lambda_s", checked("lambda_s", lambda_s, zero=True), "waits")
        rule = checked_rule(beta)
        outcome = self._streams(self._setting.covering(lambda_s, self.spare_rate)).outcome(
            lambda_s, rule
        )
        return outcome.waits(0).mean, outcome.waits(1).mean

    def between(self, start: float, end: float) -> "Traffic":
        """The part of the log from `start` and before `end`, on the same clock."""
        start, end = signed("start", start), signed("end", end)
        kept, stretches = (
            (start <= self.arrivals) & (self.arrivals < end),
            self.open.clip(start, end),
        )
        if not (self.services[kept].any() and np.diff(stretches).any()):
            raise InputError(
                f"from start = {start:g} to end = {end:g} the facility is shut or serves no one. "
                f"Its arrivals run from {self.arrivals[0]:g} to {self.arrivals[-1]:g}",
                "start",
            )
        arrivals, services = self.arrivals[kept], self.services[kept]
        return replace(self, arrivals=arrivals, services=services, open=stretches)

    def __repr__(self) -> str:
        return (
            f"<Traffic: {self.arrivals.size:,} customers, servers={self.servers}, "
            f"open for {self._setting.open_time:.6g}, load {self.load:.1%}>"
        )

    @cached_property
    def _while_open(self) -> Any:
        stretch = np.searchsorted(self.open[:, 0], self.arrivals, "right") - 1
        return (stretch >= 0) & (self.arrivals <= self.open[stretch, 1])

    @cached_property
    def _load_per_rate(self) -> float:
        return float(self._setting.secondary_services.mean()) / self.servers

    @cached_property
    def _setting(self) -> Setting:
        secondary = self.services if self.secondary_services is None else self.secondary_services
        if isinstance(secondary, float):
            secondary = self.services * (secondary / self.services.mean())
        primary = Customers(np.r_[self.arrivals, math.inf], np.r_[self.services, 0])
        return Setting(primary, self.servers, self.open, secondary)

    def _solve(self, demand: Any, S_p: float, percentile: float | None) -> Any:
        return search_traffic(self, percentile, demand, S_p)

    def _head_start(self, lambda_s: float, beta: float) -> float:
        streams, sign = self._streams(lambda_s), 1.0 if beta < 1 else -1.0
        # If next to nothing is sold, every rule is the same to primary customers.
        kind = 0 if lambda_s * self._setting.open_time * streams.count > 1000 else 1
        wanted = streams.outcome(lambda_s, Rule(beta)).waits(kind).mean

        def shortfall(size: float) -> float:
            wait = streams.outcome(lambda_s, Rule(1.0, sign * size)).waits(kind).mean
            return (wanted - wait if kind else wait - wanted) * sign

        if shortfall(0.0) <= 0:
            return 0.0
        return math.inf if shortfall(math.inf) > 0 else falls_to_zero(shortfall, wanted, 1e-3)

    def _streams(self, top: float) -> Streams:
        return Streams(self._setting, top, streams_within(self._setting, top, 2 * 10**6, 256))


def replays_within(traffic: Traffic, lambda_s: float, customers: int, most: int) -> int:
    """How many replays at this rate, from 1 to `most`, serve about this many customers."""
    return streams_within(traffic._setting, lambda_s, customers, most)


def _listed(name: str, values: Any) -> Floats:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
        raise InputError(
            f"{name} must be plain numbers, such as hours. For dates and durations, "
            "use fit_facility(...).traffic",
            name,
        )
    numbers = checked(name, values, zero=True)
    if np.ndim(numbers) != 1 or not numbers.any():
        raise InputError(f"{name} must be a list of times, not all 0", name)
    return numbers


def _opening(stretches: Any, arrivals: Floats) -> Floats:
    if stretches is None:
        if not np.ptp(arrivals):
            raise InputError("arrivals must hold at least two different times", "arrivals")
        return np.array([[arrivals.min(), arrivals.max()]])
    times = checked("open", stretches, zero=True)
    times = np.reshape(times, (1, 2)) if np.shape(times) == (2,) else times
    if (
        np.shape(times)[1:] != (2,)
        or (np.diff(times.ravel()) < 0).any()
        or not np.diff(times).any()
    ):
        raise InputError(
            "open must be a list of (start, end), in order and without overlap, "
            "such as [(8, 17), (32, 41)]",
            "open",
        )
    return times[times[:, 0] < times[:, 1]]


def _read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values
