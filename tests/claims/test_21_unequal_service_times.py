"""The general sentences of the chapter on class-dependent service times."""

import numpy as np
import pytest
from chapters import names_in
from pytest import approx

from sgpricing import Facility, LinearDemand, Traffic, replay, solve

COUNT = 10**6


@pytest.fixture(scope="module")
def chapter():
    return names_in("21", until="optimal_rate")


def times(rng, law, mean):
    """Service times, and their standard deviation."""
    if law == "fixed":
        return np.full(COUNT, float(mean)), 0
    if law == "two values":
        return mean * rng.choice([0.5, 3], COUNT, p=[0.8, 0.2]), mean
    return rng.gamma(0.5, 2 * mean, COUNT), mean * 2**0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("primary", "secondary", "length"),
    [("fixed", "gamma", 5), ("gamma", "two values", 0.5), ("two values", "fixed", 3)],
)
def test_the_recursion_allows_each_class_its_own_service_times(chapter, primary, secondary, length):
    rng = np.random.default_rng(1)
    (own, sigma_p), (new, sigma_s) = times(rng, primary, 1), times(rng, secondary, length)
    queue = chapter["MixedJobs"](Facility(0.4, 1, sigma_p), 1 / length, sigma_s)
    traffic = Traffic(rng.exponential(1 / 0.4, COUNT).cumsum(), own, secondary_services=new)
    rate = 0.4 * queue.spare_rate
    for beta in [0, 0.3, 3, np.inf]:
        seen = [each.mean for each in replay(traffic, rate, beta, seed=1).classes]
        assert seen == approx(queue.waits(rate, beta), rel=0.04)


@pytest.mark.slow
def test_doubling_the_length_of_every_new_job_halves_the_cap(chapter):
    """A market that is large and patient enough buys all that the promise allows."""
    rng = np.random.default_rng(1)
    for _ in range(8):
        depot, spread = Facility(rng.uniform(0.05, 0.95), 1, rng.uniform(0, 3)), rng.uniform(0, 3)
        alone = depot.lambda_p * depot.psi / depot.spare_rate
        room = alone * 10 ** rng.uniform(-1, 1)
        for length in 4 * room * np.array([1, 2]):
            queue = chapter["MixedJobs"](depot, 1 / length, spread * length)
            contract = solve(queue, LinearDemand(1e6 / room, 1, 1e-6), alone + room)
            cap = room * depot.spare_rate / ((1 + spread**2) / 2 * length)
            assert contract.lambda_s * length == approx(cap, rel=1e-6)
