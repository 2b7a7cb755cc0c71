"""Correct the formula for several servers, which is exact only for exponential service.

Solve by the formula, simulate the answer, scale each class's formula by simulated ÷ formula, and
solve again. A last run sets the quotes. Runs are seeded and counted in customers, so they repeat.
"""

import math
from collections.abc import Callable
from typing import TypeAlias, TypeVar

import numpy as np

from ..model._facility import Facility
from ._laws import Floats, is_approximate
from ._length import unseen_share
from ._means import delay_probability
from ._model import Model
from ._schedule import Schedule

Answer = TypeVar("Answer")
#: The arrival rate of each class, and the order of service.
Operation: TypeAlias = tuple[Floats, Schedule]

# Customers in each round. The short ones find where to spend the longest.
_ROUNDS = 2**19, 2**19, 2**20, 2**21, 10 * 2**20
_BATCHES, _WARM_UP = 32, 2  # the warm-up is in batches too
# The rounds end early once no factor is in doubt by, or has moved by, more than this share.
_SETTLED = 0.025
# The factor for a wait that cannot be measured. In light traffic no law needs more than
# 2k/(k + 1), which is what fixed service needs, and none has been seen to in heavier traffic.
_SAFEST = 2.0


def corrected(
    facility: Facility,
    classes: int,
    solve: Callable[[Floats], tuple[Answer, Operation]],
    requote: Callable[[Answer, Floats], Answer | None],
) -> Answer:
    """The best answer, with true waits.

    `solve` takes a factor for each class's formula. `requote` multiplies the waits that an answer
    quotes, and prices them again. It gives None if a price is no longer positive.
    """
    factors = np.ones(classes)
    answer, operation = solve(factors)
    if not is_approximate(facility):
        return answer
    for turn, customers in enumerate(_ROUNDS):
        ratios, doubts = _measure(facility, operation, customers)
        # Allow now for the doubt that the longest run will leave, so that it changes little.
        safe = _safe(ratios, doubts * math.sqrt(customers / _ROUNDS[-1]))
        settled = (doubts < _SETTLED).all() and np.allclose(safe, factors, rtol=_SETTLED, atol=0)
        last = settled or customers == _ROUNDS[-1]
        # A new factor moves the answer, which moves the factor back, so whole steps could swing.
        halfway = np.sqrt(safe * factors) if turn else safe
        factors = np.maximum(safe, halfway) if last else halfway
        answer, operation = solve(factors)
        if last:
            break
    # A slight change in a promise's factor can change the priorities, and so the quotes, greatly.
    safe = _safe(*_measure(facility, operation, customers))
    return requote(answer, safe / factors) or solve(np.maximum(safe, factors))[0]


def _safe(ratios: Floats, doubts: Floats) -> Floats:
    """Each ratio at the top of its doubt."""
    with np.errstate(all="ignore"):
        return np.where(doubts < 1, ratios / (1 - doubts), _SAFEST).clip(max=_SAFEST)


def _measure(facility: Facility, operation: Operation, customers: int) -> Floats:
    """A row of each class's simulated ÷ formula, and one of the shares by which that may be low."""
    rates, schedule = operation
    total, unknown = rates.sum(), np.full((2, rates.size), math.inf)
    if not total:
        return unknown
    # A class with few customers, or none, borrows some from the others so as to be measured.
    rates = rates.clip(min=0.03 * min(total, facility.capacity - total))
    named = {str(i): rate * total / rates.sum() for i, rate in enumerate(rates)}
    model, batch = Model(facility, named, schedule), customers // _BATCHES
    unseen = unseen_share(model, customers, _WARM_UP * batch)
    if unseen > 0.5:
        return unknown
    from ._replication import beside_one_server  # numba loads only when a run begins

    waits, control = beside_one_server(model, _WARM_UP + _BATCHES, batch)
    load = total / facility.capacity
    luck = control[_WARM_UP:] * model.servers * (1 - load) / (load * model.psi) - 1
    means, errors = _without_luck(waits[_WARM_UP:], luck)
    with np.errstate(all="ignore"):
        return np.where(means > 0, [means / _formula(model), 2 * errors / means + unseen], unknown)


def _without_luck(waits: Floats, luck: Floats) -> tuple[Floats, Floats]:
    """The mean of each column and its standard error, from its regression on `luck`, taken at 0.

    Near full load most of a run's error is luck that one fast server shares, and whose size its
    known mean reveals. This is the method of control variates.
    """
    x, y = luck - luck.mean(), waits - waits.mean(axis=0)
    slopes = x @ y / (x @ x)
    variances = ((y - np.outer(x, slopes)) ** 2).sum(axis=0) / (x.size - 2)
    errors = np.sqrt(variances * (1 / x.size + luck.mean() ** 2 / (x @ x)))
    return waits.mean(axis=0) - slopes * luck.mean(), errors


def _formula(model: Model) -> Floats:
    """Kleinrock's equations, in mean service times. With two classes they give `mean_waits`."""
    groups, speeds = model.groups, model.speeds
    loads = model.rates / model.servers
    # Of class j's queue, the share that stays ahead of a newcomer of class i.
    within = np.minimum(speeds / speeds[:, None], 1)
    ahead = np.where(groups == groups[:, None], within, groups < groups[:, None])
    overtaking = (1 - ahead.T) @ loads
    residual = model.psi * delay_probability(model.servers, loads.sum()) / model.servers
    return np.linalg.solve(np.diag(1 - overtaking) - ahead * loads, np.full(loads.size, residual))
