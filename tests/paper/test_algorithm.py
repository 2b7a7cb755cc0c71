import math

import pytest
from oracles import fifty_digits, instances
from pytest import approx

from sgpricing import Facility, LinearDemand, Regime, solve
from sgpricing.paper import DEMAND, FACILITY, algorithm, cubic_G, cubic_G_tilde, steps
from sgpricing.paper.steps import six_steps

ROUTES = {
    "no-capacity": "1",
    "no-market": "1",
    "J": "1 2 6",
    "J-": "1 2 3 6",
    "I-": "1 2 3 4 5a 6",
    "I": "1 2 3 4 5b 6",
    "I+": "1 2 3 4 5c 6",
}


def test_the_steps_agree_with_the_one_line_form_and_with_fifty_digits():
    seen = set()
    empty = [(0, 10, sigma, 100, 0.2, 5, S_p) for sigma in (0, 0.1) for S_p in (0.01, 1, 1e4)]
    for case in [*instances(500, seed=1), *empty]:
        inputs = Facility(*case[:3]), LinearDemand(*case[3:6]), case[6]
        trace, contract = algorithm(*inputs), solve(*inputs)
        seen.add(trace.regime)
        assert trace.regime == contract.regime
        assert " ".join(trace.steps) == ROUTES[trace.regime]
        assert trace.revenue == approx(float(fifty_digits(*case).revenue), rel=1e-9)
        for name in ("lambda_s", "beta", "price", "S_s", "revenue"):
            assert getattr(trace, name) == approx(getattr(contract, name), rel=1e-7, nan_ok=True)
    assert seen == set(ROUTES)


def test_the_route_is_the_one_taken_and_not_the_usual_one_for_the_regime(monkeypatch):
    early = steps.Choice(Regime.J, lambda_s=1.0, beta=math.inf)
    monkeypatch.setattr(steps, "step_3", lambda *_: early)
    assert algorithm(FACILITY, DEMAND, 6).steps == ("1", "2", "3", "6")


def test_no_promise():
    assert algorithm(FACILITY, LinearDemand(100, 0.2, 550), math.inf).regime == "J"


@pytest.mark.parametrize("run", [algorithm, six_steps])
@pytest.mark.parametrize(
    ("facility", "S_p", "message"),
    [
        (Facility(16, 10, 0.1, servers=2), 6, "single server, not servers=2"),
        (FACILITY, math.nan, "S_p must be a number"),
        (FACILITY, math.inf, "no optimum"),
        (FACILITY, [1, 2], "give S_p as a number"),
    ],
)
def test_a_problem_that_the_steps_do_not_cover_is_refused(run, facility, S_p, message):
    with pytest.raises(ValueError, match=message):
        run(facility, DEMAND, S_p)


@pytest.mark.parametrize("cubic", [cubic_G, cubic_G_tilde])
def test_a_cubic_takes_a_list(cubic):
    one_by_one = [cubic(FACILITY, DEMAND, rate) for rate in (0, 1.5)]
    assert cubic(FACILITY, DEMAND, [0, 1.5]).tolist() == approx(one_by_one)
