"""Seeded random logs, promises and markets, on which advice is tested. All are simulated."""

from dataclasses import dataclass

import numpy as np
from logs import served

from sgpricing import LinearDemand, Traffic


@dataclass(frozen=True)
class Case:
    """Times are in hours."""

    arrivals: np.ndarray
    services: np.ndarray
    servers: int
    #: When someone was there to keep the log.
    watched: np.ndarray
    demand: LinearDemand
    S_p: float
    percentile: float | None

    @property
    def log(self):
        return served(self.arrivals, self.services, self.servers)

    @property
    def traffic(self):
        return Traffic(self.arrivals, self.services, self.servers, open=self.watched)

    @property
    def spare_hours(self):
        return self.servers * np.diff(self.watched).sum() - self.services.sum()

    def measure(self, waits):
        return np.quantile(waits, self.percentile) if self.percentile else np.mean(waits)

    def most_revenue(self):
        """An hour's, if all the spare time could be sold and no one had to wait."""
        room = max(self.spare_hours, 0) / self.services.mean() / np.diff(self.watched).sum()
        rate = min(room, self.demand.a / 2)
        return rate * self.demand.price(rate, 0)


def random_case(seed):
    """The seed's remainders choose the shape, so that a few seeds cover every one."""
    rng = np.random.default_rng([30, seed])
    servers = [1, 1, 3][seed % 3]
    load = 1.3 if seed % 7 == 6 else rng.uniform(0.25, 0.85)
    count, mean = rng.integers(150, 320), 0.04
    hours = count * mean / servers / load
    times = rng.uniform(0, hours, count)
    if seed % 4 == 1:  # a rush across the middle of the log
        times[: count // 5] = hours * rng.uniform(0.47, 0.53, count // 5)
    watched = np.array([[0, hours]])
    if seed % 4 == 2:  # kept on four days, at different hours
        starts = 24 * np.arange(4) + np.array([6, 11, 8, 13])
        watched = np.column_stack([starts, starts + hours / 4])
        times = starts[(times // (hours / 4)).astype(int)] + times % (hours / 4)
    times, shape = np.sort(times), rng.choice([1, 4])
    services = rng.gamma(shape, mean / shape, count)

    percentile = 0.9 if seed % 5 == 4 else None
    log = served(times, services, servers)
    waits = (log.begin - log["in"]).dt.total_seconds() / 3600
    own = waits.quantile(percentile) if percentile else waits.mean()
    S_p = float(f"{(own + 0.02 * mean) * rng.choice([0.8, 1.3, 2, 4, 30]):.3g}")
    # From a market that would take half of the capacity to one of thirty times it.
    a = servers / mean * rng.choice([0.5, 3, 30])
    longest_wait = mean * rng.choice([5, 100, 10**5])
    demand = LinearDemand(a, a / 100, a / longest_wait)
    return Case(times, services, servers, watched, demand, S_p, percentile)
