"""Time pricing by replay, and try it on real logs beside the paper's formula.

`python benchmarks/traffic.py` times simulated logs, and exits non-zero if a target is missed.
Given logs, it prices each on one half and runs the contract on the other, in both directions:

    python benchmarks/traffic.py ev-charging.xlsx AzureLLMInferenceTrace_code.csv
    python benchmarks/traffic.py my.csv --arrival in --service took --servers 3

The first two are recognised by their columns. The book's page on methods says where they are from.
"""

import argparse
import math
import sys
import time
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import sgpricing as sg

SECONDS_ALLOWED = {30_000: 5, 1_000_000: 60}


def rushes(rows: int, servers: int) -> sg.Traffic:
    """Simulated: a load of 50%, which swings by four fifths over each day."""
    rng, rate = np.random.default_rng(1), 6 * servers
    times = rng.uniform(0, rows / rate, round(1.8 * rows))
    times = times[1.8 * rng.random(times.size) < 1 - 0.8 * np.cos(2 * np.pi * times / 24)]
    return sg.Traffic(times, rng.gamma(3, 1 / 36, times.size), servers)


def timings() -> bool:
    met = True
    sg.solve(rushes(300, 1), sg.LinearDemand(6, 0.04, 0.8), 0.6)  # compiles
    for rows, allowed in SECONDS_ALLOWED.items():
        for servers, percentile, S_p in [(1, None, 0.6), (1, 0.95, 2), (10, None, 0.2)]:
            traffic = rushes(rows, servers)
            demand = sg.LinearDemand(6 * servers, 0.04, 0.8 * servers)
            once = min(timeit.repeat(lambda t=traffic: sg.replay(t, 2, 0.5, 1), number=1, repeat=3))
            tracemalloc.start()
            start = time.perf_counter()
            contract = sg.solve(traffic, demand, S_p, percentile)
            seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(
                f"{rows:>9,} rows, {servers:>2} servers, percentile {percentile!s:<5}"
                f"{seconds:>6.1f} s{seconds / once:>6.0f} x one replay{peak / 1e6:>6.0f} MB"
                f"   error {contract.wait_error:.1%}"
            )
            met &= seconds < allowed

    def simulation(guard: sg.Guard | None) -> float:
        terms = sg.Facility(6, 10, 0.1), 3, 0.5, 10**7, 1
        runs = timeit.repeat(lambda: sg.simulate(*terms, guard=guard, workers=1), number=1)
        return min(runs)

    print(
        f"a guarded simulation: {simulation(sg.Guard(0.6, 730)) / simulation(None):.1f} x as long"
    )
    return met


def read(path: Path, flags: argparse.Namespace) -> sg.Traffic:
    if flags.arrival:
        return sg.fit_facility(path, flags.arrival, flags.service, servers=flags.servers).traffic
    if path.suffix == ".xlsx":
        return sg.fit_facility(path, "Arrival", "Stay (min)", servers=2).traffic
    requests = pd.read_csv(path)
    # The trace has no service times. These, and the 13 servers, are assumed.
    requests["took (s)"] = 0.0002 * requests.ContextTokens + 0.03 * requests.GeneratedTokens
    return sg.fit_facility(requests, "TIMESTAMP", "took", servers=13).traffic


def trial(name: str, traffic: sg.Traffic) -> None:
    """The promise and the market are made up, in proportion to the log."""
    service, middle = traffic.services.mean(), float(np.median(traffic.arrivals))
    S_p = max(2 * traffic.waits(0, 1)[0], 0.1 * service)
    a = traffic.spare_rate
    demand = sg.LinearDemand(a, b=a / 100, c=a / (20 * S_p))
    halves = traffic.between(0, middle), traffic.between(middle, math.inf)
    print(f"\n{name}: {traffic}, promise {3600 * S_p:.3g} s")
    print(f"{'':<28}{'wait / promise':>16}{'wait / quote':>14}{'revenue':>10}{'turned away':>13}")
    cases = {"whole": (traffic, traffic), "forward": halves, "backward": halves[::-1]}
    for case, (priced, later) in cases.items():
        facility = sg.Facility.from_service_times(priced.lambda_p, priced.services, priced.servers)
        formula, replayed = (sg.solve(queue, demand, S_p) for queue in (facility, priced))
        offers = [("formula", formula, None), ("replay", replayed, None)]
        for method, contract, guard in [*offers, ("guarded", replayed, sg.Guard(0.95 * S_p))]:
            run = sg.replay(
                later, contract.lambda_s, contract.beta, 1, guard=guard, replications=200
            )
            print(
                f"{case:<12}{method:<16}{run.primary.mean / S_p:>16.2f}"
                f"{run.secondary.mean / contract.S_s:>14.2f}"
                f"{contract.revenue * (1 - run.turned_away) / formula.revenue:>10.0%}"
                f"{run.turned_away:>13.1%}"
            )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("logs", nargs="*", type=Path)
    parser.add_argument("--arrival")
    parser.add_argument("--service")
    parser.add_argument("--servers", type=int, default=1)
    flags = parser.parse_args()
    for path in flags.logs:
        trial(path.name, read(path, flags))
    return 0 if flags.logs else int(not timings())


if __name__ == "__main__":
    sys.exit(main())
