"""The three observations of the chapter on multiple classes, against all of (E3)."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from sgpricing import LinearDemand, Primary, solve_classes


def problems(count, seed):
    """With μ = 1: σ, three promises that can be kept, and three markets."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        sigma, load = rng.choice([0, 1, 3]), rng.uniform(0.05, 0.9)
        in_order = load * (1 + sigma**2) / 2 / (1 - load)
        promises = in_order * 10 ** rng.uniform(0.02, 1.5, 3)
        primaries = list(map(Primary, load * rng.dirichlet([2, 2, 2]), promises))
        sizes, tops = (1 - load) * rng.uniform(0.2, 1.5, 3), rng.uniform(1, 2, 3)
        delay_costs = 10 ** rng.uniform(-3, -0.7, 3) / in_order
        markets = list(map(LinearDemand, sizes, sizes / tops, delay_costs * sizes / tops))
        yield sigma, primaries, markets


def best_revenue(sigma, primaries, markets, sales):
    """At these rates, by a linear programme in the queue lengths with every inequality."""
    rates = np.r_[[each.rate for each in primaries], sales]
    sets = np.array(list(product([0, 1], repeat=rates.size)))
    least = sets @ rates * rates.sum() * (1 + sigma**2) / 2 / (1 - sets @ rates)
    found = linprog(
        [0] * len(primaries) + [each.c / each.b for each in markets],
        A_ub=-sets,
        b_ub=-least,
        A_eq=sets[-1:],
        b_eq=least[-1:],
        bounds=[(0, each.rate * each.S) for each in primaries] + [(0, None)] * len(markets),
    )
    assert found.success
    return sum(x * (m.a - x) / m.b for x, m in zip(sales, markets, strict=True)) - found.fun


@pytest.fixture(scope="module")
def solved():
    return [(problem, solve_classes(1, *problem)) for problem in problems(12, seed=1)]


@pytest.mark.slow
def test_only_a_few_sets_matter(solved):
    for problem, plan in solved:
        assert plan.revenue == approx(best_revenue(*problem, plan.rates), rel=1e-6)


@pytest.mark.slow
def test_order_linear_markets_by_delay_cost_and_not_by_price(solved):
    against_price = 0
    for (_, _, markets), plan in solved:
        order = [j for j in np.argsort([-m.c / m.b for m in markets]) if plan.rates[j] > 0]
        assert (np.diff(plan.waits[order]) > 0).all()
        against_price += (np.diff(plan.prices[order]) > 0).any()
    assert against_price >= 3


@pytest.mark.slow
def test_revenue_is_concave_in_how_a_total_is_divided(solved):
    rng = np.random.default_rng(1)
    for problem, plan in solved:
        for one, other in 0.999 * plan.rates.sum() * rng.dirichlet([1, 1, 1], (5, 2)):
            ends = [best_revenue(*problem, sales) for sales in (one, other)]
            assert np.mean(ends) - 1e-9 <= best_revenue(*problem, (one + other) / 2)
            assert max(ends) <= plan.revenue
