"""The proposition and the search of the chapter on incentive-compatible prices."""

from itertools import product

import numpy as np
import pytest
from chapters import names_in
from pytest import approx
from scipy.optimize import linprog

from sgpricing import Facility, LinearDemand, Primary, mean_waits

MU = 10


@pytest.fixture(scope="module")
def chapter():
    return names_in("20", until="by_optimiser")


def move_to(chapter, rate, sigma, S):
    chapter.update(sigma=sigma, depot=Facility(rate, MU, sigma), rail=Primary(rate, S))


def market(a, top_price, delay_cost):
    return LinearDemand(a, a / top_price, delay_cost * a / top_price)


def random_depot(rng):
    rate, sigma = rng.uniform(0.5, 8.5), rng.choice([0, 0.1, 0.25])
    alone, _ = mean_waits(Facility(rate, MU, sigma), 0, 0)
    return rate, sigma, alone * (1 + 10 ** rng.uniform(-1, 2))


def random_markets(rng):
    costs = 10 ** rng.uniform(-1, 1) * np.array([1 + 10 ** rng.uniform(-1, 1.5), 1])
    return list(map(market, rng.uniform(1, 12, 2), 10 ** rng.uniform(1.3, 2.3, 2), costs))


def least_cost(depot, S, x, P, h, delay):
    """A linear programme in three queues and two delays, which compares full prices directly."""
    rates = np.r_[depot.lambda_p, x]
    sets = np.array(list(product([0, 1], repeat=3)))
    least = sets @ rates * rates.sum() * depot.psi / (MU * (MU - sets @ rates))
    queues = np.c_[sets, np.zeros((8, 2))]
    waits = np.array([[0, 1, 0, 1, 0], [0, 0, 1, 0, 1]]) / x[:, None]
    # Market i bears P[i] at its own offer, and P[j] + (h[i] − h[j]) S[j] at the other.
    pairs = [(0, 1), (1, 0)]
    found = linprog(
        (h * x) @ waits,
        A_ub=[*-queues, *((h[j] - h[i]) * waits[j] for i, j in pairs)],
        b_ub=[*-least, *(P[j] - P[i] for i, j in pairs)],
        A_eq=queues[-1:],
        b_eq=least[-1:],
        bounds=[(0, depot.lambda_p * S), (0, None), (0, None), (0, delay), (0, delay)],
    )
    return found.fun if found.success else None


@pytest.mark.slow
def test_the_best_incentive_compatible_waits(chapter):
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(200):
        move_to(chapter, *random_depot(rng))
        depot, S = chapter["depot"], chapter["rail"].S
        x = depot.spare_rate * rng.dirichlet([1, 1, 2])[:2]
        h = np.array([1 + 10 ** rng.uniform(-1, 1.5), 1])
        T = mean_waits(depot, x.sum(), 1)[0] * 10 ** rng.uniform(-1, 1)
        P = 1000 + np.array([T * (h[0] - h[1]), 0])
        markets = list(map(LinearDemand, x + P, [1, 1], h))
        costs = [least_cost(depot, S, x, P, h, delay) for delay in (0, None)]
        for rule, cost in zip(["compatible", "delay"], costs, strict=True):
            revenue = chapter["menu"](*x, markets, rule)[0]
            assert revenue == 0 if cost is None else x @ P - revenue == approx(cost, rel=1e-6)
        outcomes.add(costs.count(None))
    assert outcomes == {0, 1, 2}


@pytest.mark.slow
def test_scipy_finds_no_better_menu_on_random_markets(chapter):
    rng, ratios = np.random.default_rng(1), []
    for _ in range(6):
        move_to(chapter, *random_depot(rng))
        markets = random_markets(rng)
        for rule in ["compatible", "delay"]:
            ours, _ = chapter["best_rates"](markets, rule)
            ratios.append(chapter["by_optimiser"](markets, rule, starts=2) / ours)
    assert max(ratios) < 1.001 and np.median(ratios) > 0.999


@pytest.mark.slow
@pytest.mark.parametrize(
    ("depot", "markets"),
    [
        pytest.param((3, 0.1, 0.3), [market(10.5, 295, 5), market(12, 40, 1)], id="two peaks"),
        pytest.param(
            (1.75, 0.1, 1.19), [market(11.7, 156, 0.22), market(3.92, 160, 0.197)], id="thin strip"
        ),
    ],
)
def test_the_two_searches_agree_where_a_grid_could_miss(chapter, depot, markets):
    move_to(chapter, *depot)
    ours, _ = chapter["best_rates"](markets, "compatible")
    assert ours == approx(chapter["by_optimiser"](markets, "compatible"), rel=5e-4)
