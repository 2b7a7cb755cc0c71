import math

import numpy as np
import pytest
from logs import poisson, rushes
from pytest import approx

from sgpricing import CobbDouglasDemand, LinearDemand, Traffic, replay, solve, solve_cutoff
from sgpricing.paper import DEMAND, FACILITY

MARKET = LinearDemand(7, 0.04, 0.8)


@pytest.fixture(scope="module")
def traffic():
    return Traffic(*rushes(1, days=30))


@pytest.mark.parametrize(
    ("servers", "demand", "S_p", "percentile"),
    [
        (1, MARKET, 0.25, None),
        (1, MARKET, 1.5, 0.95),
        (1, LinearDemand(100, 0.2, 0.1), 0.3, None),
        (1, CobbDouglasDemand(5000, 2, 0.3), 0.4, None),
        (6, MARKET, 0.24, None),
        (6, MARKET, 1.0, 0.9),
    ],
)
@pytest.mark.slow
def test_its_terms_hold_on_fresh_streams(servers, demand, S_p, percentile):
    traffic = Traffic(*rushes(1, days=30, mean=0.09 * servers), servers)
    offer = solve_cutoff(traffic, demand, S_p, percentile)
    run = replay(traffic, offer.lambda_s, offer.beta, 7, cutoff=offer.cutoff, replications=150)
    promised, quoted = (w.quantile(percentile) if percentile else w.mean for w in run.classes)
    assert offer.beta == 0 and promised < 1.03 * S_p
    assert (quoted, run.primary.mean) == approx((offer.S_s, offer.W_p), rel=0.04)
    assert 0 < run.turned_away == approx(offer.turned_away, rel=0.04)
    admitted = run.secondary.count / 150 / np.diff(traffic.open).sum()
    assert admitted * demand.price(offer.lambda_s, quoted) == approx(offer.revenue, rel=0.04)
    assert offer.load == approx(traffic.load + admitted * 0.09, rel=0.02)


@pytest.mark.slow
def test_it_takes_the_smallest_cutoff_that_earns_nearly_the_most_on_a_grid(traffic):
    def revenue(rate, cutoff):
        run = replay(traffic, rate, 0, 1, cutoff=cutoff, replications=8)
        sales = rate * (1 - run.turned_away) * (run.primary.mean <= 0.3)
        return sales * MARKET.price(rate, run.secondary.mean)

    rates = np.arange(0.5, 5, 0.125)
    best = {k: max(revenue(rate, k) for rate in rates) for k in (1, 2, 3, 4, 5, 6, 8, 12, 30)}
    offer = solve_cutoff(traffic, MARKET, 0.3)
    assert offer.revenue == approx(best[offer.cutoff], rel=0.02)
    assert best[offer.cutoff] > 0.94 * max(best.values()) > 0.98 * best[offer.cutoff - 1]


def test_a_given_cutoff_on_a_poisson_log_earns_what_the_chain_says():
    arrivals, _ = poisson(1, 200_000, rate=5)
    traffic = Traffic(arrivals, np.random.default_rng(2).exponential(0.1, arrivals.size))
    # With a cut-off of 1 no one admitted waits, and the server is idle for this share of the time.
    rates = np.linspace(0, 20, 2001)
    idle = 1 / (1 + (5 + rates) / 5)
    revenues = rates * idle * (20 - rates)
    offer = solve_cutoff(traffic, LinearDemand(20, 1, 1), math.inf, cutoff=1)
    assert offer.revenue == approx(revenues.max(), rel=0.02) and offer.lambda_s > traffic.spare_rate
    assert offer.turned_away == approx(1 - np.interp(offer.lambda_s, rates, idle), rel=0.01)


def test_what_it_says(traffic):
    offer = solve_cutoff(traffic, MARKET, 0.3, cutoff=3)
    assert "while 3 are present" in repr(offer) and "put no one off" in repr(offer)
    assert offer.to_frame().turned_away[0] == offer.turned_away
    nothing = solve_cutoff(traffic, MARKET, 0.01)
    assert (nothing.revenue, nothing.turned_away) == (0, 0) and "0.01 must exceed" in repr(nothing)


def test_other_contracts_have_no_cutoff(traffic):
    for contract in (solve(FACILITY, DEMAND, [1, 6]), solve(traffic, MARKET, 0.5)):
        assert (contract.cutoff, contract.turned_away) == (math.inf, 0)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"traffic": FACILITY}, TypeError, "traffic must be a Traffic"),
        ({"S_p": [1, 2]}, ValueError, "give S_p as a number"),
        ({"demand": LinearDemand([6, 7], 1, 1)}, ValueError, "give demand.a as a number"),
        ({"cutoff": 0}, ValueError, "cutoff must be a whole number"),
        ({"percentile": 95}, ValueError, "such as 0.95"),
    ],
)
def test_bad_input(traffic, change, error, message):
    with pytest.raises(error, match=message):
        solve_cutoff(**{"traffic": traffic, "demand": MARKET, "S_p": 1} | change)


def test_a_demand_of_ones_own_that_divides_by_the_wait(traffic):
    class Curved:
        def price(self, lambda_s, S_s):
            return 70 / (lambda_s**0.5 * S_s**0.15)

    assert solve_cutoff(traffic, Curved(), 0.4).cutoff > traffic.servers
