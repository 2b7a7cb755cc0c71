import math

import numpy as np
import pytest
from oracles import brute_force, instances
from pytest import approx

from sgpricing import Facility, LinearDemand, mean_waits, solve, solve_fixed_priority
from sgpricing.paper import DEMAND, FACILITY


@pytest.mark.parametrize("beta", [0, 1, math.inf])
def test_against_a_search_over_the_rate(beta):
    cases = [*instances(150, seed=1), (0, 10, 0, 100, 0.2, 5, 1), (0, 10, 0, 100, 0.2, 5, 0)]
    columns = np.array(cases).T
    batch = solve_fixed_priority(
        Facility(*columns[:3]), LinearDemand(*columns[3:6]), columns[6], beta
    )
    for case, revenue in zip(cases, batch.revenue, strict=True):
        facility, demand = Facility(*case[:3]), LinearDemand(*case[3:6])
        contract = solve_fixed_priority(facility, demand, case[6], beta)
        assert contract.revenue == approx(brute_force(*case, betas=[beta]), rel=1e-7)
        assert contract.revenue == approx(revenue)
        assert contract.revenue <= solve(facility, demand, case[6]).revenue * (1 + 1e-12)
        if contract.feasible:
            waits = mean_waits(facility, contract.lambda_s, beta)
            assert waits == approx((contract.W_p, contract.S_s))


def test_no_promise():
    for beta in (0, 1):
        revenue = solve_fixed_priority(FACILITY, DEMAND, math.inf, beta).revenue
        assert revenue == approx(brute_force(8, 10, 0.1, 100, 0.2, 0.1, math.inf, [beta]))
    with pytest.raises(ValueError, match="no optimum"):
        solve_fixed_priority(FACILITY, DEMAND, math.inf, math.inf)


def test_other_orders_are_refused():
    with pytest.raises(ValueError, match=r"beta must be 0, 1 or math\.inf"):
        solve_fixed_priority(FACILITY, DEMAND, 6, 0.5)
