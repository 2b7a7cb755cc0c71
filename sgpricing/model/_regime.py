"""The intervals of the promise, by name, and where they end."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from .._checks import Real
from ._record import Record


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


# Positions in `Regime`, as floats, so that a formula's results are all of one type.
I_MINUS, I, I_PLUS, J_MINUS, J, NO_MARKET, NO_CAPACITY = map(float, range(len(Regime)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Thresholds(Record):
    """Where the regimes change, as `thresholds` returns it. NaN marks what does not exist."""

    #: ``"D1"`` (no market), ``"D2"`` (secondary customers always go first) or ``"D3"``.
    case: Any
    #: The value of a/c above which D1 gives way to D2.
    ratio_D2: Real
    #: The value of a/c above which D2 gives way to D3.
    ratio_D3: Real
    #: The root of the cubic G, eq. (26), if it lies between 0 and the spare rate.
    lambda_s1: Real
    #: The root of the cubic G̃, eq. (38), if it lies between 0 and the spare rate.
    lambda_s3: Real
    #: The wait of primary customers on their own, Ŝp. The promise must exceed it.
    S_p_hat: Real
    #: The promise at which the interval I begins, with β = 0.
    I_l: Real
    #: The promise within I at which β = 1, first come first served.
    S_p_fcfs: Real
    #: The promise at which I ends, with β = ∞.
    I_u: Real
    #: The promise above which J begins; infinite if J is empty.
    J_l: Real
