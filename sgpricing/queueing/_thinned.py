"""A whole replay in one compiled call, which holds no lock and so uses every core.

`tally_thinned` takes any rule. A search spends its time on two simple ones, and each of those has a
loop that gives the same waits much sooner. All return how many were turned away.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from .._compiled import compiled
from ._kernel import PROBE, count_wait, is_probe, occupy, serve_listed, without_allocation


@register_jitable
def _thinned(secondary: Any, marks: Any, rate: float, probing: float) -> tuple[Any, Any]:
    """The arrivals and services of those whose marks are below `rate`.

    Those up to `probing` join as probes, which delay no one but steady the mean at a low rate.
    """
    all_arrivals, all_services = secondary
    arrivals, services = np.empty(marks.size), np.empty(marks.size)
    size, joining = np.uint64(0), max(rate, probing)
    for n in range(marks.size):
        arrivals[size] = all_arrivals[n]
        services[size] = all_services[n] if marks[n] < rate else PROBE
        size += np.uint64(marks[n] < joining)
    return arrivals[:size], services[:size]


@compiled
def tally_thinned(
    primary: Any, secondary: Any, marks: Any, rate: float, probing: float,
    free: Any, rule: Any, unit: float, sums: Any, histogram: Any,
) -> int:  # fmt: skip
    arrivals, services = _thinned(secondary, marks, rate, probing)
    most = primary[0].size + arrivals.size
    classes, waits = np.empty(most, np.uint32), np.empty(most)
    count = serve_listed(
        primary[0], primary[1], arrivals, services, np.zeros(arrivals.size, np.bool_),
        free.copy(), np.zeros(4, np.int64), np.zeros(3), rule,
        classes, waits, np.empty(most), np.empty(most),
    )  # fmt: skip
    for n in range(count):
        count_wait(classes[n], waits[n] / unit, sums, histogram)
    return most - 2 - count  # each class ends with an arrival at infinity


@compiled
def tally_thinned_by_priority(
    primary: Any, secondary: Any, marks: Any, rate: float, probing: float,
    free: Any, rule: Any, unit: float, sums: Any, histogram: Any,
) -> int:  # fmt: skip
    """For a rule that is only a β."""
    joining = _thinned(secondary, marks, rate, probing)
    _tally_by_priority(primary, joining, free.copy(), rule[0], unit, sums, histogram)
    return 0


@without_allocation
def _tally_by_priority(
    primary: Any, secondary: Any, free: Any, beta: float, unit: float, sums: Any, histogram: Any
) -> None:
    (first_arrivals, first_services), (second_arrivals, second_services) = primary, secondary
    # A speed this small loses to anyone present, which is static priority.
    first_speed, second_speed = (1e-100, 1.0) if beta == np.inf else (1.0, beta)
    p, s, soonest = np.uint64(0), np.uint64(0), free[0]
    for _ in range(first_arrivals.size + second_arrivals.size - 2):
        first, second = first_arrivals[p], second_arrivals[s]
        first_service, second_service = first_services[p], second_services[s]
        now = max(soonest, min(first, second))
        chosen = second_speed * (now - second) > first_speed * (now - first)  # as in `serve_pair`
        count_wait(np.uint64(chosen), (now - (second if chosen else first)) / unit, sums, histogram)
        soonest = now + (second_service if chosen else first_service)
        if free.size > 1:
            occupy(free, soonest)
            soonest = free[0]
        p += np.uint64(not chosen)
        s += np.uint64(chosen)


@compiled
def tally_thinned_with_cutoff(
    primary: Any, secondary: Any, marks: Any, rate: float, probing: float,
    free: Any, rule: Any, unit: float, sums: Any, histogram: Any,
) -> int:  # fmt: skip
    """For a rule that serves primary customers first, and has a cut-off."""
    applying = _thinned(secondary, marks, rate, probing)
    return _tally_with_cutoff(primary, applying, free.copy(), int(rule[4]), unit, sums, histogram)


@without_allocation
def _tally_with_cutoff(
    primary: Any, secondary: Any, free: Any, cutoff: int, unit: float, sums: Any, histogram: Any
) -> int:
    """Those admitted are moved to the front of `secondary`, over those who were not."""
    (first_arrivals, first_services), (second_arrivals, second_services) = primary, secondary
    p, s, screened, admitted, queued = 0, 0, 0, 0, 0
    while True:
        first, second = first_arrivals[p], second_arrivals[s] if s < admitted else np.inf
        now, applies = max(free[0], min(first, second)), second_arrivals[screened]
        if now < applies:
            chosen = first > now
            service = second_services[s] if chosen else first_services[p]
            count_wait(
                np.uint64(chosen), (now - (second if chosen else first)) / unit, sums, histogram
            )
            occupy(free, now + service)
            queued -= chosen & (not is_probe(service))
            p += not chosen
            s += chosen
        elif applies < np.inf:
            room = cutoff - queued
            for k in range(free.size):
                room -= free[k] > applies
            # The primary customer who would take the last of that room.
            last = min(p + max(room, 1) - 1, first_arrivals.size - 1)
            admits = (room > 0) & (first_arrivals[last] > applies)
            service = second_services[screened]
            second_arrivals[admitted], second_services[admitted] = applies, service
            queued += admits & (not is_probe(service))
            admitted += admits
            screened += 1
        else:
            return screened - admitted
