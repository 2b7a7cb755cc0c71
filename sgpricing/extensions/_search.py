"""The general search: for each rate take the largest β that keeps the promise, then scan the rate.

It serves any queue and any demand. It assumes that the primary wait rises with λs and β, that the
secondary wait falls with β, and that no one pays more to wait longer.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from scipy.optimize import brentq

from ..model._contract import Contract
from ..model._demand import Demand
from ..model._regime import Regime
from ..model._summary import Grounds
from ._market import LEAST, checked_price, refuse_open_ends
from ._scan import scan


class SearchedQueue(ABC):
    """A `Queue`, with advice on how to search it and what its contract should record."""

    spare_rate: float
    #: The highest rate at which its waits are still accurate.
    most: float
    #: How many rates to try in each of the two pieces.
    points = 200
    #: The smallest share of the spare rate that is tried.
    least = LEAST
    #: For waits that are estimated: the smallest change, as a share, whose effect is not noise.
    roughness = 0.0
    #: 0 for a queue that always serves primary customers first.
    highest_beta = math.inf

    @abstractmethod
    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        """The wait that is promised, and the wait that is quoted."""

    @abstractmethod
    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        """The fields of a `Contract` that only the queue knows, `facility` and `W_p` among them."""

    def quote(self, lambda_s: float, beta: float) -> float:
        return self.waits(lambda_s, beta)[1]

    def turned_away(self, lambda_s: float, beta: float) -> float:
        """The share of those who apply that are not admitted, and so do not pay."""
        return 0.0

    def excess(self, lambda_s: float, beta: float, S_p: float) -> float:
        """Positive if the promise is broken, and bounded, so that roots are found quickly."""
        wait = self.waits(lambda_s, beta)[0]
        return 0.5 - 1 / (1 + wait / S_p) if S_p and wait < math.inf else 0.5

    def overfill(self, lambda_s: float) -> float:
        """Positive if those admitted would not fit, where `most` alone does not see to that."""
        return -1.0

    def risks_overload(self, lambda_s: float, beta: float) -> bool:
        """Whether it is the chance of overload that keeps sales from going higher."""
        return False

    def closer(self, lambda_s: float, beta: float) -> "SearchedQueue | None":
        """The same queue, more accurate near this point, if it needs to be and can be."""
        return None


def best_sale(queue: SearchedQueue, demand: Demand, S_p: float) -> tuple[float, float]:
    """The best rate and its revenue, to this queue's own accuracy. It is `search`'s first step."""
    problem = _Problem(queue, demand, S_p)
    lambda_s = problem.best_rate()
    return lambda_s, lambda_s and problem.revenue(lambda_s)


def search(queue: SearchedQueue, demand: Demand, S_p: float) -> Contract:
    """The best contract, for one case."""
    problem = first = _Problem(queue, demand, S_p)
    lambda_s = found = problem.best_rate()
    while lambda_s and (closer := queue.closer(lambda_s, problem.largest_beta(lambda_s))):
        queue, earlier, problem = closer, problem, _Problem(closer, demand, S_p)
        lambda_s = problem.counterpart(lambda_s, earlier)
    if lambda_s and (revenue := problem.revenue(lambda_s)) > 0:
        beta, S_s, price = problem.terms(lambda_s)
        regime = problem.regime(lambda_s, beta, first.queue)
        shadow_price = 0.0 if regime == Regime.J else first.shadow_price(found)
        grounds = Grounds(searched=True, overload=queue.risks_overload(lambda_s, beta))
    else:
        lambda_s, revenue = 0.0, 0.0
        beta, S_s, price, shadow_price = math.nan, math.nan, math.nan, 0.0
        regime = Regime.NO_MARKET if problem.limits[1] else Regime.NO_CAPACITY
        alone, shortest = queue.waits(0.0, 0.0)[0], queue.quote(0.0, math.inf)
        grounds = Grounds(alone=alone, shortest=shortest, overload=queue.risks_overload(0.0, 0.0))
    return Contract(
        demand=demand,
        S_p=S_p,
        lambda_s=lambda_s,
        beta=beta,
        price=price,
        S_s=S_s,
        revenue=revenue,
        shadow_price=shadow_price,
        regime=regime,
        turned_away=queue.turned_away(lambda_s, beta) if lambda_s else 0.0,
        _grounds=grounds,
        **queue.facts(lambda_s, beta if lambda_s else 0.0),
    )


def _largest(
    excess: Callable[[float], float], high: float, roughness: float, guesses: Iterable[float] = ()
) -> float:
    """The most, from 0 to `high`, that keeps the promise; 0 if nothing does."""
    tried: dict[float, float] = {}

    def remembered(x: float) -> float:
        if x not in tried:
            tried[x] = excess(x)
        return tried[x]

    high = min((x for x in guesses if remembered(x) > 0), default=high)
    low = max((x for x in tried if x < high), default=0.0)
    if remembered(high) <= 0:
        return high
    if remembered(low) >= 0:
        return low
    tolerance = max(1e-13, roughness / 20)
    brentq(remembered, low, high, xtol=tolerance * high / 100, rtol=tolerance, maxiter=200)
    # Brent's own answer could lie on the wrong side of a jump.
    return max(x for x, value in tried.items() if value <= 0)


@dataclass(frozen=True)
class _Problem:
    queue: SearchedQueue
    demand: Demand
    S_p: float
    #: β/(1 + β) at each rate tried so far.
    shares: dict[float, float] = field(default_factory=dict)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The paper's λ⁽⁴⁾ and λ⁽²⁾: the most that can be sold with β = ∞, and at all."""
        first, last = self.largest_rate(self.queue.highest_beta), self.largest_rate(0.0)
        return first, max(first, last)

    def largest_rate(self, beta: float) -> float:
        queue = self.queue
        promise_allows = _largest(
            lambda rate: queue.excess(rate, beta, self.S_p), queue.most, queue.roughness
        )
        return _largest(queue.overfill, promise_allows, queue.roughness)

    def largest_beta(self, lambda_s: float) -> float:
        def beta(share: float) -> float:
            return share / (1 - share) if share < 1 else math.inf

        if lambda_s <= self.limits[0]:
            return self.queue.highest_beta
        if self.limits[1] <= lambda_s < self.queue.most:
            return 0.0
        if lambda_s in self.shares:
            return beta(self.shares[lambda_s])
        # The answers at the nearest rates on either side nearly always bracket this one.
        below = max((rate for rate in self.shares if rate <= lambda_s), default=None)
        above = min((rate for rate in self.shares if rate >= lambda_s), default=None)
        self.shares[lambda_s] = _largest(
            lambda share: self.queue.excess(lambda_s, beta(share), self.S_p),
            1.0,
            self.queue.roughness,
            [self.shares[rate] for rate in (below, above) if rate is not None],
        )
        return beta(self.shares[lambda_s])

    def terms(self, lambda_s: float) -> tuple[float, float, float]:
        """β, the quoted wait and the price at this rate."""
        beta = self.largest_beta(lambda_s)
        S_s = self.queue.quote(lambda_s, beta)
        return beta, S_s, checked_price(self.demand, lambda_s, S_s)

    def revenue(self, lambda_s: float) -> float:
        beta, _, price = self.terms(lambda_s)
        return lambda_s * price * (1 - self.queue.turned_away(lambda_s, beta))

    def best_rate(self) -> float:
        """The rate that earns most: 0 if nothing can be sold."""
        first, last = self.limits
        if not last:
            return 0.0
        queue = self.queue
        least = min(queue.least * queue.spare_rate, (first or last) / 2)
        first = max(first, least)
        how = queue.spare_rate, queue.points, max(1e-7, queue.roughness)
        # The two pieces meet in a kink, which is often the optimum and so is made an end of each.
        revenue, lambda_s = max(
            scan(self.revenue, least, first, *how), scan(self.revenue, first, last, *how)
        )
        if revenue <= 0:
            return 0.0
        if not queue.roughness:  # a replay is finite, and so is its revenue
            refuse_open_ends(lambda_s, least, queue.most, queue.spare_rate)
        return lambda_s

    def counterpart(self, lambda_s: float, other: "_Problem") -> float:
        """The other problem's rate in this one: the same, as far as the new limits allow."""
        (old_first, old_last), (first, last) = other.limits, self.limits
        if lambda_s < old_first or lambda_s >= other.queue.most:
            return min(lambda_s, last)
        # The promise was binding, and so it must stay.
        return {old_last: last, old_first: first}.get(lambda_s, min(max(lambda_s, first), last))

    def regime(self, lambda_s: float, beta: float, quick: SearchedQueue) -> Regime:
        """`quick` is this queue, or a rougher one that will do for trying other promises."""
        if beta < math.inf:
            return Regime.I if beta else Regime.I_MINUS
        if lambda_s < self.limits[0] or lambda_s >= self.queue.most:
            return Regime.J
        # As in the paper, I⁺ means that under some tighter promise a finite β would earn more.
        slight = max(1e-4, quick.roughness)
        for share in (slight, 0.3):
            promise = quick.waits(share * lambda_s, math.inf)[0]
            tighter = _Problem(quick, self.demand, promise)
            first, last = tighter.limits
            rivals = (first + (last - first) * step for step in (slight, max(slight, 0.01), 0.3, 1))
            if not first:
                return Regime.I_PLUS
            served_first = tighter.revenue(first)
            if any(tighter.revenue(x) > served_first for x in rivals):
                return Regime.I_PLUS
        return Regime.J_MINUS

    def shadow_price(self, lambda_s: float) -> float:
        """A forward difference. By the envelope theorem the rate stays, unless it is at a limit."""
        step = max(1e-5, self.queue.roughness) * (self.S_p or 1 / self.queue.spare_rate)
        looser = _Problem(self.queue, self.demand, self.S_p + step)
        moved = [
            new for old, new in zip(self.limits, looser.limits, strict=True) if old == lambda_s
        ]
        gain = max(map(looser.revenue, [lambda_s, *moved])) - self.revenue(lambda_s)
        return max(gain, 0.0) / step
