"""An offer's times, rates and revenue, as a person would say them."""

import math

import numpy as np

from ...model._summary import number
from ..estimation._findings import length
from ..tables._durations import DAY, WEEK
from ..traffic._traffic import Traffic
from ._offer import PERIODS, Offer


def time(offer: Offer, value: float) -> str:
    return length(value * offer.seconds)


def waited(offer: Offer, who: str, value: float) -> str:
    """A wait of the kind that is promised and quoted."""
    if share := offer.promise.percentile:
        return f"{100 * share:g}% of {who} customers waited at most {time(offer, value)}"
    return f"{who} customers waited {time(offer, value)} on average"


def measure(offer: Offer) -> str:
    share = offer.promise.percentile
    return f"wait that {100 * share:g}% did not exceed" if share else "average wait"


def moment(offer: Offer, value: float) -> str:
    if not offer.dated:
        return f"{offer.per} {number(value, 6)}"
    when = offer.recording.on_the_wall(value * offer.seconds)
    return f"{when.item():%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def period_name(offer: Offer) -> str:
    seconds = offer.promise.period * offer.seconds
    names = (name for name, size in PERIODS.items() if math.isclose(size, seconds))
    return next(names, length(seconds))


def per_unit(offer: Offer) -> str:
    return f"{'an' if offer.per == 'hour' else 'a'} {offer.per}"


def duration(offer: Offer) -> float:
    """Of the log, in seconds."""
    return float(np.ptp(offer.traffic.arrivals)) * offer.seconds


def load(traffic: Traffic) -> float:
    """As `fit` has it: without the arrivals that only mark where a stretch of the log begins."""
    return traffic.load - traffic._markers * traffic.services.mean() / traffic._server_time


def open_share(offer: Offer) -> float:
    """The share of the calendar in which the facility is open."""
    traffic, span = offer.traffic, duration(offer)
    # A log ends before its last night or weekend, so count whole weeks or days.
    if span >= WEEK:
        span = math.floor(span / WEEK) * WEEK
    elif offer.recording.opening.daily_hours:
        span = math.ceil(span / DAY) * DAY
    stretches = (traffic.open - traffic.arrivals.min()).clip(0, span / offer.seconds)
    return float(np.diff(stretches).sum()) * offer.seconds / span


def weekly(offer: Offer, revenue: float) -> str:
    return number(revenue * open_share(offer) * WEEK / offer.seconds)
