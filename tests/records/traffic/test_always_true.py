"""What must be true of any contract, on random logs and markets."""

import math
from dataclasses import replace

import numpy as np
import pytest
from logs import poisson
from other_simulators import offer_on_a_log
from pytest import approx
from random_cases import random_case

from sgpricing import Facility, LinearDemand, Traffic, replay, simulate, solve, solve_cutoff
from sgpricing.records.traffic._traffic import split


@pytest.mark.parametrize("solver", [solve, solve_cutoff])
@pytest.mark.parametrize(
    "seed", [0, 6, *(pytest.param(k, marks=pytest.mark.slow) for k in range(7, 15))]
)
def test_a_contract_fits_and_an_independent_simulation_bears_it_out(solver, seed):
    case = random_case(seed)
    contract = solver(case.traffic, case.demand, case.S_p, case.percentile)
    assert contract.revenue <= case.most_revenue()
    if not contract.feasible:
        alone = replay(case.traffic, 0, 1, record=True).to_frame().wait
        assert case.spare_hours <= 0 or case.measure(alone) > 0.98 * case.S_p
        return
    terms = {name: getattr(contract, name) for name in ("lambda_s", "beta", "cutoff")}
    primary, secondary, work, admitted = offer_on_a_log(
        case.arrivals, case.services, case.watched, case.servers, terms, seeds=150
    )
    assert contract.load < 1 and work < 1.02 * case.spare_hours
    assert case.measure(primary) < 1.08 * case.S_p
    assert case.measure(secondary) == approx(contract.S_s, rel=0.12, abs=1e-3)
    earned = contract.price * admitted / np.diff(case.watched).sum()
    assert earned == approx(contract.revenue, rel=0.06)


def test_the_formulas_contract_fits_too():
    for case in filter(lambda case: case.spare_hours > 0, map(random_case, range(60))):
        rate = case.arrivals.size / np.diff(case.watched).sum()
        facility = Facility.from_service_times(rate, case.services, case.servers)
        contract = solve(facility, case.demand, case.S_p)
        assert contract.load < 1 and contract.revenue <= case.most_revenue()
        assert not contract.feasible or contract.W_p <= case.S_p * (1 + 1e-9)


@pytest.mark.parametrize("cutoff", [3, 40, 2000, math.inf])
def test_no_cutoff_sells_the_time_after_the_log_ends(cutoff):
    traffic = Traffic(*poisson(1, 300, rate=8, mean=0.1))
    contract = solve_cutoff(traffic, LinearDemand(100, 0.2, 0.1), 1, cutoff=cutoff)
    assert (contract.cutoff, contract.beta) == (cutoff, 0)
    assert 0.9 < contract.lambda_s * (1 - contract.turned_away) / traffic.spare_rate < 1


def test_hours_in_which_a_backlog_is_served_are_not_spare():
    # Each day, ten hours of work come at midnight.
    traffic = Traffic(np.repeat(24.0 * np.arange(10), 10), np.ones(100))
    morning, noon = ([(24 * day + h, 24 * day + h + 4) for day in range(9)] for h in (2, 8))
    assert replace(traffic, open=morning).spare_rate == 0
    assert replace(traffic, open=noon).spare_rate == approx(0.5)
    assert not solve_cutoff(replace(traffic, open=morning), LinearDemand(9, 1, 0.01), 99).feasible


@pytest.mark.parametrize("seed", range(12))
def test_the_halves_account_for_every_wait_of_the_whole(seed):
    traffic = random_case(seed).traffic
    halves = split(traffic, np.median(traffic.arrivals))
    whole, *parts = (replay(t, 0, 1, record=True).to_frame().wait for t in (traffic, *halves))
    np.testing.assert_allclose(np.concatenate(parts), whole, atol=1e-9)
    # The search has a loop of its own.
    assert halves[1].waits(0, 1)[0] == approx(parts[1].mean())


@pytest.mark.parametrize(
    "use",
    [
        lambda servers: Traffic([1, 2], [1, 1], servers),
        lambda servers: simulate(Facility(1, 1, 1, servers), 1, 1),
    ],
)
def test_more_servers_than_can_be_counted(use):
    with pytest.raises(ValueError, match="servers must be at most"):
        use(10**30)
