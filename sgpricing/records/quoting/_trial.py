"""Run one contract on one stretch of traffic, and see whether it keeps the promise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from ...model._contract import Contract
from ...queueing._guard import Guard
from ...queueing._run import Run, SimulatedWaits
from ..traffic._replay import replay
from ..traffic._traffic import Traffic, replays_within

#: Pricing aims at this share of the promise, since a replay has its own error. So does a guard,
#: which acts only once it is behind.
AIM = 0.95
#: A wait under this share of the promise is no reason to refuse an offer.
TRIFLE = 0.05


@dataclass(frozen=True)
class Promise:
    S_p: float
    percentile: float | None
    #: How often it is checked, and how often a guard starts anew.
    period: float
    guard_period: float
    #: How much longer the log's customers waited than in a replay. It is added to every wait.
    delay: float = 0.0

    @property
    def aim(self) -> float:
        """The replayed wait that pricing aims at."""
        return max(AIM * self.S_p - self.delay, 0.0)

    def measure(self, waits: SimulatedWaits) -> float:
        return self.delay + (waits.quantile(self.percentile) if self.percentile else waits.mean)


@dataclass(frozen=True)
class Trial:
    """A contract, replayed. Waits are means or percentiles, as the promise is."""

    primary_wait: float
    secondary_wait: float
    turned_away: float
    #: The rate of those admitted.
    sales: float
    kept: bool
    #: Works out the primary wait in each period of each replication, by the period's start.
    by_period: Callable[[], pd.Series]

    def periods_over(self, S_p: float) -> float:
        """The share of periods whose primary wait was above the promise."""
        return float((self.by_period() > S_p).mean())


def run_trial(
    traffic: Traffic, promise: Promise, contract: Contract | None, guard: Guard | None
) -> Trial:
    lambda_s, beta, cutoff, count = 0.0, 1.0, math.inf, 1
    if contract and contract.feasible:
        lambda_s, beta, cutoff = contract.lambda_s, contract.beta, contract.cutoff
        count = replays_within(traffic, lambda_s, 10**6, 300)

    period = None if guard else promise.period
    replayed = partial(replay, traffic, lambda_s, beta, cutoff=cutoff, guard=guard, period=period)
    run = replayed(seed=0, replications=count)

    @cache
    def waits_by_period() -> pd.Series:
        # A run's own periods hold only means, and are the guard's if there is one.
        if promise.percentile or guard:
            runs = (replayed(seed, record=True) for seed in range(min(count, 10)))
            waits = pd.concat(_from_records(each, promise) for each in runs)
        else:
            waits = _from_periods(run, promise.period)
        return promise.delay + _without_a_short_last(waits, traffic, promise.period)

    primary_wait = promise.measure(run.primary)
    return Trial(
        primary_wait=primary_wait,
        secondary_wait=promise.measure(run.secondary),
        turned_away=run.turned_away,
        sales=lambda_s * (1 - run.turned_away),
        kept=primary_wait <= promise.S_p,
        by_period=waits_by_period,
    )


def guard_for(contract: Contract, promise: Promise) -> Guard | None:
    """The guard that defends the promise in a replay. None if nothing is sold or promised."""
    if not contract.feasible or promise.S_p == math.inf:
        return None
    if promise.percentile is None:
        return Guard(promise.aim, promise.guard_period)
    # A guard keeps account of the mean, so take the mean that goes with the promised percentile.
    traffic, lambda_s = contract.facility, contract.lambda_s
    count = replays_within(traffic, lambda_s, 10**6, 30)
    run = replay(traffic, lambda_s, contract.beta, 0, cutoff=contract.cutoff, replications=count)
    reached = run.primary.quantile(promise.percentile)
    if not reached:
        return None
    return Guard(run.primary.mean * promise.aim / reached, promise.guard_period)


def _from_periods(run: Run, length: float) -> pd.Series:
    periods = run.periods.dropna(subset="W_p")
    starts = np.floor(periods.start.to_numpy() / length + 1e-9) * length  # the first may be short
    return pd.Series(periods.W_p.to_numpy(), index=starts)


def _from_records(run: Run, promise: Promise) -> pd.Series:
    served = run.to_frame().query("kind == 'primary'")
    periods = served.wait.groupby(served.start // promise.period * promise.period)
    return periods.quantile(promise.percentile) if promise.percentile else periods.mean()


def _without_a_short_last(waits: pd.Series, traffic: Traffic, length: float) -> pd.Series:
    """A period of which the log holds under half is too short to judge, if there are others."""
    end = max(traffic.arrivals.max(), traffic.open.max())
    return waits[waits.index <= max(end - length / 2, waits.index.min())]
