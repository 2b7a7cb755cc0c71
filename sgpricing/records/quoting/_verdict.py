"""Which offer to make, if any; and if none, what promise the traffic could keep."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from ...queueing._guard import Guard
from ..traffic._search import Pricing, rough_revenue
from ._backtest import Backtest
from ._kinds import CUTOFF, CUTOFF_GUARDED, GUARDED, PLAIN, Kind, Part
from ._trial import AIM

#: A guard is more work to run, so a plain offer wins if it earns this share of a guarded one.
PLAIN_ENOUGH = 0.8
_CUTOFFS = CUTOFF_GUARDED, CUTOFF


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
    revenue: float = 0.0
    tried_a_guard: bool = False


@dataclass(frozen=True)
class Terms:
    """An offer that has passed the tests of `quote`.

    Attributes
    ----------
    price
        Price per secondary customer.
    S_s
        The wait to quote to them: their mean wait, or the percentile, in their hardest test.
    lambda_s
        The rate at which they then ask to come in, while the facility is open.
    beta
        Their relative priority, from 0 to ``math.inf``.
    cutoff
        Admit none of them while this many customers are present. It may be ``math.inf``.
    turned_away
        The share of them that the cut-off and the guard turn away.
    revenue
        Revenue from those admitted, per unit of time while the facility is open.
    guard
        The `Guard` that the offer needs, or None.
    """

    price: float
    S_s: float
    lambda_s: float
    beta: float
    cutoff: float
    turned_away: float
    revenue: float
    guard: Guard | None


def terms_of(test: Backtest, kind: Kind) -> Terms | None:
    """What to charge, quote and do. None if it would earn nothing."""
    contract = test.contract(kind)
    if not contract or not contract.feasible:
        return None
    delay, turned_away, guard = test.promise.delay, contract.turned_away, None
    if kind.guarded:
        if not (guard := test.guard(kind)):
            return None
        # A real guard counts the delay that a replay lacks.
        guard = replace(guard, S=guard.S + delay)
        turned_away = test.trial(kind, test.present).turned_away
    lambda_s = contract.lambda_s
    S_s = float(max([contract.S_s + delay, *test.secondary_waits(kind).values()]))
    price = float(test.demand.price(lambda_s, S_s))
    revenue = price * lambda_s * (1 - turned_away)
    if not revenue > 0:
        return None
    return Terms(price, S_s, lambda_s, contract.beta, contract.cutoff, turned_away, revenue, guard)


def overloaded_part(test: Backtest) -> Part | None:
    """Where existing customers leave no time to sell: the whole log, or else towards its end."""
    parts = (part for part in (Part.WHOLE, Part.LATER, Part.RECENT) if part in test.parts)
    return next((part for part in parts if not test.parts[part].spare_rate), None)


def judge(test: Backtest) -> Judgement:
    if test.traffic._doubt:
        return Judgement(Verdict.UNEXPLAINED)
    if overloaded_part(test):
        return Judgement(Verdict.FAILS)
    if not test.has_halves:
        return Judgement(Verdict.UNTESTED)
    plain, revenue = _best_of(test, PLAIN)
    with_no_margin = Pricing(test.traffic, test.demand, test.promise.S_p, test.promise.percentile)
    if plain and revenue >= PLAIN_ENOUGH * rough_revenue(with_no_margin):
        return Judgement(Verdict.HOLDS, plain, revenue)  # a guard could gain too little
    guarded, with_guard = _best_of(test, GUARDED)
    if guarded and revenue < PLAIN_ENOUGH * with_guard:
        return Judgement(Verdict.HOLDS_WITH_GUARD, guarded, with_guard, tried_a_guard=True)
    return Judgement(Verdict.HOLDS if plain else Verdict.FAILS, plain, revenue, tried_a_guard=True)


def _best_of(test: Backtest, kinds: Iterable[Kind]) -> tuple[Kind | None, float]:
    """The one that earns most, of those that pass, and its revenue."""
    passed = filter(test.passed, kinds)
    revenues = {kind: terms.revenue for kind in passed if (terms := terms_of(test, kind))}
    return max(revenues.items(), key=lambda each: each[1], default=(None, 0.0))


def promise_within_reach(test: Backtest, under: Callable[[float], Backtest]) -> float:
    """A looser promise under which an offer is recommended, or NaN. `under` rounds it up."""
    alone = max(test.alone(part).primary_wait for part in CUTOFF_GUARDED.tests)
    if overloaded_part(test) or not AIM * test.promise.S_p <= alone < math.inf:
        return math.nan  # the promise is not what stands in the way
    for factor in (1.2, 1.5, 2):
        looser = under(factor * max(alone, test.promise.S_p))
        # A cut-off is the likeliest to pass, and the quickest to price.
        if looser.promise.S_p and any(_best_of(looser, [kind])[0] for kind in _CUTOFFS):
            return looser.promise.S_p
    return math.nan
