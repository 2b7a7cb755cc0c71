"""The head start that gives the same mean waits as a given β."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from .._checks import described, one_number
from ..model._facility import Facility
from ..model._queue import SelfSolving
from ._distributions import FARTHEST_TAIL, waiting_beyond
from ._means import one_queue


def head_start(facility: Facility | SelfSolving, lambda_s: float, beta: float) -> float:
    """The head start for primary customers that gives the same mean waits as `beta`.

    The rule is to serve whoever has waited longest, counting this much extra for each primary
    customer. A negative head start is counted for secondary customers, and an infinite one is
    strict priority. Percentiles of the waits do not carry over.

    For a `Facility` it comes from a formula (Gupta, Hemachandra and Venkateswaran, 2014), which is
    approximate for several servers with non-exponential service. For a `Traffic` it is the one
    that gives the same primary wait in a replay.

    Parameters
    ----------
    facility
        A `Facility` or a `Traffic`, for one case.
    lambda_s
        Secondary arrival rate, at least 0. For a `Facility` it must be below the spare rate.
    beta
        The relative priority of secondary customers to match, from 0 to ``math.inf``.

    Returns
    -------
    float
        The head start, in the unit of the waits. It is 0 if `beta` is 1.

    Examples
    --------
    >>> round(head_start(Facility(lambda_p=5, mu=10, sigma=0.1), lambda_s=3, beta=0.3), 5)
    0.89108
    """
    if isinstance(facility, SelfSolving):
        lambda_s = one_number("lambda_s", lambda_s, "head_start", zero=True)
        beta = one_number("beta", beta, "head_start", zero=True, infinite=True)
    elif isinstance(facility, Facility):
        lambda_s, beta = one_queue(facility, lambda_s, beta, "head_start")
    else:
        raise TypeError(f"facility must be a Facility or a Traffic, got {described(facility)}")
    if beta == 1:
        return 0.0
    if beta in (0, math.inf):
        size = math.inf
    elif isinstance(facility, SelfSolving):
        size = facility._head_start(lambda_s, beta)
    else:
        size = _by_formula(facility, lambda_s, beta)
    return size if beta < 1 else -size


def _by_formula(facility: Facility, lambda_s: float, beta: float) -> float:
    """Both rules go part of the way from first come first served to strict priority."""
    ratio = min(beta, 1 / beta)
    favoured = (facility.lambda_p if beta < 1 else lambda_s) / facility.capacity
    left = ratio / (1 - favoured * (1 - ratio))
    if left < FARTHEST_TAIL:
        return math.inf
    share_left = waiting_beyond(facility, lambda_s, favoured)
    return falls_to_zero(lambda size: share_left(size) - left, 1 / facility.capacity, 1e-10)


def falls_to_zero(falling: Callable[[float], float], guess: float, tolerance: float) -> float:
    """Where a function that starts positive comes down to 0."""
    low, high = 0.0, guess
    while falling(high) > 0:
        low, high = high, 4 * high
    return float(brentq(falling, low, high, xtol=1e-3 * tolerance * guess, rtol=tolerance))
