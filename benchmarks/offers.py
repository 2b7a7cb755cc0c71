"""Do the offers of `quote` keep the promise, and their quote, on the process that made the log?

    python benchmarks/offers.py [LOGS]

Each log is simulated, from a queue whose true rates are known. The recommended terms are then run
on that queue, not on the log. It exits non-zero if a target is missed.
"""

import itertools
import math
import sys
import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

import sgpricing as sg

#: Customers an hour that all the servers can finish. A day's log then holds 100 to 170.
CAPACITY = 10
LENGTHS = {"a day": 24, "three days": 72, "a week": 168, "a month": 730}
#: As multiples of the true wait with nothing sold.
PROMISES = 1.25, 2, 3.5, 8
SERVERS, LOADS = (1, 4), (0.4, 0.6, 0.7)
#: What an hour of waiting takes off a price of at most 150.
DISCOUNTS = 20, 200
#: The standard deviation of a lognormal service, over its mean.
LOGNORMAL_VARIATION = 1.5


@dataclass(frozen=True)
class Case:
    hours: float
    servers: int
    load: float
    promise: float
    discount: float
    #: If not, service is exponential.
    lognormal: bool = False
    #: The load at which the log begins, if it grows steadily from there.
    first_load: float | None = None

    @property
    def facility(self) -> sg.Facility:
        lambda_p, mu = self.load * CAPACITY, CAPACITY / self.servers
        if self.lognormal:
            return sg.Facility(lambda_p, mu, LOGNORMAL_VARIATION / mu, self.servers, "lognormal")
        return sg.Facility(lambda_p, mu, 1 / mu, self.servers)

    @property
    def demand(self) -> sg.LinearDemand:
        return sg.LinearDemand(6, 0.04, 0.04 * self.discount)

    @property
    def S_p(self) -> float:
        return self.promise * wait_alone(self.facility)

    def log(self, seed: int) -> pd.DataFrame:
        rng = np.random.default_rng([41, seed])
        times = np.sort(rng.uniform(0, self.hours, rng.poisson(self.load * CAPACITY * self.hours)))
        load = np.interp(times, [0, self.hours], [self.first_load or self.load, self.load])
        times = times[rng.uniform(0, self.load, times.size) < load]
        if self.lognormal:
            variance = math.log1p(LOGNORMAL_VARIATION**2)
            services = rng.lognormal(-variance / 2, math.sqrt(variance), times.size)
        else:
            services = rng.exponential(1, times.size)
        arrivals = pd.Timestamp("2025-01-06") + pd.to_timedelta(times, "h")
        return pd.DataFrame({"in": arrivals, "took (h)": services / self.facility.mu})


def simulated(
    facility: sg.Facility, lambda_s: float, beta: float, customers: int, **rule
) -> sg.Run:
    with warnings.catch_warnings(action="ignore", category=sg.ShortRunWarning):
        return sg.simulate(facility, lambda_s, beta, customers, seed=1, warm_up=0, **rule)


@cache
def wait_alone(facility: sg.Facility) -> float:
    if facility.servers == 1 or facility.service is None:  # the formula is exact
        return sg.mean_waits(facility, 0, 0)[0]
    return simulated(facility, 0, 0, 10**7).primary.mean


@cache
def best_revenue(facility: sg.Facility, demand: sg.LinearDemand, S_p: float) -> float:
    return sg.solve(facility, demand, S_p).revenue


def truly(case: Case, terms: sg.Terms, customers: int) -> tuple[float, float, float]:
    """The primary wait, the secondary wait and the revenue of these terms on the true queue."""
    admits_all = terms.cutoff == math.inf and not terms.guard
    if admits_all and terms.lambda_s >= case.facility.spare_rate:
        return math.inf, math.inf, 0.0
    # `simulate` allows more to apply than there is room for only if there is a cut-off.
    rule = {"cutoff": min(terms.cutoff, 10**6), "guard": terms.guard}
    run = simulated(case.facility, terms.lambda_s, terms.beta, customers, **rule)
    revenue = terms.price * terms.lambda_s * (1 - run.turned_away)
    return run.primary.mean, run.secondary.mean, revenue


def outcome(case: Case, seed: int, customers: int = 2 * 10**6) -> dict[str, float]:
    """Each true wait over the stated one, and the revenue over the best. NaN for a refusal."""
    fit = sg.fit_facility(case.log(seed), "in", "took", servers=case.servers)
    answer = sg.quote(fit, case.demand, case.S_p)
    found = vars(case) | {"growing": answer._offer.backtest.is_growing}
    if not (terms := answer.recommended):
        return found | dict.fromkeys(["wait", "quote", "revenue", "guarded", "cutoff"], math.nan)
    primary, secondary, revenue = truly(case, terms, customers)
    return found | {
        "wait": primary / case.S_p,
        "quote": secondary and secondary / terms.S_s,  # a cut-off may let no one wait
        "revenue": revenue / best_revenue(case.facility, case.demand, case.S_p),
        "guarded": float(terms.guard is not None),
        "cutoff": float(terms.cutoff < math.inf),
    }


def summary(outcomes: pd.DataFrame) -> dict[str, float]:
    offers, roomy = outcomes.dropna(subset="wait"), outcomes[outcomes.promise >= 2]
    return {
        "logs": len(outcomes),
        "offers": len(offers),
        "guarded": offers.guarded.mean(),
        "cut-off": offers.cutoff.mean(),
        "promise over 1.1": (offers.wait > 1.1).mean(),
        "promise worst": offers.wait.max(),
        "quote over 1.1": (offers.quote > 1.1).mean(),
        "quote worst": offers.quote.max(),
        # The next two are for promises of twice the wait or more. A refusal earns nothing.
        "offered": roomy.wait.notna().mean(),
        "revenue": roomy.revenue.fillna(0).median(),
        "called growing": outcomes.growing.mean(),
    }


def meets_targets(found: dict[str, float]) -> bool:
    return (
        found["promise over 1.1"] <= 0.05
        and found["promise worst"] <= 1.5
        and found["quote over 1.1"] <= 0.1
        and found["quote worst"] <= 2
        and found["offered"] >= 0.75
        and found["revenue"] >= 0.65
    )


def cases(logs: int) -> dict[str, list[Case]]:
    """Half have lognormal service. A growing log is judged at the load that it reaches."""
    grid = list(itertools.product(SERVERS, LOADS, PROMISES, DISCOUNTS))
    busy = [each for each in grid if each[1] == max(LOADS)]
    rows = {}
    for suffix, chosen, first_load in [("", grid, None), (", growing", busy, 0.4)]:
        for number, (name, hours) in enumerate(LENGTHS.items()):
            rows[name + suffix] = [
                Case(hours, *chosen[k % len(chosen)], (k + k // 2 + number) % 2 == 1, first_load)
                for k in range(logs * len(chosen) // len(grid))
            ]
    return rows


def main(logs: int) -> int:
    seeds = itertools.count()
    found = {
        name: pd.DataFrame([outcome(case, next(seeds)) for case in each])
        for name, each in cases(logs).items()
    }
    # Each length has too few growing logs to show a rate of 1 in 20, so they are judged together.
    growing = {name: found.pop(name) for name in list(found) if name.endswith("growing")}
    found["growing"] = pd.concat(growing.values())
    every = pd.concat(found.values())
    found |= {"exponential": every[~every.lognormal], "lognormal": every[every.lognormal]}
    rows = {name: summary(outcomes) for name, outcomes in (found | growing).items()}
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format))
    return int(not all(meets_targets(rows[name]) for name in found))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 48))
