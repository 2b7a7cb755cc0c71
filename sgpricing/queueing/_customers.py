"""The lists of customers that the kernel reads and writes, and its place in them."""

from typing import Any, NamedTuple

import numpy as np

from ._laws import Floats

#: The two classes, as the kernel numbers them.
PRIMARY, SECONDARY = 0, 1


class Customers(NamedTuple):
    """One class, in order of arrival. An arrival at infinity says that no more will come."""

    arrivals: Floats
    services: Floats


class Applicants(NamedTuple):
    """Secondary customers, whom the gate may turn away."""

    arrivals: Floats
    services: Floats
    #: Whether each is there only to measure the wait. A probe has no service, and takes no room.
    is_probe: Any
    #: Whether each was turned away, which the kernel fills in.
    refused: Any

    @classmethod
    def of(cls, customers: Customers) -> "Applicants":
        size = customers.arrivals.size
        return cls(*customers, is_probe=np.zeros(size, bool), refused=np.zeros(size, bool))


class Stream(NamedTuple):
    """Secondary customers, each of whom takes part at the rates above their mark."""

    arrivals: Floats
    services: Floats
    marks: Floats
    #: When each server is first free, in rising order.
    first_free: Floats


class Served(NamedTuple):
    """Customers in order of service, and the arrival times of any who were turned away."""

    classes: Any
    waits: Floats
    starts: Floats
    services: Floats
    refusals: Floats = np.empty(0)

    @classmethod
    def blank(cls, size: int) -> "Served":
        """Room for the kernel to write this many."""
        waits, starts, services = np.empty((3, size))
        return cls(np.empty(size, np.uint32), waits, starts, services)

    def first(self, count: int) -> "Served":
        return Served(
            self.classes[:count], self.waits[:count], self.starts[:count], self.services[:count]
        )


class Position(NamedTuple):
    """How far a line has got. All but the first two are kept only for a guard or a cut-off."""

    #: The next of each class to be served, by its place in its list.
    next_primary: int
    next_secondary: int
    #: How many of each list the gate has seen.
    arrived: int
    screened: int
    #: How many secondary customers are waiting, not counting probes.
    queued: int
    #: The guard's debt, and the time up to which it is counted.
    debt: float
    clock: float


START = Position(0, 0, 0, 0, 0, debt=0.0, clock=0.0)
