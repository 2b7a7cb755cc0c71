"""One independent replication, a block of customers at a time. It may run on another machine."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ._guard import Rule
from ._histogram import BINS
from ._kernel import serve_any, serve_pair, tally
from ._laws import Floats, Law
from ._line import Customers, Line, Served
from ._periods import Periods
from ._schedule import Schedule

_BLOCK = 2**14


@dataclass(frozen=True, kw_only=True)
class Replication:
    """What to run. Time is in mean service times."""

    rates: Floats
    schedule: Schedule
    #: If given, it takes the place of the schedule.
    rule: Rule | None
    servers: int
    law: Law
    seed: np.random.SeedSequence
    warm_up: int
    customers: int
    batches: int
    record: bool


@dataclass(frozen=True)
class Tally:
    """Total wait and count by batch and class, a histogram by class, and any recorded customers."""

    sums: Floats
    counts: Any
    histogram: Any
    records: list[Floats]
    periods: Periods


class _Queue:
    def __init__(self, job: Replication) -> None:
        self.job, self.rng = job, np.random.Generator(np.random.SFC64(job.seed))
        with np.errstate(divide="ignore"):
            self.mean_gaps = 1 / job.rates
        self.heads = self.rng.standard_exponential(job.rates.size) * self.mean_gaps
        self.free, self.clock = np.zeros(job.servers), 0.0
        self.groups, self.speeds = (
            np.array(job.schedule.groups),
            np.array(job.schedule.priority_rates),
        )
        self.pair = job.rates.size == 2
        if self.pair:
            # A speed this small loses to anyone present, which is static priority.
            relative = np.maximum(self.speeds / self.speeds.max(), 1e-100)
            static = np.where(self.groups == self.groups.min(), 1, 1e-100)
            self.speeds = relative if self.groups[0] == self.groups[1] else static
        self.buffers, self.classes = np.empty((4, _BLOCK)), np.empty(_BLOCK, np.uint32)

    def serve(self, customers: int) -> Iterator[Served]:
        """Blocks of customers, whose starts count from `clock`. The buffers are reused."""
        for done in range(0, customers, _BLOCK):
            size = min(_BLOCK, customers - done)
            (gaps, services, waits, starts), classes = self.buffers[:, :size], self.classes[:size]
            self.rng.standard_exponential(out=gaps)
            self.job.law.fill(self.rng, services)
            state = self.heads, self.free, self.mean_gaps, self.speeds
            if self.pair:
                serve_pair(*state, gaps, services, classes, waits, starts)
            else:
                serve_any(*state, self.groups, gaps, services, classes, waits, starts)
            yield Served(classes, waits, starts, services)
            # Restart the clock, so that a long run loses no precision.
            elapsed = starts[-1]
            self.heads -= elapsed
            self.free -= elapsed
            self.clock += elapsed


class _RuledQueue:
    """Two classes under a `Rule`, whose guard or cut-off must see every arrival as it comes."""

    clock = 0.0

    def __init__(self, job: Replication, rule: Rule) -> None:
        self.job, self.rng = job, np.random.Generator(np.random.SFC64(job.seed))
        self.line = Line(self._after(0, 0.0), self._after(1, 0.0), np.zeros(job.servers), rule)

    def _after(self, kind: int, time: float) -> Customers:
        services = np.empty(_BLOCK)
        self.job.law.fill(self.rng, services)
        with np.errstate(divide="ignore"):
            gaps = self.rng.standard_exponential(_BLOCK) / self.job.rates[kind]
        return Customers(time + gaps.cumsum(), services)

    def serve(self, customers: int) -> Iterator[Served]:
        while customers:
            wanted = min(_BLOCK, customers)
            yield (block := self.line.serve(wanted))
            customers -= block.waits.size
            if block.waits.size < wanted:
                time, kind = min((c.arrivals[-1], k) for k, c in enumerate(self.line.customers))
                self.line.extend(kind, self._after(kind, time))


def replicate(job: Replication, served: Callable[[int], object] = int) -> Tally:
    """Run `job` from an empty facility. `served` hears of each block, and may raise to stop."""
    queue, warm = _RuledQueue(job, job.rule) if job.rule else _Queue(job), 0.0
    for block in queue.serve(job.warm_up):
        warm = block.starts.max(initial=warm)
        served(block.waits.size)
    if isinstance(queue, _RuledQueue):
        queue.line.restart(warm)
    shape = job.batches, job.rates.size
    sums, counts = np.zeros(shape), np.zeros(shape, np.int64)
    histogram, records = np.zeros((job.rates.size, BINS), np.int64), []
    periods = Periods(job.rule.period if job.rule else math.inf, begin=queue.clock)
    ends = [job.customers * k // job.batches for k in range(job.batches + 1)]
    for batch, (begin, end) in enumerate(pairwise(ends)):
        for classes, waits, starts, services, refusals in queue.serve(end - begin):
            tally(classes, waits, sums[batch], histogram)
            if job.rule:
                periods.add(classes, waits, starts, refusals)
            if job.record:
                records.append(np.array([classes, waits, starts + queue.clock, services]))
            served(classes.size)
        counts[batch] = histogram.sum(axis=1) - counts.sum(axis=0)
    if not job.rule:
        periods.end = queue.clock
        periods.totals[:4, 0] = *counts.sum(axis=0)[[0, -1]], *sums.sum(axis=0)[[0, -1]]
    return Tally(sums, counts, histogram, records, periods)
