"""How often `simulate`'s 95% intervals hold the truth, in the shortest runs that it trusts.

Run with `python benchmarks/intervals.py`, which takes about ten minutes on one core. It exits
non-zero if a case is below 90%. A case whose runs would be longer than `--longest` is listed with
that length, and not measured. `--laws` picks those whose names hold a word.
"""

import argparse
import itertools
import re
import sys
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgpricing import Facility, Run, ShortRunWarning, mean_waits, simulate

TARGET = 0.9
# Chance alone would put one of so many cases below the target, so a close one gets more runs.
RUNS, CLOSE, MORE_RUNS = 400, 0.92, 2000
# Where no formula is exact, the truth is from a run this many times as long.
REFERENCE = 200

# Each has mean 1. A list is of observed times, and anything else is a law's name and σμ.
LAWS: dict[str, tuple[str | None, float] | list[float]] = {
    "fixed": (None, 0),
    "exponential": (None, 1),
    **{f"gamma {spread}": (None, spread) for spread in (0.5, 2, 5)},
    **{f"lognormal {spread}": ("lognormal", spread) for spread in (0.5, 1, 1.2, 1.5, 2, 5)},
    **{
        f"observed, 1 in {count} is {long}": [1] * (count - 1) + [long]
        for count, long in [(5, 6), (100, 30), (1000, 10), (1000, 100), (10_000, 30)]
    },
    "observed, 3 far out": [*np.linspace(0.1, 2, 1997), 20, 50, 150],
}
# Servers, load, the secondary class's share of it, and β.
QUEUES = [
    (1, 0.05, 0.3, 1),
    (1, 0.3, 0.02, 0),
    (1, 0.5, 0.3, 0.3),
    (1, 0.9, 0.3, 0),
    (2, 0.3, 0.3, 0.3),
    (2, 0.6, 0.3, 1),
    (4, 0.6, 0.3, 0),
    (4, 0.9, 0.3, 4),
    (20, 0.8, 0.3, 1),
]


class Case(NamedTuple):
    name: str
    facility: Facility
    lambda_s: float
    beta: float

    def run(self, customers: int, seed: int) -> Run:
        terms = self.facility, self.lambda_s, self.beta, customers, seed
        return simulate(*terms, workers=1, progress=False)


def cases() -> Iterator[Case]:
    for (name, law), (servers, load, share, beta) in itertools.product(LAWS.items(), QUEUES):
        lambda_p, lambda_s = servers * load * (1 - share), servers * load * share
        if isinstance(law, list):
            times = np.divide(law, np.mean(law))
            facility = Facility.from_service_times(lambda_p, times, servers=servers)
        else:
            facility = Facility(lambda_p, 1, law[1], servers, service=law[0])
        words = f"{name:<28}{servers:>3} servers, load {load:<5}β {beta:<4}"
        yield Case(words, facility, lambda_s, beta)


def shortest_trusted(case: Case, longest: float) -> int:
    """The length that the warning asks for, raised until enough wait in half of the runs."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        case.run(1, seed=0)
    asked = re.search(r"customers=([\d,.e+]+)", str(caught[0].message))
    assert asked
    length = int(float(asked[1].replace(",", "")))
    while length <= longest and sum(case.run(length, seed).reliable for seed in range(5)) < 3:
        length = round(1.2 * length)
    return length


def true_waits(case: Case, length: int) -> list[float]:
    facility = case.facility
    if facility.servers == 1 or (facility.service is None and facility.sigma == 1):
        return list(mean_waits(facility, case.lambda_s, case.beta))
    long_run = case.run(max(REFERENCE * length, 2 * 10**7), seed=0)
    return [waits.mean for waits in long_run.classes]


def hits(case: Case, length: int, truth: list[float], seeds: range) -> list[list[bool]]:
    """For each run that gave no warning, whether each class's interval holds the truth."""
    runs = (case.run(length, seed) for seed in seeds)
    intervals = ([waits.interval for waits in run.classes] for run in runs if run.reliable)
    return [
        [low < wait < high for wait, (low, high) in zip(truth, pair, strict=True)]
        for pair in intervals
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--longest", type=float, default=6e5)
    parser.add_argument("--laws", default="")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ShortRunWarning)
    found = []
    for case in (case for case in cases() if options.laws in case.name):
        length = shortest_trusted(case, options.longest)
        if length > options.longest:
            print(f"{case.name}{length:>9.2g} customers, not measured", flush=True)
            continue
        truth = true_waits(case, length)
        held = hits(case, length, truth, range(10, 10 + RUNS))
        if np.mean(held, axis=0).min() < CLOSE:
            held += hits(case, length, truth, range(10 + RUNS, 10 + MORE_RUNS))
        primary, secondary = np.mean(held, axis=0)
        found.append((min(primary, secondary), case.name))
        print(
            f"{case.name}{length:>9.2g} customers,{len(held):>5} runs:"
            f"{primary:>7.1%} primary,{secondary:>7.1%} secondary",
            flush=True,
        )
    worst, name = min(found)
    print(f"The worst of {len(found)} cases is {worst:.1%}: {' '.join(name.split())}")
    return int(worst < TARGET)


if __name__ == "__main__":
    sys.exit(main())
