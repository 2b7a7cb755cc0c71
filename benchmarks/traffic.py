"""Time pricing by replay, and the whole `quote` command; or try `quote`'s offers on real logs.

`python benchmarks/traffic.py` times simulated logs, and exits non-zero if a target is missed.
Given logs, it prices each kind of offer, and runs it on each half:

    python benchmarks/traffic.py ev-charging.xlsx AzureLLMInferenceTrace_code.csv
    python benchmarks/traffic.py my.csv --arrival in --service took --servers 3

The first two are recognised by their columns. The book's page on the command line says where they
are from.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import sgpricing as sg

ROWS = 30_000, 1_000_000
# Either way, a million rows are then priced in about a minute.
REPLAYS_FOR_SOLVE, FITS_FOR_QUOTE = 1000, 15


def rushes(rows: int, servers: int) -> sg.Traffic:
    """Simulated: a load of 50%, which swings by four fifths over each day."""
    rng, rate = np.random.default_rng(1), 6 * servers
    times = rng.uniform(0, rows / rate, round(1.8 * rows))
    times = times[1.8 * rng.random(times.size) < 1 - 0.8 * np.cos(2 * np.pi * times / 24)]
    return sg.Traffic(times, rng.gamma(3, 1 / 36, times.size), servers)


def timings() -> bool:
    met = True
    sg.solve(rushes(300, 1), sg.LinearDemand(6, 0.04, 0.8), 0.6)  # compiles
    for rows in ROWS:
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
            met &= seconds < REPLAYS_FOR_SOLVE * once

    def simulation(**rule: object) -> float:
        terms = sg.Facility(6, 10, 0.1), 3, 0.5, 10**7, 1
        return min(timeit.repeat(lambda: sg.simulate(*terms, workers=1, **rule), number=1))

    for rule in ({"guard": sg.Guard(0.6, 730)}, {"cutoff": 8}):
        print(f"a simulation with {rule}: {simulation(**rule) / simulation():.1f} x as long")
    return met


def command(log: pd.DataFrame, name: str, *flags: object) -> tuple[str, float, float]:
    """Run a command on a log with two columns. Returns its output, seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        log.to_csv(Path(folder, "log.csv"), index=False)
        words = [sys.executable, "-m", "sgpricing", name, "log.csv", *map(str, flags)]
        start = time.perf_counter()
        with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"sgpricing {name} failed")
        return output, time.perf_counter() - start, usage.ru_maxrss / 1e3


def quote_timings() -> bool:
    met = True
    for rows in ROWS:
        for servers, promise in [(1, "0.6"), (1, "2 --percentile 0.95"), (10, "0.2"), (1, "0.15")]:
            traffic = rushes(rows, servers)
            arrivals = pd.Timestamp("2000-01-03") + pd.to_timedelta(traffic.arrivals, "h")
            log = pd.DataFrame({"in": arrivals.round("ms"), "took (h)": traffic.services})
            columns = "--arrival", 1, "--service", 2, "--servers", servers
            market = "--a", 6 * servers, "--b", 0.04, "--c", 0.8 * servers
            flags = *columns, *market, "--S-p", *promise.split(), "--report", "offer.html"
            text, seconds, peak = command(log, "quote", *flags)
            fitting = command(log, "fit", *columns)[1]
            print(
                f"quote, {rows:>9,} rows, {servers:>2} servers, --S-p {promise:<20}"
                f"{seconds:>5.1f} s{seconds / fitting:>5.1f} x fit{peak:>6.0f} MB   {text[:13]}"
            )
            met &= seconds < FITS_FOR_QUOTE * fitting
    return met


def read(path: Path, flags: argparse.Namespace) -> tuple[pd.DataFrame, str, str, int]:
    """The log, its columns of arrivals and services, and the number of servers."""
    log = pd.read_excel(path, engine="calamine") if path.suffix == ".xlsx" else pd.read_csv(path)
    if flags.arrival:
        return log, flags.arrival, flags.service, flags.servers
    if path.suffix == ".xlsx":
        return log, "Arrival", "Stay (min)", 2
    # The trace has no service times. These, and the 13 servers, are assumed.
    log["took (s)"] = 0.0002 * log.ContextTokens + 0.03 * log.GeneratedTokens
    return log, "TIMESTAMP", "took", 13


def trial(log: pd.DataFrame, arrival: str, service: str, servers: int) -> None:
    """The promise and the market are made up, in proportion to the log."""
    traffic = sg.fit_facility(log, arrival, service, servers=servers).traffic
    S_p, a = max(2 * traffic.waits(0, 1)[0], 0.1 * traffic.services.mean()), traffic.spare_rate
    flags = "--arrival", arrival, "--service", service, "--servers", servers, "--S-p", S_p
    market = "--a", a, "--highest-price", 100, "--discount", 5 / S_p
    answer = json.loads(command(log, "quote", *flags, *market, "--json")[0])
    print(f"{traffic}, promise {3600 * S_p:.3g} s\n{answer['verdict']}: {answer['recommended']}")
    print(f"{'':<24}{'wait / promise':>16}{'wait / quote':>14}{'revenue':>10}{'turned away':>13}")
    forward = answer["backtest"] or {}
    most = (answer["recommended"] or {}).get("revenue", np.nan)
    print(f"growing: {forward.get('growing')}, at the higher load: {forward.get('busier')}")
    for way, trials in [("earlier", forward.get("backward", {})), ("later", forward)]:
        for kind, seen in trials.items():
            if isinstance(seen, dict) and "kept" in seen:
                late = seen["secondary_wait"] / seen["S_s"] if seen.get("S_s") else np.nan
                print(
                    f"{way:<9}{kind:<15}{seen['primary_wait'] / S_p:>16.2f}{late:>14.3g}"
                    f"{seen['revenue'] / most:>10.0%}{seen['turned_away']:>13.0%}"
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
        print(f"\n{path.name}")
        trial(*read(path, flags))
    # Commands first, since a child's peak memory begins at its parent's.
    return 0 if flags.logs else int(not quote_timings() & timings())


if __name__ == "__main__":
    sys.exit(main())
