"""Which mean waits many classes can have, and the schedule that gives them.

A set of classes with total rate x cannot queue less than x·W₀/(1 − x/capacity), which it does when
served first (Federgruen and Groenevelt, 1988). That bound is convex in x, so of the 2ⁿ sets only
those matter that collect the shortest waits.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from .._checks import Real
from ..model._facility import Facility
from ..queueing._laws import Floats
from ..queueing._means import delay_probability
from ..queueing._schedule import Schedule


@dataclass(frozen=True)
class Region:
    """The primary classes, sorted by promise, and what they leave for secondary customers."""

    facility: Facility
    rates: Floats
    promises: Floats

    @cached_property
    def ahead(self) -> Floats:
        """Total rate of the first k classes, for k from 0."""
        return np.r_[0, self.rates.cumsum()]

    @cached_property
    def allowed(self) -> Floats:
        """The mean queue that their promises allow."""
        return np.r_[0, (self.rates * self.promises).cumsum()]

    def residual(self, sold: float) -> float:
        """W₀: the mean wait for a server to come free, when a rate `sold` is added."""
        facility = self.facility
        load = (facility.lambda_p + sold) / facility.capacity
        return facility.psi * delay_probability(facility.servers, load) / facility.capacity

    def least_queue(self, rate: Real, residual: float) -> Real:
        """The mean number queueing, from classes of this total rate, when they are served first."""
        return rate * residual / (1 - rate / self.facility.capacity)

    def shortfalls(self, sold: float) -> Floats:
        """For each k from 1, by how much the first k promises are jointly missed at best."""
        return self.least_queue(self.ahead[1:], self.residual(sold)) / self.allowed[1:] - 1

    def conflict(self) -> list[int]:
        """Promises that cannot all be kept with nothing sold, though any fewer of them could."""

        def broken(chosen: list[int]) -> bool:
            part = Region(self.facility, self.rates[chosen], self.promises[chosen])
            return bool((part.shortfalls(0.0) > 1e-12).any())

        chosen = list(range(self.rates.size))
        if not broken(chosen):
            return []
        for i in reversed(range(self.rates.size)):
            if broken(fewer := [k for k in chosen if k != i]):
                chosen = fewer
        return chosen

    def largest_sale(self, most: float) -> float:
        """The highest total rate, up to `most`, at which every promise can still be kept."""
        if self.shortfalls(most).max(initial=-1) <= 0:
            return most
        return brentq(lambda sold: self.shortfalls(sold).max(), 0, most, xtol=1e-15 * most)

    def secondary_queue(self, rate: Floats, residual: float) -> Floats:
        """The least queue of secondary customers of this total rate, given the promises."""
        together = self.least_queue(rate[..., None] + self.ahead, residual)
        return (together - self.allowed).max(axis=-1)

    def primary_waits(self, sold: float, secondary_queue: float) -> Floats:
        """The promises, with the longest cut to one level until no waiting is left over."""
        total = self.least_queue(self.ahead[-1] + sold, self.residual(sold))
        levels = (total - secondary_queue - self.allowed[:-1]) / (self.ahead[-1] - self.ahead[:-1])
        return np.minimum(self.promises, levels.max(initial=0))


def schedule_for(loads: Floats, waits: Floats, residual: float) -> Schedule:
    """Invert Kleinrock's recursion. A class with no customers goes last.

    From the slowest class up, each ratio of neighbouring priority rates solves a quadratic.
    A ratio of 0 starts a new group.
    """
    order = [i for i in np.argsort(-waits) if loads[i] > 0]
    rho, W = loads[order], waits[order] / (residual or 1)
    idle = 1 - rho.sum()
    free = idle + rho.cumsum()  # one less the load of the faster classes
    work = 1 + (rho * W)[::-1].cumsum()[::-1]  # the residual, and the queues from this class up

    levels, rates = np.full(loads.size, -1), np.ones(loads.size)
    level, rate, behind = 0, 1.0, 0.0
    for p, index in enumerate(order):
        levels[index], rates[index] = level, rate
        if p + 1 == len(order) or not residual:
            continue
        overtaken = max((work[p] + behind) / W[p] - free[p], 0)
        square, linear = (behind + rho[p] * W[p]) / W[p + 1], work[p + 1] / W[p + 1] - free[p]
        ratio = min((math.sqrt(linear**2 + 4 * square * overtaken) - linear) / (2 * square), 1)
        if ratio < 1e-8 * idle or overtaken < 1e-13:
            level, rate, behind = level + 1, 1.0, 0.0
        else:
            rate, behind = rate / ratio, ratio * (behind + rho[p] * W[p])
    return Schedule((level - levels).tolist(), rates.tolist())
