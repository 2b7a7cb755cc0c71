"""Are the waits in a contract for several servers true, when service is not exponential?

    python benchmarks/servers.py [CASES]

Solves seeded cases, and checks each by a much longer simulation with other random numbers. A wait
misses if its 95% interval lies wholly outside the band. Exits with 1 on a miss or a slow case.
"""

import sys
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd

import sgpricing as sg
from sgpricing.extensions._queues import MeanQueue
from sgpricing.extensions._search import search

#: The true wait over the stated one.
BAND = 0.85, 1.05
MOST_SECONDS = 5
SERVERS = 2, 3, 5, 10, 20, 50
LOADS = 0.6, 0.75, 0.85, 0.9, 0.95, 0.99
#: Each has mean 1: a name and a standard deviation, or observed times.
LAWS: dict[str, Any] = {
    "fixed": ("gamma", 0),
    "gamma 0.5": ("gamma", 0.5),
    "gamma 2": ("gamma", 2),
    "lognormal 0.5": ("lognormal", 0.5),
    "lognormal 2": ("lognormal", 2),
    "two values": [0.06] * 41 + [5.28] * 9,
    "three values": [0.5] * 6 + [1] * 3 + [4],
}


def case(number: int) -> tuple[str, sg.Facility, sg.LinearDemand, float]:
    """A market that would fill the facility to a chosen load, and a promise that suits some β."""
    rng = np.random.default_rng([15, number])
    name = list(LAWS)[number % len(LAWS)]
    servers, load = int(rng.choice(SERVERS)), LOADS[number % len(LOADS)]
    if servers >= 20:
        load = max(load, 0.75)  # below that, too few wait for the check to measure
    lambda_p = rng.uniform(0.5, 0.95) * load * servers
    if isinstance(law := LAWS[name], list):
        facility = sg.Facility.from_service_times(lambda_p, np.divide(law, np.mean(law)), servers)
    else:
        facility = sg.Facility(lambda_p, 1, law[1], servers, law[0])
    lambda_s = load * servers - lambda_p
    S_p, S_s = sg.mean_waits(facility, lambda_s, rng.choice([0, 0.3, 1, 3, np.inf]))
    a = lambda_s * rng.choice([2.2, 10])
    return name, facility, sg.LinearDemand(a, 1, a / S_s * rng.choice([1e-3, 0.03])), S_p


def truth(contract: sg.Contract, customers: int) -> tuple[sg.SimulatedWaits, ...]:
    with warnings.catch_warnings(action="ignore", category=sg.ShortRunWarning):
        run = sg.simulate(contract.facility, contract.lambda_s, contract.beta, customers, seed=7)
    return run.classes


def outcomes(number: int) -> list[dict[str, Any]]:
    """A row for each class."""
    name, facility, demand, S_p = case(number)
    began = time.perf_counter()
    contract = sg.solve(facility, demand, S_p)
    seconds = time.perf_counter() - began
    by_formula = search(MeanQueue(facility), demand, S_p)
    true = truth(contract, int(min(4 * 10**8, 10**7 + 10**6 / (1 - contract.load) ** 2)))
    uncorrected = truth(by_formula, 10**7)
    return [
        {
            "case": number,
            "law": name,
            "servers": facility.servers,
            "load": contract.load,
            "beta": contract.beta,
            "wait": wait,
            "formula": uncorrected[k].mean / getattr(by_formula, wait),
            "ratio": true[k].mean / getattr(contract, wait),
            "error": np.ptp(true[k].interval) / 2 / getattr(contract, wait),
            "seconds": seconds,
        }
        for k, wait in enumerate(["W_p", "S_s"])
    ]


def main(cases: int) -> int:
    sg.solve(*case(0)[1:])  # compile the simulator
    found = pd.DataFrame([row for number in range(cases) for row in outcomes(number)])
    missed = (found.ratio + found.error < BAND[0]) | (found.ratio - found.error > BAND[1])
    # Nearer to full load, even the long simulation is too short to tell much.
    measured = found[found.load <= 0.99]
    print(f"The true wait over the stated one, in {len(measured) // 2} cases with loads to 0.99:")
    print(measured.groupby("law").ratio.agg(["min", "median", "max"]).round(3))
    print(f"Widest interval: {measured.error.max():.1%}")
    by_formula = found.formula[found.load < 0.96]
    print(f"By the formula alone, below 0.96: {by_formula.min():.2f} to {by_formula.max():.2f}")
    print(f"Seconds: median {found.seconds.median():.1f}, most {found.seconds.max():.1f}")
    print(f"Missed: {missed.sum()} of all {len(found)} waits")
    if missed.any():
        print(found[missed].to_string())
    return int(missed.any() or found.seconds.max() > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 84))
