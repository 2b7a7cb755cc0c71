"""How long a simulation must be for its intervals to be trusted.

An interval takes the mean wait to be normal. For that a run must outlast the queue's memory many
times, and must meet many of the long services that cause long waits, however rare they are.
`benchmarks/intervals.py` measures how often the intervals of the shortest such runs hold the truth.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._digits import rounded_up
from ._laws import Floats
from ._means import delay_probability
from ._model import Model
from ._run import FEWEST_DELAYED

# In memories of the queue.
_WARM_UP, _TRUSTED, _PER_REPLICATION = 10, 500, 200
# Cochran's rule: a mean is nearly normal once it has this many terms for each unit of skewness².
_TERMS_PER_SKEW = 25
# The lengths of hold-up to integrate over, in mean service times, at even steps of the logarithm.
_STEP = 0.1
_LENGTHS = np.exp(np.arange(-14, 115, _STEP))


class Size(NamedTuple):
    """The customers that a run counts in all, its parts, and those that each part discards."""

    customers: int
    replications: int
    warm_up: int


class _Needs(NamedTuple):
    """What the long services ask of a run."""

    customers: int
    #: How many in each class must have waited.
    delayed: int
    #: About how many customers pass before the backlog from a long hold-up is gone.
    spell: int


def default_replications(model: Model, customers: int) -> int:
    """As many as are worth their warm-up."""
    worthwhile = customers // max(_PER_REPLICATION * _memory(model), 2**20)
    return min(max(worthwhile, 1), 4096)


def default_warm_up(model: Model, in_each: int) -> int:
    """Enough to forget the empty start, unless that would take far longer than the run."""
    return min(_WARM_UP * _memory(model), max(in_each, 10**6))


def why_too_short(model: Model, size: Size, delayed: Any) -> str:
    """Why the intervals may be too narrow, or nothing. `delayed` counts who waited, by class."""
    memory, needs = _memory(model), _needs_of_long_services(model)
    if size.customers < needs.customers and needs.customers > _TRUSTED * memory:
        length = f"{needs.customers:,}" if needs.customers < 10**15 else f"{needs.customers:.1e}"
        return f"much of the waiting comes in rare spells, so use at least customers={length}"
    if size.customers < _TRUSTED * memory:
        return f"at this load, use at least customers={_TRUSTED * memory:,}"
    if size.warm_up < _WARM_UP * memory and size.customers < _TRUSTED * memory * size.replications:
        return f"at this load, use at least warm_up={_WARM_UP * memory:,}"
    # Each replication starts with no spell under way. Let that take at most 1% off its mean.
    if size.warm_up < needs.spell and size.customers < 100 * needs.spell * size.replications:
        return f"with so many replications, use at least warm_up={needs.spell:,}"
    arriving = delayed[model.rates > 0]
    # Under so low a cut-off, no secondary customer is meant to wait.
    fewest = arriving[0] if model.cutoff <= model.servers else arriving.min()
    if fewest < (enough := max(FEWEST_DELAYED, needs.delayed)):
        return f"in one class only {fewest} customers had to wait; run until {enough:,} do"
    return ""


def unseen_share(model: Model, customers: int, warm_up: int) -> float:
    """About what share of the waiting a run would miss, since it comes in spells too rare to meet.

    It is 1 if the servers are so many that the warm-up would not fill them.
    """
    busy = model.rates.sum()
    unfilled = busy * model.law.outlasting(np.array([warm_up / busy]))[0]
    if unfilled > 0.1 * min(model.servers - busy, math.sqrt(busy)):
        return 1.0
    held_up = _chance_held_up(model.servers, busy, busy, model.law.outlasting(_LENGTHS).clip(0, 1))
    waiting, spells = held_up * _LENGTHS, customers * held_up / (busy * _LENGTHS.clip(1 / busy))
    return float(waiting @ np.exp(-spells) / waiting.sum()) if waiting.any() else 1.0


def _memory(model: Model) -> int:
    """About how many customers must pass before the queue forgets its state.

    This is the estimate for heavy traffic, plus the time to fill the servers.
    """
    idle = 1 - model.rates.sum() / model.servers
    settling = idle**-2 if idle > 0 else math.inf
    if model.cutoff < math.inf:  # only primary customers can take the queue past it
        settling = min(settling, (1 - model.rates[0] / model.servers) ** -2 + model.cutoff**2)
    return round(2 * model.psi * (settling + model.servers - 1))


def _needs_of_long_services(model: Model) -> _Needs:
    """What it takes for a mean wait to lose the skew that long services give it.

    A hold-up of length x delays a number of customers in proportion to x, each for about x. So
    the total wait is a sum of the squares of hold-ups, whose skewness² is m₆²/m₄³ in their
    moments. With one server every service is a hold-up, and these are the law's own moments.
    """
    # Under a cut-off more may apply than the servers can take.
    busy = min(model.rates.sum(), model.servers * (1 - 1e-9))
    outlasting = model.law.outlasting(_LENGTHS)
    lengths, outlasting = _LENGTHS[outlasting > 0], outlasting[outlasting > 0].clip(max=1)
    total_skew = single_skew = longest = 0.0
    for competing in _competing_loads(model):
        held_up = _chance_held_up(model.servers, busy, min(competing, busy), outlasting)
        # The moments of the hold-ups that meet one customer, from integrating by parts twice.
        m1 = held_up[0] / busy
        m3, m4, m6 = (
            r * (r - 1) * _STEP * float(lengths ** (r - 1) @ held_up) / busy for r in (3, 4, 6)
        )
        if m4 > 1e-200:  # or else no one ever waits, which is a doubt of its own
            total_skew = max(total_skew, (m6 / m4) ** 2 / m4)
            # A rare class comes one to a hold-up, so its skew is that of what is left of one.
            single_skew = max(single_skew, m1 / (m3 / 3) * ((m4 / 4) / (m3 / 3)) ** 2)
            longest = max(longest, m4 / m3)
    # The spare servers clear a backlog. Meanwhile a cut-off keeps secondary customers out.
    spare = model.servers - (model.rates[0] if model.cutoff < math.inf else model.rates.sum())
    customers, delayed = _TERMS_PER_SKEW * total_skew, _TERMS_PER_SKEW * single_skew
    spell = busy * longest / min(spare, 1)
    return _Needs(*(round(rounded_up(math.ceil(count))) for count in (customers, delayed, spell)))


def _competing_loads(model: Model) -> set[float]:
    """Each load, in busy servers, that a class may have to queue behind.

    That is its own load, with that of the classes which gain priority as fast or faster.
    """
    groups, speeds = model.groups, model.speeds
    loads = {
        model.rates[(groups < group) | ((groups == group) & (speeds >= speed))].sum()
        for group, speed in zip(groups[model.rates > 0], speeds[model.rates > 0], strict=True)
    }
    if model.rule:  # a guard, a cut-off or a head start can put either class ahead
        loads |= set(model.rates[model.rates > 0])
    # A queue that is barely short of servers grows slowly. It may owe most of its waiting to the
    # rarer times when one more is held, which is as if its load were one less.
    return loads | {max(load - 1, 0) for load in loads}


def _chance_held_up(servers: int, busy: float, competing: float, outlasting: Floats) -> Floats:
    """For each length, the chance that the services which outlast it leave too few servers free.

    The shorter services need some servers. Erlang's formula gives the chance that the long ones
    hold all the rest.
    """
    rest = servers - np.floor(competing * (1 - outlasting))
    return delay_probability(rest, busy * outlasting / rest)
