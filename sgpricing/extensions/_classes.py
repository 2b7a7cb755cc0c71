"""Many primary classes and many markets.

For given rates, the best waits serve the markets in some order, each as well as the promises
allow. For a given total rate, the best split between linear markets is a concave problem, which
dynamic programming solves on ever finer lattices. That leaves a scan of the total.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from .._checks import InputError, expect, no_arrays
from ..model._demand import Demand, LinearDemand, coefficients
from ..model._facility import Facility, parameters
from ..queueing._correction import Operation, corrected
from ..queueing._laws import Floats, is_approximate
from ._market import LEAST, check_one_demand, checked_price, highest_rate, refuse_open_ends
from ._plan import Plan, Primary
from ._region import Region, schedule_for
from ._scan import scan, sharpen

# Curved markets have no known order of service, so each is tried: this allows four markets.
_MOST_ORDERS = 24
# Steps in the first lattice, and how often it is made four times as fine: to 1e-12 of the total.
_COARSE, _REFINEMENTS = 64, 17


def solve_classes(
    mu: float,
    sigma: float,
    primaries: Sequence[Primary],
    demands: Sequence[Demand],
    *,
    servers: int = 1,
    percentile: None = None,
) -> Plan:
    """The best rates, prices and schedule for several markets, keeping several promises.

    Parameters
    ----------
    mu, sigma
        As for `Facility`. Every class has the same service law, taken to be the gamma.
    primaries
        The existing classes, each a `Primary`.
    demands
        One for each secondary market. Any number may be linear, and a few Cobb–Douglas.
        Another kind of `Demand` must be the only one.
    servers
        Number of identical servers, which share the queue. If there are several and service is not
        exponential, a seeded simulation corrects the waits, as in `solve`.
    percentile
        Not supported here: every promise and quote is a mean wait.

    Returns
    -------
    Plan
        What to quote to each market, and how to run the queue. If the promises cannot all be kept
        it says which; that is not an error.

    Raises
    ------
    ValueError
        If an input is unusable or an array, or if revenue has no maximum.

    Examples
    --------
    >>> markets = [LinearDemand(20, 0.2, 4), LinearDemand(12, 0.1, 0.5)]
    >>> plan = solve_classes(10, 0.1, [Primary(5, 0.5), Primary(2, 2)], markets)
    >>> round(plan.revenue, 4)
    204.0422
    """
    if percentile is not None:
        raise InputError(
            "percentile promises are not supported with many classes; use solve for one of each",
            "percentile",
        )
    for name, given in (("primaries", primaries), ("demands", demands)):
        if not isinstance(given, Iterable):
            raise TypeError(f"{name} must be a list, even of one")
    primaries, demands = tuple(primaries), tuple(demands)
    facility = _checked_facility(mu, sigma, servers, primaries)
    plan = partial(_plan, facility, primaries, demands, _orders(demands))
    return corrected(facility, len(primaries) + len(demands), plan, partial(_requoted, demands))


def _plan(
    facility: Facility,
    primaries: tuple[Primary, ...],
    demands: Sequence[Demand],
    orders: list[tuple[int, ...]],
    factors: Floats,
) -> tuple[Plan, Operation]:
    """The best plan if each class waits its factor times what the formula says."""
    primary_factors, market_factors = np.split(factors, [len(primaries)])
    markets = list(map(_Scaled, demands, market_factors.tolist()))
    rates, promises = np.array([(p.rate, p.S) for p in primaries]).reshape(-1, 2).T
    promises = promises / primary_factors
    ranks = np.argsort(promises, kind="stable")
    region = Region(facility, rates[ranks], promises[ranks])

    sales, waits = np.zeros(len(demands)), np.full(len(demands), math.nan)
    conflict, shortfall = region.conflict(), region.shortfalls(0.0).max(initial=-1)
    if conflict:  # the nearest promises that can be kept give a schedule to simulate
        region = replace(region, promises=region.promises * (1 + shortfall))
    elif orders and shortfall < 0:
        sales, waits = _best_sales(region, markets, orders)
    sold, arrivals = float(sales.sum()), np.r_[rates, sales]
    primary_waits = region.primary_waits(sold, np.nansum(sales * waits))[ranks.argsort()]
    loads = arrivals / facility.capacity
    schedule = schedule_for(loads, np.r_[primary_waits, waits], region.residual(sold))
    prices = _prices(markets, sales, waits)
    plan = Plan(
        primaries=primaries,
        rates=sales,
        prices=prices,
        waits=waits * market_factors,
        primary_waits=primary_waits * (math.nan if conflict else primary_factors),
        revenue=float(np.nansum(sales * prices)),
        schedule=None if conflict else schedule,
        conflict=tuple(sorted(ranks[conflict].tolist())),
        approximate=is_approximate(facility),
    )
    return plan, (arrivals, schedule)


def _prices(demands: Sequence[Demand], sales: Floats, waits: Floats) -> Floats:
    served = zip(demands, sales.tolist(), waits.tolist(), strict=True)
    return np.array([d.price(rate, wait) if rate else math.nan for d, rate, wait in served])


def _requoted(demands: Sequence[Demand], plan: Plan, factors: Floats) -> Plan | None:
    waits = plan.waits * factors[len(plan.primaries) :]
    prices = _prices(demands, plan.rates, waits)
    revenue = float(np.nansum(plan.rates * prices))
    return None if any(prices <= 0) else replace(plan, waits=waits, prices=prices, revenue=revenue)


@dataclass(frozen=True)
class _Scaled:
    """A demand in terms of the formula's wait."""

    demand: Any
    factor: float

    def price(self, lambda_s: float, S_s: float) -> float:
        return self.demand.price(lambda_s, self.factor * S_s)

    def prices(self, rates: Floats, waits: Floats) -> Floats:
        """For one of our own demands. The search asks too often to check its own arrays."""
        return self.demand._price(rates, self.factor * waits)


def _checked_facility(
    mu: float, sigma: float, servers: int, primaries: Sequence[Primary]
) -> Facility:
    empty = Facility(0, mu, sigma, servers)
    no_arrays(parameters(empty), "solve_classes")
    for i, primary in enumerate(primaries):
        expect(f"primaries[{i}]", primary, Primary)
    total = math.fsum(primary.rate for primary in primaries)
    if total >= empty.capacity:
        raise InputError(
            f"the rates of the primaries add up to {total:g}, which must be below the capacity, "
            f"{empty.capacity:g}. Note that mu is a rate, while sigma is a time",
            "primaries",
        )
    return Facility(total, mu, sigma, servers)


def _orders(demands: Sequence[Any]) -> list[tuple[int, ...]]:
    """The orders of service among the markets that could be best."""
    for j, demand in enumerate(demands):
        check_one_demand(f"demands[{j}]", demand, "solve_classes")
        if len(demands) > 1 and not coefficients(demand):
            raise InputError(
                f"demands[{j}] is a {type(demand).__name__}: with several markets only "
                "LinearDemand and CobbDouglasDemand are supported",
                "demands",
            )
    # Among linear markets, the one that pays most for an hour saved goes first.
    linear = [j for j, demand in enumerate(demands) if type(demand) is LinearDemand]
    linear.sort(key=lambda j: -demands[j].c / demands[j].b)
    others = [j for j in range(len(demands)) if j not in linear]
    if math.perm(len(demands), len(others)) > _MOST_ORDERS:
        raise InputError(
            f"{len(others)} CobbDouglasDemand among {len(demands)} markets is not supported: it "
            f"needs more than {_MOST_ORDERS} orders of service tried. Make some of them linear",
            "demands",
        )
    orders = []
    for places in permutations(range(len(demands)), len(others)):
        order = list(linear)
        for place, j in sorted(zip(places, others, strict=True)):
            order.insert(place, j)
        orders.append(tuple(order))
    return orders if demands else []


@dataclass(frozen=True)
class _Split:
    """How to divide a total rate between markets that are served in a given order."""

    region: Region
    demands: Sequence[_Scaled]

    def revenue(self, total: float) -> float:
        return self.best(total)[0]

    def best(self, total: float) -> tuple[float, Floats]:
        """The revenue, and the cumulative rates from 0 to `total` that earn it."""
        residual, count = self.region.residual(total), len(self.demands)
        if count == 1:
            wait = float(self.region.secondary_queue(np.array(total), residual)) / total
            return total * checked_price(self.demands[0], total, wait), np.array([0, total])
        lattice = np.arange(_COARSE + 1, dtype=np.int64)  # NumPy's default may be 32 bits
        steps, candidates = _COARSE, np.tile(lattice, (count + 1, 1))
        # On a lattice four times as fine, a concave optimum moves by at most this many steps.
        reach = 3 * (count - 1) + 2
        for _ in range(_REFINEMENTS + 1):
            candidates[0], candidates[-1] = 0, steps
            revenue, path = self._best_path(candidates * (total / steps), residual)
            chosen = candidates[np.arange(count + 1), path]
            cumulative = chosen * (total / steps)
            steps *= 4
            candidates = (4 * chosen[:, None] + np.arange(-reach, reach + 1)).clip(0, steps)
        return revenue, cumulative

    def _best_path(self, cumulative: Floats, residual: float) -> tuple[float, list[int]]:
        """Choose one candidate from each row, so that the markets between them earn most."""
        queues = self.region.secondary_queue(cumulative, residual)
        value, choices = np.zeros(cumulative.shape[1]), []
        with np.errstate(all="ignore"):
            for demand, (j, k) in zip(self.demands, pairwise(range(len(cumulative))), strict=True):
                rate, queue = cumulative[k] - cumulative[j, :, None], queues[k] - queues[j, :, None]
                earned = rate * demand.prices(rate, np.maximum(queue / rate, residual))
                table = value[:, None] + np.where(rate > 0, earned, np.where(rate == 0, 0, -np.inf))
                value = table.max(axis=0)
                choices.append(table.argmax(axis=0))
        path = [0]
        for choice in reversed(choices):
            path.insert(0, int(choice[path[0]]))
        return float(value[0]), path


def _best_sales(
    region: Region, demands: Sequence[_Scaled], orders: list[tuple[int, ...]]
) -> tuple[Floats, Floats]:
    """The rate and the wait of each market."""
    spare = region.facility.spare_rate
    most = highest_rate(region.facility, idle=1e-9)
    limit = region.largest_sale(most)
    least = min(LEAST * spare, limit / 2)
    splits = {order: _Split(region, [demands[j] for j in order]) for order in orders}
    (revenue, total), order = max(
        (scan(split.revenue, least, limit, spare, 120), order) for order, split in splits.items()
    )
    sales, waits = np.zeros(len(demands)), np.full(len(demands), math.nan)
    if revenue > 0:
        refuse_open_ends(total, least, most, spare)
        total = sharpen(splits[order].revenue, total, least, limit)
        cumulative = splits[order].best(total)[1]
        # A share this small is the rounding of the lattice, not a sale.
        for j in range(1, len(demands)):
            if cumulative[j] - cumulative[j - 1] < 1e-9 * total:
                cumulative[j] = cumulative[j - 1]
        cumulative[cumulative > total * (1 - 1e-9)] = total
        queues = region.secondary_queue(cumulative, region.residual(total))
        queues[cumulative == 0] = 0
        rates = np.diff(cumulative)
        sales[list(order)] = rates
        waits[list(order)] = np.diff(queues) / np.where(rates, rates, np.nan)
    return sales, waits
