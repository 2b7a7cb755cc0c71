"""One independent replication, a block of customers at a time. It may run on another machine."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ._histogram import BINS
from ._kernel import serve_any, serve_pair, tally
from ._laws import Floats, Law
from ._schedule import Schedule

_BLOCK = 2**14


@dataclass(frozen=True, kw_only=True)
class Replication:
    """What to run. Time is in mean service times."""

    rates: Floats
    schedule: Schedule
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
        self.pair = job.servers == 1 and job.rates.size == 2
        if self.pair:
            # A speed this small loses to anyone present, which is static priority.
            relative = np.maximum(self.speeds / self.speeds.max(), 1e-100)
            static = np.where(self.groups == self.groups.min(), 1, 1e-100)
            self.speeds = relative if self.groups[0] == self.groups[1] else static
        self.buffers, self.classes = np.empty((4, _BLOCK)), np.empty(_BLOCK, np.uint32)

    def serve(self, customers: int) -> Iterator[tuple[Any, Floats, Floats, Floats]]:
        """Blocks of class, wait, start (from `clock`) and service time; buffers are reused."""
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
            yield classes, waits, starts, services
            # Restart the clock, so that a long run loses no precision.
            elapsed = starts[-1]
            self.heads -= elapsed
            self.free -= elapsed
            self.clock += elapsed


def replicate(job: Replication, served: Callable[[int], object] = int) -> Tally:
    """Run `job` from an empty facility. `served` hears of each block, and may raise to stop."""
    queue = _Queue(job)
    for classes, *_ in queue.serve(job.warm_up):
        served(classes.size)
    shape = job.batches, job.rates.size
    result = Tally(
        np.zeros(shape), np.zeros(shape, np.int64), np.zeros((shape[1], BINS), np.int64), []
    )
    ends = [job.customers * k // job.batches for k in range(job.batches + 1)]
    for batch, (begin, end) in enumerate(pairwise(ends)):
        for classes, waits, starts, services in queue.serve(end - begin):
            tally(classes, waits, result.sums[batch], result.histogram)
            if job.record:
                result.records.append(np.array([classes, waits, starts + queue.clock, services]))
            served(classes.size)
        result.counts[batch] = result.histogram.sum(axis=1) - result.counts.sum(axis=0)
    return result
