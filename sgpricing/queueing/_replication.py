"""One independent replication, a block of customers at a time. It may run on another machine."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ._customers import PRIMARY, SECONDARY, START, Applicants, Customers, Served
from ._guard import Rule
from ._kernel import SLOWEST, Sources, serve_any, serve_listed, serve_pair, tally, tally_beside
from ._laws import Floats
from ._length import Size
from ._model import Model
from ._periods import Periods
from ._run import BATCHES, BINS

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


class Tally:
    """What one replication has counted, or several put together."""

    def __init__(self, classes: int) -> None:
        #: For each batch, the total wait and the count of each class.
        self.sums: list[Floats] = []
        self.counts: list[Any] = []
        self.histogram = np.zeros((classes, BINS), np.int64)
        #: For each block that was recorded, a row each of classes, waits, starts and services.
        self.records: list[Floats] = []
        self.periods: list[Periods] = []

    def add(self, other: "Tally") -> None:
        self.sums += other.sums
        self.counts += other.counts
        self.histogram += other.histogram
        self.records += other.records
        self.periods += other.periods


class _Queue:
    """Any classes under a `Schedule`, whose arrivals are drawn as they are needed."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.law, self.rng = model.law, rng
        with np.errstate(divide="ignore"):
            mean_gaps = 1 / model.rates
        heads = rng.standard_exponential(model.rates.size) * mean_gaps
        groups, speeds = model.groups, model.speeds
        self.loop = serve_any
        if model.rates.size == 2:
            self.loop, speeds = serve_pair, _as_one_group(groups, speeds)
        self.sources = Sources(heads, mean_gaps, speeds, groups)
        self.free, self.clock = np.zeros(model.servers), 0.0
        self.gaps, self.block = np.empty(_BLOCK), Served.blank(_BLOCK)

    def serve(self, customers: int) -> Iterator[Served]:
        """Blocks of customers, whose starts count from `clock`. Each overwrites the last."""
        for done in range(0, customers, _BLOCK):
            size = min(_BLOCK, customers - done)
            gaps, block = self.gaps[:size], self.block.first(size)
            self.rng.standard_exponential(out=gaps)
            self.law.fill(self.rng, block.services)
            self.loop(self.sources, self.free, gaps, block)
            yield block
            # Restart the clock, so that a long run loses no precision.
            elapsed = block.starts[-1]
            self.sources.heads[:] -= elapsed
            self.free -= elapsed
            self.clock += elapsed


def _as_one_group(groups: Any, speeds: Floats) -> Floats:
    """Speeds that put two classes in the same order without the help of their groups."""
    if groups[0] == groups[1]:
        return np.maximum(speeds / speeds.max(), SLOWEST)
    return np.where(groups == groups.min(), 1, SLOWEST)


class _RuledQueue:
    """Two classes under a `Rule`, whose guard or cut-off must see every arrival as it comes."""

    clock = 0.0

    def __init__(self, model: Model, rule: Rule, rng: np.random.Generator) -> None:
        self.model, self.rule, self.rng = model, rule, rng
        self.primary = self._after(PRIMARY, 0.0)
        self.secondary = Applicants.of(self._after(SECONDARY, 0.0))
        self.free, self.position = np.zeros(model.servers), START

    def _after(self, kind: int, time: float) -> Customers:
        """A block of one class's arrivals after this time."""
        services = np.empty(_BLOCK)
        self.model.law.fill(self.rng, services)
        with np.errstate(divide="ignore"):
            gaps = self.rng.standard_exponential(_BLOCK) / self.model.rates[kind]
        return Customers(time + gaps.cumsum(), services)

    def serve(self, customers: int) -> Iterator[Served]:
        while customers:
            wanted = min(_BLOCK, customers)
            block, self.position = serve_listed(
                self.primary, self.secondary, self.free, self.rule, self.position, wanted
            )
            yield block
            customers -= block.waits.size
            if block.waits.size < wanted:
                self._draw_more()

    def _draw_more(self) -> None:
        """Lengthen the list that ends first, and forget those in it who have left."""
        primary_end, secondary_end = self.primary.arrivals[-1], self.secondary.arrivals[-1]
        at = self.position
        if primary_end <= secondary_end:
            left, more = at.next_primary, self._after(PRIMARY, primary_end)
            self.primary = _continued(self.primary, left, more)
            self.position = at._replace(next_primary=0, arrived=max(at.arrived - left, 0))
        else:
            left, more = at.next_secondary, self._after(SECONDARY, secondary_end)
            self.secondary = _continued(self.secondary, left, Applicants.of(more))
            self.position = at._replace(next_secondary=0, screened=max(at.screened - left, 0))

    def restart(self, now: float) -> None:
        """Call this moment 0, and open a new account."""
        for times in (self.primary.arrivals, self.secondary.arrivals, self.free):
            times -= now
        self.free.clip(0, out=self.free)
        waiting = self.primary.arrivals[self.position.next_primary : self.position.arrived]
        self.position = self.position._replace(debt=-float(waiting.sum()), clock=0.0)


_Listed = TypeVar("_Listed", Customers, Applicants)


def _continued(known: _Listed, left: int, more: _Listed) -> _Listed:
    """The list without the first `left`, and with `more` at its end."""
    columns = zip(known, more, strict=True)
    return type(known)(*(np.concatenate([old[left:], new]) for old, new in columns))


def replicate(job: Replication, served: Callable[[int], object] = int) -> Tally:
    """Run `job` from an empty facility. `served` hears of each block, and may raise to stop."""
    model, rng = job.model, np.random.Generator(np.random.SFC64(job.seed))
    rule = model.rule.in_units_of(model.unit) if model.rule else None
    queue, warm = _RuledQueue(model, rule, rng) if rule else _Queue(model, rng), 0.0
    for block in queue.serve(job.warm_up):
        warm = block.starts.max(initial=warm)
        served(block.waits.size)
    if isinstance(queue, _RuledQueue):
        queue.restart(warm)
    found = Tally(classes=model.rates.size)
    periods = Periods(rule.period if rule else math.inf, begin=queue.clock)
    found.periods.append(periods)
    ends = [job.customers * k // job.batches for k in range(job.batches + 1)]
    for begin, end in pairwise(ends):
        sums = np.zeros(model.rates.size)
        for classes, waits, starts, services, refusals in queue.serve(end - begin):
            tally(classes, waits, sums, found.histogram)
            if rule:
                periods.add(classes, waits, starts, refusals)
            if job.record:
                found.records.append(np.array([classes, waits, starts + queue.clock, services]))
            served(classes.size)
        found.sums.append(sums)
        found.counts.append(found.histogram.sum(axis=1) - sum(found.counts))
    if not rule:
        periods.end = queue.clock
        counts, sums = np.sum(found.counts, axis=0), np.sum(found.sums, axis=0)
        periods.totals[:4, 0] = *counts[[0, -1]], *sums[[0, -1]]
    return found


def beside_one_server(model: Model, batches: int, customers: int) -> tuple[Floats, Floats]:
    """Each batch's mean waits: by class, and at one fast server fed the same random numbers."""
    queue, wait = _Queue(model, np.random.Generator(np.random.SFC64(0))), 0.0
    sums, counts = np.zeros((2, batches, model.rates.size + 1))
    for batch in range(batches):
        for block in queue.serve(customers):
            gaps = queue.gaps[: block.waits.size]
            steps = block.services * (1 / model.servers) - gaps * (1 / model.rates.sum())
            wait = tally_beside(block, steps, wait, sums[batch], counts[batch])
    means = sums / np.where(counts, counts, math.nan)
    return means[:, :-1], means[:, -1]
