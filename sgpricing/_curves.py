"""The promises worth showing, and where each regime lies. Standard library only."""

import math
from itertools import pairwise

from ._digits import rounded
from ._solve import solve, thresholds
from .model._demand import LinearDemand
from .model._facility import Facility, papers_case
from .model._regime import Regime

# From Paul Tol's light scheme, which suits colour-blind readers.
REGIME_COLOURS = {
    Regime.I_MINUS: "#77AADD",
    Regime.I: "#44BB99",
    Regime.I_PLUS: "#EEDD88",
    Regime.J_MINUS: "#EE8866",
    Regime.J: "#FFAABB",
    Regime.NO_MARKET: "#BBBBBB",
    Regime.NO_CAPACITY: "#DDDDDD",
}


def _borders(facility: Facility, demand: LinearDemand) -> list[float]:
    ends = thresholds(facility, demand)
    return [x for x in (ends.S_p_hat, ends.I_l, ends.I_u, ends.J_l) if 0 < x < math.inf]


def regime_spans(
    facility: Facility, demand: LinearDemand, S_p: float | None = None
) -> list[tuple[Regime, float, float]]:
    """Each regime with its ends, over a range that shows them all, and `S_p`, on a log axis."""
    inner = _borders(facility, demand) or [1 / facility.mu]
    shown = [*inner, S_p] if S_p and inner[0] / 1e9 < S_p < inner[-1] * 1e9 else inner
    low = min(shown) * (0.8 if facility.lambda_p else 0.1)
    return spans_between(facility, demand, low, max(3 * max(shown), 30 * min(inner)))


def spans_between(
    facility: Facility, demand: LinearDemand, low: float, high: float
) -> list[tuple[Regime, float, float]]:
    """Each regime with its ends, cut off at these two promises."""
    inner = [x for x in _borders(facility, demand) if low < x < high]
    return [
        (solve(facility, demand, (left + right) / 2).regime, left, right)
        for left, right in pairwise(sorted({low, *inner, high}))
    ]


def promises(spans: list[tuple[Regime, float, float]], each: int = 60) -> list[float]:
    """Values of Sp across the spans, crowded at their ends, where the curves bend most."""
    shares = [(1 - math.cos(math.pi * k / each)) / 2 for k in range(each)]
    return [
        *(left * (right / left) ** share for _, left, right in spans for share in shares),
        spans[-1][2],
    ]


def promises_by_regime(
    facility: Facility, demand: LinearDemand, S_p: float | None = None, each: int = 1
) -> list[float]:
    """Choose round promises that show every regime in which something is sold.

    Parameters
    ----------
    facility, demand
        One case, as for `solve`.
    S_p
        A promise of your own. If it sells anything, it replaces the nearest in its regime.
    each
        How many to choose in each regime.

    Returns
    -------
    list of float
        In order.

    Examples
    --------
    >>> promises_by_regime(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), S_p=6)
    [0.445, 6, 24.0]
    """
    papers_case(facility, demand, S_p, "promises_by_regime")
    edges = _borders(facility, demand) or [1 / facility.mu]
    own = None if S_p is None else solve(facility, demand, S_p).regime
    chosen = []
    for regime, left, right in spans_between(facility, demand, edges[0], 4 * edges[-1]):
        digits = max(3, 1 - math.floor(math.log10(right / left - 1)))  # more in a narrow regime
        shares = (k / (each + 1) for k in range(1, each + 1))
        inside = [rounded(left * (right / left) ** share, digits) for share in shares]
        if S_p is not None and regime == own:
            distances = [abs(promise - S_p) for promise in inside]
            inside[distances.index(min(distances))] = S_p
        if regime != Regime.NO_MARKET:
            chosen += inside
    return sorted(chosen)


def promises_to_try(facility: Facility, demand: LinearDemand) -> list[float]:
    """Choose round promises for a slider.

    Parameters
    ----------
    facility, demand
        One case, as for `solve`.

    Returns
    -------
    list of float
        About eight in every regime that sells, and one in any other, in order.

    Examples
    --------
    >>> promises_to_try(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1))[:3]
    [0.358, 0.405, 0.416]
    """
    papers_case(facility, demand, None, "promises_to_try")
    found = set()
    for regime, left, right in regime_spans(facility, demand):
        count = 1 if regime in (Regime.NO_CAPACITY, Regime.NO_MARKET) else 8
        found |= {rounded(left * (right / left) ** ((k + 0.5) / count)) for k in range(count)}
    return sorted(found)
