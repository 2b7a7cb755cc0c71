"""Which offer to make, if any; and if none, what promise the traffic could keep."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ...model._queue import doubt_about
from ...queueing._guard import Guard
from ._backtest import Backtest
from ._kinds import ADMIT_ALL, ADMIT_ALL_GUARDED, CUTOFF, CUTOFF_GUARDED, Kind, Part


class Verdict(StrEnum):
    HOLDS = "holds"
    HOLDS_WITH_GUARD = "holds-with-guard"
    FAILS = "fails"
    UNTESTED = "untested"
    UNEXPLAINED = "unexplained"


class Judgement(NamedTuple):
    verdict: Verdict
    #: The kind of offer to make.
    chosen: Kind | None = None


@dataclass(frozen=True)
class Terms:
    """One kind of offer, priced on the whole log. The revenue is of those admitted."""

    price: float
    S_s: float
    lambda_s: float
    beta: float
    cutoff: float
    turned_away: float
    revenue: float
    guard: Guard | None


def terms_of(test: Backtest, kind: Kind) -> Terms | None:
    """None if it would earn nothing."""
    contract = test.contract(kind, Part.WHOLE)
    if not contract or not contract.feasible:
        return None
    S_s, turned_away, guard = contract.S_s, contract.turned_away, None
    if kind.guarded:
        trial = test.trial(kind, Part.WHOLE)
        if not trial or not trial.guard:
            return None
        # A guard may send secondary customers to the back, and then the quote must be longer.
        S_s = max(S_s, trial.secondary_wait)
        turned_away, guard = trial.turned_away, trial.guard
    lambda_s = contract.lambda_s
    price = float(test.demand.price(lambda_s, S_s))
    revenue = price * lambda_s * (1 - turned_away)
    if not revenue > 0:
        return None
    return Terms(price, S_s, lambda_s, contract.beta, contract.cutoff, turned_away, revenue, guard)


def is_overloaded(test: Backtest) -> bool:
    """In the whole log, or in its later half, which is how the facility now stands."""
    return not (test.traffic.spare_rate and test.parts.get(Part.LATER, test.traffic).spare_rate)


def judge(test: Backtest) -> Judgement:
    if doubt_about(test.traffic):
        return Judgement(Verdict.UNEXPLAINED)
    if is_overloaded(test):
        return Judgement(Verdict.FAILS)
    if not test.has_halves:
        return Judgement(Verdict.UNTESTED)
    if chosen := _best_of(test, ADMIT_ALL, CUTOFF):
        return Judgement(Verdict.HOLDS, chosen)
    if chosen := _best_of(test, ADMIT_ALL_GUARDED, CUTOFF_GUARDED):
        return Judgement(Verdict.HOLDS_WITH_GUARD, chosen)
    return Judgement(Verdict.FAILS)


def _best_of(test: Backtest, *kinds: Kind) -> Kind | None:
    """The one that earns most, of those that pass."""
    revenues = {}
    for kind in filter(test.passed, kinds):
        if terms := terms_of(test, kind):
            revenues[kind] = terms.revenue
    return max(revenues, key=lambda kind: revenues[kind], default=None)


def promise_within_reach(test: Backtest, under: Callable[[float], Backtest]) -> float:
    """A looser promise under which an offer is recommended, or NaN. `under` rounds it up."""
    if is_overloaded(test) or not test.broke_the_promise(CUTOFF):
        return math.nan  # the promise is not what stands in the way
    alone = max(test.alone(part).primary_wait for part in Part)
    for factor in (1.2, 1.5, 2):
        looser = under(factor * max(alone, test.promise.S_p))
        # A cut-off is the likeliest to pass, and the quickest to price.
        if looser.promise.S_p and (_best_of(looser, CUTOFF) or _best_of(looser, CUTOFF_GUARDED)):
            return looser.promise.S_p
    return math.nan
