"""The guard, and the whole rule by which two classes are admitted and served."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._checks import InputError, expect, one_number, signed, whole

_MOST_PERIODS = 10**6


@dataclass(frozen=True)
class Guard:
    """A running account of the promise, for `simulate` and `replay`.

    The *debt* is all the waiting that primary customers have done, in the queue or before their
    service, less `S` for each one who has begun service. While it is positive, primary customers
    go first and arriving secondary customers are turned away. Each period has its own account,
    which holds the customers who begin service in it.

    The idea is adapted from Li and Neely (INFOCOM 2012).

    Parameters
    ----------
    S
        The mean primary wait to defend. Set it a little below the promise, such as 95% of it.
    period
        How often the account starts anew, such as 730 hours for a month. None is never.

    Examples
    --------
    >>> from sgpricing import Facility, simulate
    >>> guard = Guard(S=0.57, period=730)
    >>> run = simulate(Facility(6, 10, 0.1), 3, 0.5, customers=10**6, seed=1, guard=guard)
    >>> float((run.periods.W_p > 0.6).mean()) < 0.02
    True
    """

    S: float
    period: float | None = None

    def __post_init__(self) -> None:
        S = one_number("S", self.S, "Guard", zero=True, infinite=True)
        vars(self).update(S=S, period=_checked_period(self.period))


class Rule(NamedTuple):
    """Whom to serve and admit, as the kernel takes it. An infinite `S` or `cutoff` is none."""

    beta: float
    head_start: float = 0.0
    S: float = math.inf
    period: float = math.inf
    cutoff: float = math.inf

    def in_units_of(self, unit: float) -> "Rule":
        return Rule(
            self.beta, self.head_start / unit, self.S / unit, self.period / unit, self.cutoff
        )

    def check_periods(self, duration: float) -> None:
        if duration > _MOST_PERIODS * self.period:
            raise InputError(
                f"period = {self.period:g} would cut a run of length {duration:g} into over "
                f"{_MOST_PERIODS:,} periods. Give a longer one, in the same unit as the waits",
                "period",
            )


def checked_rule(
    beta: Any, head_start: Any = None, guard: Any = None, period: Any = None, cutoff: Any = None
) -> Rule:
    beta = one_number("beta", beta, "a run", zero=True, infinite=True)
    head_start = 0.0 if head_start is None else signed("head_start", head_start)
    if head_start and beta != 1:
        raise InputError(
            f"a head start takes the place of beta, so give beta=1 with it, not {beta:g}", "beta"
        )
    period, cutoff = _checked_period(period), checked_cutoff(cutoff)
    if guard is None:
        return Rule(beta, head_start, math.inf, period or math.inf, cutoff)
    expect("guard", guard, Guard)
    if period not in (None, guard.period):
        raise InputError(
            "with a guard, the results follow its periods: leave period out, and give it to Guard",
            "period",
        )
    return Rule(beta, head_start, guard.S, guard.period or math.inf, cutoff)


def checked_cutoff(cutoff: Any) -> float:
    unlimited = cutoff is None or (isinstance(cutoff, float) and cutoff == math.inf)
    return math.inf if unlimited else float(whole("cutoff", cutoff))


def _checked_period(period: Any) -> float | None:
    if period is None:
        return None
    return one_number("period", period, "a run", infinite=True)
