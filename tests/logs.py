"""Made-up logs for the tests: twelve customers with known answers, and long simulated ones."""

import datetime as dt
import heapq
import re
import shlex

import numpy as np
import pandas as pd

GAPS = [0, 5, 4, 6, 2, 9, 3, 7, 1, 8, 5, 5]  # minutes
SERVICES = [200, 261, 150, 330, 95, 240, 180, 305, 120, 275, 210, 154]  # seconds
WAITS = [0, 0, 21, 0, 210, 0, 60, 0, 245, 0, 0, 0]
RIGHT = {"lambda_p": 12, "mu": 17.142857, "sigma": 0.0196765}
MEAN_WAIT = 44.66667 / 3600


def twelve(first="2025-03-17 08:00"):
    """Each customer's arrival, start and end."""
    opened = dt.datetime.fromisoformat(first)
    for minutes, wait, service in zip(np.cumsum(GAPS).tolist(), WAITS, SERVICES, strict=True):
        yield [opened + dt.timedelta(0, 60 * minutes + s) for s in (0, wait, wait + service)]


def served(hours, services, servers=1, changeover=0.0):
    """A log of these customers, served in order of arrival. Times are in hours."""
    free, starts = [0.0] * servers, []
    for arrival, service in zip(hours, services, strict=True):
        starts.append(max(arrival, heapq.heappop(free)))
        heapq.heappush(free, starts[-1] + service + changeover)
    times = {"in": hours, "begin": starts, "done": np.add(starts, services)}
    opened = pd.Timestamp("2025-01-06")
    return pd.DataFrame(
        {name: opened + pd.to_timedelta(t, unit="h").round("ms") for name, t in times.items()}
    )


def poisson(seed, count=3000, rate=6.0, mean=0.125):
    """Simulated arrival times and service times."""
    rng = np.random.default_rng(seed)
    return rng.exponential(1 / rate, count).cumsum(), rng.gamma(4, mean / 4, count)


def rushes(seed, days=100, rate=6.0, mean=0.09):
    """The same, with a rate that swings by 80% over each day."""
    rng = np.random.default_rng(seed)
    times = np.sort(rng.uniform(0, 24 * days, rng.poisson(1.8 * rate * 24 * days)))
    times = times[1.8 * rng.random(times.size) < 1 - 0.8 * np.cos(2 * np.pi * times / 24)]
    return times, rng.gamma(3, mean / 3, times.size)


def kinds(fit):
    return {finding.kind for finding in fit.findings}


def advice(text):
    """The first flag that a printed message suggests, split as a shell would split it."""
    return shlex.split(re.search(r"(--[a-z][^\n]*?)\s+\(in\s+Python", text)[1])
