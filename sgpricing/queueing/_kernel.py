"""The compiled loops of the simulator. They draw nothing: random numbers are passed in.

No queue is stored. A class is served in order of arrival, so only its oldest customer competes,
and the next arrival of that class is needed only when that one leaves. `heads` holds those
arrival times, which may lie in the future.
"""

from typing import Any

import numpy as np

from .._compiled import compiled
from ._histogram import BINS, FIRST_KEY, SHIFT


@compiled
def serve_pair(
    heads: Any, free: Any, mean_gaps: Any, speeds: Any,
    gaps: Any, services: Any, classes: Any, waits: Any, starts: Any,
) -> None:  # fmt: skip
    """The paper's case, two classes and one server, with its state in registers."""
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

        finish, parent, child = now + services[n], 0, 1
        while child < free.size:
            if child + 1 < free.size and free[child + 1] < free[child]:
                child += 1
            if free[child] >= finish:
                break
            free[parent], parent, child = free[child], child, 2 * child + 1
        free[parent] = finish


@compiled
def tally(classes: Any, waits: Any, sums: Any, histogram: Any) -> None:
    """Add each wait to its class's total and histogram."""
    bits = waits.view(np.int64)
    for n in range(waits.size):
        position = min(max((bits[n] >> SHIFT) - FIRST_KEY, 1), BINS - 1)
        kind, wait = classes[n], waits[n]
        histogram[kind, np.uint64(position * (wait > 0))] += 1
        sums[kind] += wait
