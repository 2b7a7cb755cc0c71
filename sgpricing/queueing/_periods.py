"""A run's results, period by period."""

from typing import Any

import numpy as np

from ._laws import Floats


class Periods:
    """The totals of one replication. Periods begin at the multiples of `length`."""

    def __init__(self, length: float, begin: float = 0.0, end: float = 0.0) -> None:
        self.length, self.begin, self.end = length, begin, end
        #: Primary and secondary customers, their total waits, and secondary customers refused.
        self.totals = np.zeros((5, 1))

    def add(self, classes: Any, waits: Floats, starts: Floats, refusals: Floats) -> None:
        """Count each customer in the period in which service began, or was refused."""
        self.end = max(self.end, starts.max(initial=0), refusals.max(initial=0))
        size = int(self._number(self.end)) + 1
        self.totals = np.pad(self.totals, [(0, 0), (0, size - self.totals.shape[1])])
        cells = self._number(starts) + size * classes.astype(int)
        self.totals[:2] += np.bincount(cells, None, 2 * size).reshape(2, size)
        self.totals[2:4] += np.bincount(cells, waits, 2 * size).reshape(2, size)
        self.totals[4] += np.bincount(self._number(refusals), None, size)

    def _number(self, times: Any) -> Any:
        return (np.floor(times / self.length) - np.floor(self.begin / self.length)).astype(int)

    def columns(self, unit: float) -> dict[str, Any]:
        primary, secondary, primary_waits, secondary_waits, refused = self.totals
        inner = (np.floor(self.begin / self.length) + np.arange(1, primary.size)) * self.length
        with np.errstate(invalid="ignore"):
            columns = {
                "start": np.r_[self.begin, inner] * unit,
                "end": np.r_[inner, self.end] * unit,
                "W_p": primary_waits / primary * unit,
                "W_s": secondary_waits / secondary * unit,
                "primary": primary.astype(int),
                "secondary": secondary.astype(int),
                "turned_away": refused / np.maximum(secondary + refused, 1),
            }
        # A run that ends just as a period would begin has none of that period.
        kept = (columns["end"] > columns["start"]) | self.totals.any(axis=0)
        return {name: values[kept] for name, values in columns.items()}
