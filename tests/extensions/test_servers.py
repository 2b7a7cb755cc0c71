"""With several servers, a contract's waits are the true ones, whatever the law of service."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from logs import served

from sgpricing import (
    Facility,
    LinearDemand,
    Primary,
    fit_facility,
    mean_waits,
    simulate_classes,
    solve,
    solve_cautious,
    solve_classes,
)

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/servers.py"))
LOW, HIGH = BENCHMARK["BAND"]
pytestmark = pytest.mark.slow


def true_over_stated(contract):
    primary, secondary = BENCHMARK["truth"](contract, 10**7)
    return np.array([primary.mean / contract.W_p, secondary.mean / contract.S_s])


@pytest.mark.parametrize(
    ("facility", "demand", "S_p"),
    [
        (Facility(12, 1, 0, 20), LinearDemand(20, 1, 1), 0.0062),
        (Facility(14, 1, 0, 20), LinearDemand(20, 0.2, 40), 0.5),
        (Facility(6, 1, 2, 10, "lognormal"), LinearDemand(9, 0.1, 1), 0.2),
        (Facility.from_service_times(14, [0, 0, 0, 0, 5], 20), LinearDemand(20, 0.2, 2), 0.15),
    ],
)
def test_the_stated_waits_are_true_where_the_formula_is_not(facility, demand, S_p):
    """`benchmarks/servers.py` measures this on many more."""
    contract = solve(facility, demand, S_p)
    ratios = true_over_stated(contract)
    assert contract.W_p <= S_p * (1 + 1e-9) and LOW < ratios.min() <= ratios.max() < HIGH
    by_formula = mean_waits(facility, contract.lambda_s, contract.beta)
    assert abs(np.divide(by_formula, [contract.W_p, contract.S_s]) - 1).max() > 0.05


def test_nothing_is_sold_under_a_promise_that_only_the_formula_keeps():
    facility = Facility(12, 1, 0, 20)
    contract = solve(facility, LinearDemand(20, 1, 1), 1.1 * mean_waits(facility, 0, 0)[0])
    assert contract.regime == "no-capacity"


def test_a_wait_too_rare_to_simulate_is_overstated():
    facility = Facility(10, 1, 0, 50)
    contract = solve(facility, LinearDemand(20, 1, 1), 1e-9)
    by_formula = mean_waits(facility, contract.lambda_s, contract.beta)[0]
    assert 2 * 50 / 51 * by_formula <= contract.W_p  # the limit in light traffic


def test_many_classes_are_corrected_too():
    primaries = [Primary(6, 0.01), Primary(6, 0.03)]
    markets = [LinearDemand(8, 1, 20), LinearDemand(8, 1, 1)]
    plan = solve_classes(1, 0, primaries, markets, servers=20)
    run = simulate_classes(1, 0, plan.arrival_rates, plan.schedule, 10**7, 7, servers=20)
    ratios = np.array([each.mean for each in run.classes]) / np.r_[plan.primary_waits, plan.waits]
    assert plan.approximate and LOW < ratios.min() <= ratios.max() < HIGH


def test_one_class_of_each_kind_earns_what_solve_does():
    """Each runs its own simulations, so they agree only as closely as those do."""
    market = LinearDemand(20, 0.2, 4)
    plan = solve_classes(2.5, 0.2, [Primary(8, 0.4)], [market], servers=4)
    contract = solve(Facility(8, 2.5, 0.2, 4), market, 0.4)
    assert plan.revenue == pytest.approx(contract.revenue, rel=0.01)


def test_a_cautious_contract_is_corrected_too():
    hours = np.random.default_rng(1).exponential(1 / 12, 20_000).cumsum()
    log = served(hours, np.ones(hours.size), 20).drop(columns="begin").assign(done=1.0)
    fit = fit_facility(log, "in", "done", unit="hour", servers=20)
    contract = solve_cautious(fit, LinearDemand(20, 1, 1), 0.0062)
    ratios = true_over_stated(contract)
    assert contract.W_p < 0.0062 and LOW < ratios.min() <= ratios.max() < HIGH
