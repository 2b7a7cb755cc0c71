"""Price each kind of offer, and replay its terms on the log, on each half, and at a higher load."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from ..._checks import InputError
from ...extensions._queues import queue_for
from ...extensions._search import search
from ...model._contract import Contract
from ...model._demand import Demand
from ...model._facility import Facility
from ...queueing._guard import Guard
from ..traffic._cutoff import search_cutoff
from ..traffic._search import Pricing, search_traffic
from ..traffic._traffic import Traffic, split
from ._chance import busier, has_grown, load_error, rise
from ._kinds import ADMIT_ALL, ALONE, FORMULA, HALVES, STANDARD_ERRORS, Kind, Part
from ._trial import AIM, Promise, Trial, guard_for, run_trial

FEWEST_CUSTOMERS = 40
# The end of a smaller half may be one busy day or hour, which is no level to price on.
_FEWEST_TO_NARROW = 400


class Backtest:
    """Contracts and trials of each kind of offer, which are worked out when first asked for.

    `day` is the length of one, in the traffic's unit of time.
    """

    def __init__(self, traffic: Traffic, demand: Demand, promise: Promise, day: float) -> None:
        self.traffic = traffic
        self.demand = demand
        self.promise = promise
        self.split = _middle(traffic, promise.period)
        self.parts = {Part.WHOLE: traffic}
        if halves := _halves(traffic, promise.period):
            self.parts[Part.EARLIER], self.parts[Part.LATER] = halves

        present = _present(traffic, promise.period, day)
        self.is_growing = present is not traffic
        #: The part that shows how the facility now stands. The revenue is its own.
        self.present = Part.RECENT if self.is_growing else Part.WHOLE
        self.parts[self.present] = present
        self.load_error = load_error(present, day)
        margins = {part: errors * self.load_error for part, errors in STANDARD_ERRORS.items()}
        # A rise that chance explains may be growth all the same, which only a guard adapts to.
        rise_within = _rise_within(present, traffic, promise.period)
        margins[Part.QUOTED] += rise_within
        margins[Part.BUSIEST] += rise_within
        self.parts |= {part: busier(present, 1 + margin) for part, margin in margins.items()}

        self.contract = cache(self._contract)
        self.guard = cache(self._guard)
        self.trial = cache(self._trial)

    @property
    def has_halves(self) -> bool:
        return Part.LATER in self.parts

    def _contract(self, kind: Kind) -> Contract | None:
        """The best terms of this kind, before any guard.

        None if nothing is sold, or if there is no best, as for the formula at an overload, or a
        price without limit.
        """
        if kind != ALONE:
            with suppress(InputError):
                return self._by_formula() if kind == FORMULA else self._by_replay(kind)
        return None

    def _by_formula(self) -> Contract:
        traffic = self.traffic
        steady = Facility.from_service_times(traffic.lambda_p, traffic.services, traffic.servers)
        # Not `solve`, which corrects the formula where there are several servers.
        return search(queue_for(steady, self.promise.percentile), self.demand, self.promise.S_p)

    def _by_replay(self, kind: Kind) -> Contract:
        S_p, percentile = self.promise.S_p, self.promise.percentile
        if percentile and not S_p:  # no wait is shorter, so the margin is on the share who wait
            percentile = 1 - AIM * (1 - percentile)
        pricing = Pricing(
            self.parts[self.present],
            self.demand,
            self.promise.aim,
            percentile,
            primary_first=kind.has_cutoff,
            parts=tuple(self.parts[half] for half in HALVES),
            busier=self.parts[kind.busier],
            # The whole log is no harder than its halves.
            quoted_on=tuple(self.parts[part] for part in (*HALVES, kind.quoted)),
        )
        return search_cutoff(pricing) if kind.has_cutoff else search_traffic(pricing)

    def _guard(self, kind: Kind) -> Guard | None:
        contract = self.contract(kind) if kind.guarded else None
        return guard_for(contract, self.promise) if contract else None

    def _trial(self, kind: Kind, part: Part) -> Trial:
        """What its terms do there, or what selling nothing does if it has none."""
        trial = run_trial(self.parts[part], self.promise, self.contract(kind), self.guard(kind))
        if part in STANDARD_ERRORS and not self.parts[part].spare_rate:
            return replace(trial, primary_wait=math.inf, kept=False)  # the queue never settles
        return trial

    def alone(self, part: Part) -> Trial:
        return self.trial(ALONE, part)

    def trials(self, kind: Kind) -> dict[Part, Trial]:
        return {part: self.trial(kind, part) for part in kind.tests}

    def secondary_waits(self, kind: Kind) -> dict[Part, float]:
        """In each test of its quote in which anyone was admitted."""
        waits = {part: self.trial(kind, part).secondary_wait for part in (*kind.tests, kind.quoted)}
        return {part: wait for part, wait in waits.items() if not math.isnan(wait)}

    def passed(self, kind: Kind) -> bool:
        """Whether it sells something, and keeps the promise in every test."""
        # No offer shortens a wait, so pricing can be spared where selling nothing fails.
        if not all(self.alone(part).kept for part in kind.tests):
            return False
        contract = self.contract(kind)
        if not (contract and contract.feasible):
            return False
        if kind == ADMIT_ALL and self.admitting_all_is_reckless:
            return False
        return all(trial.kept for trial in self.trials(kind).values())

    @property
    def admitting_all_is_reckless(self) -> bool:
        """Whether twice the margin would overload the servers, with nothing to stop sales."""
        contract, busiest = self.contract(ADMIT_ALL), self.parts[Part.BUSIEST]
        if not (contract and contract.feasible and busiest.spare_rate):
            return False
        idle = (1 - busiest.load) * (1 - contract.lambda_s / busiest.spare_rate)
        margin = STANDARD_ERRORS[Part.BUSIEST] * self.load_error * self.parts[self.present].load
        return idle < margin


def _present(traffic: Traffic, period: float, day: float) -> Traffic:
    """The log; or its later half if that is busier beyond chance, and so on within that half."""
    halves = _halves(traffic, period)
    if not (halves and has_grown(traffic, *halves, day)):
        return traffic
    _, later = halves
    return _present(later, period, day) if later.arrivals.size >= _FEWEST_TO_NARROW else later


def _rise_within(present: Traffic, whole: Traffic, period: float) -> float:
    """By what share the end of `present` may be busier than its average."""
    own = _halves(present, period)
    measured = rise(*own) if own else 0.0
    if present is whole or not (halves := _halves(whole, period)):
        return measured
    # The whole log shows the rate of growth more surely than its last part does.
    earlier, later = halves
    within_later = (1 - earlier.lambda_p / later.lambda_p) / 2 if later.lambda_p else 0.0
    return max(measured, within_later * present.arrivals.size / later.arrivals.size)


def _halves(traffic: Traffic, period: float) -> tuple[Traffic, Traffic] | None:
    """The earlier and the later. None if the log is too short, or one is shut throughout."""
    if traffic.arrivals.size >= FEWEST_CUSTOMERS:
        with suppress(InputError):
            return split(traffic, _middle(traffic, period))
    return None


def _middle(traffic: Traffic, period: float) -> float:
    """The median arrival, or the start of a period if one is near it."""
    earliest, median, latest = np.quantile(traffic.arrivals, [0.3, 0.5, 0.7]).tolist()
    boundary = round(median / period) * period
    return boundary if earliest < boundary < latest else median
