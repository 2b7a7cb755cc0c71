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

    @abstractmethod
    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        """The wait that is promised, and the wait that is quoted."""

    @abstractmethod
    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        """The fields of a `Contract` that only the queue knows, `facility` and `W_p` among them."""

    def quote(self, lambda_s: float, beta: float) -> float:
        return self.waits(lambda_s, beta)[1]

    def excess(self, lambda_s: float, beta: float, S_p: float) -> float:
        """Positive if the promise is broken, and bounded, so that roots are found quickly."""
        wait = self.waits(lambda_s, beta)[0]
        return 0.5 - 1 / (1 + wait / S_p) if S_p and wait < math.inf else 0.5

    def risks_overload(self, lambda_s: float, beta: float) -> bool:
        """Whether it is the chance of overload that keeps sales from going higher."""
        return False


def search(queue: SearchedQueue, demand: Demand, S_p: float) -> Contract:
    """The best contract, for one case."""
    problem = _Problem(queue, demand, S_p)
    lambda_s, revenue = problem.best_rate()
    if lambda_s:
        beta, S_s, price = problem.terms(lambda_s)
        regime = problem.regime(lambda_s, beta)
        shadow_price = 0.0 if regime == Regime.J else problem.shadow_price(lambda_s, revenue)
        grounds = Grounds(searched=True, overload=queue.risks_overload(lambda_s, beta))
    else:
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
        _grounds=grounds,
        **queue.facts(lambda_s, beta if lambda_s else 0.0),
    )


def _largest(excess: Callable[[float], float], high: float, guesses: Iterable[float] = ()) -> float:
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
    brentq(remembered, low, high, xtol=1e-15 * high, rtol=1e-13, maxiter=200)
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
        first, last = self.largest_rate(math.inf), self.largest_rate(0.0)
        return first, max(first, last)

    def largest_rate(self, beta: float) -> float:
        return _largest(lambda rate: self.queue.excess(rate, beta, self.S_p), self.queue.most)

    def largest_beta(self, lambda_s: float) -> float:
        def beta(share: float) -> float:
            return share / (1 - share) if share < 1 else math.inf

        if lambda_s <= self.limits[0]:
            return math.inf
        if self.limits[1] <= lambda_s < self.queue.most:
            return 0.0
        # The answers at the nearest rates on either side nearly always bracket this one.
        below = max((rate for rate in self.shares if rate <= lambda_s), default=None)
        above = min((rate for rate in self.shares if rate >= lambda_s), default=None)
        self.shares[lambda_s] = _largest(
            lambda share: self.queue.excess(lambda_s, beta(share), self.S_p),
            1.0,
            [self.shares[rate] for rate in (below, above) if rate is not None],
        )
        return beta(self.shares[lambda_s])

    def terms(self, lambda_s: float) -> tuple[float, float, float]:
        """β, the quoted wait and the price at this rate."""
        beta = self.largest_beta(lambda_s)
        S_s = self.queue.quote(lambda_s, beta)
        return beta, S_s, checked_price(self.demand, lambda_s, S_s)

    def revenue(self, lambda_s: float) -> float:
        return lambda_s * self.terms(lambda_s)[2]

    def best_rate(self) -> tuple[float, float]:
        """The rate that earns most, and its revenue. Both are 0 if nothing can be sold."""
        first, last = self.limits
        if not last:
            return 0.0, 0.0
        spare, points = self.queue.spare_rate, self.queue.points
        least = min(LEAST * spare, (first or last) / 2)
        first = max(first, least)
        # The two pieces meet in a kink, which is often the optimum and so is made an end of each.
        revenue, lambda_s = max(
            scan(self.revenue, least, first, spare, points),
            scan(self.revenue, first, last, spare, points),
        )
        if revenue <= 0:
            return 0.0, 0.0
        refuse_open_ends(lambda_s, least, self.queue.most, spare)
        return lambda_s, revenue

    def regime(self, lambda_s: float, beta: float) -> Regime:
        if beta < math.inf:
            return Regime.I if beta else Regime.I_MINUS
        if lambda_s < self.limits[0]:
            return Regime.J
        # As in the paper, I⁺ means that under some tighter promise a finite β would earn more.
        for share in (1e-4, 0.3):
            promise = self.queue.waits(share * lambda_s, math.inf)[0]
            tighter = _Problem(self.queue, self.demand, promise)
            first, last = tighter.limits
            rivals = (first + (last - first) * step for step in (1e-4, 0.01, 0.3, 1))
            if not first:
                return Regime.I_PLUS
            served_first = tighter.revenue(first)
            if any(tighter.revenue(x) > served_first for x in rivals):
                return Regime.I_PLUS
        return Regime.J_MINUS

    def shadow_price(self, lambda_s: float, revenue: float) -> float:
        """A forward difference. By the envelope theorem the rate stays, unless it is at a limit."""
        step = 1e-5 * (self.S_p or 1 / self.queue.spare_rate)
        looser = _Problem(self.queue, self.demand, self.S_p + step)
        moved = [
            new for old, new in zip(self.limits, looser.limits, strict=True) if old == lambda_s
        ]
        return max(max(map(looser.revenue, [lambda_s, *moved])) - revenue, 0.0) / step
