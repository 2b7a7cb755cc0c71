"""Do the offers of `quote` keep the promise on the process that made the log?

    python benchmarks/offers.py [LOGS]

Each log is simulated, from a queue whose true rates are known. The recommended terms are then run
on that queue, not on the log. It exits non-zero if a target is missed.
"""

import itertools
import math
import sys
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

import sgpricing as sg
from sgpricing.records.quoting._offer import make_offer
from sgpricing.records.quoting._verdict import Terms

#: Customers an hour that all the servers can finish. A day's log then holds 100 to 170.
CAPACITY = 10
LENGTHS = {"a day": 24, "three days": 72, "a week": 168, "a month": 730}
#: As multiples of the true wait with nothing sold.
PROMISES = 1.25, 2, 3.5, 8
SERVERS, LOADS = (1, 4), (0.4, 0.6, 0.7)
#: What an hour of waiting takes off a price of at most 150.
DISCOUNTS = 20, 200


@dataclass(frozen=True)
class Case:
    hours: float
    servers: int
    load: float
    promise: float
    discount: float
    #: The load at which the log begins, if it grows steadily from there.
    first_load: float | None = None

    @property
    def facility(self) -> sg.Facility:
        """Exponential service, so that the best contract is known exactly."""
        mu = CAPACITY / self.servers
        return sg.Facility(self.load * CAPACITY, mu, 1 / mu, self.servers)

    @property
    def demand(self) -> sg.LinearDemand:
        return sg.LinearDemand(6, 0.04, 0.04 * self.discount)

    @property
    def S_p(self) -> float:
        return self.promise * sg.mean_waits(self.facility, 0, 0)[0]

    def log(self, seed: int) -> pd.DataFrame:
        rng = np.random.default_rng([41, seed])
        times = np.sort(rng.uniform(0, self.hours, rng.poisson(self.load * CAPACITY * self.hours)))
        load = np.interp(times, [0, self.hours], [self.first_load or self.load, self.load])
        times = times[rng.uniform(0, self.load, times.size) < load]
        services = rng.exponential(1 / self.facility.mu, times.size)
        arrivals = pd.Timestamp("2025-01-06") + pd.to_timedelta(times, "h")
        return pd.DataFrame({"in": arrivals, "took (h)": services})


def truly(case: Case, terms: Terms, customers: int) -> tuple[float, float]:
    """The primary wait and the revenue of these terms on the true queue."""
    if terms.cutoff == math.inf and not terms.guard:
        if terms.lambda_s >= case.facility.spare_rate:
            return math.inf, 0.0
        wait = sg.mean_waits(case.facility, terms.lambda_s, terms.beta)[0]
        return wait, terms.revenue
    # `simulate` allows more to apply than there is room for only if there is a cut-off.
    rule = {"cutoff": min(terms.cutoff, 10**6), "guard": terms.guard, "warm_up": 0}
    with warnings.catch_warnings(action="ignore", category=sg.ShortRunWarning):
        run = sg.simulate(case.facility, terms.lambda_s, terms.beta, customers, 1, **rule)
    return run.primary.mean, terms.price * terms.lambda_s * (1 - run.turned_away)


def outcome(case: Case, seed: int, customers: int = 10**6) -> dict[str, float]:
    """The true wait over the promise, and the revenue over the best. Both are NaN for a refusal."""
    fit = sg.fit_facility(case.log(seed), "in", "took", servers=case.servers, skip_gaps=True)
    offer = make_offer(fit, case.demand, case.S_p)
    terms = offer.recommended
    wait, revenue = truly(case, terms, customers) if terms else (math.nan, math.nan)
    return vars(case) | {
        "wait": wait / case.S_p,
        "revenue": revenue / sg.solve(case.facility, case.demand, case.S_p).revenue,
        "guarded": bool(terms and terms.guard),
        "growing": offer.backtest.is_growing,
    }


def summary(outcomes: pd.DataFrame) -> dict[str, float]:
    offers, roomy = outcomes.dropna(subset="wait"), outcomes[outcomes.promise >= 2]
    return {
        "logs": len(outcomes),
        "offers": len(offers),
        "guarded": offers.guarded.mean(),
        "over 1.1": (offers.wait > 1.1).mean(),
        "worst": offers.wait.max(),
        # The next two are for promises of twice the wait or more. A refusal earns nothing.
        "offered": roomy.wait.notna().mean(),
        "revenue": roomy.revenue.fillna(0).median(),
        "called growing": outcomes.growing.mean(),
    }


def meets_targets(found: dict[str, float]) -> bool:
    safe = found["over 1.1"] <= 0.05 and found["worst"] <= 1.5
    return safe and found["offered"] >= 0.75 and found["revenue"] >= 0.7


def main(logs: int) -> int:
    grid = list(itertools.product(SERVERS, LOADS, PROMISES, DISCOUNTS))
    rows = {}
    for number, (name, hours) in enumerate(LENGTHS.items()):
        cases = (Case(hours, *grid[k % len(grid)]) for k in range(logs))
        found = [outcome(case, number * logs + k) for k, case in enumerate(cases)]
        rows[name] = summary(pd.DataFrame(found))
    met = all(map(meets_targets, rows.values()))

    # These are judged at the load that they reach, and have no target.
    for name, hours in {"a week, growing": 168, "a month, growing": 730}.items():
        cases = [Case(hours, *each, first_load=0.4) for each in grid if each[1] == max(LOADS)]
        found = [outcome(cases[k % len(cases)], len(rows) * logs + k) for k in range(logs // 3)]
        rows[name] = summary(pd.DataFrame(found))
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format))
    return int(not met)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 48))
