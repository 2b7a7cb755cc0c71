"""The input and the answer of `solve_classes`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._checks import one_number
from .._types import Floats
from ..queueing._schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, init=False)
class Primary:
    """A class of existing customers.

    Parameters
    ----------
    rate
        Their arrival rate, which is positive.
    S
        The mean wait promised to them. ``math.inf`` is no promise.
    name
        What to call them in the plan.
    """

    rate: float
    S: float
    name: str = ""

    def __init__(self, rate: float, S: float, name: str = "") -> None:
        vars(self).update(
            rate=one_number("rate", rate, "Primary"),
            S=one_number("S", S, "Primary", infinite=True),
            name=str(name),
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Plan:
    """What `solve_classes` returns. A market that is not served has rate 0 and NaN terms.

    Attributes
    ----------
    primaries
        The primary classes that were solved for.
    rates
        Arrival rate from each market.
    prices
        Price to quote to each market.
    waits
        Mean wait to quote to each market.
    primary_waits
        Mean wait of each primary class.
    revenue
        Revenue per unit of time.
    schedule
        How to run the queue, for the primary classes and then the markets. None if no schedule
        keeps the promises.
    conflict
        Positions of primary classes whose promises cannot all be kept, even with nothing sold.
    approximate
        Whether the waits come from simulation, as for several servers and non-exponential service.
    """

    primaries: tuple[Primary, ...]
    rates: Floats
    prices: Floats
    waits: Floats
    primary_waits: Floats
    revenue: float
    schedule: Schedule | None
    conflict: tuple[int, ...]
    approximate: bool

    @property
    def feasible(self) -> bool:
        """Whether anything can be sold."""
        return bool(self.rates.any())

    @property
    def arrival_rates(self) -> Floats:
        """The rate of every class, in the order of `schedule`, as `simulate_classes` takes them."""
        return np.r_[[primary.rate for primary in self.primaries], self.rates]

    def to_frame(self) -> pd.DataFrame:
        """The plan as a table.

        Returns
        -------
        pandas.DataFrame
            A row per class, in the order of `schedule`. The columns are ``rate``, ``promise``,
            ``wait`` and ``price``, and with a schedule ``group`` and ``priority_rate``.
        """
        import pandas as pd

        names = [primary.name or f"primary {i}" for i, primary in enumerate(self.primaries)]
        columns = {
            "rate": self.arrival_rates,
            "promise": np.r_[[primary.S for primary in self.primaries], self.rates * np.nan],
            "wait": np.r_[self.primary_waits, self.waits],
            "price": np.r_[self.primary_waits * np.nan, self.prices],
        }
        if self.schedule:
            columns |= {
                "group": self.schedule.groups,
                "priority_rate": self.schedule.priority_rates,
            }
        return pd.DataFrame(
            columns, index=[*names, *(f"market {j}" for j in range(self.rates.size))]
        )

    def __repr__(self) -> str:
        table = self.to_frame()
        if self.conflict:
            names = ", ".join(table.index[list(self.conflict)])
            return (
                f"Nothing can be sold. The promises to {names} cannot all be kept, "
                "even if they are served before everyone else."
            )
        caution = " (waits by simulation, for gamma service)" if self.approximate else ""
        text = table.to_string(na_rep="", float_format="{:.6g}".format)
        return f"Revenue {self.revenue:.6g} per unit of time{caution}\n{text}"
