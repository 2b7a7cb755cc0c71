"""Chapter 19's sentences about facilities other than its own. Time is in days."""

import pytest
from scipy.optimize import brentq

import sgpricing as sg

pytestmark = pytest.mark.filterwarnings("ignore::sgpricing.ShortRunWarning")

MONTH = 30.4
IMPATIENT = sg.Facility(3, 5, 0.3), sg.LinearDemand(12, 0.05, 20), 1.5


def months_of(depot, lambda_s, beta, **options):
    customers = round(5000 * MONTH * (depot.lambda_p + lambda_s))
    return sg.simulate(depot, lambda_s, beta, customers, seed=1, **options)


def guarded(depot, market, S_p):
    best = sg.solve(depot, market, S_p)
    return best, months_of(depot, best.lambda_s, best.beta, guard=sg.Guard(0.95 * S_p, MONTH))


def bad(run, S_p):
    return (run.periods.W_p > S_p).mean()


def test_newcomers_who_normally_go_first_can_wait_longer_under_a_guard():
    best, run = guarded(*IMPATIENT)
    assert best.beta == float("inf")
    assert run.secondary.mean > 1.1 * best.S_s


def test_a_fixed_margin_can_beat_the_guard():
    depot, market, S_p = IMPATIENT
    best, run = guarded(*IMPATIENT)
    price = market.price(best.lambda_s, run.secondary.mean)
    earned = price * best.lambda_s * (1 - run.turned_away)
    alone, _ = sg.mean_waits(depot, 0, 0)
    aim = brentq(lambda aim: sg.solve(depot, market, aim).revenue - earned, alone, S_p)
    safer = sg.solve(depot, market, aim)
    with_margin = months_of(depot, safer.lambda_s, safer.beta, period=MONTH)
    assert bad(with_margin, S_p) < bad(run, S_p) - 0.02


def test_with_few_customers_a_month_a_loose_promise_can_leave_many_bad_months():
    depot, market, S_p = sg.Facility(0.12, 0.2, 2), sg.LinearDemand(0.3, 7.5e-7, 3.75e-3), 10
    assert S_p > 2 * sg.mean_waits(depot, 0, 0)[0]
    first = sg.solve_fixed_priority(depot, market, S_p, beta=0)
    assert bad(months_of(depot, first.lambda_s, 0, period=MONTH), S_p) > 0.08
    assert bad(guarded(depot, market, S_p)[1], S_p) > 0.08


@pytest.mark.parametrize(("lambda_p", "lambda_s"), [(0.1, 0.2), (0.2, 0.6), (0.7, 0.1)])
@pytest.mark.parametrize("beta", [0.2, 4])
@pytest.mark.parametrize("law", ["lognormal", "two values"])
def test_a_head_start_can_give_the_same_mean_waits_as_beta(law, beta, lambda_p, lambda_s):
    depot = sg.Facility(lambda_p, 1, 1, service="lognormal")
    if law == "two values":
        depot = sg.Facility.from_service_times(lambda_p, [0.5] * 4 + [3])
    u = sg.head_start(depot, lambda_s, beta)
    run = sg.simulate(depot, lambda_s, 1, 2 * 10**6, seed=1, head_start=u)
    expected = sg.mean_waits(depot, lambda_s, beta)
    assert [each.mean for each in run.classes] == pytest.approx(expected, rel=0.04)
