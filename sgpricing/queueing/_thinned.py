"""Replay a log beside part of a secondary stream, and keep only the totals of the waits.

Each loop is one compiled call, which holds no lock and so uses every core. It adds to the `sums`
and the `histogram` of each class, and returns how many were turned away. `tally_any` takes any
rule. A search spends its time on two simple ones, whose own loops give the same waits much sooner.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from .._compiled import compiled
from ._customers import START, Applicants, Customers, Served, Stream
from ._guard import Rule
from ._kernel import SLOWEST, count_wait, occupy, serve_listed
from ._laws import Floats


class Trial(NamedTuple):
    """The terms to try on a log's own customers."""

    primary: Customers
    rate: float
    #: Those with marks from `rate` up to this join as probes, which steady the mean at a low rate.
    probing_rate: float
    rule: Rule
    #: The unit of time of the totals.
    unit: float


def quickest_loop(rule: Rule) -> Callable[[Trial, Stream, Floats, Any], int]:
    if rule == Rule(rule.beta):
        return tally_by_priority
    if rule == Rule(0.0, cutoff=rule.cutoff) and rule.cutoff < 2**62:
        return tally_with_cutoff
    return tally_any


@register_jitable
def _applicants(trial: Trial, stream: Stream) -> Applicants:
    """Those of the stream who take part in the trial."""
    most, joining = stream.marks.size, max(trial.rate, trial.probing_rate)
    arrivals, services, is_probe = np.empty(most), np.empty(most), np.empty(most, np.bool_)
    size = np.uint64(0)
    for n in range(most):
        # Everyone is written down, and one who does not join is overwritten: it saves a branch.
        probe = stream.marks[n] >= trial.rate
        arrivals[size], is_probe[size] = stream.arrivals[n], probe
        services[size] = 0.0 if probe else stream.services[n]
        size += np.uint64(stream.marks[n] < joining)
    return Applicants(arrivals[:size], services[:size], is_probe[:size], np.zeros(size, np.bool_))


@compiled
def tally_any(trial: Trial, stream: Stream, sums: Floats, histogram: Any) -> int:
    primary, secondary = trial.primary, _applicants(trial, stream)
    free, most = stream.first_free.copy(), primary.arrivals.size + secondary.arrivals.size
    classes, waits = np.empty(most, np.uint32), np.empty(most)
    served = Served(classes, waits, np.empty(most), np.empty(most), np.empty(0))
    count, _ = serve_listed(primary, secondary, free, trial.rule, START, served)
    for n in range(count):
        count_wait(classes[n], waits[n] / trial.unit, sums, histogram)
    return secondary.refused.sum()


@compiled
def tally_by_priority(trial: Trial, stream: Stream, sums: Floats, histogram: Any) -> int:
    """For a rule that is only a β."""
    primary, secondary = trial.primary, _applicants(trial, stream)
    free, beta = stream.first_free.copy(), trial.rule.beta
    first_speed, second_speed = (SLOWEST, 1.0) if beta == np.inf else (1.0, beta)
    p, s, soonest = np.uint64(0), np.uint64(0), free[0]
    # Each class ends with an arrival at infinity, who is not served.
    for _ in range(primary.arrivals.size + secondary.arrivals.size - 2):
        first, second = primary.arrivals[p], secondary.arrivals[s]
        first_service, second_service = primary.services[p], secondary.services[s]
        now = max(soonest, min(first, second))
        chosen = second_speed * (now - second) > first_speed * (now - first)  # as in `serve_pair`
        wait = now - (second if chosen else first)
        count_wait(np.uint64(chosen), wait / trial.unit, sums, histogram)
        soonest = now + (second_service if chosen else first_service)
        if free.size > 1:
            occupy(free, soonest)
            soonest = free[0]
        p += np.uint64(not chosen)
        s += np.uint64(chosen)
    return 0


@compiled
def tally_with_cutoff(trial: Trial, stream: Stream, sums: Floats, histogram: Any) -> int:
    """For a rule that serves primary customers first, and has a cut-off.

    Those admitted are moved to the front of the secondary list, over those who were not.
    """
    primary = trial.primary
    # Unpacked, because numba drops what is written to a field of a tuple that was made here.
    arrivals, services, is_probe, _ = _applicants(trial, stream)
    free, cutoff = stream.first_free.copy(), int(trial.rule.cutoff)
    p, s, screened, admitted, queued = 0, 0, 0, 0, 0
    while True:
        first, second = primary.arrivals[p], arrivals[s] if s < admitted else np.inf
        now, applies = max(free[0], min(first, second)), arrivals[screened]
        if now < applies:  # serve the oldest customer of one class
            chosen = first > now
            wait = now - (second if chosen else first)
            count_wait(np.uint64(chosen), wait / trial.unit, sums, histogram)
            occupy(free, now + (services[s] if chosen else primary.services[p]))
            queued -= chosen & (not is_probe[s])
            p += not chosen
            s += chosen
        elif applies < np.inf:  # admit or refuse the next who applies
            room = cutoff - queued
            for k in range(free.size):
                room -= free[k] > applies
            # The primary customer who would take the last of that room.
            last = min(p + max(room, 1) - 1, primary.arrivals.size - 1)
            admits = (room > 0) & (primary.arrivals[last] > applies)
            service, probe = services[screened], is_probe[screened]
            arrivals[admitted], services[admitted] = applies, service
            is_probe[admitted] = probe
            queued += admits & (not probe)
            admitted += admits
            screened += 1
        else:
            return screened - admitted
