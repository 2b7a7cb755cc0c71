"""Everything that `sgpricing quote` works out, before any of it is put into words."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._queue import doubt_about
from ...model._summary import broken_alone
from ...queueing._guard import Guard, Rule
from ...queueing._head_start import head_start
from ..estimation._demand_fit import DemandFit
from ..estimation._facility_fit import FacilityFit, recording_of
from ..estimation._findings import Finding, fitting_unit
from ..estimation._recording import Recording
from ..estimation._selection import daily_window
from ..tables._durations import DAY, HOUR, MINUTE, MONTH, WEEK, seconds_in
from ._backtest import GUARDED, UNGUARDED, Backtest, guard_for
from ._verdict import Terms, judge, promise_within_reach, terms_of

PERIODS = {"month": MONTH, "week": WEEK, "day": DAY, "hour": HOUR}
PERIODS |= {"5 minutes": 5 * MINUTE, "minute": MINUTE}
# Findings about the formula's assumptions, which a replay does not make.
_OF_THE_FORMULA = {"rushes", "bursty", "regular", "time-of-day", "gaps-left-out", "no-service"}


@dataclass(frozen=True)
class Offer:
    """Times are in units of `per`."""

    verdict: str
    #: The kind of offer to make, or nothing; and the terms of each kind that would earn anything.
    chosen: str
    offers: dict[str, Terms]
    #: If the verdict is "fails", a promise under which it would not be. Otherwise NaN.
    within_reach: float
    #: The offer without a cut-off, with its head start and its guard.
    contract: Contract
    head_start: float
    guard: Guard | None
    backtest: Backtest
    #: The fit's three mean waits, and those of its findings that bear on a replay.
    waits: dict[str, float]
    findings: tuple[Finding, ...]
    per: str
    recording: Recording
    assumed_services: bool
    fitted_market: bool

    @property
    def recommended(self) -> Terms | None:
        return self.offers.get(self.chosen)

    @property
    def dated(self) -> bool:
        return self.recording.arrival.dated

    @property
    def seconds(self) -> float:
        """The length of the unit of time."""
        return seconds_in("per", self.per)


def make_offer(
    fit: FacilityFit,
    market: DemandFit | Demand,
    S_p: float,
    percentile: float | None = None,
    period: float | None = None,
    secondary_service: float | None = None,
    mu: float | None = None,
    sigma: float = 0.0,
    hours: tuple[float, float] | None = None,
) -> Offer:
    unit, waits = seconds_in("per", fit.per), dict(fit.waits)
    recording = _recording(fit, unit, mu, sigma, hours)
    traffic = recording.traffic(unit, secondary_service)
    waits["replayed"] = recording.comparison.replayed / unit
    duration = float(np.ptp(traffic.arrivals))
    demand: Any = market.demand if isinstance(market, DemandFit) else market

    def under(promise: float) -> Backtest:
        length = period or _fitting_period(duration * unit, promise * unit) / unit
        Rule(1.0, period=length).check_periods(duration)
        return Backtest(traffic, demand, promise, percentile, length)

    test = under(S_p)
    halves = test.begin()
    contract = test.solved("replay", traffic)
    offers = {kind: terms for kind in UNGUARDED + GUARDED if (terms := terms_of(test, kind))}
    halves.join()
    (verdict, chosen), within_reach = judge(test, offers), math.nan
    if verdict == "fails" and S_p < math.inf:
        within_reach = promise_within_reach(test, lambda S: under(_rounded_up(S * unit) / unit))
    sold = contract.feasible
    # This finding is also made if the replay explains the waits, and only the formula does not.
    ignored = _OF_THE_FORMULA | (set() if doubt_about(traffic) else {"unexplained-waits"})
    if not broken_alone(contract):  # a queue that is cleared after closing stays bounded
        ignored.add("overload")
    findings = [finding for finding in fit.findings if finding.kind not in ignored]
    return Offer(
        verdict,
        chosen,
        offers,
        within_reach,
        contract,
        head_start=head_start(traffic, contract.lambda_s, contract.beta) if sold else math.nan,
        guard=guard_for(contract, test.period),
        backtest=test,
        waits=waits,
        findings=(*findings, *(market.findings if isinstance(market, DemandFit) else ())),
        per=fit.per,
        recording=recording,
        assumed_services=mu is not None,
        fitted_market=isinstance(market, DemandFit),
    )


def _recording(
    fit: FacilityFit, unit: float, mu: float | None, sigma: float, hours: Any
) -> Recording:
    recording = recording_of(fit)
    if hours:
        if recording.arrival.clock is None:
            raise InputError("--hours needs times of day, not bare numbers")
        recording = replace(recording, hours=daily_window(hours))
    if mu is None:
        if math.isnan(fit.mu):
            raise InputError(
                "a replay needs service times: give --service, or --start and --end. If the log "
                "has none, assume them with --mu and --sigma"
            )
        return recording
    if not math.isnan(fit.mu):
        raise InputError("the log has service times: leave out --mu and --sigma")
    count, variance = recording.arrival.instants.size, max(sigma * mu, 1e-9) ** 2
    services = np.random.default_rng(0).gamma(1 / variance, variance, count) * unit / mu
    return recording.with_services(services)


def _fitting_period(duration: float, S_p: float) -> float:
    """The longest usual period of which the log holds eight, unless waits would outlast it."""
    # Fewer periods would say little about how often one is missed; a period of under five
    # promises would end before a guard could act on the waits in it.
    usual = next((each for each in PERIODS.values() if 8 * each <= duration), duration / 8)
    return usual if usual >= 5 * S_p else duration / 4


def _rounded_up(seconds: float) -> float:
    """To two digits in the unit in which it will be printed."""
    size = fitting_unit(seconds)[1]
    step = size * 10 ** math.floor(math.log10(seconds / size or 1) - 1)
    return math.ceil(seconds / step) * step
