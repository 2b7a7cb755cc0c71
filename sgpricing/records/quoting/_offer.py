"""Everything that `sgpricing quote` works out, before any of it is put into words."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ..._time import DAY, HOUR, MINUTE, MONTH, WEEK, fitting_unit, seconds_in
from ...model._demand import Demand
from ...queueing._guard import Rule
from ..estimation._demand_fit import DemandFit
from ..estimation._facility_fit import FacilityFit, recording_of
from ..estimation._findings import Finding
from ..estimation._kinds import KINDS, Place
from ..estimation._recording import Recording
from ..estimation._wait_checks import Comparison
from ..traffic._traffic import Traffic
from ._backtest import Backtest
from ._kinds import GUARDED, PLAIN, Kind
from ._long_services import DecidingRows, deciding_rows
from ._trial import TRIFLE, Promise
from ._verdict import Terms, Verdict, judge, promise_within_reach, terms_of

PERIODS = {"month": MONTH, "week": WEEK, "day": DAY, "hour": HOUR}
PERIODS |= {"5 minutes": 5 * MINUTE, "minute": MINUTE}
_PAUSE_DOUBT = "The log shows a pause that the replay leaves out. Do not rely on this contract."
_WIDE_DOUBT = "A job may take several servers, where the replay gives it one."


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
    fitted_market: bool

    @property
    def recommended(self) -> Terms | None:
        return self.offers[self.chosen] if self.chosen else None

    @property
    def cause(self) -> Finding | None:
        """The finding on which the answer rests."""
        if self.deciding:
            return self.deciding.question
        if self.wide_jobs:
            return self.wide_jobs
        if self.verdict != Verdict.UNEXPLAINED:
            return None
        for finding in self.findings:
            kind = KINDS[finding.kind]
            if kind.explains_longer if self.waited_longer else kind.explains_shorter:
                return finding
        return None

    @property
    def wide_jobs(self) -> Finding | None:
        return next((each for each in self.findings if each.kind == "wide-jobs"), None)

    @property
    def those_who_left(self) -> Finding | None:
        """The question whether some left unserved, if that could be why no offer is made."""
        if self.chosen or self.wide_jobs:
            return None
        if self.verdict == Verdict.UNEXPLAINED and self.waited_longer:
            return None
        return next((each for each in self.findings if each.kind == "zero-service"), None)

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
) -> Offer:
    unit = seconds_in("per", fit.per)
    recording = _recording(fit, unit, mu, sigma)
    shows_a_pause = any(each.kind in ("changeover", "fixed-delay") for each in fit.findings)
    may_be_wide = any(each.kind == "wide-jobs" for each in fit.findings)
    # If there is less capacity than it seems, no promise is loose enough to make that a trifle.
    overstated = _WIDE_DOUBT if may_be_wide else _PAUSE_DOUBT if fit._loses_time else ""
    duration = float(np.ptp(recording.arrival.instants)) / unit
    demand: Any = market.demand if isinstance(market, DemandFit) else market

    def backtest(log: Recording, wait: float) -> Backtest:
        traffic = log.traffic(unit, secondary_service)
        doubt = overstated or _doubt(log.comparison, shows_a_pause, wait * unit)
        length = period or _fitting_period(duration * unit, wait * unit) / unit
        Rule(1.0, period=length).check_periods(duration)
        # A guard that often forgave its debt would not hold the wait down in the long run.
        guard_period = period or max(length, MONTH / unit)
        promise = Promise(wait, percentile, length, guard_period, log.comparison.excess / unit)
        return Backtest(replace(traffic, _doubt=doubt), demand, promise, DAY / unit)

    def under_looser_promise(wait: float) -> Backtest:
        return backtest(recording, _rounded_up(wait * unit) / unit)

    test = backtest(recording, S_p)
    verdict, chosen, _, tried_a_guard = judgement = judge(test)

    deciding, within_reach = None, math.nan
    has_a_cause = verdict == Verdict.UNEXPLAINED and (shows_a_pause or may_be_wide)
    if verdict != Verdict.UNTESTED and mu is None and not has_a_cause:
        deciding = deciding_rows(recording, judgement, lambda log: judge(backtest(log, S_p)))
    if verdict == Verdict.FAILS and not deciding:
        within_reach = promise_within_reach(test, under_looser_promise)

    findings = _bearing_on_a_replay(fit.findings, test, deciding)
    if isinstance(market, DemandFit):
        findings += market.findings
    tried = (*PLAIN, *GUARDED) if tried_a_guard else PLAIN if chosen else ()
    return Offer(
        verdict=verdict,
        chosen=chosen,
        offers={kind: terms for kind in tried if (terms := terms_of(test, kind))},
        deciding=deciding,
        within_reach=within_reach,
        backtest=test,
        waits=fit.waits | {"replayed": recording.comparison.replayed / unit},
        findings=findings,
        per=fit.per,
        recording=recording,
        secondary_service=secondary_service,
        assumed_services=mu is not None,
        fitted_market=isinstance(market, DemandFit),
    )


def _doubt(waits: Comparison, shows_a_pause: bool, S_p: float) -> str:
    """Why no replay can be trusted, unless what it misses is trifling beside the promise."""
    if shows_a_pause and waits.excess > TRIFLE * S_p:
        return waits.replay_doubt or _PAUSE_DOUBT
    return waits.replay_doubt if abs(waits.observed - waits.replayed) > TRIFLE * S_p else ""


def _bearing_on_a_replay(
    findings: tuple[Finding, ...], test: Backtest, deciding: DecidingRows | None
) -> tuple[Finding, ...]:
    ignored = {Place.OMITTED}
    if test.traffic.spare_rate and not test.traffic._doubt:
        ignored.add(Place.VERDICT)
    kept = [each for each in findings if KINDS[each.kind].place not in ignored]
    if deciding:
        return deciding.question, *(each for each in kept if each.kind != "outlier")
    return tuple(kept)


def _recording(fit: FacilityFit, unit: float, mu: float | None, sigma: float) -> Recording:
    recording = recording_of(fit)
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
    # Fewer periods would say little about how often the promise is missed in one.
    usual = next((each for each in PERIODS.values() if 8 * each <= duration), duration / 8)
    return usual if usual >= 5 * S_p else duration / 4


def _rounded_up(seconds: float) -> float:
    """A time, rounded up to two digits in the unit in which it will be printed."""
    _, size = fitting_unit(seconds)
    step = size * 10 ** math.floor(math.log10(seconds / size or 1) - 1)
    return math.ceil(seconds / step) * step
