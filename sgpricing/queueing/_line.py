"""Two classes of customers whose arrivals are listed, on their way through the kernel."""

from typing import TypeVar

import numpy as np

from ._customers import START, Applicants, Customers, Served
from ._guard import Rule
from ._laws import Floats


class Line:
    """A facility that can be served a part at a time, and given more customers.

    `free` is when each server is first free, in rising order.
    """

    def __init__(self, primary: Customers, secondary: Applicants, free: Floats, rule: Rule) -> None:
        self.primary, self.secondary, self.free, self.rule = primary, secondary, free, rule
        self.position = START

    def serve(self, most: int) -> Served:
        """Up to `most` customers: fewer, if the arrivals of either class run out."""
        from ._kernel import serve_listed  # numba loads only when a run begins

        served, before = Served.blank(most), self.position
        count, self.position = serve_listed(
            self.primary, self.secondary, self.free, self.rule, before, served
        )
        screened = slice(before.screened, self.position.screened)
        refusals = self.secondary.arrivals[screened][self.secondary.refused[screened]]
        return served.first(count)._replace(refusals=refusals)

    def add_primary(self, more: Customers) -> None:
        """Add later primary arrivals, and forget those who have left."""
        left = self.position.next_primary
        self.primary = _continued(self.primary, left, more)
        arrived = max(self.position.arrived - left, 0)
        self.position = self.position._replace(next_primary=0, arrived=arrived)

    def add_secondary(self, more: Applicants) -> None:
        """Add later secondary arrivals, and forget those who have left."""
        left = self.position.next_secondary
        self.secondary = _continued(self.secondary, left, more)
        screened = max(self.position.screened - left, 0)
        self.position = self.position._replace(next_secondary=0, screened=screened)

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
