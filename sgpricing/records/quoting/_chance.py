"""How far a log's load may be from the true one by chance, and the log at a higher load."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from ...queueing._laws import Floats
from ..traffic._traffic import Traffic

#: A log is repeated up to about this many customers, so that a full queue has time to build up.
_LONG_RUN = 20_000
#: The scatter of the work is measured between this many days or more, or else these equal parts.
_FEWEST_DAYS, _PARTS = 5, 24
#: A rise in the load of less than this is not called growth, though a long log would show it.
_SLIGHT_RISE = 0.02
#: With fewer than this in the hours that are sold, those hours are too quiet to show anything.
_FEWEST_COUNTED = 20


def load(traffic: Traffic) -> float:
    """The load as `fit` has it: without arrivals that only mark where a stretch begins."""
    return traffic.load - traffic._markers * traffic.services.mean() / traffic._server_time


def load_error(traffic: Traffic, day: float) -> float:
    """The standard error of the load, as a share of it.

    It is that of independent customers, unless the work varies more than they could make it.
    """
    counted = traffic._while_open
    if counted.sum() < _FEWEST_COUNTED or not traffic.services[counted].any():
        return _independent_error(traffic.arrivals, traffic.services)
    arrivals, services = traffic.arrivals[counted], traffic.services[counted]
    elapsed = traffic._open_time_until(arrivals)
    independent = _independent_error(elapsed, services)

    edges = _edges(traffic, day)
    lengths = np.diff(edges)
    rates = np.histogram(elapsed, edges, weights=services)[0] / lengths
    # Each part is compared with the next, and not with the mean, so that growth is not scatter.
    variance = np.mean(np.diff(rates) ** 2 / (1 / lengths[1:] + 1 / lengths[:-1]))
    measured = math.sqrt(variance * lengths.sum()) / services.sum()
    freedom = 2 * (rates.size - 1) / 3  # successive differences overlap
    beyond_chance = measured**2 > independent**2 * chdtri(freedom, 0.01) / freedom
    return float(measured) if beyond_chance else independent


def _independent_error(arrivals: Floats, services: Floats) -> float:
    """The error for independent customers, who count as Poisson unless clearly more regular."""
    gaps = np.diff(arrivals)
    variation = gaps.std() / gaps.mean() if gaps.any() else 1.0
    if variation > 1 - 4 / math.sqrt(arrivals.size):
        variation = 1.0
    return math.hypot(variation, services.std() / services.mean()) / math.sqrt(arrivals.size)


def _edges(traffic: Traffic, day: float) -> Floats:
    """Where the days or the equal parts begin and end, on a clock that runs only while open."""
    days = np.arange(traffic.open.min(), traffic.open.max() + day, day)
    edges = np.unique(traffic._open_time_until(days))
    return edges if edges.size > _FEWEST_DAYS else np.linspace(0, edges[-1], _PARTS + 1)


def rise(earlier: Traffic, later: Traffic) -> float:
    """How much faster customers came in the later half, as a share of the mean rate, or else 0.

    If growth is steady, the end of the log is that much busier than its average.
    """
    before, after = earlier.lambda_p, later.lambda_p
    if after <= before or later._while_open.sum() < _FEWEST_COUNTED:
        return 0.0
    return 2 * (after - before) / (after + before)


def has_grown(traffic: Traffic, earlier: Traffic, later: Traffic, day: float) -> bool:
    """Whether the later half has more work, or more arrivals, than chance explains."""
    before, after = load(earlier), load(later)
    mean = (before + after) / 2
    # Arrivals show growth sooner than work does, since they lack the chance in the services.
    arrivals_alone = replace(traffic, services=np.ones(traffic.arrivals.size))
    for growth, measured in (
        (after - before, traffic),
        (mean * rise(earlier, later), arrivals_alone),
    ):
        # The difference has twice the error of the mean, which is at least that of one customer.
        error = 2 * mean * max(load_error(measured, day), 1 / traffic.arrivals.size)
        if growth > max(2.5 * error, _SLIGHT_RISE):
            return True
    return False


def busier(traffic: Traffic, factor: float) -> Traffic:
    """The log again and again, with every service `factor` times as long."""
    opens, closes = traffic.open.T
    first, last = min(opens[0], traffic.arrivals[0]), max(closes[-1], traffic.arrivals[-1])
    closures = opens[1:] - closes[:-1]
    pause = np.median(closures) if closures.size else (last - first) / traffic.arrivals.size
    copies = math.ceil(_LONG_RUN / traffic.arrivals.size)
    # The margin keeps rounding from making two copies overlap.
    shifts = np.arange(copies) * (last - first + pause) * (1 + 1e-9)
    return Traffic(
        np.add.outer(shifts, traffic.arrivals).ravel(),
        np.tile(traffic.services, copies) * factor,
        traffic.servers,
        open=np.add.outer(shifts, traffic.open).reshape(-1, 2),
        secondary_services=traffic._setting.secondary_services * factor,
    )
