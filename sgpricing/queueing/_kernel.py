"""The compiled loops of the simulator. They draw nothing: random numbers are passed in.

No queue is stored. A class is served in order of arrival, so only its oldest customer competes,
and the next arrival of that class is needed only when that one leaves. `heads` holds those
arrival times, which may lie in the future. A replay, a guard or a cut-off needs every arrival in
advance, and so has a loop of its own.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from .._compiled import compiled
from ._histogram import BINS, FIRST_KEY, SHIFT

# The service time of a customer who only measures the wait, and takes no room. Its sign tells it
# from a real service of no length.
PROBE = -0.0
_FEW_SERVERS = 12
# For a loop that makes no array, so that numba need not count references to any.
without_allocation = register_jitable(_nrt=False)


@compiled
def serve_pair(
    heads: Any, free: Any, mean_gaps: Any, speeds: Any,
    gaps: Any, services: Any, classes: Any, waits: Any, starts: Any,
) -> None:  # fmt: skip
    """The paper's case, two classes, with their state in registers."""
    first, second, now = heads[0], heads[1], free[0]
    first_gap, second_gap, first_speed, second_speed = (
        mean_gaps[0],
        mean_gaps[1],
        speeds[0],
        speeds[1],
    )
    for n in range(waits.size):
        now = max(now, min(first, second))
        # A customer who is yet to arrive has a negative score, and loses.
        chosen = second_speed * (now - second) > first_speed * (now - first)
        classes[n], starts[n] = chosen, now
        waits[n] = now - (second if chosen else first)
        first += 0.0 if chosen else gaps[n] * first_gap
        second += gaps[n] * second_gap if chosen else 0.0
        now += services[n]
        if free.size > 1:
            occupy(free, now)
            now = free[0]
    heads[0], heads[1], free[0] = first, second, now


@compiled
def serve_any(
    heads: Any, free: Any, mean_gaps: Any, speeds: Any, groups: Any,
    gaps: Any, services: Any, classes: Any, waits: Any, starts: Any,
) -> None:  # fmt: skip
    """Any classes and servers. `free` is a heap of the times at which the servers come free."""
    for n in range(waits.size):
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
        classes[n], starts[n], waits[n] = chosen, now, now - heads[chosen]
        heads[chosen] += gaps[n] * mean_gaps[chosen]
        occupy(free, now + services[n])


@without_allocation
def serve_listed(
    primary: Any, primary_services: Any, secondary: Any, secondary_services: Any, refused: Any,
    free: Any, places: Any, account: Any, rule: Any,
    classes: Any, waits: Any, starts: Any, services: Any,
) -> int:  # fmt: skip
    """Two classes whose arrivals are listed. `Line` explains the state.

    It returns how many it served. It stops when `waits` is full, or at the last arrival of either
    class, since what comes after that is unknown.
    """
    beta, head_start, S, period, cutoff = rule
    if beta == np.inf:  # which would give a wait of 0 no priority at all
        beta, head_start = 1.0, -np.inf
    p, s, arrived, screened = places
    debt, clock, queued = account
    guarded, horizon, n = np.isfinite(S), min(primary[-1], secondary[-1]), 0
    while n < waits.size:
        now = max(free[0], min(primary[p], secondary[s]))
        if now >= horizon:
            break
        if guarded or cutoff < np.inf:
            # Bring the account up to the next secondary arrival, or else up to now.
            then = min(secondary[screened], now)
            if guarded and np.floor(then / period) > np.floor(clock / period):
                debt = 0.0
                for waiting in range(p, arrived):
                    debt += clock - primary[waiting]
            debt += (arrived - p) * (then - clock)
            while primary[arrived] <= then:
                debt += then - primary[arrived]
                arrived += 1
            clock = then
            if secondary[screened] <= now:
                room = cutoff - (arrived - p) - queued
                refused[screened] = (guarded and debt > 0) or _busy(free, then, room)
                queued += not (refused[screened] or is_probe(secondary_services[screened]))
                screened += 1
                continue
            if refused[s]:
                s += 1
                continue

        behind = guarded and debt > 0
        overtakes = beta * (now - secondary[s]) > now - primary[p] + head_start and not behind
        if primary[p] > now or (secondary[s] <= now and overtakes):
            classes[n], waits[n], services[n] = 1, now - secondary[s], secondary_services[s]
            queued -= not is_probe(secondary_services[s])
            s += 1
        else:
            classes[n], waits[n], services[n] = 0, now - primary[p], primary_services[p]
            p += 1
            debt -= S
        starts[n] = now
        occupy(free, now + services[n])
        n += 1
    places[0], places[1], places[2], places[3] = p, s, arrived, screened
    account[0], account[1], account[2] = debt, clock, queued
    return n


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
def is_probe(service: float) -> Any:
    return np.signbit(service)


@register_jitable(inline="always")
def occupy(free: Any, finish: float) -> None:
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
def count_wait(kind: Any, wait: float, sums: Any, histogram: Any) -> None:
    """Add a wait to its class's total and histogram."""
    key: Any = np.float64(wait).view(np.int64) >> SHIFT
    position = min(max(key - FIRST_KEY, 1), BINS - 1)
    histogram[kind, np.uint64(position * (wait > 0))] += 1
    sums[kind] += wait


@compiled
def tally(classes: Any, waits: Any, sums: Any, histogram: Any) -> None:
    for n in range(waits.size):
        count_wait(classes[n], waits[n], sums, histogram)


@compiled
def serve_given(*arguments: Any) -> int:
    return serve_listed(*arguments)
