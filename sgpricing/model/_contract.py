"""The answer: what to quote, and how to run the queue."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic

from .._checks import Real
from .._types import Flag, Number
from ._demand import coefficients
from ._facility import Facility, parameters
from ._queue import SelfSolving
from ._record import Record
from ._regime import Interval
from ._summary import Grounds, as_html, as_text

if TYPE_CHECKING:
    import pandas as pd

RESULTS = ("lambda_s", "beta", "price", "S_s", "W_p", "revenue", "shadow_price", "regime")


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Contract(Record, Generic[Number, Interval, Flag]):
    """The best offer to secondary customers, as `solve` or `solve_cutoff` returns it.

    Results are floats, or arrays if any input was one. Where nothing can be sold, `lambda_s`,
    `revenue` and `shadow_price` are 0, `beta`, `price` and `S_s` are NaN, and `W_p` is the
    wait of primary customers on their own.

    Attributes
    ----------
    facility
        The facility, or other `Queue`, that was solved for.
    demand
        The demand that was solved for.
    S_p
        The promise that was solved for.
    lambda_s
        Arrival rate of secondary customers, with any who are turned away.
    beta
        Relative rate at which secondary customers gain priority, from 0 to ``math.inf``.
    price
        Price per secondary customer, the paper's θ.
    S_s
        Wait quoted to secondary customers, the paper's assured service level.
    W_p
        Mean wait of primary customers, also under a percentile promise.
    revenue
        Revenue per unit of time, ``price * lambda_s * (1 - turned_away)``.
    shadow_price
        Revenue gained per unit by which the promise is loosened, d revenue / d S_p.
    regime
        A `Regime`, or an array of them. With a cut-off, any sale is ``"I-"``.
    percentile
        The share of customers that `S_p` and `S_s` cover, or None if they are mean waits.
    approximate
        Whether the waits come from simulation, as for several servers and non-exponential service.
    confidence
        The confidence with which `solve_cautious` keeps the promise. None from other solvers.
    wait_error
        For a `Traffic`, how far chance in the replays may have moved the promised or the quoted
        wait. It is the half-width of a 95% interval, as a share of the wait, and otherwise 0.
    cutoff
        No secondary customer is admitted while this many customers are present. It is infinite
        except from `solve_cutoff`.
    turned_away
        The share of secondary customers that the cut-off turns away.
    """

    facility: Any
    demand: Any
    S_p: Number | float
    lambda_s: Number
    beta: Number
    price: Number
    S_s: Number
    W_p: Number
    revenue: Number
    shadow_price: Number
    regime: Interval
    percentile: float | None = None
    approximate: Flag | bool = False
    confidence: float | None = None
    wait_error: Number | float = 0.0
    cutoff: float = math.inf
    turned_away: float = 0.0
    _grounds: Grounds = field(default=Grounds(), compare=False)

    @property
    def feasible(self) -> Flag:
        """Whether anything can be sold, as a bool or an array of them."""
        rate: Real = self.lambda_s
        return rate > 0

    @property
    def load(self) -> Number:
        """The share of the time that a server is busy. NaN for a user's own `Queue`."""
        rate: Real = self.lambda_s
        if isinstance(self.facility, SelfSolving):
            return self.facility._load_with(rate * (1 - self.turned_away))
        if not isinstance(self.facility, Facility):
            return rate * math.nan
        return (self.facility.lambda_p + rate) / self.facility.capacity

    def to_frame(self) -> pd.DataFrame:
        """The contract as a table.

        Returns
        -------
        pandas.DataFrame
            A row per case, with the inputs and then the results. Grids are flattened by rows.
        """
        import numpy as np
        import pandas as pd

        columns = parameters(self.facility) if isinstance(self.facility, Facility) else {}
        servers = columns.pop("servers", None)
        columns |= coefficients(self.demand) | {"S_p": self.S_p}
        if self.percentile is not None:
            columns["percentile"] = self.percentile
        if servers is not None:
            columns |= {"servers": servers, "approximate": self.approximate}
        columns |= {name: getattr(self, name) for name in (*RESULTS, "feasible")}
        if isinstance(self.facility, SelfSolving):
            columns["wait_error"] = self.wait_error
        if self.cutoff < math.inf:
            columns |= {"cutoff": self.cutoff, "turned_away": self.turned_away}
        shape = np.shape(self.revenue)
        frame = pd.DataFrame({k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()})
        frame["regime"] = [str(regime) for regime in frame["regime"]]
        return frame

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)
