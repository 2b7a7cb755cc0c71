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
from ._laws import Floats
from ._length import Size
from ._line import Customers, Line, Served
from ._model import Model
from ._periods import Periods
from ._run import BATCHES, SimulatedWaits, summarise

_BLOCK = 2**14


@dataclass(frozen=True, kw_only=True)
class Replication:
    """One part of a run."""

    model: Model
    seed: np.random.SeedSequence
    warm_up: int
    customers: int
    batches: int
    record: bool


def divide(
    model: Model, size: Size, seeds: np.random.SeedSequence, record: bool
) -> list[Replication]:
    """The replications of a run, which share out its customers and its batches."""
    each, left_over = divmod(size.customers, size.replications)
    return [
        Replication(
            model=model,
            seed=seed,
            warm_up=size.warm_up,
            customers=each + (k < left_over),
            batches=min(math.ceil(BATCHES / size.replications), each),
            record=record,
        )
        for k, seed in enumerate(seeds.spawn(size.replications))
    ]


@dataclass(frozen=True)
class Tally:
    """Total wait and count by batch and class, a histogram by class, and any recorded customers."""

    sums: Floats
    counts: Any
    histogram: Any
    records: list[Floats]
    periods: Periods


class Totals:
    """The tallies of a run's replications, put together."""

    def __init__(self, classes: int) -> None:
        self.sums: list[Floats] = []
        self.counts: list[Any] = []
        self.histogram = np.zeros((classes, BINS), np.int64)
        self.records: list[Floats] = []
        self.periods: list[Periods] = []

    def add(self, part: Tally) -> None:
        self.sums.append(part.sums)
        self.counts.append(part.counts)
        self.histogram += part.histogram
        self.records.extend(part.records)
        self.periods.append(part.periods)

    @property
    def delayed(self) -> Any:
        """How many of each class had to wait. Bin 0 holds those who did not."""
        return self.histogram[:, 1:].sum(axis=1)

    def waits(self, unit: float) -> tuple[SimulatedWaits, ...]:
        sums, counts = np.vstack(self.sums).T, np.vstack(self.counts).T
        by_class = zip(sums, counts, self.histogram, strict=True)
        return tuple(summarise(*parts, unit) for parts in by_class)

    def recorded(self, unit: float) -> Floats:
        """A row each of the customers' classes, waits, starts and services."""
        return np.hstack(self.records) * [[1], [unit], [unit], [unit]]


class _Queue:
    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        with np.errstate(divide="ignore"):
            self.mean_gaps = 1 / model.rates
        self.heads = self.rng.standard_exponential(model.rates.size) * self.mean_gaps
        self.free, self.clock = np.zeros(model.servers), 0.0
        self.groups, self.speeds = (
            np.array(model.schedule.groups),
            np.array(model.schedule.priority_rates),
        )
        self.pair = model.rates.size == 2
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
            self.model.law.fill(self.rng, services)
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

    def __init__(self, model: Model, rule: Rule, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        self.line = Line(self._after(0, 0.0), self._after(1, 0.0), np.zeros(model.servers), rule)

    def _after(self, kind: int, time: float) -> Customers:
        services = np.empty(_BLOCK)
        self.model.law.fill(self.rng, services)
        with np.errstate(divide="ignore"):
            gaps = self.rng.standard_exponential(_BLOCK) / self.model.rates[kind]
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
    model, rng = job.model, np.random.Generator(np.random.SFC64(job.seed))
    rule = model.rule.in_units_of(model.unit) if model.rule else None
    queue, warm = _RuledQueue(model, rule, rng) if rule else _Queue(model, rng), 0.0
    for block in queue.serve(job.warm_up):
        warm = block.starts.max(initial=warm)
        served(block.waits.size)
    if isinstance(queue, _RuledQueue):
        queue.line.restart(warm)
    shape = job.batches, model.rates.size
    sums, counts = np.zeros(shape), np.zeros(shape, np.int64)
    histogram, records = np.zeros((model.rates.size, BINS), np.int64), []
    periods = Periods(rule.period if rule else math.inf, begin=queue.clock)
    ends = [job.customers * k // job.batches for k in range(job.batches + 1)]
    for batch, (begin, end) in enumerate(pairwise(ends)):
        for classes, waits, starts, services, refusals in queue.serve(end - begin):
            tally(classes, waits, sums[batch], histogram)
            if rule:
                periods.add(classes, waits, starts, refusals)
            if job.record:
                records.append(np.array([classes, waits, starts + queue.clock, services]))
            served(classes.size)
        counts[batch] = histogram.sum(axis=1) - counts.sum(axis=0)
    if not rule:
        periods.end = queue.clock
        periods.totals[:4, 0] = *counts.sum(axis=0)[[0, -1]], *sums.sum(axis=0)[[0, -1]]
    return Tally(sums, counts, histogram, records, periods)
