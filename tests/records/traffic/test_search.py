import math
from dataclasses import replace

import numpy as np
import pytest
from logs import poisson, rushes
from pytest import approx

from sgpricing import CobbDouglasDemand, Facility, LinearDemand, Traffic, replay, solve
from sgpricing.records.traffic import _streams

RUSHES, MARKET = Traffic(*rushes(1, days=40)), LinearDemand(6, 0.04, 0.8)
CASES = {
    "tight": (RUSHES, MARKET, 0.36, None),
    "patient": (RUSHES, LinearDemand(8, 0.04, 0.05), 0.8, None),
    "percentile": (RUSHES, MARKET, 1.8, 0.95),
    "curved": (RUSHES, CobbDouglasDemand(5000, 2, 0.3), 0.7, None),
    "longer jobs": (replace(RUSHES, secondary_services=0.4), MARKET, 0.7, None),
    "servers": (Traffic(*rushes(2, days=10, rate=30), 5), LinearDemand(30, 0.2, 4), 0.3, None),
}


def fresh_waits(traffic, lambda_s, beta, percentile, replications):
    run = replay(traffic, lambda_s, beta, seed=7, replications=replications)
    return [each.quantile(percentile) if percentile else each.mean for each in run.classes]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_promise_and_quote_hold_on_fresh_streams(case):
    traffic, demand, S_p, percentile = CASES[case]
    contract = solve(traffic, demand, S_p, percentile)
    seen = fresh_waits(traffic, contract.lambda_s, contract.beta, percentile, 300)
    assert seen == approx([S_p, contract.S_s], rel=0.04)
    assert 0 < contract.wait_error < 0.03 and "good to" in repr(contract)
    assert contract.revenue == approx(
        contract.lambda_s * demand.price(contract.lambda_s, contract.S_s)
    )


@pytest.mark.parametrize("case", ["tight", "percentile", "servers"])
@pytest.mark.slow
def test_no_point_of_a_grid_earns_much_more(case):
    traffic, demand, S_p, percentile = CASES[case]
    best = 0
    for rate in np.linspace(0.05, 0.6, 16) * traffic.spare_rate:
        low, high = 0.0, 1.0
        for share in (1, 0, *[None] * 6):
            share = (low + high) / 2 if share is None else share
            beta = share / (1 - share) if share < 1 else math.inf
            promised, quoted = fresh_waits(traffic, rate, beta, percentile, 16)
            if promised <= S_p:
                low, best = share, max(best, rate * demand.price(rate, quoted))
            else:
                high = share
            if low == high:
                break
    assert solve(traffic, demand, S_p, percentile).revenue == approx(best, rel=0.03)


@pytest.mark.parametrize(
    ("S_p", "percentile"), [(0.08, None), (0.15, None), (0.3, None), (5, None), (0.7, 0.95)]
)
@pytest.mark.slow
def test_a_long_poisson_log_gets_the_contract_of_the_formula(S_p, percentile):
    traffic = Traffic(*poisson(1, 600_000, rate=5, mean=0.1))
    market = LinearDemand(8, 0.04, 0.8)
    ours = solve(traffic, market, S_p, percentile)
    exact = solve(Facility(5, 10, 0.05), market, S_p, percentile)
    assert ours.regime == exact.regime
    assert ours.revenue == approx(exact.revenue, rel=0.03)
    assert (ours.lambda_s, ours.load) == approx((exact.lambda_s, exact.load), rel=0.06)
    assert ours.shadow_price == approx(exact.shadow_price, rel=0.2)


@pytest.mark.slow
def test_the_same_inputs_give_the_same_contract_whether_streams_are_kept_or_not(monkeypatch):
    first = solve(RUSHES, MARKET, 0.5)
    monkeypatch.setattr(_streams, "_MOST_KEPT", 0)
    assert solve(Traffic(*rushes(1, days=40)), MARKET, 0.5) == first


def test_a_log_that_breaks_the_promise_by_itself_sells_nothing():
    contract = solve(RUSHES, MARKET, 0.1)
    assert (contract.regime, contract.revenue, contract.wait_error) == ("no-capacity", 0, 0)
    alone = replay(RUSHES, contract.lambda_s, contract.beta)
    assert contract.W_p == approx(alone.primary.mean)
    assert "S_p = 0.1 must exceed 0.215" in repr(contract)


def test_an_overloaded_log_sells_nothing():
    contract = solve(Traffic(*rushes(1, days=3, mean=0.2)), MARKET, 1000)
    assert not contract.feasible and "more work than the servers can do" in repr(contract)


def test_a_market_that_would_fill_the_servers_draws_a_warning():
    contract = solve(Traffic(*poisson(1, 300)), LinearDemand(100, 0.2, 1e-4), math.inf)
    assert 0.99 < contract.load < 1 and "almost always busy" in repr(contract)


@pytest.mark.slow
def test_an_array_of_promises():
    contracts = solve(RUSHES, MARKET, [0.1, 0.5])
    assert contracts.revenue.tolist() == [0, solve(RUSHES, MARKET, 0.5).revenue]
    assert contracts.load[0] == RUSHES.load and "waits are good to" in repr(contracts)
    assert contracts.to_frame().wait_error[1] > 0


@pytest.mark.slow
def test_a_promise_that_most_do_not_wait_at_all():
    traffic = Traffic(*poisson(1, 3000, rate=40, mean=0.1), servers=12)
    contract = solve(traffic, LinearDemand(200, 1, 1), 0, percentile=0.95)
    run = replay(traffic, contract.lambda_s, contract.beta, 1, replications=100)
    assert run.primary.share_over(0) == approx(0.05, rel=0.05)


@pytest.mark.slow
def test_a_rate_too_small_to_replay_draws_a_warning():
    assert "Check the units" in repr(solve(replace(RUSHES, secondary_services=50), MARKET, 0.4))


@pytest.mark.slow
def test_curved_demand_on_a_quiet_log_is_followed_up_to_the_promise():
    hours, services = poisson(1, 300, rate=1, mean=2e-4)
    market, S_p = CobbDouglasDemand(50, 2, 0), 5e-6
    exact = solve(Facility.from_service_times(1, services), market, S_p)
    assert exact.lambda_s * np.ptp(hours) > 40_000  # beyond where the search begins
    assert solve(Traffic(hours, services), market, S_p).lambda_s == approx(exact.lambda_s, rel=0.15)
