"""Maximise a function of a rate that need not be concave: scan it, then refine every peak."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit, logit


def scan(
    function: Callable[[float], float],
    low: float,
    high: float,
    spare: float,
    points: int,
    tolerance: float = 1e-7,
) -> tuple[float, float]:
    """The best value on [low, high], which lies within (0, spare), and the rate that gives it.

    Half the points are even in the rate. The rest are even in its logit, which crowds them
    towards no sales and towards full load, where things change fastest.
    """
    if high <= low * (1 + 1e-12):
        return function(high), high
    ends = logit(low / spare), logit(high / spare)
    even = logit(np.linspace(low, high, points // 2 + 2)[1:-1] / spare)
    grid = np.unique(np.r_[np.linspace(*ends, points // 2), even.clip(*ends)])

    def rate(u: float) -> float:
        return low if u <= ends[0] else high if u >= ends[1] else float(spare * expit(u))

    values = np.array([function(rate(u)) for u in grid])
    found = [(float(value), rate(u)) for value, u in zip(values, grid, strict=True)]
    padded = np.r_[-np.inf, values, -np.inf]
    for k in np.flatnonzero((values > padded[:-2]) & (values >= padded[2:])).tolist():
        bounds = grid[max(k - 1, 0)], grid[min(k + 1, grid.size - 1)]
        peak = minimize_scalar(
            lambda u: -function(rate(u)),
            bounds=bounds,
            method="bounded",
            options={"xatol": tolerance},
        )
        # An end is exact, and a point beside it that wins only by rounding is not wanted.
        apart = abs(peak.x - grid[k]) > max(5e-7, tolerance)
        if apart and -peak.fun > values[k] + 1e-11 * abs(values[k]):
            found.append((float(-peak.fun), rate(peak.x)))
    return max(found)


def sharpen(function: Callable[[float], float], rate: float, low: float, high: float) -> float:
    """Move a peak that may be a kink onto it, beyond the eight digits that `scan` gives."""
    reach = 1e-6 * rate
    bounds = max(low - rate, -reach), min(high - rate, reach)
    peak = minimize_scalar(
        lambda step: -function(rate + step),
        bounds=bounds,
        method="bounded",
        options={"xatol": 1e-14 * rate},
    )
    return float(rate + peak.x) if -peak.fun > function(rate) else rate
