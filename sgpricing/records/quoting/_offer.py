"""Everything that `sgpricing quote` works out, before any of it is put into words."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import InputError
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._queue import doubt_about
from ...queueing._guard import Guard, Rule
from ...queueing._head_start import head_start
from ..estimation._demand_fit import DemandFit
from ..estimation._facility_fit import FacilityFit, recording_of
from ..estimation._findings import WHY_LONGER, WHY_SHORTER, Finding, fitting_unit, from_to
from ..estimation._opening import Opening
from ..estimation._recording import Recording
from ..estimation._selection import daily_window
from ..tables._durations import DAY, HOUR, MINUTE, MONTH, WEEK, seconds_in
from ..traffic._traffic import Traffic
from ._backtest import Backtest
from ._kinds import ADMIT_ALL, OFFERS, Kind, Part
from ._long_services import DecidingRows, deciding_rows
from ._trial import MOST_EXCUSED, Promise, guard_for
from ._verdict import Terms, Verdict, judge, promise_within_reach, terms_of

PERIODS = {"month": MONTH, "week": WEEK, "day": DAY, "hour": HOUR}
PERIODS |= {"5 minutes": 5 * MINUTE, "minute": MINUTE}
# Findings about the formula's assumptions, which a replay does not make.
_OF_THE_FORMULA = {"rushes", "bursty", "regular", "time-of-day", "gaps-left-out", "no-service"}
_PAUSE_DOUBT = "The log shows a pause that the replay leaves out. Do not rely on this contract."


@dataclass(frozen=True)
class Offer:
    """Times are in units of `per`."""

    verdict: Verdict
    #: The kind of offer to make; and the terms of each kind that would earn anything.
    chosen: Kind | None
    offers: dict[Kind, Terms]
    #: If no offer is made: the rows on which that rests, and a promise under which one would be.
    deciding: DecidingRows | None
    within_reach: float
    #: The offer that admits all, with its head start and its guard.
    contract: Contract
    head_start: float
    guard: Guard | None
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
        """The finding that is the reason for making no offer."""
        if self.deciding:
            return self.deciding.question
        if self.verdict != Verdict.UNEXPLAINED:
            return None
        kinds = WHY_LONGER if self.waited_longer else WHY_SHORTER
        return next((finding for finding in self.findings if finding.kind in kinds), None)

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
    hours: tuple[float, float] | None = None,
) -> Offer:
    unit = seconds_in("per", fit.per)
    recording = _recording(fit, unit, mu, sigma, hours)
    traffic = recording.traffic(unit, secondary_service)
    left_out_a_pause = _left_out_a_pause(fit, recording.comparison.excess / unit, S_p)
    if left_out_a_pause and not doubt_about(traffic):
        traffic = replace(traffic, _doubt=_PAUSE_DOUBT)
    duration = float(np.ptp(traffic.arrivals))
    demand: Any = market.demand if isinstance(market, DemandFit) else market

    def promising(wait: float) -> Promise:
        length = period or _fitting_period(duration * unit, wait * unit) / unit
        Rule(1.0, period=length).check_periods(duration)
        return Promise(wait, percentile, length)

    def under_looser_promise(wait: float) -> Backtest:
        return Backtest(traffic, demand, promising(_rounded_up(wait * unit) / unit))

    def verdict_on(other: Recording) -> Verdict:
        other_traffic = other.traffic(unit, secondary_service)
        return judge(Backtest(other_traffic, demand, promising(S_p))).verdict

    test = Backtest(traffic, demand, promising(S_p))
    halves = test.begin()
    contract = test.solved(ADMIT_ALL, Part.WHOLE)
    every_kind = {kind: terms_of(test, kind) for kind in OFFERS}
    halves.join()
    verdict, chosen = judge(test)

    deciding, within_reach = None, math.nan
    if verdict in (Verdict.FAILS, Verdict.UNEXPLAINED) and mu is None and not left_out_a_pause:
        deciding = deciding_rows(recording, verdict, verdict_on)
    if verdict == Verdict.FAILS and not deciding:
        within_reach = promise_within_reach(test, under_looser_promise)

    findings = _bearing_on_a_replay(fit.findings, test, deciding)
    findings += _daily_break(recording.opening)
    if isinstance(market, DemandFit):
        findings += market.findings
    start = math.nan
    if contract.feasible:
        start = head_start(traffic, contract.lambda_s, contract.beta)
    return Offer(
        verdict=verdict,
        chosen=chosen,
        offers={kind: terms for kind, terms in every_kind.items() if terms},
        deciding=deciding,
        within_reach=within_reach,
        contract=contract,
        head_start=start,
        guard=guard_for(contract, test.promise.period),
        backtest=test,
        waits=fit.waits | {"replayed": recording.comparison.replayed / unit},
        findings=findings,
        per=fit.per,
        recording=recording,
        secondary_service=secondary_service,
        assumed_services=mu is not None,
        fitted_market=isinstance(market, DemandFit),
    )


def _left_out_a_pause(fit: FacilityFit, excess: float, S_p: float) -> bool:
    """Whether the log shows a pause that alone is more than a test may miss the promise by."""
    shown = any(finding.kind in ("changeover", "fixed-delay") for finding in fit.findings)
    return shown and excess > MOST_EXCUSED * S_p


def _daily_break(opening: Opening) -> tuple[Finding, ...]:
    window = opening.daily_break
    if not window or not opening.sells_in(window):
        return ()
    _, hours = window
    message = (
        f"No one came {from_to(window)} on any day. Is the facility shut then? "
        "If so, an offer would sell time that is not there: give "
        f"--skip-gaps {math.floor(60 * hours) - 1}min."
    )
    return (Finding("daily-break", message),)


def _bearing_on_a_replay(
    findings: tuple[Finding, ...], test: Backtest, deciding: DecidingRows | None
) -> tuple[Finding, ...]:
    ignored = set(_OF_THE_FORMULA)
    if not doubt_about(test.traffic):  # it is also made if only the formula is out
        ignored.add("unexplained-waits")
    if test.traffic.spare_rate:  # the fit knows nothing of the hours that are to be sold
        ignored.add("overload")
    if deciding:
        others = (each for each in findings if each.kind not in ignored | {"outlier"})
        return deciding.question, *others
    return tuple(each for each in findings if each.kind not in ignored)


def _recording(
    fit: FacilityFit, unit: float, mu: float | None, sigma: float, hours: Any
) -> Recording:
    recording = recording_of(fit)
    if hours:
        if recording.arrival.clock is None:
            raise InputError("--hours needs times of day, not bare numbers")
        recording = replace(
            recording, opening=replace(recording.opening, hours=daily_window(hours))
        )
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
    _, size = fitting_unit(seconds)
    step = size * 10 ** math.floor(math.log10(seconds / size or 1) - 1)
    return math.ceil(seconds / step) * step
