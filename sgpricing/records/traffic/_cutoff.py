"""`solve_cutoff`: sell only when there is room."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from ..._checks import checked, expect, single, whole
from ..._machine import progress_bar
from ...extensions._market import check_demand
from ...extensions._queues import check_queue
from ...model._contract import Contract
from ...model._demand import Demand, coefficients
from ._search import first_pass, search_traffic
from ._traffic import Traffic

#: A smaller cut-off copes better with busier traffic, and is worth this share of the revenue.
_CONCESSION = 0.05


def solve_cutoff(
    traffic: Traffic,
    demand: Demand,
    S_p: float,
    percentile: float | None = None,
    cutoff: float | None = None,
) -> Contract:
    """The best contract that serves primary customers first, and sells only when there is room.

    A secondary customer is admitted only if fewer than `cutoff` customers of either class are
    present, waiting or in service. `lambda_s` is the rate of those who apply. Only those admitted
    pay, and the wait quoted is theirs. **It assumes that being turned away puts no one off.**

    Parameters
    ----------
    traffic, demand, S_p, percentile
        As for `solve`, for one case.
    cutoff
        A whole number. By default it is the smallest that earns within 5% of the best one tried.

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
    check_demand("demand", demand)
    S_p = checked("S_p", S_p, zero=True, infinite=True)
    for name, value in (coefficients(demand) | {"S_p": S_p}).items():
        single(name, value, "solve_cutoff")
    if cutoff is not None:
        return search_traffic(traffic, percentile, demand, S_p, float(whole("cutoff", cutoff)))

    with progress_bar(unit=" replays") as bar:

        @cache
        def earnings(cutoff: int) -> tuple[float, float]:
            queue, lambda_s, revenue = first_pass(
                traffic, percentile, demand, S_p, cutoff, bar, True
            )
            return revenue, queue.turned_away(lambda_s, 0.0)

        # Up to the number of servers, no one admitted waits. Some demands pay anything for that.
        least = traffic.servers + 1
        with suppress(ZeroDivisionError):
            least = 1 if demand.price(1.0, 0.0) < math.inf else least
        chosen = _choose(earnings, traffic.servers, least)
    return search_traffic(traffic, percentile, demand, S_p, float(chosen))


def _choose(earnings: Callable[[int], tuple[float, float]], servers: int, least: int) -> int:
    """`earnings` gives a cut-off's revenue, and the share that it turns away."""
    revenues: dict[int, float] = {}
    # Step away from the number of servers, in ever longer strides, while that might still pay.
    for direction in (1, -1):
        stride, cutoff = 1, max(servers, least)
        while cutoff >= least:
            revenues[cutoff], refused = earnings(cutoff)
            if revenues[cutoff] < 0.97 * max(revenues.values()) or (
                direction > 0 and refused < 0.005
            ):
                break
            cutoff, stride = max(servers, least) + direction * stride, 2 * stride
    enough = (1 - _CONCESSION) * max(revenues.values())
    high = min(cutoff for cutoff, revenue in revenues.items() if revenue >= enough)
    low = max((cutoff for cutoff in revenues if cutoff < high), default=least - 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if earnings(middle)[0] >= enough else (middle, high)
    return high
