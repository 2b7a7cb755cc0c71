"""A log's own customers, replayed beside Poisson streams of secondary ones."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import InputError
from ..._machine import cores
from ...queueing._guard import Rule
from ...queueing._histogram import BINS
from ...queueing._laws import Floats
from ...queueing._line import Customers, Line, Served
from ...queueing._run import SimulatedWaits, summarise

# Both bound the memory.
_LONGEST_STREAM = 5 * 10**7
_MOST_KEPT = 8 * 10**6
# The error of a wait comes from the scatter between this many groups of streams.
_GROUPS = 16
# No seed that a user is likely to give to `replay`, whose streams must be fresh ones.
_SEED = 0x5C_9A1C_1A6_2010


@dataclass(frozen=True, eq=False)
class Setting:
    """All that a replay needs, already checked."""

    primary: Customers
    servers: int
    #: A row for each stretch in which secondary customers arrive: its start and its end.
    open: Floats
    secondary_services: Floats

    @property
    def count(self) -> int:
        return self.primary.arrivals.size - 1

    @cached_property
    def unit(self) -> float:
        """The mean service time, in which the histograms measure waits."""
        return float(self.primary.services[:-1].mean())

    @cached_property
    def open_time(self) -> float:
        return float(np.diff(self.open).sum())

    def covering(self, rate: float, most: float) -> float:
        """A rate for streams that must reach `rate`: `most`, unless that is far beyond the need.

        It moves in large steps, so that rates near each other share their streams.
        """
        needed = max(rate, max(8 * self.count, 20_000) / self.open_time)
        return (
            most / 4 ** math.floor(math.log(most / needed, 4)) if most > needed else max(most, rate)
        )

    def draw(self, rate: float, rng: np.random.Generator) -> Customers:
        """A Poisson stream that arrives only while the facility is open."""
        if (expected := rate * self.open_time) > _LONGEST_STREAM:
            raise InputError(
                f"a replay at the secondary rate {rate:g} would need {expected:.2g} customers, and "
                f"the limit is {_LONGEST_STREAM:.0g}. Check the units, or use part of the log",
                "lambda_s",
            )
        elapsed = rng.standard_exponential(rng.poisson(expected) + 1).cumsum()
        elapsed *= self.open_time / elapsed[-1]
        before = np.r_[0, np.diff(self.open)[:-1, 0].cumsum()]
        in_each = np.diff(np.searchsorted(elapsed, before), append=elapsed.size)
        arrivals = elapsed + np.repeat(self.open[:, 0] - before, in_each)
        arrivals[-1] = math.inf
        return Customers(arrivals, rng.choice(self.secondary_services, arrivals.size))

    def serve(self, secondary: Customers, rule: Rule) -> Served:
        everyone = self.count + secondary.arrivals.size
        return Line(self.primary, secondary, min(self.servers, everyone), rule).serve(everyone)


@dataclass(frozen=True)
class Outcome:
    """Total waits and histograms, by group of streams and by class; and how many were refused."""

    sums: Floats
    histograms: Any
    refused: int
    unit: float

    @property
    def turned_away(self) -> float:
        return self.refused / max(self.refused + int(self.histograms[:, 1].sum()), 1)

    def waits(self, kind: int, groups: slice = slice(None)) -> SimulatedWaits:
        histograms = self.histograms[groups, kind]
        counts, pooled = histograms.sum(axis=1), histograms.sum(axis=0)
        return summarise(self.sums[groups, kind], counts, pooled, self.unit)


class Streams:
    """The same secondary customers for every trial, so that trials differ by no chance.

    Each stream is drawn at the rate `top`. Every customer has a mark, uniform up to `top`, and
    takes part at the rates above that mark. Streams too large to keep are drawn again each time.
    """

    def __init__(self, setting: Setting, top: float, count: int) -> None:
        self.setting, self.count = setting, count
        self.probing, self.top = _probing_rate(setting), max(top, _probing_rate(setting))
        kept = count * self.top * setting.open_time <= _MOST_KEPT
        self.kept: dict[int, tuple[Customers, Floats]] | None = {} if kept else None

    def _stream(self, number: int) -> tuple[Customers, Floats]:
        if self.kept and number in self.kept:
            return self.kept[number]
        rng = np.random.Generator(np.random.SFC64([_SEED, number]))
        stream = self.setting.draw(self.top, rng)
        marks = rng.uniform(0, self.top, stream.arrivals.size)
        marks[-1] = -1  # the arrival at infinity ends every stream
        if self.kept is not None:
            self.kept[number] = stream, marks
        return stream, marks

    def outcome(self, lambda_s: float, rule: Rule) -> Outcome:
        from ...queueing._kernel import tally_thinned  # numba loads only when a run begins

        setting, groups = self.setting, min(self.count, _GROUPS)
        sums, histograms = np.zeros((groups, 2)), np.zeros((groups, 2, BINS), np.int64)
        terms = (
            float(lambda_s),
            self.probing,
            setting.servers,
            tuple(map(float, rule)),
            setting.unit,
        )

        def replayed(group: int) -> int:
            totals = sums[group], histograms[group]
            return sum(
                tally_thinned(tuple(setting.primary), tuple(stream), marks, *terms, *totals)
                for stream, marks in map(self._stream, range(group, self.count, _GROUPS))
            )

        with ThreadPoolExecutor(cores()) as pool:
            refused = sum(pool.map(replayed, range(groups)))
        return Outcome(sums, histograms, refused, setting.unit)


def streams_within(setting: Setting, top: float, customers: int, most: int) -> int:
    """How many streams, from 1 to `most`, make one trial serve about this many customers."""
    each = setting.count + max(top, _probing_rate(setting)) * setting.open_time
    return int(min(max(customers // each, 1), most))


def _probing_rate(setting: Setting) -> float:
    return max(setting.count / 8, 100) / setting.open_time
