"""Run one contract on one stretch of traffic, and see whether it keeps the promise."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...model._contract import Contract
from ...queueing._guard import Guard
from ...queueing._run import Run, SimulatedWaits
from ..traffic._replay import replay
from ..traffic._traffic import Traffic, replays_within

#: A guard defends this share of the promise, since it acts only once it is behind.
_MARGIN = 0.95
#: However noisy a replay is, it excuses no more than this share over the promise.
MOST_EXCUSED = 0.05


@dataclass(frozen=True)
class Promise:
    S_p: float
    percentile: float | None
    #: How often it is checked.
    period: float

    def measure(self, waits: SimulatedWaits) -> float:
        return waits.quantile(self.percentile) if self.percentile else waits.mean

    def is_kept(self, wait: float, error: float) -> bool:
        """`error` is the share by which chance may have lengthened the wait."""
        return wait <= self.S_p * (1 + min(error, MOST_EXCUSED))


@dataclass(frozen=True)
class Trial:
    """A contract, replayed. Waits are means or percentiles, as the promise is."""

    #: None for the primary customers alone.
    contract: Contract | None
    guard: Guard | None
    primary_wait: float
    secondary_wait: float
    turned_away: float
    revenue: float
    #: Whether the primary wait was within the promise, or within the replay's error of it.
    kept: bool
    #: The share of periods whose primary wait was above the promise.
    periods_over: float
    #: The primary wait, by the time at which each period starts.
    by_period: pd.Series


def run_trial(
    traffic: Traffic, promise: Promise, contract: Contract | None = None, guard: Guard | None = None
) -> Trial:
    if contract and contract.feasible:
        lambda_s, beta, cutoff = contract.lambda_s, contract.beta, contract.cutoff
        price, pricing_error = contract.price, contract.wait_error
        count = replays_within(traffic, lambda_s, 10**6, 100)
    else:
        lambda_s, beta, cutoff = 0.0, 1.0, math.inf
        price, pricing_error = 0.0, 0.0
        count = 1

    def replayed(seed: int, replications: int = 1, record: bool = False) -> Run:
        return replay(
            traffic,
            lambda_s,
            beta,
            seed,
            cutoff=cutoff,
            guard=guard,
            period=promise.period,
            replications=replications,
            record=record,
        )

    run = replayed(seed=0, replications=count)
    periods = run.periods
    error = math.hypot(_error(periods), pricing_error)
    if promise.percentile:  # a run's periods hold only means
        runs = (replayed(seed, record=True) for seed in range(min(count, 6)))
        periods = pd.concat(_with_percentile(each, promise.percentile) for each in runs)
    waits = _waits_by_period(periods, traffic, promise.period)
    primary_wait = promise.measure(run.primary)
    return Trial(
        contract,
        guard,
        primary_wait=primary_wait,
        secondary_wait=promise.measure(run.secondary),
        turned_away=run.turned_away,
        revenue=price * lambda_s * (1 - run.turned_away),
        kept=promise.is_kept(primary_wait, error),
        periods_over=float((waits > promise.S_p).mean()),
        by_period=waits.groupby(level=0).mean(),
    )


def guard_for(contract: Contract, period: float) -> Guard | None:
    """None if nothing is sold or nothing is promised."""
    if not contract.feasible or contract.S_p == math.inf:
        return None
    if contract.percentile is None:
        return Guard(_MARGIN * contract.S_p, period)
    # A guard keeps account of the mean, so take the mean that goes with the promised percentile.
    traffic, lambda_s = contract.facility, contract.lambda_s
    count = replays_within(traffic, lambda_s, 10**6, 30)
    run = replay(traffic, lambda_s, contract.beta, 0, cutoff=contract.cutoff, replications=count)
    reached = run.primary.quantile(contract.percentile)
    if not reached:
        return None
    return Guard(_MARGIN * run.primary.mean * contract.S_p / reached, period)


def _error(periods: pd.DataFrame) -> float:
    """Two standard errors of the mean primary wait, as a share of it, between the replications."""
    totals = (periods.W_p * periods.primary).groupby(periods.replication).sum()
    if totals.size == 1 or not totals.any():
        return 0.0
    return float(2 * totals.sem() / totals.mean())


def _with_percentile(run: Run, percentile: float) -> pd.DataFrame:
    """The run's periods, with a promised percentile in place of the mean primary wait."""
    periods, served = run.periods, run.to_frame().query("kind == 'primary'")
    number = np.searchsorted(periods.start, served.start, "right") - 1
    return periods.assign(W_p=served.wait.groupby(number).quantile(percentile))


def _waits_by_period(periods: pd.DataFrame, traffic: Traffic, length: float) -> pd.Series:
    """The primary wait in each period of each replication, by the period's start."""
    periods = periods.dropna(subset="W_p")
    starts = np.floor(periods.start.to_numpy() / length + 1e-9) * length  # the first may be short
    # A period of which the log holds under half is too short to judge, if there are others.
    end = max(traffic.arrivals.max(), traffic.open.max())
    judged = starts <= max(end - length / 2, starts.min())
    return pd.Series(periods.W_p.to_numpy()[judged], index=starts[judged])
