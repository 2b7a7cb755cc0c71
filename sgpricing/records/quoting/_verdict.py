"""Which offer to make, if any; and if none, what promise the traffic could keep."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...model._queue import doubt_about
from ...queueing._guard import Guard
from ._backtest import GUARDED, UNGUARDED, Backtest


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


def terms_of(test: Backtest, kind: str) -> Terms | None:
    """None if it would earn nothing."""
    if not (contract := test.contract(kind, test.traffic)):
        return None
    S_s, refused, guard = contract.S_s, contract.turned_away, None
    if kind in GUARDED:
        if not (trial := test.trial(kind, test.traffic, test.traffic)):
            return None
        # A guard may send secondary customers to the back, and then the quote must be longer.
        S_s, refused, guard = max(S_s, trial.secondary_wait), trial.turned_away, trial.guard
    lambda_s, beta, cutoff = contract.lambda_s, contract.beta, contract.cutoff
    price = float(test.demand.price(lambda_s, S_s)) if contract.feasible else 0.0
    revenue = price * lambda_s * (1 - refused)
    return (
        Terms(price, S_s, lambda_s, beta, cutoff, refused, revenue, guard) if revenue > 0 else None
    )


def judge(test: Backtest, offers: dict[str, Terms]) -> tuple[str, str]:
    """The verdict, and the kind of offer to make, which is empty if there is none."""
    if doubt_about(test.traffic):
        return "unexplained", ""
    if not test.halves:
        return "untested", ""
    for verdict, kinds in [("holds", UNGUARDED), ("holds-with-guard", GUARDED)]:
        if passed := [kind for kind in kinds if kind in offers and test.holds(kind)]:
            return verdict, max(passed, key=lambda kind: offers[kind].revenue)
    return "fails", ""


def promise_within_reach(test: Backtest, under: Callable[[float], Backtest]) -> float:
    """A looser promise under which a cut-off passes both tests, or NaN. `under` rounds it up."""
    alone = max(trial.primary_wait for trial in test.both_ways("alone") if trial)
    for factor in (1.2, 1.5, 2):
        looser = under(factor * max(alone, test.S_p))
        if looser.S_p and (looser.holds("cutoff") or looser.holds("cutoff_guarded")):
            return looser.S_p
    return math.nan
