"""`solve_cutoff`: sell only when there is room."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..._checks import expect, one_number
from ..._machine import progress_bar
from ...extensions._market import check_one_demand
from ...extensions._queues import check_queue
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._regime import Regime
from ...queueing._guard import checked_cutoff
from ._search import ROUGH, Pricing, first_pass, search_traffic
from ._traffic import Traffic

#: A smaller cut-off copes better with busier traffic, and is worth this share of the revenue.
_CONCESSION = 0.05


def solve_cutoff(
    traffic: Traffic,
    demand: Demand,
    S_p: float,
    percentile: float | None = None,
    cutoff: float | None = None,
) -> Contract[float, Regime, bool]:
    """The best contract that serves primary customers first, and sells only when there is room.

    A secondary customer is admitted only if fewer than `cutoff` customers of either class are
    present, waiting or in service. `lambda_s` is the rate of those who apply. Only those admitted
    pay, and the wait quoted is theirs. No more are admitted than the servers can finish while
    open. **It assumes that being turned away puts no one off.**

    Parameters
    ----------
    traffic, demand, S_p, percentile
        As for `solve`, for one case.
    cutoff
        A whole number, or ``math.inf`` to admit all. By default it is the smallest that earns
        within 5% of the best one tried.

    Returns
    -------
    Contract
        The offer, with its `cutoff` and the share that is `turned_away`.

    Raises
    ------
    ValueError
        If an input is unusable or an array, or if revenue has no maximum.

    Examples
    --------
    >>> from sgpricing import LinearDemand
    >>> traffic = Traffic(arrivals=range(100), services=[0.5] * 100)
    >>> contract = solve_cutoff(traffic, LinearDemand(2, 1, 1), S_p=0.1, cutoff=1)
    >>> contract.beta, contract.S_s, contract.turned_away > 0.5
    (0.0, 0.0, True)
    """
    expect("traffic", traffic, Traffic)
    percentile = check_queue(traffic, percentile)
    check_one_demand("demand", demand, "solve_cutoff")
    S_p = one_number("S_p", S_p, "solve_cutoff", zero=True, infinite=True)
    pricing = Pricing(traffic, demand, S_p, percentile, primary_first=True)
    if cutoff is None:
        return search_cutoff(pricing)
    return search_traffic(replace(pricing, cutoff=checked_cutoff(cutoff)))


def search_cutoff(pricing: Pricing) -> Contract:
    return search_traffic(replace(pricing, cutoff=float(_best_cutoff(pricing))))


class _Earnings(NamedTuple):
    revenue: float
    turned_away: float


def _best_cutoff(pricing: Pricing) -> int:
    servers = pricing.traffic.servers
    # Up to the number of servers, no one admitted waits. Some demands pay anything for that.
    least = 1 if _has_price_for_no_wait(pricing.demand) else servers + 1
    with progress_bar(unit=" replays") as bar:

        @cache
        def earnings(cutoff: int) -> _Earnings:
            sale = first_pass(replace(pricing, cutoff=cutoff), ROUGH, bar)
            return _Earnings(sale.revenue, sale.queue.turned_away(sale.lambda_s, 0.0))

        revenues = _survey(earnings, max(servers, least), least)
        enough = (1 - _CONCESSION) * max(revenues.values())
        high = min(cutoff for cutoff, revenue in revenues.items() if revenue >= enough)
        low = max((cutoff for cutoff in revenues if cutoff < high), default=least - 1)
        while high - low > 1:
            middle = (low + high) // 2
            if earnings(middle).revenue >= enough:
                high = middle
            else:
                low = middle
    return high


def _has_price_for_no_wait(demand: Demand) -> bool:
    try:
        return bool(demand.price(1.0, 0.0) < math.inf)
    except ZeroDivisionError:
        return False


def _survey(earnings: Callable[[int], _Earnings], start: int, least: int) -> dict[int, float]:
    """The revenues of cut-offs ever further above and below `start`, while they might still pay."""
    revenues = {start: earnings(start).revenue}

    def past_the_peak(cutoff: int) -> bool:
        return revenues[cutoff] < 0.97 * max(revenues.values())

    cutoff, stride = start, 1
    while not past_the_peak(cutoff) and earnings(cutoff).turned_away >= 0.005:
        cutoff = start + stride
        revenues[cutoff] = earnings(cutoff).revenue
        stride *= 2

    cutoff, stride = start, 1
    while not past_the_peak(cutoff) and start - stride >= least:
        cutoff = start - stride
        revenues[cutoff] = earnings(cutoff).revenue
        stride *= 2
    return revenues
