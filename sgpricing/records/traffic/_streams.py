"""A log's own customers, replayed beside Poisson streams of secondary ones."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import InputError
from ..._machine import cores
from ...queueing._customers import Customers, Stream
from ...queueing._guard import Rule
from ...queueing._laws import Floats
from ...queueing._run import BINS, SimulatedWaits, summarise

# Both bound the memory.
_LONGEST_STREAM = 5 * 10**7
_MOST_KEPT = 8 * 10**6
# The error of a wait comes from the scatter between this many groups of streams.
_GROUPS = 16
# In replays of fewer customers, threads only wait for each other.
_WORTH_THREADS = 2000
# No seed that a user is likely to give to `replay`, whose streams must be fresh ones.
_SEED = 0x5C_9A1C_1A6_2010


@dataclass(frozen=True, eq=False)
class Setting:
    """All that a replay needs, already checked."""

    arrivals: Floats
    services: Floats
    servers: int
    #: A row for each stretch in which secondary customers arrive: its start and its end.
    open: Floats
    secondary_services: Floats
    #: When each server that has work left from before the log finishes it, in rising order.
    busy_until: Floats

    @cached_property
    def primary(self) -> Customers:
        """As the kernel takes them, with an arrival at infinity to say that no more will come."""
        return Customers(np.append(self.arrivals, math.inf), np.append(self.services, 0))

    @property
    def count(self) -> int:
        return self.arrivals.size

    @cached_property
    def unit(self) -> float:
        """The mean service time, in which the histograms measure waits."""
        return float(self.services.mean())

    @cached_property
    def open_time(self) -> float:
        return float(np.diff(self.open).sum())

    @cached_property
    def probing_rate(self) -> float:
        """Below this rate, too few secondary customers come for their wait to be measured."""
        return max(self.count / 8, 100) / self.open_time

    def covering(self, rate: float, most: float) -> float:
        """A rate for streams that must reach `rate`: `most`, unless that is far beyond the need.

        It moves in large steps, so that rates near each other share their streams.
        """
        needed = max(rate, max(8 * self.count, 20_000) / self.open_time)
        if most <= needed:
            return max(most, rate)
        return most / 4 ** math.floor(math.log(most / needed, 4))

    def streams_within(self, rate: float, customers: int, most: int) -> int:
        """How many replays at this rate, from 1 to `most`, serve about this many customers."""
        in_each = self.count + max(rate, self.probing_rate) * self.open_time
        return int(min(max(customers // in_each, 1), most))

    def draw(self, rate: float, rng: np.random.Generator) -> Customers:
        """A Poisson stream that arrives only while the facility is open."""
        expected = rate * self.open_time
        if expected > _LONGEST_STREAM:
            raise InputError(
                f"a replay at the secondary rate {rate:g} would need {expected:.2g} customers, and "
                f"the limit is {_LONGEST_STREAM:.0g}. Check the units, or use part of the log",
                "lambda_s",
            )
        # First on a clock that runs only while open. The one extra marks the end of the stream.
        elapsed = rng.standard_exponential(rng.poisson(expected) + 1).cumsum()
        elapsed *= self.open_time / elapsed[-1]
        opens, closes = self.open.T
        open_before = np.append(0, (closes - opens)[:-1].cumsum())
        in_each = np.diff(np.searchsorted(elapsed, open_before), append=elapsed.size)
        arrivals = elapsed + np.repeat(opens - open_before, in_each)
        arrivals[-1] = math.inf
        return Customers(arrivals, rng.choice(self.secondary_services, arrivals.size))

    def first_free(self, secondary: Customers) -> Floats:
        """When each server is first free. Those that no one could ever need are left out."""
        idle = min(self.servers - self.busy_until.size, self.count + secondary.arrivals.size)
        return np.append(np.zeros(idle), self.busy_until)


@dataclass(frozen=True)
class Outcome:
    """Total waits and histograms, by group of streams and by class; and how many were refused."""

    sums: Floats
    histograms: Any
    refused: int
    unit: float

    @property
    def groups(self) -> int:
        return len(self.sums)

    def waits(self, who: int, groups: slice = slice(None)) -> SimulatedWaits:
        """`who` is `PRIMARY` or `SECONDARY`."""
        histograms = self.histograms[groups, who]
        counts, pooled = histograms.sum(axis=1), histograms.sum(axis=0)
        return summarise(self.sums[groups, who], counts, pooled, self.unit)


class Streams:
    """The same secondary customers for every trial, so that trials differ by no chance.

    Each stream is drawn at the rate `top`. Every customer has a mark, uniform up to `top`, and
    takes part at the rates above that mark. Streams beyond those kept are drawn again each time.
    """

    def __init__(self, setting: Setting, top: float, count: int) -> None:
        self.setting = setting
        self.count = count
        self.top = max(top, setting.probing_rate)
        self._most_kept = _MOST_KEPT // (self.top * setting.open_time)
        self._kept: dict[int, Stream] = {}

    def _stream(self, number: int) -> Stream:
        if number in self._kept:
            return self._kept[number]
        rng = np.random.Generator(np.random.SFC64([_SEED, number]))
        customers = self.setting.draw(self.top, rng)
        marks = rng.uniform(0, self.top, customers.arrivals.size)
        marks[-1] = -math.inf  # the arrival that ends the stream takes part at every rate
        stream = Stream(*customers, marks, self.setting.first_free(customers))
        if number < self._most_kept:
            self._kept[number] = stream
        return stream

    def outcome(self, lambda_s: float, rule: Rule) -> Outcome:
        from ...queueing._kernel import tally_replay  # numba loads only when a run begins

        setting = self.setting
        groups = min(self.count, _GROUPS)
        sums = np.zeros((groups, 2))
        histograms = np.zeros((groups, 2, BINS), np.int64)
        # All as floats, so that one compilation serves every trial.
        rate, rule = float(lambda_s), Rule(*map(float, rule))
        primary, probing_rate, unit = setting.primary, setting.probing_rate, setting.unit

        def replay_group(group: int) -> int:
            """Add its streams to totals that no other thread touches, and count the refusals."""
            return sum(
                tally_replay(
                    primary, stream, rate, probing_rate, rule, unit, sums[group], histograms[group]
                )
                for stream in map(self._stream, range(group, self.count, groups))
            )

        is_short = setting.count + lambda_s * setting.open_time < _WORTH_THREADS
        with ThreadPoolExecutor(1 if is_short else cores()) as pool:
            refused = sum(pool.map(replay_group, range(groups)))
        return Outcome(sums, histograms, refused, unit)
