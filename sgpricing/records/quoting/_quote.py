"""`quote`: from a log to an offer that has been tested."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import InputError, checked_percentile, expect, one_number
from ..._digits import rounded_up
from ..._time import DAY, MONTH, fitting_unit, seconds_in
from ...extensions._market import check_one_demand
from ...model._demand import Demand
from ...queueing._guard import Rule
from ..estimation._demand_fit import DemandFit
from ..estimation._facility_fit import FacilityFit, recording_of
from ..estimation._findings import Finding
from ..estimation._kinds import KINDS, Place
from ..estimation._recording import Recording
from ..estimation._wait_checks import Comparison
from ._backtest import Backtest
from ._kinds import GUARDED, PLAIN
from ._long_services import DecidingRows, deciding_rows
from ._offer import PERIODS, Offer
from ._trial import TRIFLE, Promise
from ._verdict import Terms, Verdict, judge, promise_within_reach, terms_of
from ._words import as_text

_PAUSE_DOUBT = "The log shows a pause that the replay leaves out. Do not rely on this contract."
_WIDE_DOUBT = "A job may take several servers, where the replay gives it one."


@dataclass(frozen=True, repr=False, eq=False)
class Quote:
    """What `quote` returns. It prints the whole answer, as ``sgpricing quote`` does."""

    _offer: Offer

    @property
    def verdict(self) -> str:
        """``"holds"``, ``"holds-with-guard"``, ``"fails"``, ``"untested"`` or ``"unexplained"``."""
        return str(self._offer.verdict)

    @property
    def recommended(self) -> Terms | None:
        """The `Terms` to offer, in the fit's unit of time. None if no offer should be made."""
        return self._offer.recommended

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Each `Finding` about the log or the market that bears on the answer."""
        return self._offer.findings

    def __repr__(self) -> str:
        return as_text(self._offer)


def quote(
    fit: FacilityFit,
    market: DemandFit | Demand,
    S_p: float,
    percentile: float | None = None,
    *,
    period: float | None = None,
    secondary_service: float | None = None,
    mu: float | None = None,
    sigma: float | None = None,
) -> Quote:
    """Whether to sell a facility's spare capacity, and on what terms, by replaying its log.

    An offer is recommended only if it keeps the promise and its own quote on the log, on each half
    of it, and at a higher load that the log cannot rule out. It takes some seconds.

    Parameters
    ----------
    fit
        The log, from `fit_facility`. Every other time and rate is in its unit, ``fit.per``.
        To sell in only part of the day, give `hours` to the fit.
    market
        The secondary market: a `Demand`, or a `DemandFit`.
    S_p, percentile
        As for `solve`, for one case.
    period
        The length of each period over which the promise is checked. A guard restarts with each.
        By default it suits the log's length, and a guard restarts monthly.
    secondary_service
        The mean service time of secondary customers, if it is not the log's.
    mu, sigma
        For a log with no service times: simulate them, from the gamma law with these.

    Returns
    -------
    Quote
        The `verdict`, and the `recommended` terms if there are any.

    Raises
    ------
    ValueError
        If an input is unusable or an array, or if the log cannot be replayed.

    Examples
    --------
    >>> import pandas as pd
    >>> from sgpricing import LinearDemand, fit_facility
    >>> log = pd.DataFrame({"In (h)": [0, 0.5, 0.7, 1.5], "Service (min)": [10, 14, 6, 10]})
    >>> fit = fit_facility(log, arrival="in", service="service")
    >>> answer = quote(fit, LinearDemand(a=6, b=0.04, c=0.8), S_p=0.5)
    >>> answer.verdict, answer.recommended
    ('untested', None)
    """
    expect("fit", fit, FacilityFit)
    if isinstance(market, DemandFit) and market.per != fit.per:
        raise InputError(
            f"market is per {market.per}, but fit is per {fit.per}: fit both with the same per",
            "market",
        )
    demand: Any = market.demand if isinstance(market, DemandFit) else market
    check_one_demand("market", demand, "quote")
    S_p = one_number("S_p", S_p, "quote", zero=True, infinite=True)
    percentile = checked_percentile(percentile)
    period = _optional("period", period)
    secondary_service = _optional("secondary_service", secondary_service)

    unit = seconds_in("per", fit.per)
    recording = _recording(fit, unit, mu, sigma)
    shows_a_pause = any(each.kind in ("changeover", "fixed-delay") for each in fit.findings)
    may_be_wide = any(each.kind == "wide-jobs" for each in fit.findings)
    # If there is less capacity than it seems, no promise is loose enough to make that a trifle.
    overstated = _WIDE_DOUBT if may_be_wide else _PAUSE_DOUBT if fit._loses_time else ""
    duration = float(np.ptp(recording.arrival.instants)) / unit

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
        _, size = fitting_unit(wait * unit)  # it is rounded as it will be printed
        return backtest(recording, rounded_up(wait * unit / size) * size / unit)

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
    offer = Offer(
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
    )
    return Quote(offer)


def _optional(name: str, value: float | None) -> float | None:
    return None if value is None else one_number(name, value, "quote")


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


def _recording(fit: FacilityFit, unit: float, mu: float | None, sigma: float | None) -> Recording:
    """The log, with simulated services if it has none."""
    recording = recording_of(fit)
    if mu is None and sigma is None:
        if math.isnan(fit.mu):
            raise InputError(
                "a replay needs service times: give --service, or --start and --end. If the log "
                "has none, assume them with --mu and --sigma"
            )
        return recording
    if mu is None or sigma is None:
        raise InputError("give mu and sigma together", "mu")
    mu, sigma = one_number("mu", mu, "quote"), one_number("sigma", sigma, "quote", zero=True)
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
