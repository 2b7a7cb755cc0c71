"""A user's own queue in place of a `Facility`."""

import math

import pytest
from oracles import instances, printed_waits
from pytest import approx

from sgpricing import Facility, LinearDemand, Regime, solve
from sgpricing.paper import DEMAND


class Own:
    def __init__(self, waits, spare_rate=2):
        self.waits, self.spare_rate = waits, spare_rate


def example(lambda_s, beta):
    return printed_waits(8, 10, 1, lambda_s, beta)


@pytest.mark.slow
def test_the_papers_own_waits_give_the_closed_form():
    seen = set()
    for case in instances(120, seed=2):
        facility, demand = Facility(*case[:3]), LinearDemand(*case[3:6])
        given = *case[:2], facility.psi
        queue = Own(
            lambda x, beta, given=given: printed_waits(*given, x, beta), facility.spare_rate
        )
        found, exact = solve(queue, demand, case[6]), solve(facility, demand, case[6])
        seen.add(found.regime)
        assert found.regime == exact.regime, case
        assert found.revenue == approx(exact.revenue, rel=1e-9)
        assert found.W_p == approx(exact.W_p, rel=1e-5)
    assert seen == set(Regime)


def test_its_contract_prints_and_takes_arrays():
    queue = Own(example)
    assert "906.963" in str(solve(queue, DEMAND, 6))
    assert "must exceed 0.4" in solve(queue, DEMAND, 0.3)._repr_html_()
    batch = solve(queue, DEMAND, [0.3, 6])
    assert batch.facility is queue
    assert batch.to_frame().regime.tolist() == ["no-capacity", "I"]


def test_the_promise_is_kept_where_the_wait_jumps():
    def stepped(lambda_s, beta):
        return (0.5 if lambda_s <= 1.3 else math.inf), 1.0

    contract = solve(Own(stepped), DEMAND, 6)
    assert (contract.lambda_s, contract.W_p) == approx((1.3, 0.5))


@pytest.mark.parametrize(
    ("queue", "message"),
    [
        (Own(lambda x, beta: (math.nan, 1)), r"returned \(nan, 1\).*not NaN"),
        (Own(lambda x, beta: example(x, beta) if x < 1.95 else (1, math.nan)), "not NaN"),
        (Own(lambda x, beta: (-1, 1)), "0 or more"),
        (Own(lambda x, beta: 1.0), "the primary and the secondary wait"),
        (Own(lambda x, beta: example(x, beta)[::-1]), "must not fall as beta rises"),
        (Own(lambda x, beta: (1 / (1 + x), 1)), "must not fall as lambda_s rises"),
        (Own(example, spare_rate=0), "spare_rate must be"),
        (Own(example, spare_rate=[1, 2]), "give spare_rate as a number"),
    ],
)
def test_a_faulty_queue_is_explained(queue, message):
    with pytest.raises(ValueError, match=message):
        solve(queue, DEMAND, 6)


def test_what_a_queue_cannot_do():
    with pytest.raises(ValueError, match="percentile needs a Facility"):
        solve(Own(example), DEMAND, 6, percentile=0.9)
    with pytest.raises(TypeError, match=r"waits\(lambda_s, beta\)"):
        solve(Own(None), DEMAND, 6)
