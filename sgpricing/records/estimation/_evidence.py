"""What the chosen customers show: the estimates, the three waits, and every finding."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._checks import InputError
from ..traffic._fcfs import fcfs_waits
from . import _arrival_checks as arrival_checks
from . import _service_checks as service_checks
from . import _unmodelled as unmodelled
from ._bad_rows import left_out
from ._findings import Finding
from ._layout_checks import layout
from ._log import Log
from ._recording import Recording
from ._selection import Selection, arrivals_of
from ._wait_checks import Comparison, formula_wait, to_replay


class Evidence:
    """Times are in seconds, and rates per second. What the log does not show is NaN."""

    def __init__(
        self, log: Log, selection: Selection, servers: int, skip_gaps: bool | float, skip_rows: bool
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
        self.mu = float(1 / self.services.mean()) if self.services.size else math.nan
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
        arrivals, services = self.arrivals, self.services
        observed = float(self.waits.mean()) if self.waits.size else math.nan
        if not (arrivals and services.size):
            return Comparison(observed)
        events, seconds = arrivals.tally(arrivals.longest_lull)
        rows, in_order = self._to_replay
        waits = fcfs_waits(self.log.arrival.instants[rows], in_order, self.servers)
        return Comparison(
            observed,
            math.nan if self._coarse else float(waits[self.selection.used[rows]].mean()),
            formula_wait(self.rate, services, self.servers),
            open_rate=max(self.rate, events / seconds),
            services=services,
            servers=self.servers,
            servers_seen=self.occupancy.servers_seen,
            resolution=arrivals.resolution,
        )

    @cached_property
    def _to_replay(self) -> tuple[np.ndarray, np.ndarray]:
        return to_replay(self.log, self.selection)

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
        window = self.selection.window
        found = Recording(
            self.log.arrival[rows],
            services,
            self.servers,
            self.longest_gap,
            window,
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
        yield unmodelled.wide_jobs(log, self.rate / capacity)
        yield unmodelled.left_out_by_where(log)
        yield service_checks.zero_services(log, self.served, arrivals.resolution if arrivals else 0)
        if self.outlier is not None:
            yield service_checks.ask_of_outlier(
                log.table, self.outlier, self.services, self.overrun
            )
        # With shifts, advice on the number of servers would only go round in a circle.
        if shifts := unmodelled.shifts(log, self.occupancy):
            comparison = replace(comparison, servers_seen=0)
        yield (
            crowding := shifts or service_checks.overlap(log.table, self.occupancy, self.servers)
        )
        yield comparison.unexplained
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
