"""An offer's times, rates and revenue, as a person would say them."""

import math

import numpy as np

from ..._digits import number, rounded
from ..._time import DAY, HOUR, WEEK, length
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
    if offer.recording.arrival.clock is None:
        return f"{offer.per} {number(value, 6)}"
    when = offer.recording.on_the_wall(value * offer.seconds).item()
    if offer.dated:
        return f"{when:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    day = int(value * offer.seconds // DAY) + 1
    return f"{when:%H:%M}" + (f" on day {day}" if duration(offer) > DAY else "")


def period_name(offer: Offer, period: float) -> str:
    seconds = period * offer.seconds
    names = (name for name, size in PERIODS.items() if math.isclose(size, seconds))
    return next(names, length(seconds))


def per_unit(offer: Offer) -> str:
    return f"{'an' if offer.per == 'hour' else 'a'} {offer.per}"


def duration(offer: Offer) -> float:
    """The length of the log, in seconds."""
    return float(np.ptp(offer.traffic.arrivals)) * offer.seconds


def open_time(offer: Offer) -> float:
    """For how long the log shows the facility open."""
    return offer.traffic._setting.open_time


def open_hours(offer: Offer) -> str:
    """The same in words. It is never in days, which would be taken for working days."""
    seconds = open_time(offer) * offer.seconds
    return f"{number(seconds / HOUR)} hours" if seconds >= 2 * HOUR else length(seconds)


def is_weekly(offer: Offer) -> bool:
    """Whether revenue is stated for a week. If not, it is for the time that was watched."""
    return duration(offer) >= WEEK


def open_share(offer: Offer) -> float:
    """The share of a week in which the facility is open, for a log of a week or more."""
    traffic = offer.traffic
    # A log ends before its last night or weekend, so count whole weeks.
    span = math.floor(duration(offer) / WEEK) * WEEK
    stretches = (traffic.open - traffic.arrivals.min()).clip(0, span / offer.seconds)
    return float(np.diff(stretches).sum()) * offer.seconds / span


def takings(offer: Offer, revenue: float) -> str:
    """A rate of revenue, added up over the time that `takings_span` names."""
    span = open_share(offer) * WEEK / offer.seconds if is_weekly(offer) else open_time(offer)
    return number(rounded(revenue * span))


def takings_span(offer: Offer) -> str:
    return "a week" if is_weekly(offer) else f"in {open_hours(offer)}"
