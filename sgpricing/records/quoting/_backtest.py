"""Price on the earlier part of a log, and see what happens on the later."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import InputError
from ..._solve import solve
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._facility import Facility
from ...queueing._guard import Guard
from ...queueing._run import Run
from ..traffic._replay import replay
from ..traffic._traffic import Traffic, replays_within

FEWEST_CUSTOMERS = 40
#: A guard defends this share of the promise, since it acts only once it is behind.
_MARGIN = 0.95


@dataclass(frozen=True)
class Trial:
    """A contract on the later part. Waits are means or percentiles, as the promise is."""

    #: None for the primary customers alone.
    contract: Contract | None
    primary_wait: float
    secondary_wait: float
    turned_away: float
    revenue: float
    #: The share of periods whose primary wait was above the promise.
    periods_over: float
    #: The primary wait, by the time at which each period starts.
    by_period: pd.Series

    def figures(self) -> dict[str, float]:
        terms = ("lambda_s", "beta", "price", "S_s") if self.contract else ()
        seen = "primary_wait", "secondary_wait", "turned_away", "revenue", "periods_over"
        offered = {name: getattr(self.contract, name) for name in terms}
        return offered | {name: getattr(self, name) for name in seen}


@dataclass(frozen=True)
class Backtest:
    split: float
    #: By the names "alone", "formula", "replay" and "guarded". None where there is no such offer.
    trials: dict[str, Trial | None]


def guard_for(contract: Contract, period: float) -> Guard | None:
    """None if nothing is sold or nothing is promised."""
    if not contract.feasible or contract.S_p == math.inf:
        return None
    if contract.percentile is None:
        return Guard(_MARGIN * contract.S_p, period)
    # A guard keeps account of the mean, so take the mean that goes with the promised percentile.
    traffic = contract.facility
    count = replays_within(traffic, contract.lambda_s, 10**6, 30)
    waits = replay(traffic, contract.lambda_s, contract.beta, 0, replications=count).primary
    reached = waits.quantile(contract.percentile)
    return Guard(_MARGIN * waits.mean * contract.S_p / reached, period) if reached else None


def backtest(
    traffic: Traffic, demand: Demand, S_p: float, percentile: float | None, period: float
) -> Backtest | None:
    """None if the log is too short to be split."""
    first, split, last = np.quantile(traffic.arrivals, [0.3, 0.5, 0.7]).tolist()
    if first < (boundary := round(split / period) * period) < last:
        split = boundary
    if traffic.arrivals.size < FEWEST_CUSTOMERS:
        return None
    try:
        earlier, later = traffic.between(0, split), traffic.between(split, math.inf)
    except InputError:
        return None

    def tried(contract: Contract | None, guard: Guard | None = None) -> Trial:
        return _trial(later, contract, guard, S_p, percentile, period)

    replayed = solve(earlier, demand, S_p, percentile)
    guard = guard_for(replayed, period)
    trials = {"alone": tried(None), "formula": None, "replay": tried(replayed)}
    with suppress(InputError):  # the formula has no answer to an overload, among other things
        facility = Facility.from_service_times(earlier.lambda_p, earlier.services, earlier.servers)
        trials["formula"] = tried(solve(facility, demand, S_p, percentile))
    return Backtest(split, trials | {"guarded": tried(replayed, guard) if guard else None})


def _trial(
    traffic: Traffic,
    contract: Contract | None,
    guard: Guard | None,
    S_p: float,
    percentile: float | None,
    period: float,
) -> Trial:
    selling = contract if contract and contract.feasible else None
    lambda_s, beta = (selling.lambda_s, selling.beta) if selling else (0.0, 1.0)
    count = replays_within(traffic, lambda_s, 10**6, 100) if selling else 1
    options: Any = {"guard": guard, "period": period, "record": percentile is not None}
    runs = [replay(traffic, lambda_s, beta, seed, **options) for seed in range(count)]
    periods = pd.concat([_by_period(run, percentile) for run in runs]).dropna(subset="W_p")
    periods["start"] = (periods.start / period + 1e-9) // 1 * period  # the first may be short

    # A period of which the log holds under half is too short to judge, unless there is no other.
    end = max(traffic.arrivals[-1], traffic.open[-1, 1])
    judged = periods[periods.start <= max(end - period / 2, periods.start.min())]
    turned_away = float(np.mean([run.turned_away for run in runs]))
    return Trial(
        contract,
        primary_wait=_overall(runs, "primary", percentile),
        secondary_wait=_overall(runs, "secondary", percentile),
        turned_away=turned_away,
        revenue=selling.revenue * (1 - turned_away) if selling else 0.0,
        periods_over=float((judged.W_p > S_p).mean()),
        by_period=judged.groupby("start").W_p.mean(),
    )


def _by_period(run: Run, percentile: float | None) -> pd.DataFrame:
    """The run's periods, with a promised percentile in place of the mean primary wait."""
    periods = run.periods
    if percentile is not None:
        served = run.to_frame().query("kind == 'primary'")
        number = np.searchsorted(periods.start, served.start, "right") - 1
        periods["W_p"] = served.wait.groupby(number).quantile(percentile)
    return periods


def _overall(runs: list[Run], kind: str, percentile: float | None) -> float:
    if percentile is not None:
        served = pd.concat(run.to_frame() for run in runs)
        return float(served.wait[served.kind == kind].quantile(percentile))
    parts = [waits for run in runs if (waits := getattr(run, kind)).count]
    return (
        float(np.average([w.mean for w in parts], weights=[w.count for w in parts]))
        if parts
        else math.nan
    )
