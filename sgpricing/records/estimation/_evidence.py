"""What the chosen customers show: the estimates, the three waits, and every finding."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._checks import InputError
from ..tables._table import option
from ..traffic._fcfs import fcfs_waits
from . import _arrival_checks as arrival_checks
from . import _pauses as pauses
from . import _service_checks as service_checks
from . import _unmodelled as unmodelled
from ._bad_rows import left_out
from ._findings import Finding, length
from ._layout_checks import layout
from ._log import Log
from ._opening import Opening
from ._recording import Recording
from ._selection import Selection, arrivals_of
from ._wait_checks import Comparison, formula_wait, to_replay


class Evidence:
    """Times are in seconds, and rates per second. What the log does not show is NaN."""

    def __init__(
        self,
        log: Log,
        selection: Selection,
        servers: int,
        changeover: float,
        skip_gaps: bool | float,
        skip_rows: bool,
    ) -> None:
        self.log, self.selection, self.servers = log, selection, servers
        self.arrivals, rows = arrivals_of(log, selection), selection.rows
        self.occupancy = service_checks.Occupancy(log, rows)
        self.served, self.services = _known(log.services, rows)
        self.outlier, self.overrun = service_checks.outlier(self.served, self.services), False
        if self.outlier is not None and (self.occupancy.busy > servers).any():
            others = service_checks.Occupancy(log, rows[rows != self.outlier])
            # It cannot be true if it alone puts more services under way than there are servers.
            if others.servers_seen <= servers:
                self.occupancy, self.overrun = others, True
        if skip_rows and self.overrun and self.outlier is not None and log.services is not None:
            log.table.problems[self.outlier] = "it overlaps other services"
            log.services[self.outlier], self.outlier, self.overrun = math.nan, None, False
            self.served, self.services = _known(log.services, rows)
        if log.services is not None and (self.services.size < 3 or not self.services.any()):
            raise InputError(f"{log.table.source}: at least 3 service times are needed, not all 0")
        self.waits = _known(log.waits, rows)[1]
        self.changeover = changeover
        #: The time for which each service takes up its server.
        self.work = self.services + changeover
        self.mu = float(1 / self.work.mean()) if self.services.size else math.nan
        self.sigma = float(self.services.std()) if self.services.size else math.nan

        self.skipped_over: float | None = skip_gaps or None
        self.longest_gap = None if isinstance(skip_gaps, bool) else skip_gaps
        self.events, seconds = 1, math.nan
        if self.arrivals:
            if skip_gaps is True:
                self.skipped_over = self.arrivals.longest_lull
            self.events, seconds = self.arrivals.tally(self.skipped_over or math.inf)
        if not seconds:
            raise InputError("skip_gaps leaves out every gap; give a greater length", "skip_gaps")
        self.rate = self.events / seconds
        self.count = rows.size if log.counts is None else self.events

    @cached_property
    def comparison(self) -> Comparison:
        arrivals, services = self.arrivals, self.work
        observed = float(self.waits.mean()) if self.waits.size else math.nan
        if not (arrivals and services.size):
            return Comparison(observed)
        events, seconds = arrivals.tally(arrivals.longest_lull)
        rows, _ = self._to_replay
        waits = self._replayed_waits
        return Comparison(
            observed,
            math.nan if self._coarse else float(waits[self.selection.used[rows]].mean()),
            formula_wait(self.rate, services, self.servers),
            open_rate=max(self.rate, events / seconds),
            services=services,
            servers=self.servers,
            resolution=arrivals.resolution,
        )

    @cached_property
    def _to_replay(self) -> tuple[np.ndarray, np.ndarray]:
        return to_replay(self.log, self.selection)

    @cached_property
    def _replayed_waits(self) -> np.ndarray:
        rows, services = self._to_replay
        return fcfs_waits(self.log.arrival.instants[rows], services + self.changeover, self.servers)

    @property
    def _most_busy(self) -> int:
        """The most services under way together: in the log, or else in a replay. Or 0."""
        if self.servers == 1 or not self.arrivals or self.log.services is None:
            return 0
        if self.occupancy.rows.size:
            starts, services = self.occupancy.starts, self.log.services[self.occupancy.rows]
        else:
            rows, services = self._to_replay
            starts = self.log.arrival.instants[rows] + self._replayed_waits
        return int(service_checks.busy_at_starts(starts, services).max())

    @property
    def _coarse(self) -> bool:
        """Times much coarser than a service would replay as batches that never came."""
        arrivals = self.arrivals
        assert arrivals
        return bool(arrivals.resolution > max(1 / self.mu, arrivals.gaps.mean()))

    def recording(self) -> Recording | None:
        """None unless the log gives each customer's arrival."""
        if not self.arrivals or self.log.counts is not None:
            return None
        rows, services = self._to_replay
        found = Recording(
            Opening(self.log.arrival[rows], self.longest_gap, self.selection.window),
            np.asarray(self.log.table.rows)[rows],
            services,
            self.changeover,
            self.servers,
            self.comparison,
        )
        # Batches may be real, which only a replay against the log's own waits can show.
        return found.with_services(services) if self._coarse else found

    def findings(self, per: float) -> Iterator[Finding | None]:
        """Faults in the data come first, then in the model. Rates are worded per `per` seconds."""
        log, arrivals, comparison = self.log, self.arrivals, self.comparison
        capacity = self.servers * self.mu
        yield left_out(log.table, self._lost())
        yield layout(log, self.rate * per)
        yield unmodelled.wide_jobs(log, self.rate / capacity, self._most_busy, self.servers)
        yield unmodelled.left_out_by_where(log)
        yield service_checks.zero_services(log, self.served, arrivals.resolution if arrivals else 0)
        if self.outlier is not None:
            yield service_checks.ask_of_outlier(
                log.table, self.outlier, self.services, self.overrun
            )
        shifts = unmodelled.shifts(log, self.occupancy)
        crowding = shifts or service_checks.overlap(log.table, self.occupancy, self.servers)
        yield crowding
        # With shifts, advice on pauses or on the number of servers would only go round in a circle.
        cause = None if shifts else self._cause_of_longer_waits(per)
        yield cause
        yield self._unexplained(cause)
        if not self.overrun:  # it would cause all of these
            yield comparison.rushes
            yield None if crowding and crowding.kind == "overlap" else comparison.shorter
        if arrivals:
            yield arrival_checks.stray(log.table, self.selection.rows, arrivals)
            yield arrival_checks.long_gaps(arrivals, self.skipped_over, per)
            yield arrival_checks.burstiness(arrivals, replayed=not math.isnan(comparison.replayed))
            yield arrival_checks.time_of_day(arrivals, per, capacity * per)
            yield service_checks.duplicates(log.arrival.instants[self.served], self.services)
        yield None if self.overrun else service_checks.overload(self.rate, capacity)
        yield arrival_checks.short_log(self.count)
        if not self.services.size:
            yield Finding("no-service", "No service times were given, so mu and sigma are unknown.")
        if not arrivals:
            yield Finding("no-arrivals", "No arrival times were given, so lambda_p is unknown.")

    def _cause_of_longer_waits(self, per: float) -> Finding | None:
        """What the log itself shows of why waits are longer than its services make them."""
        comparison = self.comparison
        handovers = pauses.Handovers(self.log, self.occupancy, self.servers)
        changeover = pauses.changeover(handovers, self.changeover, per)
        delay = pauses.fixed_delay(handovers, comparison.excess)
        if not comparison.above_the_replay:
            return delay or changeover
        return self._one_long_wait() or delay or changeover or self._fewer_servers()

    def _one_long_wait(self) -> Finding | None:
        rows, waits = _known(self.log.waits, self.selection.rows)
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
        if not 0 < seen < self.servers:
            return None
        return Finding(
            "fewer-servers",
            f"The log shows only {seen} at work together, so the capacity may be overstated: "
            f"give {option('servers', seen)}.",
        )

    def _unexplained(self, cause: Finding | None) -> Finding | None:
        if not self.comparison.unexplained:
            return None
        if cause:
            why = "Until the cause above is allowed for, a contract would break its promise."
        else:
            why = (
                "Changeovers, shifts, breaks, or fewer servers than stated would do that, and a "
                "contract would break its promise. Give the servers really at work, and any pause "
                "after a service as the changeover."
            )
        return Finding("unexplained-waits", f"{self.comparison.unexplained} {why}")

    def _lost(self) -> dict[str, tuple[int, int]]:
        """For each estimate, how many rows it lost and how many it used."""
        total = self.selection.rows.size + self.selection.unread
        used = {
            "lambda_p": self.selection.rows.size if self.arrivals else 0,
            "mu and sigma": self.services.size,
            "the observed wait": self.waits.size,
        }
        return {name: (total - size, size) for name, size in used.items() if size}


def _known(values: np.ndarray | None, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of the rows that have a value, and their values."""
    if values is None:
        return rows[:0], np.empty(0)
    rows = rows[~np.isnan(values[rows])]
    return rows, values[rows]
