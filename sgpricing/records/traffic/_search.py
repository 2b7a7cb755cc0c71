"""A `Traffic` as the search sees it: waits from replays, and as many of those as it takes."""

import math
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import stdtrit

from ..._machine import progress_bar
from ...extensions._search import SearchedQueue, best_sale, search
from ...model._contract import Contract
from ...model._demand import Demand, LinearDemand
from ...model._summary import Replayed
from ...queueing._guard import Rule
from ._streams import Outcome, Streams, streams_within

Traffic: TypeAlias = Any  # it solves itself with this module, which so cannot import it

#: The aim for both waits: the half-width of a 95% interval, as a share of the wait.
_AIM = 0.02
# Customers served in one trial of the search. To settle the terms, a trial may serve many more.
_SEARCHING, _SETTLING, _SETTLING_A_LONG_LOG = 400_000, 16 * 10**6, 10**8
# The error comes from the scatter between streams, so it needs several; the cap bounds the time.
_FEWEST_STREAMS, _MOST_STREAMS = 8, 1024


def search_traffic(
    traffic: Traffic, percentile: float | None, demand: Demand, S_p: float, cutoff: float = math.inf
) -> Contract:
    with progress_bar(unit=" replays") as bar:
        return search(first_pass(traffic, percentile, demand, S_p, cutoff, bar)[0], demand, S_p)


def first_pass(
    traffic: Traffic,
    percentile: float | None,
    demand: Demand,
    S_p: float,
    cutoff: float,
    bar: Any,
    rough: bool = False,
) -> tuple["TrafficQueue", float, float]:
    """A queue whose streams reach the best rate; that rate; and its revenue. `rough` is quicker."""
    setting, capacity = traffic._setting, 1 / traffic._load_per_rate
    # With a cut-off more may apply than there is room for, but four times the capacity is plenty.
    most = traffic.spare_rate if cutoff == math.inf else 4 * capacity
    # A linear market never sends more than a. Otherwise begin low, and rise as far as it asks.
    most = min(most, demand.a) if type(demand) is LinearDemand else most
    bounded = type(demand) is LinearDemand and cutoff == math.inf
    top = most if bounded else setting.covering(0, min(most, capacity))
    while True:
        count = streams_within(
            setting, top, *((_SEARCHING // 4, 16) if rough else (_SEARCHING, 64))
        )
        queue = TrafficQueue(traffic, percentile, cutoff, top, count, bar)
        queue.roughness *= 10 if rough else 1
        lambda_s, revenue = best_sale(queue, demand, S_p)
        if top >= most or lambda_s < top / 2:
            return queue, lambda_s, revenue
        top = min(4 * top, most)


class _Trial(NamedTuple):
    #: The promised and the quoted wait, and the error of each.
    waits: tuple[float, float]
    errors: tuple[float, float]
    W_p: float
    turned_away: float


class TrafficQueue(SearchedQueue):
    """The waits in `count` replays, at rates up to `top`. A `settling` one fixes the terms."""

    # Few points, since each costs many replays; and changes under 2% are lost in their noise.
    points, least, roughness = 10, 1e-3, 0.02

    def __init__(
        self,
        traffic: Traffic,
        percentile: float | None,
        cutoff: float,
        top: float,
        count: int,
        bar: Any,
        settling: bool = False,
    ) -> None:
        self.traffic, self.percentile, self.bar = traffic, percentile, bar
        self.cutoff, self.settling = cutoff, settling
        if cutoff < math.inf:  # the order of service is fixed, and so revenue has no kink
            self.highest_beta, self.points = 0.0, 6
        self.spare_rate, self.most = top, 0.99 * top  # at full load a queue never settles
        self.streams = Streams(traffic._setting, top, count)
        self.trial = cache(self._trial)

    def _trial(self, lambda_s: float, beta: float) -> _Trial:
        rule = Rule(min(beta, self.highest_beta), cutoff=self.cutoff)
        outcome = self.streams.outcome(lambda_s, rule)
        self.bar.update(self.streams.count)
        waits, errors = zip(*(self._measured(outcome, kind) for kind in (0, 1)), strict=True)
        return _Trial(waits, errors, outcome.waits(0).mean, outcome.turned_away)

    def _measured(self, outcome: Outcome, kind: int) -> tuple[float, float]:
        """One class's wait, and its error, from the scatter between groups of streams."""
        pooled = outcome.waits(kind)
        if not pooled.count:  # all were turned away
            return 0.0, 0.0
        if self.percentile is None:
            return pooled.mean, pooled.mean and pooled.interval[1] / pooled.mean - 1
        wait, groups = pooled.quantile(self.percentile), len(outcome.sums)
        if not (wait and self.settling):
            return wait, 0.0
        each = [
            outcome.waits(kind, slice(k, k + 1)).quantile(self.percentile) for k in range(groups)
        ]
        return wait, float(stdtrit(groups - 1, 0.975) * np.std(each, ddof=1) / groups**0.5 / wait)

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        return self.trial(lambda_s, beta).waits

    def turned_away(self, lambda_s: float, beta: float) -> float:
        return self.trial(lambda_s, beta).turned_away

    def excess(self, lambda_s: float, beta: float, S_p: float) -> float:
        if self.percentile and not S_p:  # a promise that so many do not wait at all
            return 0.5 if self.waits(lambda_s, beta)[0] else -0.5
        return super().excess(lambda_s, beta, S_p)

    def error(self, lambda_s: float, beta: float) -> float:
        return max(self.trial(lambda_s, beta).errors) if lambda_s else 0.0

    def closer(self, lambda_s: float, beta: float) -> "TrafficQueue | None":
        setting, count = self.traffic._setting, self.streams.count
        top = min(1.5 * lambda_s, self.spare_rate)
        budget = min(max(_SETTLING, 100 * setting.count), _SETTLING_A_LONG_LOG)
        allowed = streams_within(setting, top, budget, _MOST_STREAMS)
        if not self.settling:
            # A few streams may agree by luck, so take a fair number before trusting their error.
            wanted = max(streams_within(setting, top, _SETTLING // 4, 128), _FEWEST_STREAMS)
        else:
            # Errors fall as the root of the count. The extra half allows for their own error.
            needed = count * (self.error(lambda_s, beta) / _AIM) ** 2
            wanted = min(math.ceil(1.5 * needed), allowed)
            if needed <= count or wanted < 1.4 * count:
                return None
        return TrafficQueue(self.traffic, self.percentile, self.cutoff, top, wanted, self.bar, True)

    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        return {
            "facility": self.traffic,
            "W_p": self.trial(lambda_s, beta).W_p,
            "percentile": self.percentile,
            "cutoff": self.cutoff,
            "wait_error": self.error(lambda_s, beta),
        }

    def replayed(self, lambda_s: float) -> Replayed:
        traffic = self.traffic
        if self.cutoff < math.inf:
            lambda_s *= 1 - self.turned_away(lambda_s, 0.0)
        return Replayed(
            load=traffic.load,
            load_per_rate=traffic._load_per_rate,
            streams=self.streams.count,
            full=lambda_s >= 0.98 * traffic.spare_rate,
            rare=0 < lambda_s * traffic._setting.open_time < 3,
        )
