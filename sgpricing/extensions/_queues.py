"""The queues that `solve` searches: a facility by its means or a percentile, or a user's own."""

import math
import reprlib
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from .._checks import InputError, checked_percentile, described, one_number
from ..model._contract import Contract
from ..model._demand import Demand
from ..model._facility import Facility
from ..model._queue import Queue, SelfSolving
from ..model._regime import Regime
from ..queueing._correction import Operation, corrected
from ..queueing._distributions import distributions_at
from ..queueing._laws import Floats, is_approximate
from ..queueing._means import mean_waits
from ..queueing._schedule import two_class_schedule
from ._market import highest_rate
from ._search import SearchedQueue, search

# A wait that is simulated wobbles a little, which does the search no harm.
_WOBBLE = 0.02


def check_queue(facility: Any, percentile: Any) -> float | None:
    """The percentile as a float, provided that `facility` is a queue that can give one."""
    if not isinstance(facility, Facility):
        complete = callable(getattr(facility, "waits", None)) and hasattr(facility, "spare_rate")
        if isinstance(facility, type) or not complete:
            raise TypeError(
                "facility must be a Facility, or an object with a spare_rate and a method "
                f"waits(lambda_s, beta), got {described(facility)}"
            )
        if percentile is not None and not isinstance(facility, SelfSolving):
            raise InputError(
                "percentile needs a Facility or a Traffic, since a Queue gives only mean waits. "
                "Leave it out, and have your queue's waits return the percentiles",
                "percentile",
            )
    return checked_percentile(percentile)


def queue_for(facility: Facility | Queue, percentile: float | None) -> SearchedQueue:
    if not isinstance(facility, Facility):
        return UsersQueue(facility)
    return MeanQueue(facility) if percentile is None else PercentileQueue(facility, percentile)


def corrected_search(queue: SearchedQueue, demand: Demand, S_p: float) -> Contract:
    """As `search`, but where a facility's formula is not exact, simulation corrects it."""
    if not isinstance(queue, MeanQueue):
        return search(queue, demand, S_p)

    def scaled_search(factors: Floats) -> tuple[Contract, Operation]:
        scaled = copy(queue)
        scaled.factors = tuple(factors.tolist())
        contract = search(scaled, demand, S_p)
        # With nothing sold, secondary customers are measured where the first of them would stand.
        unsold = {Regime.NO_CAPACITY: 0.0, Regime.NO_MARKET: math.inf}
        schedule = two_class_schedule(unsold.get(contract.regime, contract.beta))
        return contract, (np.array([queue.facility.lambda_p, contract.lambda_s]), schedule)

    return corrected(queue.facility, 2, scaled_search, _requoted)


def _requoted(contract: Contract, factors: Floats) -> Contract | None:
    if not contract.feasible:
        return contract
    S_s = contract.S_s * float(factors[1])
    price = float(contract.demand.price(contract.lambda_s, S_s))
    revenue = price * contract.lambda_s
    return replace(contract, S_s=S_s, price=price, revenue=revenue) if price > 0 else None


class MeanQueue(SearchedQueue):
    """A facility with any number of servers, and a promise about the mean."""

    #: By which the formula's primary and secondary wait are multiplied.
    factors = 1.0, 1.0

    def __init__(self, facility: Facility, idle: float = 1e-11) -> None:
        self.facility, self.spare_rate = facility, facility.spare_rate
        self.most = highest_rate(facility, idle)

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        W_p, W_s = mean_waits(self.facility, lambda_s, beta)
        return self.factors[0] * W_p, self.factors[1] * W_s

    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        W_p = self.factors[0] * mean_waits(self.facility, lambda_s, beta)[0]
        return {"facility": self.facility, "W_p": W_p, "approximate": is_approximate(self.facility)}


class PercentileQueue(MeanQueue):
    """A facility whose waits are promised and quoted as a percentile."""

    points = 24  # fewer than for a mean, since each inverts a transform many times

    def __init__(self, facility: Facility, percentile: float) -> None:
        super().__init__(facility, idle=1e-7)
        self.percentile, self.distributions = percentile, distributions_at(facility)

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        primary, secondary = self.distributions(lambda_s, beta)
        return primary.ppf(self.percentile), secondary.ppf(self.percentile)

    def quote(self, lambda_s: float, beta: float) -> float:
        return self.distributions(lambda_s, beta)[1].ppf(self.percentile)

    def excess(self, lambda_s: float, beta: float, S_p: float) -> float:
        # A tail takes one inversion, and a percentile several. Past 12 digits it is noise.
        return round(self.distributions(lambda_s, beta)[0].sf(S_p) - (1 - self.percentile), 12)

    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        return super().facts(lambda_s, beta) | {"percentile": self.percentile}


class UsersQueue(SearchedQueue):
    """Any `Queue`, with its answers checked."""

    def __init__(self, queue: Queue) -> None:
        self.queue, self.ask = queue, cache(queue.waits)
        self.spare_rate = one_number("spare_rate", queue.spare_rate, "solve")
        self.most = self.spare_rate * (1 - 1e-9)
        rates = [share * self.spare_rate for share in (0.02, 0.1, 0.3, 0.5, 0.7, 0.9)]
        betas = [0.0, 0.1, 0.3, 1.0, 3.0, 10.0, math.inf]
        for rate in rates:
            self._check_rising("beta", [(rate, beta) for beta in betas])
        for beta in betas:
            self._check_rising("lambda_s", [(rate, beta) for rate in rates])

    def waits(self, lambda_s: float, beta: float) -> tuple[float, float]:
        answer = self.ask(lambda_s, beta)
        try:
            W_p, W_s = (float(wait) for wait in answer)
        except (TypeError, ValueError):
            W_p = W_s = math.nan
        if not (W_p >= 0 and W_s >= 0):
            raise InputError(
                f"the queue's waits({lambda_s:g}, {beta:g}) returned {reprlib.repr(answer)}. It "
                "must return the primary and the secondary wait: two numbers of 0 or more, not NaN",
                "facility",
            )
        return W_p, W_s

    def facts(self, lambda_s: float, beta: float) -> dict[str, Any]:
        return {"facility": self.queue, "W_p": self.waits(lambda_s, beta)[0]}

    def _check_rising(self, name: str, points: list[tuple[float, float]]) -> None:
        for before, after in combinations(points, 2):
            high, low = self.waits(*before)[0], self.waits(*after)[0]
            if low < high * (1 - _WOBBLE):
                first, second = (f"waits({rate:g}, {beta:g})" for rate, beta in (before, after))
                raise InputError(
                    f"the queue's primary wait must not fall as {name} rises, but it is {high:g} "
                    f"in {first} and {low:g} in {second}. It comes first in the pair, and a high "
                    "beta favours secondary customers",
                    "facility",
                )
