"""The promises worth showing, and where each regime lies. Standard library only."""

import math
from itertools import pairwise

from ._checks import checked, expect, single
from ._solve import solve, thresholds
from ._units import rounded
from .model._demand import LinearDemand
from .model._facility import Facility, one_case, one_server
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


def papers_case(facility: Facility, demand: LinearDemand, S_p: float | None, caller: str) -> None:
    """Refuse all but one case of the paper's: several servers, a curved demand, or an array."""
    one_server(facility, caller)
    expect("demand", demand, LinearDemand)
    one_case(facility, caller)
    inputs = vars(demand) | {"S_p": 0 if S_p is None else S_p}
    for name, value in inputs.items():
        single(name, checked(name, value, zero=True, infinite=True), caller)


def regime_spans(
    facility: Facility, demand: LinearDemand, S_p: float | None = None
) -> list[tuple[Regime, float, float]]:
    """Each regime with its ends, over a range that shows them all, and `S_p`, on a log axis."""
    ends = thresholds(facility, demand)
    inner = [x for x in (ends.S_p_hat, ends.I_l, ends.I_u, ends.J_l) if 0 < x < math.inf]
    inner = inner or [1 / facility.mu]
    shown = [*inner, S_p] if S_p and inner[0] / 1e9 < S_p < inner[-1] * 1e9 else inner
    low = min(shown) * (0.8 if ends.S_p_hat else 0.1)
    return spans_between(facility, demand, low, max(3 * max(shown), 30 * min(inner)))


def spans_between(
    facility: Facility, demand: LinearDemand, low: float, high: float
) -> list[tuple[Regime, float, float]]:
    """Each regime with its ends, cut off at these two promises."""
    ends = thresholds(facility, demand)
    inner = [x for x in (ends.S_p_hat, ends.I_l, ends.I_u, ends.J_l) if low < x < high]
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
    ends = thresholds(facility, demand)
    edges = [x for x in (ends.S_p_hat, ends.I_l, ends.I_u, ends.J_l) if 0 < x < math.inf]
    edges = edges or [1 / facility.mu]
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
