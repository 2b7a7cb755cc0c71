"""What `quote` works out; and its times, rates and revenue as a person would say them."""

import math
from dataclasses import dataclass

import numpy as np

from ..._digits import number, rounded
from ..._time import DAY, HOUR, MINUTE, MONTH, WEEK, length, seconds_in
from ..estimation._findings import Finding
from ..estimation._kinds import KINDS
from ..estimation._recording import Recording
from ..traffic._traffic import Traffic
from ._backtest import Backtest
from ._kinds import Kind
from ._long_services import DecidingRows
from ._trial import Promise
from ._verdict import Terms, Verdict

PERIODS = {"month": MONTH, "week": WEEK, "day": DAY, "hour": HOUR}
PERIODS |= {"5 minutes": 5 * MINUTE, "minute": MINUTE}


@dataclass(frozen=True)
class Offer:
    """The verdict, the terms, and the evidence for them. Times are in units of `per`."""

    verdict: Verdict
    #: The kind of offer to make; and the terms of each kind tried that would earn anything.
    chosen: Kind | None
    offers: dict[Kind, Terms]
    #: Any rows on which the answer rests.
    deciding: DecidingRows | None
    #: If no offer is made, a promise under which one would be.
    within_reach: float
    backtest: Backtest
    #: The fit's three mean waits, and those of its findings that bear on a replay.
    waits: dict[str, float]
    findings: tuple[Finding, ...]
    per: str
    recording: Recording
    secondary_service: float | None
    assumed_services: bool

    @property
    def recommended(self) -> Terms | None:
        return self.offers[self.chosen] if self.chosen else None

    def finding(self, kind: str) -> Finding | None:
        return next((each for each in self.findings if each.kind == kind), None)

    @property
    def causes(self) -> list[Finding]:
        """The findings on which the answer rests."""
        if wide_jobs := self.finding("wide-jobs"):
            return [wide_jobs]
        unexplained, causes = self.verdict == Verdict.UNEXPLAINED, []
        left = self.finding("zero-service")
        # Those who left unserved could be why no offer is made, but not why waits were longer.
        if left and not self.chosen and not (unexplained and self.waited_longer):
            causes.append(left)
        if self.deciding:
            causes.append(self.deciding.question)
        elif unexplained:
            causes += [each for each in self.findings if self._explains_the_waits(each)][:1]
        return list(dict.fromkeys(causes))

    def _explains_the_waits(self, finding: Finding) -> bool:
        kind = KINDS[finding.kind]
        return kind.explains_longer if self.waited_longer else kind.explains_shorter

    @property
    def waited_longer(self) -> bool:
        """Whether the log's customers did, than in a replay."""
        return self.waits["observed"] > self.waits["replayed"]

    @property
    def traffic(self) -> Traffic:
        return self.backtest.traffic

    @property
    def promise(self) -> Promise:
        return self.backtest.promise

    @property
    def seconds(self) -> float:
        """The length of the unit of time."""
        return seconds_in("per", self.per)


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


def period_name(offer: Offer, period: float) -> str:
    seconds = period * offer.seconds
    names = (name for name, size in PERIODS.items() if math.isclose(size, seconds))
    return next(names, length(seconds))


def per_unit(offer: Offer) -> str:
    return f"{'an' if offer.per == 'hour' else 'a'} {offer.per}"


def duration(offer: Offer) -> float:
    """The length of the log, in seconds."""
    return float(np.ptp(offer.traffic.arrivals)) * offer.seconds


def open_hours(offer: Offer) -> str:
    """For how long the log shows it open. Not in days, which would be taken for working days."""
    seconds = offer.traffic._setting.open_time * offer.seconds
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
    span = offer.traffic._setting.open_time
    if is_weekly(offer):
        span = open_share(offer) * WEEK / offer.seconds
    return number(rounded(revenue * span))


def takings_span(offer: Offer) -> str:
    return "a week" if is_weekly(offer) else f"in {open_hours(offer)}"
