"""A `Traffic` as the search sees it: waits from replays, and as many of those as it takes."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import stdtrit

from ..._machine import progress_bar
from ...extensions._search import SearchedQueue, best_sale, search
from ...model._contract import Contract
from ...model._demand import Demand, LinearDemand
from ...queueing._customers import PRIMARY, SECONDARY
from ...queueing._guard import Rule
from ...queueing._run import SimulatedWaits
from ._streams import Outcome, Streams

Traffic: TypeAlias = Any  # it solves itself with this module, which so cannot import it

#: The aim for both waits: the half-width of a 95% interval, as a share of the wait.
_AIM = 0.02
#: The share of the spare rate that may be sold. At full load a queue never settles.
_FULLEST = 0.99
# Customers served in one trial that settles the terms.
_SETTLING, _SETTLING_A_LONG_LOG = 16 * 10**6, 10**8
# The error comes from the scatter between streams, so it needs several; the cap bounds the time.
_FEWEST_STREAMS, _MOST_STREAMS = 8, 1024


class Effort(NamedTuple):
    """What one trial of a search may take."""

    customers: int
    streams: int
    #: The smallest change, as a share, whose effect is not lost in the noise.
    roughness: float


FULL = Effort(customers=400_000, streams=64, roughness=0.02)
ROUGH = Effort(customers=100_000, streams=16, roughness=0.2)


@dataclass(frozen=True)
class Pricing:
    """What is to be priced. A finite `cutoff` goes with `primary_first`."""

    traffic: Traffic
    demand: Demand
    S_p: float
    percentile: float | None
    primary_first: bool = False
    cutoff: float = math.inf
    #: The promise must be kept on these too. On the busier traffic, the work must also fit.
    parts: tuple[Traffic, ...] = ()
    busier: Traffic | None = None
    #: If there are any, the quote is the longest wait on these.
    quoted_on: tuple[Traffic, ...] = ()

    @property
    def highest_rate(self) -> float:
        """No more secondary customers than this need be tried."""
        rate = self.traffic.spare_rate
        if rate and self.cutoff < math.inf:
            rate = 4 * self.traffic._capacity  # more may apply than there is room for
        if type(self.demand) is LinearDemand:
            rate = min(rate, self.demand.a)
        return rate


def search_traffic(pricing: Pricing) -> Contract:
    with progress_bar(unit=" replays") as bar:
        return search(first_pass(pricing, FULL, bar).queue, pricing.demand, pricing.S_p)


def rough_revenue(pricing: Pricing) -> float:
    """What the best contract earns, to within a few percent."""
    with progress_bar(unit=" replays") as bar:
        return first_pass(pricing, FULL, bar).revenue


class Sale(NamedTuple):
    #: Its streams reach the best rate.
    queue: "TrafficQueue"
    lambda_s: float
    revenue: float


def first_pass(pricing: Pricing, effort: Effort, bar: Any) -> Sale:
    setting, highest = pricing.traffic._setting, pricing.highest_rate
    if type(pricing.demand) is LinearDemand and pricing.cutoff == math.inf:
        top = highest
    else:  # begin low, and rise as far as the market asks
        top = setting.covering(0, min(highest, pricing.traffic._capacity))
    while True:
        count = setting.streams_within(top, effort.customers, effort.streams)
        queue = TrafficQueue(pricing, top, count, bar, roughness=effort.roughness)
        lambda_s, revenue = best_sale(queue, pricing.demand, pricing.S_p)
        if top >= highest or lambda_s < top / 2:
            return Sale(queue, lambda_s, revenue)
        top = min(4 * top, highest)


class _Wait(NamedTuple):
    """A mean or a percentile, as the promise is."""

    length: float
    #: The half-width of a 95% interval, as a share of the length.
    error: float


class _Trial(NamedTuple):
    promised: _Wait
    quoted: _Wait
    W_p: float
    turned_away: float


class TrafficQueue(SearchedQueue):
    """The waits in `count` replays, at rates up to `top`. A `settling` one fixes the terms."""

    points = 10  # few, since each costs many replays
    least = 1e-3

    def __init__(
        self,
        pricing: Pricing,
        top: float,
        count: int,
        bar: Any,
        roughness: float = FULL.roughness,
        settling: bool = False,
    ) -> None:
        self.pricing = pricing
        self.traffic = pricing.traffic
        self.bar = bar
        self.roughness = roughness
        self.settling = settling
        self.spare_rate = top
        self.most = _FULLEST * top
        if pricing.primary_first:
            self.highest_beta = 0.0
            self.points = 6  # revenue has no kink
        self.streams = Streams(self.traffic._setting, top, count)
        self.trial = cache(self._trial)
        # By identity, so that traffic which is named twice is replayed once.
        others = [*pricing.parts, pricing.busier, *pricing.quoted_on]
        on = {id(traffic): self._on(traffic) for traffic in others if traffic is not None}
        self.parts = [on[id(part)] for part in pricing.parts]
        self.busier = on.get(id(pricing.busier))
        self.quoted_on = [on[id(part)] for part in pricing.quoted_on]

    def _on(self, traffic: Traffic) -> "TrafficQueue":
        """The same queue on other traffic, with no more replays and about as many customers."""
        top, setting = self.spare_rate, self.traffic._setting
        customers = self.streams.count * (setting.count + top * setting.open_time)
        if self.settling:  # a short log's few customers would leave a longer one with few replays
            customers = max(customers, _SETTLING / 8)
        count = traffic._setting.streams_within(top, int(customers), self.streams.count)
        pricing = replace(self.pricing, traffic=traffic, parts=(), busier=None, quoted_on=())
        return TrafficQueue(pricing, top, count, self.bar, self.roughness)

    def _trial(self, lambda_s: float, beta: float) -> _Trial:
        rule = Rule(min(beta, self.highest_beta), cutoff=self.pricing.cutoff)
        outcome = self.streams.outcome(lambda_s, rule)
        self.bar.update(self.streams.count)
        primary, secondary = outcome.waits(PRIMARY), outcome.waits(SECONDARY)
        return _Trial(
            promised=self._measured(primary, outcome, PRIMARY),
            quoted=self._measured(secondary, outcome, SECONDARY),
            W_p=primary.mean,
            turned_away=outcome.refused / max(outcome.refused + secondary.count, 1),
        )

    def _measured(self, pooled: SimulatedWaits, outcome: Outcome, who: int) -> _Wait:
        """One class's wait. Its error comes from the scatter between groups of streams."""
        if not pooled.count or not pooled.mean:  # all were turned away, or none waited
            return _Wait(0.0, 0.0)
        share = self.pricing.percentile
        if share is None:
            _, upper = pooled.interval
            return _Wait(pooled.mean, upper / pooled.mean - 1)
        wait = pooled.quantile(share)
        if not wait or not self.settling:
            return _Wait(wait, 0.0)
        groups = outcome.groups
        each = [outcome.waits(who, slice(k, k + 1)).quantile(share) for k in range(groups)]
        error = stdtrit(groups - 1, 0.975) * np.std(each, ddof=1) / groups**0.5
        return _Wait(wait, float(error / wait))

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        trial = self.trial(lambda_s, beta)
        return trial.promised.length, trial.quoted.length

    def quote(self, lambda_s: float, beta: float) -> float:
        return max(each.trial(lambda_s, beta).quoted.length for each in self.quoted_on or [self])

    def turned_away(self, lambda_s: float, beta: float) -> float:
        return self.trial(lambda_s, beta).turned_away

    def overfill(self, lambda_s: float) -> float:
        admitted = lambda_s
        if self.pricing.cutoff < math.inf:
            admitted *= 1 - self.turned_away(lambda_s, 0.0)
        # A replay goes on after closing until the queue is empty, but that time is not for sale.
        own = admitted - _FULLEST * self.traffic.spare_rate
        return max(own, self.busier.overfill(lambda_s)) if self.busier else own

    def excess(self, lambda_s: float, beta: float, S_p: float) -> float:
        # The traffic itself is no harder than these, so it need not be tried as well.
        if others := list(filter(None, [*self.parts, self.busier])):
            return max(other.excess(lambda_s, beta, S_p) for other in others)
        if self.pricing.percentile and not S_p:  # a promise that so many do not wait at all
            broken = self.trial(lambda_s, beta).promised.length > 0
            return 0.5 if broken else -0.5
        return super().excess(lambda_s, beta, S_p)

    def error(self, lambda_s: float, beta: float) -> float:
        if not lambda_s:
            return 0.0
        trial = self.trial(lambda_s, beta)
        return max(trial.promised.error, trial.quoted.error)

    def closer(self, lambda_s: float, beta: float) -> "TrafficQueue | None":
        setting, count = self.traffic._setting, self.streams.count
        top = min(1.5 * lambda_s, self.spare_rate)
        if not self.settling:
            # A few streams may agree by luck, so take a fair number before trusting their error.
            wanted = max(setting.streams_within(top, _SETTLING // 4, 128), _FEWEST_STREAMS)
        else:
            budget = min(max(_SETTLING, 100 * setting.count), _SETTLING_A_LONG_LOG)
            allowed = setting.streams_within(top, budget, _MOST_STREAMS)
            # Errors fall as the root of the count. The extra half allows for their own error.
            needed = count * (self.error(lambda_s, beta) / _AIM) ** 2
            wanted = min(math.ceil(1.5 * needed), allowed)
            if needed <= count or wanted < 1.4 * count:
                return None
        return TrafficQueue(self.pricing, top, wanted, self.bar, settling=True)

    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        return {
            "facility": self.traffic,
            "W_p": self.trial(lambda_s, beta).W_p,
            "percentile": self.pricing.percentile,
            "cutoff": self.pricing.cutoff,
            "wait_error": self.error(lambda_s, beta),
        }
