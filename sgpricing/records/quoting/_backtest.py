"""Price on each half of a log, and see what happens on the other."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from threading import Thread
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
from ..traffic._cutoff import solve_cutoff
from ..traffic._replay import replay
from ..traffic._traffic import Traffic, replays_within

FEWEST_CUSTOMERS = 40
UNGUARDED, GUARDED = ("replay", "cutoff"), ("guarded", "cutoff_guarded")
#: A guard defends this share of the promise, since it acts only once it is behind.
_MARGIN = 0.95
#: However noisy a replay is, it excuses no more than this share over the promise.
_MOST_EXCUSED = 0.05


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


class Backtest:
    """Trials of each kind of offer, which are run when first asked for.

    The kinds are "alone", which sells nothing, the paper's "formula", `UNGUARDED` and `GUARDED`.
    """

    def __init__(
        self, traffic: Traffic, demand: Demand, S_p: float, percentile: float | None, period: float
    ) -> None:
        self.traffic, self.demand, self.S_p = traffic, demand, S_p
        self.percentile, self.period = percentile, period
        first, self.split, last = np.quantile(traffic.arrivals, [0.3, 0.5, 0.7]).tolist()
        if first < (boundary := round(self.split / period) * period) < last:
            self.split = boundary
        #: The earlier and the later half, or nothing if the log is too short to be split.
        self.halves = _halves(traffic, self.split)
        self.both_ways = cache(self._both_ways)
        self._contracts: dict[tuple[int, Any], Contract] = {}

    def solved(self, kind: str, traffic: Traffic) -> Contract:
        """An offer, priced on the whole log or a half."""
        terms = self.demand, self.S_p, self.percentile
        if kind == "formula":
            numbers = traffic.lambda_p, traffic.services, traffic.servers
            return solve(Facility.from_service_times(*numbers), *terms)
        solver: Any = solve_cutoff if kind.startswith("cutoff") else solve
        if (key := (id(traffic), solver)) not in self._contracts:
            self._contracts[key] = solver(traffic, *terms)
        return self._contracts[key]

    def contract(self, kind: str, traffic: Traffic) -> Contract | None:
        """None if there is no best, as for the formula at an overload, or a price without limit."""
        try:
            return self.solved(kind, traffic)
        except InputError:
            return None

    def _both_ways(self, kind: str) -> tuple[Trial | None, Trial | None]:
        """Forwards, which runs on the later half, and backwards."""
        earlier, later = self.halves
        return self.trial(kind, earlier, later), self.trial(kind, later, earlier)

    def begin(self) -> Thread:
        """Start on the halves of a long log, whose replays use only one core. Then join it."""

        kinds = UNGUARDED if self.halves and self.traffic.arrivals.size > 10**5 else ()

        def work() -> None:
            with suppress(Exception):  # whoever asks for that trial will meet the error again
                for kind in kinds:
                    self.both_ways(kind)

        (thread := Thread(target=work, daemon=True)).start()  # a pool would hold up Ctrl-C
        return thread

    def holds(self, kind: str) -> bool:
        """A half on which nothing can be sold passes its test by selling nothing, but not both."""
        plain = self.both_ways(UNGUARDED[kind.startswith("cutoff")])
        trials = [own or bare for own, bare in zip(self.both_ways(kind), plain, strict=True)]
        return all(each and each.kept for each in trials) and any(t and t.revenue for t in trials)

    def trial(self, kind: str, priced_on: Traffic, run_on: Traffic) -> Trial | None:
        """None if there is no such offer."""
        if kind == "alone":
            return self._replayed(run_on, None, None)
        if not (contract := self.contract(kind, priced_on)):
            return None
        if kind not in GUARDED:
            return self._replayed(run_on, contract, None)
        guard = guard_for(contract, self.period)
        return self._replayed(run_on, contract, guard) if guard else None

    def _replayed(self, traffic: Traffic, contract: Contract | None, guard: Guard | None) -> Trial:
        sold = contract if contract and contract.feasible else None
        lambda_s, beta, cutoff = (sold.lambda_s, sold.beta, sold.cutoff) if sold else (0, 1, None)
        count = replays_within(traffic, lambda_s, 10**6, 100) if sold else 1
        again = partial(replay, traffic, lambda_s, beta, cutoff=cutoff, guard=guard)
        run = again(0, period=self.period, replications=count)
        periods, share = run.periods, self.percentile
        error = math.hypot(_error(periods), sold.wait_error if sold else 0)
        waits = [each.quantile(share) if share else each.mean for each in run.classes]
        if share:  # a run's periods hold only means
            runs = (again(seed, period=self.period, record=True) for seed in range(min(count, 6)))
            periods = pd.concat(_with_percentile(each, share) for each in runs)
        periods = periods.dropna(subset="W_p")
        starts = (periods.start / self.period + 1e-9) // 1 * self.period  # the first may be short

        # A period of which the log holds under half is too short to judge, if there are others.
        end = max(traffic.arrivals[-1], traffic.open[-1, 1])
        judged = (starts <= max(end - self.period / 2, starts.min())).to_numpy()
        return Trial(
            contract,
            guard,
            primary_wait=waits[0],
            secondary_wait=waits[1],
            turned_away=run.turned_away,
            revenue=sold.price * lambda_s * (1 - run.turned_away) if sold else 0.0,
            kept=waits[0] <= self.S_p * (1 + min(error, _MOST_EXCUSED)),
            periods_over=float((periods.W_p[judged] > self.S_p).mean()),
            by_period=periods.W_p[judged].groupby(starts[judged].to_numpy()).mean(),
        )


def guard_for(contract: Contract, period: float) -> Guard | None:
    """None if nothing is sold or nothing is promised."""
    if not contract.feasible or contract.S_p == math.inf:
        return None
    if contract.percentile is None:
        return Guard(_MARGIN * contract.S_p, period)
    # A guard keeps account of the mean, so take the mean that goes with the promised percentile.
    traffic, terms = contract.facility, (contract.lambda_s, contract.beta)
    count = replays_within(traffic, contract.lambda_s, 10**6, 30)
    waits = replay(traffic, *terms, 0, cutoff=contract.cutoff, replications=count).primary
    reached = waits.quantile(contract.percentile)
    return Guard(_MARGIN * waits.mean * contract.S_p / reached, period) if reached else None


def _halves(traffic: Traffic, split: float) -> tuple[Traffic, ...]:
    try:
        halves = traffic.between(0, split), traffic.between(split, math.inf)
    except InputError:
        return ()
    return halves if traffic.arrivals.size >= FEWEST_CUSTOMERS else ()


def _error(periods: pd.DataFrame) -> float:
    """Two standard errors of the mean primary wait, as a share of it, between the replications."""
    totals = (periods.W_p * periods.primary).groupby(periods.replication).sum()
    return float(2 * totals.sem() / totals.mean()) if totals.size > 1 and totals.any() else 0.0


def _with_percentile(run: Run, percentile: float) -> pd.DataFrame:
    """The run's periods, with a promised percentile in place of the mean primary wait."""
    periods, served = run.periods, run.to_frame().query("kind == 'primary'")
    number = np.searchsorted(periods.start, served.start, "right") - 1
    return periods.assign(W_p=served.wait.groupby(number).quantile(percentile))
