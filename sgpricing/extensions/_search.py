"""The general search: for each rate take the largest β that keeps the promise, then scan the rate.

It serves percentile promises, any demand and several servers. It assumes that the primary wait
rises with λs and β, that the secondary wait falls with β, and that no one pays more to wait longer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .._checks import InputError, checked, common_shape, element, label, single
from .._numbers import Real
from ..model._contract import RESULTS, Contract, Regime
from ..model._demand import Demand, coefficients
from ..model._facility import Facility, parameters
from ..model._waits import mean_waits, quoted_waits
from ..queueing._distributions import wait_distributions
from ..queueing._laws import is_approximate
from ._market import LEAST, check_demand, checked_price, highest_rate, refuse_open_ends
from ._scan import scan


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return brentq(function, low, high, xtol=1e-15 * high, rtol=1e-13, maxiter=200)


@dataclass(frozen=True)
class Problem:
    facility: Facility
    demand: Demand
    S_p: float
    percentile: float | None
    #: How many rates to try in each of the two pieces.
    points: int

    def primary_wait(self, lambda_s: float, beta: float) -> float:
        """The wait that the promise limits."""
        return quoted_waits(self.facility, lambda_s, beta, self.percentile)[0]

    def excess(self, lambda_s: float, beta: float) -> float:
        """Positive if the promise is broken, and bounded, so that roots are found quickly."""
        if self.percentile is None:
            wait = self.primary_wait(lambda_s, beta)
            return 0.5 - 1 / (1 + wait / self.S_p) if self.S_p else 0.5
        primary = wait_distributions(self.facility, lambda_s, beta)[0]
        return primary.sf(self.S_p) - (1 - self.percentile)

    @cached_property
    def most(self) -> float:
        return highest_rate(self.facility, idle=1e-11 if self.percentile is None else 1e-7)

    def largest_rate(self, beta: float) -> float:
        if self.excess(self.most, beta) <= 0:
            return self.most
        if self.excess(0.0, beta) >= 0:
            return 0.0
        return _root(lambda rate: self.excess(rate, beta), 0.0, self.most)

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The paper's λ⁽⁴⁾ and λ⁽²⁾: the most that can be sold with β = ∞, and at all."""
        first = self.largest_rate(math.inf)
        return first, max(first, self.largest_rate(0.0))

    def best_beta(self, lambda_s: float) -> float:
        def beta(share: float) -> float:
            return share / (1 - share) if share < 1 else math.inf

        if lambda_s <= self.limits[0] or self.excess(lambda_s, math.inf) <= 0:
            return math.inf
        if self.limits[1] <= lambda_s < self.most or self.excess(lambda_s, 0.0) >= 0:
            return 0.0
        return beta(_root(lambda share: self.excess(lambda_s, beta(share)), 0.0, 1.0))

    def terms(self, lambda_s: float) -> tuple[float, float, float]:
        """β, the quoted wait and the price at this rate."""
        beta = self.best_beta(lambda_s)
        if self.percentile is None:
            S_s = mean_waits(self.facility, lambda_s, beta)[1]
        else:
            S_s = wait_distributions(self.facility, lambda_s, beta)[1].ppf(self.percentile)
        return beta, S_s, checked_price(self.demand, lambda_s, S_s)

    def revenue(self, lambda_s: float) -> float:
        return lambda_s * self.terms(lambda_s)[2]

    def results(self) -> tuple[Any, ...]:
        """The values named by `RESULTS`."""
        first, last = self.limits
        if not last:
            return self._unsold(Regime.NO_CAPACITY)
        spare = self.facility.spare_rate
        least = min(LEAST * spare, (first or last) / 2)
        first = max(first, least)
        # The two pieces meet in a kink, which is often the optimum and so is made an end of each.
        revenue, lambda_s = max(
            scan(self.revenue, least, first, spare, self.points),
            scan(self.revenue, first, last, spare, self.points),
        )
        if revenue <= 0:
            return self._unsold(Regime.NO_MARKET)
        refuse_open_ends(lambda_s, least, self.most, spare)
        beta, S_s, price = self.terms(lambda_s)
        W_p = mean_waits(self.facility, lambda_s, beta)[0]
        regime = self._regime(lambda_s, beta)
        shadow_price = 0.0 if regime == Regime.J else self._shadow_price(lambda_s, revenue)
        return lambda_s, beta, price, S_s, W_p, revenue, shadow_price, regime

    def _unsold(self, regime: Regime) -> tuple[Any, ...]:
        alone = mean_waits(self.facility, 0.0, 0.0)[0]
        return 0.0, math.nan, math.nan, math.nan, alone, 0.0, 0.0, regime

    def _regime(self, lambda_s: float, beta: float) -> Regime:
        if beta < math.inf:
            return Regime.I if beta else Regime.I_MINUS
        if lambda_s < self.limits[0]:
            return Regime.J
        # As in the paper, I⁺ means that under a very tight promise a finite β would be better.
        alone = self.primary_wait(0.0, 0.0)
        tight = replace(self, S_p=min(alone * 1.0001 or 1e-4 / self.facility.capacity, self.S_p))
        first, last = tight.limits
        better = not first or tight.revenue(first + (last - first) / 100) > tight.revenue(first)
        return Regime.I_PLUS if better else Regime.J_MINUS

    def _shadow_price(self, lambda_s: float, revenue: float) -> float:
        """A forward difference. By the envelope theorem the rate stays, unless it is at a limit."""
        step = 1e-6 * (self.S_p or 1 / self.facility.capacity)
        looser = replace(self, S_p=self.S_p + step)
        moved = [
            new for old, new in zip(self.limits, looser.limits, strict=True) if old == lambda_s
        ]
        return max(max(map(looser.revenue, [lambda_s, *moved])) - revenue, 0.0) / step


def search(facility: Facility, demand: Demand, S_p: Real, percentile: Real) -> Contract:
    """`solve`, for everything but the paper's own case."""
    check_demand("demand", demand)
    if percentile is not None:
        percentile = single("percentile", checked("percentile", percentile), "solve")
        if percentile > 0.999999:
            raise InputError(
                f"percentile must be a share of at most 0.999999, such as 0.95, got {percentile:g}",
                "percentile",
            )
    rates = parameters(facility)
    market = coefficients(demand)
    shape = common_shape(**rates, **market, S_p=S_p)

    points = 200 if percentile is None else 24

    def solved(index: tuple[int, ...]) -> tuple[Any, ...]:
        if not index:
            return Problem(facility, demand, S_p, percentile, points).results()
        lambda_p, mu, sigma = (element(value, index) for value in rates.values())
        one = Facility(lambda_p, mu, sigma, facility.servers, facility.service)
        own = type(demand)(*(element(v, index) for v in market.values())) if market else demand
        try:
            return Problem(one, own, element(S_p, index), percentile, points).results()
        except InputError as error:
            raise InputError(f"{label('case', index)}: {error}", error.parameter) from None

    rows = [solved(index) for index in np.ndindex(shape)]
    approximate = is_approximate(facility)
    results: dict[str, Any]
    if shape:
        approximate = np.broadcast_to(approximate, shape)
        results = {
            name: np.array([row[k] for row in rows], object if name == "regime" else float).reshape(
                shape
            )
            for k, name in enumerate(RESULTS)
        }
    else:
        results = dict(zip(RESULTS, rows[0], strict=True))
    return Contract(
        facility=facility,
        demand=demand,
        S_p=S_p,
        percentile=percentile,
        approximate=approximate,
        **results,
    )
