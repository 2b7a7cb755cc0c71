"""Time `solve` beside two general-purpose searches, on the same instances, in one run.

Run with `python benchmarks/solver.py`. It exits non-zero if a peer disagrees.
"""

import math
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar

from sgpricing import Facility, LinearDemand, solve

SCALAR_TARGET, BATCH_TARGET = 75, 4500
FIRST_CALL = """
import time, numpy
from sgpricing import Facility, LinearDemand, solve
start = time.perf_counter()
solve(Facility(8, 10, 0.1), LinearDemand(100, 0.2, 0.1), numpy.linspace(0, 20, {count}))
print(time.perf_counter() - start)
"""
Instance = tuple[float, float, float, float, float, float, float]


def instances(count: int) -> list[np.ndarray]:
    """Feasible instances from every regime, as seven columns."""
    rng = np.random.default_rng(0)
    mu = 10 ** rng.uniform(0, 2, count)
    lambda_p = mu * rng.uniform(0.3, 0.95, count)
    sigma = rng.uniform(0, 1.5, count) / mu
    psi = (1 + (sigma * mu) ** 2) / 2
    a = mu * 10 ** rng.uniform(-0.5, 1.5, count)
    c = a * mu**2 / (lambda_p * psi) / 10 ** rng.uniform(0.3, 4, count)
    S_p = lambda_p * psi / (mu * (mu - lambda_p)) * (1 + 10 ** rng.uniform(-1.5, 2, count))
    return [lambda_p, mu, sigma, a, np.full(count, 0.2), c, S_p]


def plain_waits(lambda_p: float, mu: float, sigma: float) -> Callable[..., tuple[float, float]]:
    """Eqs. (14) and (15) in bare floats, over share = β/(1 + β), which reaches β = ∞ at 1."""
    psi = (1 + (sigma * mu) ** 2) / 2

    def waits(lambda_s: float, share: float) -> tuple[float, float]:
        total = lambda_p + lambda_s
        fcfs = total * psi / (mu * (mu - total))
        if share <= 0.5:
            lag = 1 - share / (1 - share)
            slow = fcfs / (mu - lambda_p * lag)
            return slow * (mu - total * lag), slow * mu
        lag = 1 - (1 - share) / share
        slow = fcfs / (mu - lambda_s * lag)
        return slow * mu, slow * (mu - total * lag)

    return waits


def largest_rate(lambda_p: float, mu: float, sigma: float, S_p: float) -> float:
    """The most that any β admits. Both peers are told it, so neither searches in vain."""
    phi = mu - lambda_p
    return min(phi, 2 * mu * phi * S_p / (1 + (sigma * mu) ** 2) - lambda_p) * (1 - 1e-12)


def brent(case: Instance) -> float:
    """Bounded Brent over the feasible λs, with `brentq` finding the largest feasible β."""
    lambda_p, mu, sigma, a, b, c, S_p = case
    waits = plain_waits(lambda_p, mu, sigma)

    def loss(lambda_s: float) -> float:
        lambda_s, share = float(lambda_s), 1.0
        if waits(lambda_s, 1.0)[0] > S_p:
            share = brentq(lambda s: waits(lambda_s, s)[0] - S_p, 0.0, 1.0, xtol=1e-14)
        return -lambda_s * (a - lambda_s - c * waits(lambda_s, share)[1]) / b

    top = largest_rate(lambda_p, mu, sigma, S_p)
    return -minimize_scalar(loss, bounds=(0, top), method="bounded", options={"xatol": 1e-12}).fun


def slsqp(case: Instance) -> float:
    """The best of ten SLSQP runs over (λs, β), from random starts."""
    lambda_p, mu, sigma, a, b, c, S_p = case
    waits, top = plain_waits(lambda_p, mu, sigma), largest_rate(lambda_p, mu, sigma, S_p)

    def loss(x: np.ndarray) -> float:
        return -x[0] * (a - x[0] * top - c * waits(x[0] * top, x[1])[1]) / a

    def slack(x: np.ndarray) -> float:
        return S_p / waits(x[0] * top, x[1])[0] - 1  # bounded near full load, unlike S_p - W_p

    best = 0.0
    for start in np.random.default_rng(1).uniform(0.02, 0.98, (10, 2)):
        found = minimize(
            loss,
            start,
            method="SLSQP",
            bounds=[(0, 1), (0, 1)],
            constraints={"type": "ineq", "fun": slack},
            options={"ftol": 1e-12},
        )
        if slack(found.x) > -1e-7:
            best = max(best, -found.fun * a * top / b)
    return best


def from_numbers(case: Instance) -> float:
    lambda_p, mu, sigma, a, b, c, S_p = case
    return solve(Facility(lambda_p, mu, sigma), LinearDemand(a, b, c), S_p).revenue


def batch(columns: list[np.ndarray]) -> None:
    solve(Facility(*columns[:3]), LinearDemand(*columns[3:6]), columns[6])


def peak_bytes_per_instance(count: int) -> float:
    columns = instances(count)
    tracemalloc.start()
    batch(columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / count


def first_call(count: int, cache: str) -> float:
    """Seconds for a new process's first batch, with numba keeping its work in `cache`."""
    output = subprocess.check_output(
        [sys.executable, "-c", FIRST_CALL.format(count=count)],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
    )
    return float(output)


def main() -> int:
    million = instances(10**6)
    cases = list(zip(*(column[:200].tolist() for column in million), strict=True))
    built = [(Facility(*case[:3]), LinearDemand(*case[3:6]), case[6]) for case in cases]
    built_batch = Facility(*million[:3]), LinearDemand(*million[3:6]), million[6]
    for peer, sample in ((brent, cases), (slsqp, cases[:20])):
        worst = max(abs(peer(case) / from_numbers(case) - 1) for case in sample)
        print(f"{peer.__name__} agrees with solve on revenue to {worst:.0e}")
        if worst > 1e-5:
            return 1

    jobs: dict[str, tuple[Callable[[], object], int]] = {
        "Brent": (lambda: [brent(case) for case in cases], len(cases)),
        "SLSQP, ten starts": (lambda: [slsqp(case) for case in cases[:20]], 20),
        "solve": (lambda: [solve(*inputs).revenue for inputs in built], len(cases)),
        "solve, with its inputs built": (lambda: [from_numbers(c) for c in cases], len(cases)),
        "batch of a million": (lambda: solve(*built_batch), 10**6),
        "batch, with its inputs built": (lambda: batch(million), 10**6),
    }
    seconds = dict.fromkeys(jobs, math.inf)
    for _ in range(15):  # interleaved, so that a busy spell slows every method alike
        for name, (job, count) in jobs.items():
            start = time.perf_counter()
            job()
            seconds[name] = min(seconds[name], (time.perf_counter() - start) / count)

    print(f"Python {platform.python_version()} on {platform.machine()}; best of 15")
    speed = {name: seconds["Brent"] / each for name, each in seconds.items()}
    for name, each in seconds.items():
        print(f"{name:<30}{each * 1e6:>12.3f} us per instance{speed[name]:>10.2f} x Brent")
    for count in (10**5, 10**6, 4 * 10**6):
        print(f"peak memory at {count:>9,}: {peak_bytes_per_instance(count):.0f} bytes an instance")
    with tempfile.TemporaryDirectory() as cache:
        for count, state in ((10**3, "no compiler"), (10**6, "compiling"), (10**6, "from disk")):
            print(f"first call on {count:>9,}, {state}: {first_call(count, cache):.3f} s")
    for name, target in (("solve", SCALAR_TARGET), ("batch of a million", BATCH_TARGET)):
        print(f"{name}: {speed[name] / target:.0%} of its target, {target:,} x Brent")
    return 0


if __name__ == "__main__":
    sys.exit(main())
