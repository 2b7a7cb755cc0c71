import math
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from oracles import instances
from pytest import approx
from scipy.optimize import minimize

from sgpricing import (
    CobbDouglasDemand,
    Facility,
    LinearDemand,
    Primary,
    simulate_classes,
    solve,
    solve_classes,
)
from sgpricing.paper import kleinrock_waits

PRIMARIES = [Primary(5, 0.5), Primary(2, 2)]
MARKETS = [LinearDemand(20, 0.2, 4), LinearDemand(12, 0.1, 0.5)]
CURVED = CobbDouglasDemand(500, 1.8, 0.4)


def random_problem(seed, primaries, markets):
    rng = np.random.default_rng(seed)
    rates = rng.dirichlet(np.ones(primaries)) * rng.uniform(3, 8)
    alone = rates.sum() / 10 / (10 - rates.sum())
    promises = alone * 10 ** rng.uniform(0.02, 1.2, primaries)
    demands = [
        LinearDemand(rng.uniform(2, 12), rng.uniform(0.08, 0.2), 10 ** rng.uniform(-1.5, 1))
        for _ in range(markets)
    ]
    return list(map(Primary, rates, promises)), demands


def every_inequality(primaries, demands):
    """Multi-start SLSQP over all rates and waits, under all 2ⁿ constraints, for μ = 10, ψ = 1."""
    given, promises = np.array([(p.rate, p.S) for p in primaries]).T
    m, n = len(demands), len(primaries) + len(demands)
    sets = np.array(
        [np.isin(range(n), s) for k in range(1, n + 1) for s in combinations(range(n), k)]
    )
    spare = 10 - given.sum()

    def slack(v):
        rates, waits = np.r_[given, v[:m]], np.r_[promises, v[m:]]
        within = sets @ rates
        return np.r_[
            sets @ (rates * waits) * (10 - within) - within * rates.sum() / 10, spare - v[:m].sum()
        ]

    def loss(v):
        return -sum(v[j] * d.price(v[j], v[m + j]) for j, d in enumerate(demands)) / 100

    rng, best = np.random.default_rng(0), 0.0
    for _ in range(25):
        start = np.r_[rng.dirichlet(np.ones(m + 1))[:m] * spare, 10 ** rng.uniform(-1, 1, m)]
        found = minimize(
            loss,
            start,
            method="SLSQP",
            bounds=[(1e-9, spare)] * m + [(given.sum() / 100, 1e3)] * m,
            constraints={"type": "ineq", "fun": slack},
            options={"ftol": 1e-12, "maxiter": 300},
        )
        if slack(found.x).min() > -1e-9:
            best = max(best, -100 * found.fun)
    return best


def check_schedule(plan):
    """Kleinrock's recursion must give the plan's waits, and those must keep the promises."""
    groups, rates = np.array(plan.schedule.groups), np.array(plan.schedule.priority_rates)
    apart = 1e13 * rates.max()
    priorities = rates * apart ** (groups.max() / 2 - groups)
    waits = np.array(kleinrock_waits(plan.arrival_rates, priorities, 10, 0.1))
    served = plan.arrival_rates > 0
    assert waits[served] == approx(np.r_[plan.primary_waits, plan.waits][served], rel=1e-6)
    assert (plan.primary_waits <= [primary.S for primary in plan.primaries]).all()


def test_the_reference_value_and_its_schedule_in_simulation():
    plan = solve_classes(10, 0.1, PRIMARIES, MARKETS)
    assert plan.revenue == approx(204.04217, abs=1e-5)
    run = simulate_classes(10, 0.1, plan.arrival_rates, plan.schedule, 4 * 10**7, 1, progress=False)
    assert [seen.mean for seen in run.classes] == approx(
        plan.to_frame().wait.tolist(), rel=0.03, nan_ok=True
    )


def test_one_of_each_is_the_paper():
    for lambda_p, mu, sigma, a, b, c, S_p in instances(100, seed=1):
        exact = solve(Facility(lambda_p, mu, sigma), LinearDemand(a, b, c), S_p)
        plan = solve_classes(mu, sigma, [Primary(lambda_p, S_p)], [exact.demand])
        assert plan.revenue == approx(exact.revenue, rel=1e-9)
        assert bool(plan.conflict) == (exact.regime == "no-capacity")
        if exact.feasible:
            (first, second), (p, s) = plan.schedule.groups, plan.schedule.priority_rates
            beta = s / p if first == second else 0 if first < second else math.inf
            assert beta == approx(exact.beta, rel=1e-3)
            assert plan.primary_waits[0] == approx(exact.W_p, rel=1e-4)


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # the oracle, in old SciPy
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_small_cases_against_every_inequality(seed):
    primaries, demands = random_problem(seed, 1 + seed % 3, 2 + seed % 2)
    if seed >= 7:
        demands[0] = CURVED
    if seed == 8:
        demands[1] = CobbDouglasDemand(300, 1.5, 0.1)
    plan, searched = (
        solve_classes(10, 0.1, primaries, demands),
        every_inequality(primaries, demands),
    )
    assert searched <= plan.revenue * (1 + 1e-7)
    assert searched == approx(plan.revenue, rel=1e-5)
    check_schedule(plan)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_twenty_promises_and_five_markets(seed):
    plan = solve_classes(10, 0.1, *random_problem(seed, 20, 5))
    assert plan.feasible
    check_schedule(plan)


def test_splitting_a_class_or_a_market_changes_nothing():
    halves = [LinearDemand(m.a / 2, m.b / 2, m.c / 2) for m in MARKETS for _ in range(2)]
    plan = solve_classes(10, 0.1, [Primary(2, 2), Primary(1, 0.5), Primary(4, 0.5)], halves)
    assert plan.revenue == approx(204.04217, abs=1e-5)
    check_schedule(plan)


def test_other_demands_and_several_servers():
    own = SimpleNamespace(price=lambda rate, wait: 50 * math.exp(-rate - wait))
    for demand in (own, CURVED, MARKETS[0]):
        plan = solve_classes(2.5, 0.4, [Primary(8, 0.4)], [demand], servers=4)
        assert plan.revenue == approx(solve(Facility(8, 2.5, 0.4, 4), demand, 0.4).revenue)
        assert not plan.approximate


def test_a_market_not_worth_serving():
    plan = solve_classes(10, 0.1, PRIMARIES, [MARKETS[0], LinearDemand(1, 5, 1), MARKETS[1]])
    assert plan.rates[1] == 0
    assert np.isnan([plan.prices[1], plan.waits[1]]).all()
    assert plan.revenue == approx(204.04217, abs=1e-5)


@pytest.mark.parametrize("demands", [[], [LinearDemand(1, 1, 100)] * 2])
def test_with_nothing_to_sell_the_promises_are_still_scheduled(demands):
    plan = solve_classes(10, 0.1, [Primary(5, 0.15), Primary(2, math.inf)], demands)
    assert (plan.feasible, plan.revenue, plan.conflict) == (False, 0, ())
    check_schedule(plan)


def test_no_primary_classes():
    alone = solve(Facility(0, 10, 0.1), MARKETS[0], math.inf)
    assert solve_classes(10, 0.1, [], MARKETS[:1]).revenue == approx(alone.revenue)


def test_promises_in_conflict_are_named():
    primaries = [Primary(3, 0.13, "rail"), Primary(2, 9), Primary(3, 0.14)]
    plan = solve_classes(10, 0.1, primaries, MARKETS)
    assert (plan.conflict, plan.revenue, plan.schedule) == ((0, 2), 0, None)
    assert "rail, primary 2" in str(plan)
    assert solve_classes(10, 0.1, [Primary(0.1, 0.09), Primary(8, 0.1)], []).conflict == (1,)


@pytest.mark.parametrize(
    ("primaries", "demands", "options", "message"),
    [
        (PRIMARIES, MARKETS, {"percentile": 0.95}, "percentile promises are not supported"),
        (PRIMARIES, [CURVED] * 5, {}, "5 CobbDouglasDemand"),
        (PRIMARIES, [CURVED, SimpleNamespace(price=min)], {}, r"demands\[1\] is a SimpleNamespace"),
        (PRIMARIES, [LinearDemand([1, 2], 1, 1)], {}, r"demands\[0\]\.a"),
        (PRIMARIES * 2, MARKETS, {}, "add up to 14"),
        ([Primary(8, math.inf)], MARKETS, {}, "no maximum"),
    ],
)
def test_what_is_not_supported_is_named(primaries, demands, options, message):
    with pytest.raises(ValueError, match=message):
        solve_classes(10, 0.1, primaries, demands, **options)


def test_it_needs_no_more_than_32_bits_of_numpys_default_integer(monkeypatch):
    primaries, demands = random_problem(1, 2, 3)
    expected, arange = solve_classes(10, 0.1, primaries, demands).revenue, np.arange
    monkeypatch.setattr(np, "arange", lambda *ends, dtype=np.int32: arange(*ends, dtype=dtype))
    assert solve_classes(10, 0.1, primaries, demands).revenue == expected
