"""The waits that given customers would have, served in order of arrival. It needs no numba."""

from heapq import heapreplace

import numpy as np

from ...queueing._laws import Floats

_BLOCK = 2**16


def fcfs_waits(arrivals: Floats, services: Floats, servers: int) -> Floats:
    """Each customer's wait at a facility that starts empty. `arrivals` is sorted."""
    if servers == 1:  # Lindley's recursion, unrolled
        surplus = np.append(0, (services[:-1] - np.diff(arrivals)).cumsum())
        return surplus - np.minimum.accumulate(surplus)
    free = [float(arrivals[0])] * min(servers, arrivals.size)
    waits = np.empty(arrivals.size)
    for first in range(0, arrivals.size, _BLOCK):  # in blocks, since lists take much memory
        block = slice(first, first + _BLOCK)
        customers = zip(arrivals[block].tolist(), services[block].tolist(), strict=True)
        starts = []
        for arrival, service in customers:
            start = arrival if arrival > free[0] else free[0]  # quicker than max
            starts.append(start)
            heapreplace(free, start + service)
        waits[block] = starts - arrivals[block]
    return waits
