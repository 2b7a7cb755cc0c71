"""Simulators that share no code with ours: Ciw, and a slow one that follows the rules' words."""

import math
from collections import deque

import ciw
import numpy as np


class Replay(ciw.dists.Distribution):
    def __init__(self, values):
        self.values = values[::-1]

    def sample(self, t=None, ind=None):
        return float(self.values.pop())


def replay_in_ciw(customers, servers, **discipline):
    """Start times by class, from Ciw given the same arrivals and service times."""
    by_kind = dict(tuple(customers.groupby("kind")))
    network = ciw.create_network(
        arrival_distributions={
            kind: [Replay([*np.diff(rows.arrival, prepend=0), math.inf])]
            for kind, rows in by_kind.items()
        },
        service_distributions={
            kind: [Replay(rows.service.tolist())] for kind, rows in by_kind.items()
        },
        number_of_servers=[servers],
        **discipline,
    )
    queue = ciw.Simulation(network)
    queue.simulate_until_max_time(customers.end.max() + 1)
    records = sorted(queue.get_all_records(), key=lambda r: r.service_start_date)
    return [r.customer_class for r in records], [r.waiting_time for r in records]


def ciw_discipline(beta, head_start=0.0):
    if beta in (0, math.inf):
        return {"priority_classes": {"primary": int(beta > 0), "secondary": int(beta == 0)}}

    def priority(customer, now):
        wait = now - customer.arrival_date
        return wait + head_start if customer.customer_class == "primary" else beta * wait

    return {
        "service_disciplines": [lambda waiting, now: max(waiting, key=lambda i: priority(i, now))]
    }


def guarded(customers, servers, beta, S, period, cutoff=math.inf):
    """The start of each (arrival, kind, service), or None. The debt is added up anew each time."""
    starts, waiting, free, coming = {}, [], [0.0] * servers, sorted(customers)[::-1]

    def present(now):
        begun = [(start, each[2]) for each, start in starts.items() if start is not None]
        return len(waiting) + sum(start + service > now for start, service in begun)

    def in_debt(now):
        if S is None:
            return False
        served = [
            start - arrival - S
            for (arrival, kind, _), start in starts.items()
            if kind == "primary" and start // period == now // period
        ]
        return sum(served) + sum(now - t for t, kind, _ in waiting if kind == "primary") > 0

    now = 0.0
    while coming or waiting:
        if coming and (not waiting or coming[-1][0] <= max(now, min(free))):
            now, kind, _ = customer = coming.pop()
            if kind == "secondary" and (in_debt(now) or present(now) >= cutoff):
                starts[customer] = None
            else:
                waiting.append(customer)
            continue
        now = max(now, min(free))
        speed = {"primary": 1, "secondary": 1e-30 if in_debt(now) else beta}
        waiting.remove(chosen := max(waiting, key=lambda c: speed[c[1]] * (now - c[0])))
        starts[chosen] = now
        free[free.index(min(free))] = now + chosen[2]
    return starts


def offer_on_a_log(arrivals, services, stretches, servers, terms, seeds=60):
    """Both classes' waits, and the work and the number of new customers admitted in one run.

    New customers come in `stretches`, with services like the log's. `terms` has no guard.
    """
    waits, work = ([], []), 0.0
    beta = min(float(terms["beta"]), 1e30)
    for seed in range(seeds):
        rng = np.random.default_rng([7, seed])
        coming = [(t, 0, s) for t, s in zip(arrivals, services, strict=True)]
        for start, end in stretches:
            times = rng.uniform(start, end, rng.poisson(terms["lambda_s"] * (end - start)))
            coming += zip(times, [1] * times.size, rng.choice(services, times.size), strict=True)
        coming.sort(reverse=True)
        lines, free, now = (deque(), deque()), [0.0] * servers, 0.0
        while coming or any(lines):
            if coming and (not any(lines) or coming[-1][0] < max(now, min(free))):
                now, kind, service = coming.pop()
                present = sum(map(len, lines)) + sum(end > now for end in free)
                if kind == 0 or present < float(terms["cutoff"]):
                    lines[kind].append((now, service))
                continue
            now = max(now, min(free))
            old, new = (now - line[0][0] if line else None for line in lines)
            kind = int(old is None or (new is not None and beta * new > old))
            arrival, service = lines[kind].popleft()
            free[free.index(min(free))] = now + service
            waits[kind].append(now - arrival)
            work += kind * service
    return np.array(waits[0]), np.array(waits[1]), work / seeds, len(waits[1]) / seeds
