"""The compiled loops of the simulator. They draw nothing: random numbers are passed in.

No queue is stored. A class is served in order of arrival, so only its oldest customer competes,
and the next arrival of that class is needed only when that one leaves. A replay, a guard or a
cut-off needs every arrival in advance, and so has a loop of its own, `serve_listed`.

In each loop, `free` is a heap of the times at which the servers come free, and the customers are
written to `served`.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from .._compiled import compiled
from ._customers import PRIMARY, SECONDARY, START, Applicants, Customers, Position, Served, Stream
from ._guard import Rule
from ._laws import Floats
from ._run import BINS, FIRST_KEY, SHIFT

#: A speed this small loses to anyone present, which is static priority.
SLOWEST = 1e-100
_FEW_SERVERS = 12
_FITS_IN_CACHE = 4096  # customers


class Sources(NamedTuple):
    """Classes whose arrivals are drawn as they are needed. Each array has an entry per class."""

    #: When its oldest customer who is not yet served arrives, which may lie in the future.
    heads: Floats
    mean_gaps: Floats
    #: Its priority rate and its group, as in a `Schedule`.
    speeds: Floats
    groups: Any


@compiled
def serve_pair(sources: Sources, free: Floats, gaps: Floats, served: Served) -> None:
    """`serve_any` for the paper's case, two classes in one group, with their state in registers."""
    first, second = sources.heads[0], sources.heads[1]
    first_gap, second_gap = sources.mean_gaps[0], sources.mean_gaps[1]
    first_speed, second_speed = sources.speeds[0], sources.speeds[1]
    now = free[0]
    for n in range(gaps.size):
        now = max(now, min(first, second))
        # The higher score wins. That of a customer who is yet to arrive is negative.
        chosen = second_speed * (now - second) > first_speed * (now - first)
        served.classes[n], served.starts[n] = chosen, now
        served.waits[n] = now - (second if chosen else first)
        first += 0.0 if chosen else gaps[n] * first_gap
        second += gaps[n] * second_gap if chosen else 0.0
        now += served.services[n]
        if free.size > 1:
            _occupy(free, now)
            now = free[0]
    sources.heads[0], sources.heads[1], free[0] = first, second, now


@compiled
def serve_any(sources: Sources, free: Floats, gaps: Floats, served: Served) -> None:
    """Serve a customer for each of the `gaps`, which have mean 1. `served` brings the services."""
    heads, mean_gaps, speeds, groups = sources
    for n in range(gaps.size):
        now = max(free[0], heads.min())
        chosen, best = -1, 0.0
        for i in range(heads.size):
            score = speeds[i] * (now - heads[i])
            if heads[i] <= now and (
                chosen < 0
                or groups[i] < groups[chosen]
                or (groups[i] == groups[chosen] and score > best)
            ):
                chosen, best = i, score
        served.classes[n], served.starts[n], served.waits[n] = chosen, now, now - heads[chosen]
        heads[chosen] += gaps[n] * mean_gaps[chosen]
        _occupy(free, now + served.services[n])


@register_jitable
def _serve_listed(
    primary: Customers,
    secondary: Applicants,
    free: Floats,
    rule: Rule,
    position: Position,
    served: Served,
) -> tuple[int, Position]:
    """Serve two classes whose arrivals are listed. Return how many, and the new position.

    It stops when `served` is full, or at the last arrival of either class, since what comes after
    that is unknown.
    """
    p, s = position.next_primary, position.next_secondary
    arrived, screened, queued = position.arrived, position.screened, position.queued
    debt, clock = position.debt, position.clock
    beta, head_start = rule.beta, rule.head_start
    if beta == np.inf:  # secondary customers first, even those whose wait, and so score, is 0
        beta, head_start = 1.0, -np.inf
    guarded = np.isfinite(rule.S)
    gated = guarded or rule.cutoff < np.inf
    horizon = min(primary.arrivals[-1], secondary.arrivals[-1])
    count = 0
    while count < served.waits.size:
        first, second = primary.arrivals[p], secondary.arrivals[s]
        now = max(free[0], min(first, second))
        if now >= horizon:
            break

        if gated:
            # Bring the account up to the next secondary arrival, or else up to now.
            applies = secondary.arrivals[screened]
            then = min(applies, now)
            if guarded and np.floor(then / rule.period) > np.floor(clock / rule.period):
                debt = 0.0  # a new period takes over only the waits of those still in line
                for waiting in range(p, arrived):
                    debt += clock - primary.arrivals[waiting]
            debt += (arrived - p) * (then - clock)
            while primary.arrivals[arrived] <= then:
                debt += then - primary.arrivals[arrived]
                arrived += 1
            clock = then
            # Admit or refuse all who have applied, before anyone else is served.
            if applies <= now:
                room = rule.cutoff - (arrived - p) - queued
                refused = (guarded and debt > 0) or _busy(free, then, room)
                secondary.refused[screened] = refused
                queued += not (refused or secondary.is_probe[screened])
                screened += 1
                continue
            if secondary.refused[s]:
                s += 1
                continue

        # Serve the oldest customer of one class.
        behind = guarded and debt > 0
        overtakes = beta * (now - second) > now - first + head_start and not behind
        if first > now or (second <= now and overtakes):
            kind, wait, service = SECONDARY, now - second, secondary.services[s]
            queued -= not secondary.is_probe[s]
            s += 1
        else:
            kind, wait, service = PRIMARY, now - first, primary.services[p]
            debt -= rule.S
            p += 1
        served.classes[count], served.waits[count] = kind, wait
        served.starts[count], served.services[count] = now, service
        _occupy(free, now + service)
        count += 1
    return count, Position(p, s, arrived, screened, queued, debt, clock)


# For Python to call. Compiled code calls the function itself.
_serve_compiled = compiled(_serve_listed)


def serve_listed(
    primary: Customers, secondary: Applicants, free: Floats, rule: Rule, start: Position, most: int
) -> tuple[Served, Position]:
    """Up to `most` customers, with those refused meanwhile, and the new position."""
    served = Served.blank(most)
    count, end = _serve_compiled(primary, secondary, free, rule, start, served)
    screened = slice(start.screened, end.screened)
    refusals = secondary.arrivals[screened][secondary.refused[screened]]
    return served.first(count)._replace(refusals=refusals), end


@register_jitable(inline="always")
def _busy(free: Any, time: float, count: float) -> bool:
    """Whether at least `count` servers are at work at this time."""
    if count > free.size:
        return False
    at_work = 0
    for finish in free:
        at_work += finish > time
    return at_work >= count


@register_jitable(inline="always")
def _occupy(free: Any, finish: float) -> None:
    """Give the first free server a job that ends at `finish`, and keep `free` a heap."""
    if free.size <= _FEW_SERVERS:  # a sorted list is a heap too, and needs no guess at a branch
        for k in range(1, free.size):
            free[k - 1], finish = min(finish, free[k]), max(finish, free[k])
        free[free.size - 1] = finish
        return
    parent, child = 0, 1
    while child < free.size:
        if child + 1 < free.size and free[child + 1] < free[child]:
            child += 1
        if free[child] >= finish:
            break
        free[parent], parent, child = free[child], child, 2 * child + 1
    free[parent] = finish


@register_jitable(inline="always")
def _count_wait(kind: Any, wait: float, sums: Any, histogram: Any) -> None:
    """Add a wait to its class's total and histogram."""
    key: Any = np.float64(wait).view(np.int64) >> SHIFT
    position = min(max(key - FIRST_KEY, 1), BINS - 1)
    histogram[kind, np.uint64(position * (wait > 0))] += 1
    sums[kind] += wait


@compiled
def tally(classes: Any, waits: Any, sums: Any, histogram: Any) -> None:
    for n in range(waits.size):
        _count_wait(classes[n], waits[n], sums, histogram)


@compiled
def tally_beside(served: Served, steps: Floats, wait: float, sums: Any, counts: Any) -> float:
    """Total the waits by class, and last those of one server, whose `wait` moves by `steps`."""
    total = 0.0
    for n in range(steps.size):
        sums[served.classes[n]] += served.waits[n]
        counts[served.classes[n]] += 1
        wait = max(wait + steps[n], 0.0)
        total += wait
    sums[-1] += total
    counts[-1] += steps.size
    return wait


@compiled
def tally_replay(
    primary: Customers,
    stream: Stream,
    rate: float,
    probing_rate: float,
    rule: Rule,
    unit: float,
    sums: Floats,
    histogram: Any,
) -> int:
    """Serve a log beside part of a stream, `tally` the waits in `unit`, and count the refusals.

    It is one compiled call because a search on a short log makes very many.
    """
    secondary, free = _thinned(stream, rate, probing_rate), stream.first_free.copy()
    size = _FITS_IN_CACHE
    classes, waits = np.empty(size, np.uint32), np.empty(size)
    served = Served(classes, waits, np.empty(size), np.empty(size), np.empty(0))
    count, position = size, START
    while count == size:
        count, position = _serve_listed(primary, secondary, free, rule, position, served)
        for n in range(count):
            _count_wait(classes[n], waits[n] / unit, sums, histogram)
    return secondary.refused.sum()


@register_jitable
def _thinned(stream: Stream, rate: float, probing_rate: float) -> Applicants:
    """Those who take part at `rate`. Others up to `probing_rate` are probes, to steady the mean."""
    most, joining = stream.marks.size, max(rate, probing_rate)
    arrivals, services, is_probe = np.empty(most), np.empty(most), np.empty(most, np.bool_)
    size = np.uint64(0)
    for n in range(most):
        # Everyone is written down, and one who does not join is overwritten: it saves a branch.
        probe = stream.marks[n] >= rate
        arrivals[size], is_probe[size] = stream.arrivals[n], probe
        services[size] = 0.0 if probe else stream.services[n]
        size += np.uint64(stream.marks[n] < joining)
    return Applicants(arrivals[:size], services[:size], is_probe[:size], np.zeros(size, np.bool_))
