"""A log's own customers, as a queue that can be priced."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import InputError, checked, list_of_times, one_number, signed, whole_servers
from ..._types import Many, One
from ...model._queue import SelfSolving
from ...model._record import Record
from ...queueing._customers import PRIMARY, SECONDARY
from ...queueing._guard import Rule, checked_rule
from ...queueing._head_start import falls_to_zero
from ...queueing._laws import Floats
from ._fcfs import fcfs_waits
from ._search import Pricing, search_traffic
from ._streams import Setting, Streams


@dataclass(frozen=True, eq=False, repr=False)
class Traffic(Record, SelfSolving):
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

    arrivals: Floats
    services: Floats
    servers: int = 1
    _: KW_ONLY
    open: Any = None
    secondary_services: Any = None
    # These are fields so that a copy keeps them.
    _doubt: str = field(default="", compare=False)
    _busy_until: Any = field(default=(), compare=False)

    if TYPE_CHECKING:  # it takes lists, and keeps arrays

        def __init__(
            self,
            arrivals: Many,
            services: Many,
            servers: int = 1,
            *,
            open: Many | None = None,
            secondary_services: One | Many | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        arrivals, services = _listed("arrivals", self.arrivals), _listed("services", self.services)
        if arrivals.size != services.size:
            raise InputError(
                f"services must have an entry for each of the {arrivals.size:,} arrivals, "
                f"got {services.size:,}",
                "services",
            )
        secondary = self.secondary_services
        if hasattr(secondary, "__len__"):
            secondary = _listed("secondary_services", secondary)
        elif secondary is not None:
            secondary = checked("secondary_services", secondary)
        order = np.argsort(arrivals, kind="stable")
        vars(self).update(
            arrivals=_read_only(arrivals[order]),
            services=_read_only(services[order]),
            servers=whole_servers(self.servers),
            open=_read_only(_opening(self.open, arrivals)),
            secondary_services=secondary,
        )

    @property
    def lambda_p(self) -> float:
        """Arrival rate of primary customers while the facility is open."""
        return float(self._while_open.sum() - self._markers) / self._setting.open_time

    @cached_property
    def load(self) -> float:
        """The share of the servers' open time that primary customers take."""
        work = float(self.services[self._while_open].sum())
        if not self._while_open.all():  # those who came earlier may still be there
            work = max(work, self._work_done_while_open())
        return work / self._server_time

    @property
    def spare_rate(self) -> float:
        """The secondary rate that would take the rest of that time."""
        if self.load > 1 - 1e-9:  # servers that are never idle may seem to be, by rounding
            return 0.0
        return (1 - self.load) / self._load_per_rate

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        """The mean primary and secondary waits, over a fixed set of secondary streams.

        Parameters
        ----------
        lambda_s
            Secondary arrival rate while the facility is open.
        beta
            Relative priority of secondary customers, from 0 to ``math.inf``.

        Returns
        -------
        tuple of float
            The two waits, ``(W_p, W_s)``.
        """
        lambda_s = one_number("lambda_s", lambda_s, "waits", zero=True)
        rule = checked_rule(beta)
        streams = self._streams(self._setting.covering(lambda_s, self.spare_rate))
        outcome = streams.outcome(lambda_s, rule)
        return outcome.waits(PRIMARY).mean, outcome.waits(SECONDARY).mean

    def between(self, start: float, end: float) -> "Traffic":
        """A part of the log, on the same clock. It starts empty.

        Parameters
        ----------
        start, end
            Keep the arrivals from `start` and before `end`.

        Returns
        -------
        Traffic
            Those customers, and the opening times in that span.

        Raises
        ------
        ValueError
            If the facility is shut throughout, or serves no one.
        """
        start, end = signed("start", start), signed("end", end)
        kept = (start <= self.arrivals) & (self.arrivals < end)
        stretches = self.open.clip(start, end)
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
        """Which customers arrive while the facility is open."""
        opens, closes = self.open.T
        latest = np.searchsorted(opens, self.arrivals, "right") - 1
        return (latest >= 0) & (self.arrivals <= closes[latest])

    @property
    def _markers(self) -> int:
        """How many stretches run from one arrival to another. The first was bound to be there."""
        return int(np.isin(self.open, self.arrivals).all(axis=1).sum())

    @property
    def _server_time(self) -> float:
        return self.servers * self._setting.open_time

    def _starts(self) -> Floats:
        """When each service would begin, with nothing sold."""
        return self.arrivals + fcfs_waits(self.arrivals, self.services, self.servers)

    def _open_time_until(self, moments: Floats) -> Floats:
        opens, closes = self.open.T
        at_closing = (closes - opens).cumsum()
        elapsed = np.column_stack([np.append(0, at_closing[:-1]), at_closing])
        return np.interp(moments, self.open.ravel(), elapsed.ravel())

    def _work_done_while_open(self) -> float:
        starts = self._starts()
        done = self._open_time_until(starts + self.services) - self._open_time_until(starts)
        return float(done.sum())

    @cached_property
    def _load_per_rate(self) -> float:
        return float(self._setting.secondary_services.mean()) / self.servers

    @property
    def _capacity(self) -> float:
        """The secondary rate that would fill the servers by itself."""
        return 1 / self._load_per_rate

    @cached_property
    def _setting(self) -> Setting:
        secondary = self.secondary_services
        if secondary is None:
            secondary = self.services
        elif isinstance(secondary, float):
            secondary = self.services * (secondary / self.services.mean())
        busy_until = np.asarray(self._busy_until, float)
        return Setting(self.arrivals, self.services, self.servers, self.open, secondary, busy_until)

    def _solve(self, demand: Any, S_p: float, percentile: float | None) -> Any:
        return search_traffic(Pricing(self, demand, S_p, percentile))

    def _head_start(self, lambda_s: float, beta: float) -> float:
        streams = self._streams(lambda_s)
        favoured = PRIMARY if beta < 1 else SECONDARY
        # If next to nothing is sold, every rule is the same to primary customers.
        enough_sold = lambda_s * self._setting.open_time * streams.count > 1000
        watched = PRIMARY if enough_sold else SECONDARY
        wanted = streams.outcome(lambda_s, Rule(beta)).waits(watched).mean

        def shortfall(size: float) -> float:
            """Positive while a head start of this size does less for the favoured than β does."""
            for_primary = size if favoured == PRIMARY else -size
            rule = Rule(1.0, head_start=for_primary)
            wait = streams.outcome(lambda_s, rule).waits(watched).mean
            return wait - wanted if watched == favoured else wanted - wait

        if shortfall(0.0) <= 0:
            return 0.0
        if shortfall(math.inf) > 0:
            return math.inf
        return falls_to_zero(shortfall, wanted, 1e-3)

    def _load_with(self, admitted: Any) -> Any:
        return self.load + self._load_per_rate * admitted

    def _remarks(self, contract: Any) -> list[str]:
        accuracy = (
            "This is the optimum for this very log, on which both waits are good to "
            f"{100 * np.max(contract.wait_error, initial=0):.2g}% (95% interval). "
            "For an offer to make, use quote."
        )
        return [accuracy, *self._cautions(contract)]

    def _cautions(self, contract: Any) -> list[str]:
        admitted, cautions = contract.lambda_s * (1 - contract.turned_away), []
        if np.any((admitted > 0) & (admitted * self._setting.open_time < 3)):
            cautions.append(
                "Hardly any new customers would come in the whole log, so their wait is far from "
                "certain. Check the units."
            )
        if np.any(admitted >= 0.98 * self.spare_rate):
            cautions.append(
                "The servers would be almost always busy. In a longer log the queue may well "
                "grow longer than in this one."
            )
        return cautions

    def _streams(self, top: float) -> Streams:
        return Streams(self._setting, top, self._setting.streams_within(top, 2 * 10**6, 256))


def split(traffic: Traffic, moment: float) -> tuple[Traffic, Traffic]:
    """The log before a moment and after it. The later part inherits the work left at that moment.

    With nothing sold, each customer then waits just as long as in the whole log.
    """
    earlier, later = traffic.between(0, moment), traffic.between(moment, math.inf)
    ends = np.sort(earlier._starts() + earlier.services)
    last_of_each_server = ends[-traffic.servers :]
    return earlier, replace(later, _busy_until=last_of_each_server[last_of_each_server > moment])


def replays_within(traffic: Traffic, lambda_s: float, customers: int, most: int) -> int:
    """How many replays at this rate, from 1 to `most`, serve about this many customers."""
    return traffic._setting.streams_within(lambda_s, customers, most)


def _listed(name: str, values: Any) -> Floats:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
        raise InputError(
            f"{name} must be plain numbers, such as hours. For dates and durations, "
            "use fit_facility(...).traffic",
            name,
        )
    return list_of_times(name, values)


def _opening(stretches: Any, arrivals: Floats) -> Floats:
    if stretches is None:
        if not np.ptp(arrivals):
            raise InputError("arrivals must hold at least two different times", "arrivals")
        return np.array([[arrivals.min(), arrivals.max()]])
    times = checked("open", stretches, zero=True)
    if np.shape(times) == (2,):
        times = np.reshape(times, (1, 2))
    are_pairs = np.ndim(times) == 2 and np.shape(times)[1] == 2
    if not are_pairs or (np.diff(times.ravel()) < 0).any() or not np.diff(times).any():
        raise InputError(
            "open must be a list of (start, end), in order and without overlap, "
            "such as [(8, 17), (32, 41)]",
            "open",
        )
    opens, closes = times.T
    return times[opens < closes]


def _read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values
