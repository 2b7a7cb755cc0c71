"""The answer: what to quote, and how to run the queue."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from .._numbers import Real
from ._demand import coefficients
from ._facility import Facility, parameters

if TYPE_CHECKING:
    import pandas as pd


class Regime(StrEnum):
    """The interval of Sp, in the paper's names, that a contract falls in. Each is a string."""

    #: Primary customers go first, and the promise limits the secondary rate.
    I_MINUS = "I-"
    #: Dynamic priority. The rate is fixed, and β uses up the promise.
    I = "I"
    #: Secondary customers go first, and the promise limits their rate.
    I_PLUS = "I+"
    #: As ``"I+"``, in a market so impatient that no other order of service ever pays.
    J_MINUS = "J-"
    #: Secondary customers go first, and the promise is slack.
    J = "J"
    #: No secondary customer would come, even free of charge and served first.
    NO_MARKET = "no-market"
    #: The primary customers alone use up the promise.
    NO_CAPACITY = "no-capacity"

    def __repr__(self) -> str:
        return repr(self.value)


RESULTS = ("lambda_s", "beta", "price", "S_s", "W_p", "revenue", "shadow_price", "regime")


@dataclass(frozen=True, repr=False, kw_only=True)
class Contract:
    """The best offer to secondary customers, as `solve` returns it.

    Results are floats, or arrays if any input was one. Where nothing can be sold, `lambda_s`,
    `revenue` and `shadow_price` are 0, `beta`, `price` and `S_s` are NaN, and `W_p` is the
    wait of primary customers on their own.
    """

    #: The facility that was solved for.
    facility: Facility
    #: The demand that was solved for.
    demand: Any
    #: The promise that was solved for.
    S_p: Real
    #: Arrival rate of secondary customers.
    lambda_s: Real
    #: Relative rate at which secondary customers gain priority, from 0 to ``math.inf``.
    beta: Real
    #: Price per secondary customer, the paper's θ.
    price: Real
    #: Wait quoted to secondary customers.
    S_s: Real
    #: Mean wait of primary customers, also under a percentile promise.
    W_p: Real
    #: Revenue per unit of time, ``price * lambda_s``.
    revenue: Real
    #: Revenue gained per unit by which the promise is loosened, d revenue / d S_p.
    shadow_price: Real
    #: A `Regime`, or an array of them.
    regime: Any
    #: The share of customers that `S_p` and `S_s` cover, or None if they are mean waits.
    percentile: float | None = None
    #: Whether the waits are approximate, as with several servers and non-exponential service.
    approximate: Any = False
    #: The confidence with which `solve_cautious` keeps the promise; otherwise None.
    confidence: float | None = None

    @property
    def feasible(self) -> Any:
        """Whether anything can be sold, as a bool or an array of them."""
        return self.lambda_s > 0

    def to_frame(self) -> "pd.DataFrame":
        """A row per case, with the inputs and then the results. Grids are flattened by rows."""
        import numpy as np
        import pandas as pd

        columns = parameters(self.facility)
        columns |= coefficients(self.demand) | {"S_p": self.S_p}
        if self.percentile is not None:
            columns["percentile"] = self.percentile
        if self.facility.servers > 1:
            columns |= {"servers": self.facility.servers, "approximate": self.approximate}
        columns |= {name: getattr(self, name) for name in (*RESULTS, "feasible")}
        shape = np.shape(self.revenue)
        frame = pd.DataFrame({k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()})
        frame["regime"] = [str(regime) for regime in frame["regime"]]
        return frame

    def __repr__(self) -> str:
        from ._summary import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from ._summary import as_html

        return as_html(self)
