"""How well the estimates describe the log: the three waits, and every finding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._time import length
from ..tables._table import option
from . import _arrival_checks as arrival_checks
from . import _pauses as pauses
from . import _service_checks as service_checks
from . import _unmodelled as unmodelled
from ._bad_rows import left_out
from ._dotted_checks import dotted_numbers
from ._estimates import Estimates, impossible_service
from ._findings import Finding
from ._layout_checks import layout
from ._log import Log
from ._opening import Opening
from ._recording import Recording
from ._selection import Selection
from ._wait_checks import Comparison, Replay, replay_of


@dataclass(frozen=True)
class Evidence:
    """A log beside its estimates. Times are in seconds, and what is not known is NaN."""

    log: Log
    selection: Selection
    estimates: Estimates
    servers: int
    #: The unit of time in which findings give rates.
    per: float

    @property
    def count(self) -> int:
        """How many customers were used."""
        return self.selection.rows.size if self.log.counts is None else self.estimates.events

    @cached_property
    def comparison(self) -> Comparison:
        estimates, arrivals = self.estimates, self.estimates.arrivals
        observed = float(estimates.waits.mean()) if estimates.waits.size else math.nan
        if not (arrivals and estimates.services.size):
            return Comparison(observed)
        replayed = self._replay.waits[self.selection.used[self._replay.rows]]
        return Comparison(
            observed,
            math.nan if self._coarse else float(replayed.mean()),
            rate=estimates.rate,
            services=estimates.work,
            servers=self.servers,
            resolution=arrivals.resolution,
        )

    @cached_property
    def _impossible(self) -> int | None:
        return impossible_service(self.log, self.selection.rows, self.servers)

    @cached_property
    def occupancy(self) -> service_checks.Occupancy:
        """How busy each service found it, without an impossible one that all would overlap."""
        rows = self.selection.rows
        return service_checks.Occupancy(self.log, rows[rows != self._impossible])

    @cached_property
    def _replay(self) -> Replay:
        """The log served again. It takes in every hour, since a queue outlasts its own hour.

        But if that does not give the waits of the other hours, which may have other servers, it
        takes the chosen hours alone.
        """
        selection, work = self.selection, self.estimates.work
        inputs = self.estimates.changeover, self.servers
        every_hour = replay_of(self.log, selection, *inputs)
        if self.log.waits is None or not (work.size and self.estimates.arrivals) or self._coarse:
            return every_hour
        observed = self.log.waits[every_hour.rows]
        others = ~selection.used[every_hour.rows] & ~np.isnan(observed)
        if not others.any():
            return every_hour
        waits = float(observed[others].mean()), float(every_hour.waits[others].mean())
        step = self.estimates.arrivals.resolution
        if not Comparison(*waits, services=work, resolution=step).replay_doubt:
            return every_hour
        return replay_of(self.log, replace(selection, period=selection.used), *inputs)

    @property
    def _most_busy(self) -> int:
        """The most services under way together: in the log, or else in a replay. Or 0."""
        if self.servers == 1 or not self.estimates.arrivals or self.log.services is None:
            return 0
        if self.occupancy.rows.size:
            starts, services = self.occupancy.starts, self.log.services[self.occupancy.rows]
        else:
            rows, services, waits = self._replay
            starts = self.log.arrival.instants[rows] + waits
        return int(service_checks.busy_at_starts(starts, services).max())

    @property
    def _coarse(self) -> bool:
        """Whether times are rounded too much for a replay, which would see batches in them."""
        arrivals = self.estimates.arrivals
        assert arrivals
        return bool(arrivals.resolution > max(1 / self.estimates.mu, arrivals.gaps.mean()))

    def recording(self, longest_gap: float | None) -> Recording | None:
        """What a replay needs. None unless the log gives each customer's arrival."""
        if not self.estimates.arrivals or self.log.counts is not None:
            return None
        rows, services, _ = self._replay
        found = Recording(
            opening=Opening(self.log.arrival[rows], longest_gap, self.selection.to_sell),
            rows=np.asarray(self.log.table.rows)[rows],
            services=services,
            changeover=self.estimates.changeover,
            servers=self.servers,
            comparison=self.comparison,
            compared=self.selection.used[rows],
            left_out=int(self.selection.period.sum()) - rows.size,
        )
        # Batches may be real, which only a replay against the log's own waits can show.
        return found.with_services(services) if self._coarse else found

    def findings(self) -> Iterator[Finding | None]:
        """Each check's finding: on the data, then on the model."""
        log, estimates, comparison, per = self.log, self.estimates, self.comparison, self.per
        arrivals, served, services = estimates.arrivals, estimates.served, estimates.services
        rate, capacity = estimates.rate, self.servers * estimates.mu
        overrun = self._impossible is not None
        step = arrivals.resolution if arrivals else 0
        unserved = unmodelled.never_served(log, self.selection.rows)
        yield unserved or unmodelled.zero_services(log, served, step)
        yield left_out(log.table, self.selection, estimates)
        yield layout(log, rate * per)
        yield dotted_numbers(log, estimates.mu * per)
        yield unmodelled.wide_jobs(log, rate / capacity, self._most_busy, self.servers)
        yield unmodelled.left_out_by_where(log)
        if (outlier := service_checks.outlier(served, services)) is not None:
            yield service_checks.ask_of_outlier(log.table, outlier, services, overrun)
        yield self._shifts or self._overlap
        # With shifts, advice on pauses or on the number of servers would only go round in a circle.
        yield None if self._shifts else self._cause_of_longer_waits()
        yield comparison.unexplained
        if not overrun:  # it would cause all of these
            yield comparison.rushes
            yield None if self._has_more_servers and not self._shifts else comparison.shorter
        if arrivals:
            yield arrival_checks.stray(log.table, self.selection.rows, arrivals)
            yield arrival_checks.gaps_left_out(arrivals)
            yield arrival_checks.burstiness(arrivals, replayed=not math.isnan(comparison.replayed))
            yield arrival_checks.time_of_day(arrivals, per, capacity * per)
            yield service_checks.duplicates(log.arrival.instants[served], services)
        if rate >= capacity and not overrun:
            yield Finding(
                "overload",
                f"The load is {rate / capacity:.0%}, so the queue would grow without bound and "
                "nothing can be sold. Check the unit of the service times, and the number of "
                "servers.",
            )
        if self.count < 200:
            yield Finding(
                "short",
                f"With only {self.count} customers, the intervals are rough and these checks are "
                "weak.",
            )
        if not services.size:
            yield Finding("no-service", "No service times were given, so mu and sigma are unknown.")
        if not arrivals:
            yield Finding("no-arrivals", "No arrival times were given, so lambda_p is unknown.")

    @cached_property
    def _shifts(self) -> Finding | None:
        return unmodelled.shifts(self.log, self.occupancy)

    @cached_property
    def _overlap(self) -> Finding | None:
        if not (self.occupancy.busy > self.servers).any():
            return None
        extra = replay_of(self.log, self.selection, self.estimates.changeover, self.servers + 1)
        with_another = extra.waits[self.selection.used[extra.rows]].mean()
        waits_are_long = self.comparison.observed >= (self.comparison.replayed + with_another) / 2
        return service_checks.overlap(self.log.table, self.occupancy, self.servers, waits_are_long)

    @property
    def _has_more_servers(self) -> bool:
        return self._overlap is not None and self._overlap.kind == "overlap"

    @cached_property
    def _handovers(self) -> pauses.Handovers:
        all_at_work = self.occupancy.servers_seen >= self.servers and not self._has_more_servers
        return pauses.Handovers(self.log, self.occupancy, self.servers, all_at_work)

    @cached_property
    def _changeover(self) -> Finding | None:
        return pauses.changeover(self._handovers, self.estimates.changeover, self.per)

    @property
    def loses_time(self) -> bool:
        """Whether servers stand between services for longer than the estimates allow."""
        return bool(self._changeover) and not self._shifts

    @property
    def contradiction(self) -> str:
        """A sentence that says so, if the log contradicts the model."""
        if self.loses_time and not self.comparison.contradiction:
            return "The log contradicts the model: its servers lose time between services."
        return self.comparison.contradiction

    def _cause_of_longer_waits(self) -> Finding | None:
        """What the log itself shows of why waits are longer than its services make them."""
        delay = pauses.fixed_delay(self._handovers, self.comparison.excess)
        if not self.comparison.above_the_replay:
            return delay or self._changeover
        return self._one_long_wait() or delay or self._changeover or self._fewer_servers()

    def _one_long_wait(self) -> Finding | None:
        rows, waits = self.estimates.waited, self.estimates.waits
        if waits.size < 8:
            return None
        others = np.delete(waits, waits.argmax())
        still = replace(self.comparison, observed=float(others.mean())).above_the_replay
        if still or waits.max() < 3 * others.max():
            return None
        return Finding(
            "long-wait",
            f"Is the wait in row {self.log.table.rows[rows[waits.argmax()]]}, of "
            f"{length(waits.max())}, an error? It alone keeps a replay from explaining the waits. "
            "If so, correct it in the log.",
        )

    def _fewer_servers(self) -> Finding | None:
        seen = self.occupancy.servers_seen
        if not (self.occupancy.is_clear and 0 < seen < self.servers):
            return None
        return Finding(
            "fewer-servers",
            f"The log shows only {seen} at work together, so the capacity may be overstated: "
            f"give {option('servers', seen)}.",
        )
