"""What a simulation found."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from .._checks import InputError, Real, checked
from .._types import Many, One
from ..model._record import Record
from ._laws import Floats
from ._periods import Periods

if TYPE_CHECKING:
    import pandas as pd

#: An interval needs this many batches, and in each class this many customers who had to wait.
BATCHES, FEWEST_DELAYED = 20, 500

# The bins for waits, in mean service times, are fixed, so that memory does not grow with a run.
# The leading bits of a float give its bin, with 128 bins to each doubling. Bin 0 holds exact zeros.
SHIFT = 45
FIRST_KEY = int(np.float64(2.0**-30).view(np.int64)) >> SHIFT
BINS = 64 * 128

#: The upper edge of each bin.
EDGES = ((FIRST_KEY + 1 + np.arange(BINS)) << SHIFT).view(np.float64)
EDGES[0] = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class SimulatedWaits(Record):
    """The waits of one class. With no customers, every figure is NaN.

    Attributes
    ----------
    count
        How many of its customers were counted.
    mean
        Their mean wait.
    interval
        A 95% confidence interval for the long-run mean, as ``(low, high)``.
    """

    count: int
    mean: float
    interval: tuple[float, float]
    _histogram: Any = field(repr=False, compare=False)
    _unit: float = field(repr=False)

    @overload
    def quantile(self, q: One) -> float: ...
    @overload
    def quantile(self, q: Many) -> Floats: ...
    def quantile(self, q: Real) -> Real:
        """The wait that a share `q` of them did not exceed, read from bins under 0.8% wide.

        Parameters
        ----------
        q
            A share from 0 to 1, or an array of them.

        Returns
        -------
        float or array
            A wait for each share.
        """
        shares = checked("q", q, zero=True)
        if np.any(shares > 1):
            raise InputError("q must be a share from 0 to 1, such as 0.95", "q")
        if not self.count:
            return shares * math.nan
        below = self._histogram.cumsum()
        rank = np.maximum(shares * self.count, 1e-9)
        position = np.searchsorted(below, rank)
        short = (below[position] - rank) / self._histogram[position]
        width = np.diff(EDGES, prepend=0)[position]
        return _plain((EDGES[position] - short * width) * self._unit)

    @overload
    def share_over(self, limit: One) -> float: ...
    @overload
    def share_over(self, limit: Many) -> Floats: ...
    def share_over(self, limit: Real) -> Real:
        """The share of them who waited longer than `limit`.

        Parameters
        ----------
        limit
            A wait of 0 or more, or an array of them.

        Returns
        -------
        float or array
            A share for each limit.
        """
        limits = checked("limit", limit, zero=True, infinite=True)
        below = np.interp(limits / self._unit, EDGES, self._histogram.cumsum())
        return _plain(1 - below / (self.count or math.nan))


def _plain(values: Any) -> Real:
    return values if np.ndim(values) else float(values)


def summarise(sums: Floats, counts: Any, histogram: Any, unit: float) -> SimulatedWaits:
    """One class's result from its batches.

    The mean is a ratio of sums. Its t-interval is formed on the log scale, because in heavy
    traffic a run that comes out low also looks deceptively steady.
    """
    from scipy.special import stdtrit

    count, batches = int(counts.sum()), sums.size
    mean = float(sums.sum()) / count if count else math.nan
    factor = math.nan
    if mean > 0 and batches > 1:
        error = np.std(sums - mean * counts, ddof=1) * math.sqrt(batches) / sums.sum()
        factor = math.exp(stdtrit(batches - 1, 0.975) * error)
    mean *= unit
    return SimulatedWaits(
        count=count,
        mean=mean,
        interval=(mean / factor, mean * factor),
        _histogram=histogram,
        _unit=unit,
    )


def by_class(sums: Any, counts: Any, histogram: Any, unit: float) -> tuple[SimulatedWaits, ...]:
    """Every class's result. `sums` and `counts` have a row for each batch."""
    classes = zip(np.transpose(sums), np.transpose(counts), histogram, strict=True)
    return tuple(summarise(*parts, unit) for parts in classes)


@dataclass(frozen=True, kw_only=True, repr=False)
class Run:
    """The result of `simulate`, `simulate_classes` or `replay`.

    Attributes
    ----------
    classes
        A `SimulatedWaits` for each class, in order.
    replications
        Number of independent replications.
    warm_up
        Customers discarded at the start of each.
    reliable
        Whether the run was long enough for its intervals to be trusted.
    seed
        The seed that repeats the run, also when none was given.
    """

    classes: tuple[SimulatedWaits, ...]
    replications: int
    warm_up: int
    reliable: bool
    seed: int
    _names: tuple[str, ...]
    _records: Floats | None = field(compare=False)
    _periods: tuple[Periods, ...] = field(compare=False)
    _unit: float

    @property
    def primary(self) -> SimulatedWaits:
        """The first class."""
        return self.classes[0]

    @property
    def secondary(self) -> SimulatedWaits:
        """The last class."""
        return self.classes[-1]

    @property
    def turned_away(self) -> float:
        """The share of secondary arrivals that a cut-off or a `Guard` turned away."""
        refused = float(sum(each.totals[4].sum() for each in self._periods))
        return refused and refused / (refused + self.secondary.count)

    @property
    def periods(self) -> pd.DataFrame:
        """A row per period of each ``replication``. With no period given, that is all of it.

        A period runs from ``start`` to ``end``; the first and the last may be short. ``W_p`` and
        ``W_s`` are the mean waits of the ``primary`` and ``secondary`` customers who began service
        in it, or NaN if none did, and ``turned_away`` is a share of its secondary arrivals.
        """
        import pandas as pd

        parts = [each.columns(self._unit) for each in self._periods]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        numbers = np.repeat(range(len(parts)), [part["start"].size for part in parts])
        return pd.DataFrame(columns | {"replication": numbers})

    def to_frame(self) -> pd.DataFrame:
        """A row per customer served in a run made with ``record=True``, in order of service.

        Returns
        -------
        pandas.DataFrame
            The columns are ``kind``, ``arrival``, ``start``, ``end``, ``wait`` and ``service``.

        Raises
        ------
        ValueError
            If the run was not recorded.
        """
        import pandas as pd

        if self._records is None:
            raise InputError("to list the customers, run with record=True", "record")
        classes = self._records[0]
        wait, start, service = self._records[1:] * self._unit
        return pd.DataFrame(
            {
                "kind": np.array(self._names)[classes.astype(int)],
                "arrival": start - wait,
                "start": start,
                "end": start + service,
                "wait": wait,
                "service": service,
            }
        )

    def __repr__(self) -> str:
        total = sum(waits.count for waits in self.classes)
        caution = "" if self.reliable else ", too few to trust the intervals"
        lines = [
            f"{name:<10} mean wait {waits.mean:.4g}, 95% interval "
            f"{waits.interval[0]:.4g} to {waits.interval[1]:.4g}"
            for name, waits in zip(self._names, self.classes, strict=True)
        ]
        if self.turned_away:
            lines.append(f"{100 * self.turned_away:.3g}% of secondary arrivals were turned away")
        return "\n  ".join([f"{total:,} simulated customers{caution}", *lines])
