"""Two classes of customers whose arrivals are listed, on their way through the kernel."""

from typing import Any, NamedTuple

import numpy as np

from ._guard import Rule
from ._laws import Floats


class Customers(NamedTuple):
    """One class, in order of arrival. An arrival at infinity says that no more will come."""

    arrivals: Floats
    services: Floats


class Served(NamedTuple):
    """Customers in order of service, and the arrival times of any who were turned away."""

    classes: Any
    waits: Floats
    starts: Floats
    services: Floats
    refusals: Floats = np.empty(0)


class Line:
    """A facility that can be served a part at a time, and given more customers.

    `free` is when each server is first free, in rising order.
    """

    def __init__(self, primary: Customers, secondary: Customers, free: Floats, rule: Rule) -> None:
        self.customers = [primary, secondary]
        self.refused = np.zeros(secondary.arrivals.size, bool)
        self.free = free
        # The next of each class to be served; then the next of each that the gate has not seen.
        self.places = np.zeros(4, np.int64)
        # The guard's debt, the time up to which it is counted, and how many secondary ones wait.
        self.account = np.zeros(3)
        self.rule = rule

    def serve(self, most: int) -> Served:
        """Up to `most` customers: fewer, if the arrivals of either class run out."""
        from ._kernel import serve_given  # numba loads only when a run begins

        (primary, secondary), seen = self.customers, self.places[3]
        classes, times = np.empty(most, np.uint32), np.empty((3, most))
        state = self.refused, self.free, self.places, self.account, tuple(self.rule)
        count = serve_given(*primary, *secondary, *state, classes, *times)
        screened = slice(seen, self.places[3])
        waits, starts, services = (row[:count] for row in times)
        refusals = secondary.arrivals[screened][self.refused[screened]]
        return Served(classes[:count], waits, starts, services, refusals)

    def extend(self, kind: int, more: Customers) -> None:
        """Add later arrivals to a class, and forget those of it who have left."""
        left, known = self.places[kind], self.customers[kind]
        self.customers[kind] = Customers(
            *(np.concatenate([old[left:], new]) for old, new in zip(known, more, strict=True))
        )
        self.places[kind::2] = np.maximum(self.places[kind::2] - left, 0)
        if kind:
            self.refused = np.concatenate([self.refused[left:], np.zeros(more.arrivals.size, bool)])

    def restart(self, now: float) -> None:
        """Call this moment 0, and open a new account."""
        for arrivals, _ in self.customers:
            arrivals -= now
        self.free -= now
        self.free.clip(0, out=self.free)
        waiting = self.customers[0].arrivals[self.places[0] : self.places[2]]
        self.account[:2] = -waiting.sum(), 0
