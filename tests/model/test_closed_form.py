import dataclasses
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from oracles import brute_force, fifty_digits, instances
from pytest import approx

from sgpricing import Facility, LinearDemand, Regime, mean_waits, solve, thresholds
from sgpricing._batch import MOST_LOOPED
from sgpricing.paper import DEMAND, FACILITY

RESULTS = ["lambda_s", "beta", "price", "S_s", "W_p", "revenue", "shadow_price"]
IMPATIENT = LinearDemand(100, 0.2, 550)


def solved(case):
    return solve(Facility(*case[:3]), LinearDemand(*case[3:6]), case[6])


def test_the_example():
    contract = solve(FACILITY, DEMAND, S_p=6)
    expected = [1.8980514397, 0.2289075207, 477.8391490, 25.34118767, 6, 906.9632846, 4]
    assert [getattr(contract, name) for name in RESULTS] == approx(expected, rel=1e-9)
    assert all(type(getattr(contract, name)) is float for name in RESULTS)
    assert contract.regime == "I"
    assert contract.feasible is True


def test_an_impatient_market():
    bound, slack = solve(FACILITY, IMPATIENT, 2), solve(FACILITY, IMPATIENT, 20)
    assert (bound.regime, slack.regime) == ("J-", "J")
    assert (bound.lambda_s, bound.revenue) == approx((1.44766, 273.56801), abs=1e-5)
    assert (slack.W_p, slack.revenue) == approx((13.28594, 293.34494), abs=1e-5)


def last_bit_effect(case, name):
    """How far the exact answer moves if each input is changed in its last bit."""
    exact = getattr(fifty_digits(*case), name)
    nudged = ([*case[:k], math.nextafter(x, math.inf), *case[k + 1 :]] for k, x in enumerate(case))
    return float(sum(abs(getattr(fifty_digits(*each), name) / exact - 1) for each in nudged))


@pytest.mark.slow
def test_twelve_digits_over_the_documented_range():
    cases = list(instances(1500, seed=1, extreme=True))
    compiled = solved(np.tile(np.array(cases).T, MOST_LOOPED // len(cases) + 1))
    seen, excused = set(), set()
    for k, case in enumerate(cases):
        contract, exact = solved(case), fifty_digits(*case)
        assert contract.regime == exact.regime, case
        seen.add(exact.regime)
        for name in RESULTS[:-1] if contract.feasible else ():
            found, expected = getattr(contract, name), float(getattr(exact, name))
            assert getattr(compiled, name)[k] == found
            if found != approx(expected, rel=1e-12, abs=0):
                assert abs(found / expected - 1) < 2 * last_bit_effect(case, name), (name, case)
                excused.add(k)
    assert seen == set(Regime) - {"no-capacity"}
    assert len(excused) < 0.1 * len(cases)


def test_no_point_of_a_grid_does_better():
    seen = set()
    for case in instances(120, seed=2):
        contract, searched = solved(case), brute_force(*case)
        seen.add(contract.regime)
        assert searched <= contract.revenue * (1 + 1e-9), case
        assert searched == approx(contract.revenue, rel=1e-6), case
    assert seen == set(Regime)


def test_the_contract_delivers_what_it_quotes():
    for case in instances(300, seed=3):
        contract = solved(case)
        if contract.feasible:
            waits = mean_waits(contract.facility, contract.lambda_s, contract.beta)
            assert waits == approx((contract.W_p, contract.S_s), rel=1e-9)
            assert contract.W_p <= contract.S_p
            assert contract.demand.rate(contract.price, contract.S_s) == approx(contract.lambda_s)


def test_shadow_price_is_the_slope_of_revenue():
    for case in instances(150, seed=4):
        step = case[6] * 1e-9
        high, low = (fifty_digits(*case[:6], case[6] + sign * step).revenue for sign in (1, -1))
        slope = float(high - low) / ((case[6] + step) - (case[6] - step))
        assert solved(case).shadow_price == approx(slope, rel=1e-6, abs=1e-30), case


def test_the_ends_of_the_intervals_are_exact():
    for case in instances(300, seed=5, extreme=True):
        facility, demand = Facility(*case[:3]), LinearDemand(*case[3:6])
        ends = thresholds(facility, demand)
        expected = [(ends.S_p_hat, "no-capacity", math.nan)]
        if ends.case == "D3":
            expected += [(ends.I_l, "I", 0), (ends.S_p_fcfs, "I", 1), (ends.I_u, "I+", math.inf)]
            expected += [(math.nextafter(ends.I_l, 0), "I-", 0)]
            assert solve(facility, demand, math.nextafter(ends.I_u, 0)).regime == "I"
        if ends.J_l < math.inf:
            expected += [(ends.J_l, "I+" if ends.case == "D3" else "J-", math.inf)]
            expected += [(math.nextafter(ends.J_l, math.inf), "J", math.inf)]
        for S_p, regime, beta in expected:
            contract = solve(facility, demand, S_p)
            assert contract.regime == regime, case
            np.testing.assert_equal(contract.beta, beta)


def test_thresholds_of_each_case():
    ends = thresholds(FACILITY, DEMAND)
    assert (ends.I_l, ends.S_p_fcfs, ends.I_u) == approx((0.494902572, 9.7088682895, 11.9833743911))
    ends = thresholds(FACILITY, LinearDemand(100, 0.2, [0.1, 550, 2000]))
    assert ends.case.tolist() == ["D3", "D2", "D1"]
    assert ends.lambda_s1 == approx([1.89805144, math.nan, math.nan], nan_ok=True)
    assert ends.lambda_s3 == approx([math.nan, 1.90784, math.nan], nan_ok=True, abs=1e-5)
    assert ends.J_l == approx([math.inf, 13.28594, math.nan], nan_ok=True, abs=1e-5)


def test_the_bounds_on_a_over_c_belong_to_the_lower_case():
    ends = thresholds(FACILITY, DEMAND)
    for a, case, regime in [(ends.ratio_D2, "D1", "no-market"), (ends.ratio_D3, "D2", "J-")]:
        assert thresholds(FACILITY, LinearDemand(a, 1, 1)).case == case
        assert solve(FACILITY, LinearDemand(a, 1, 1), 0.41).regime == regime
    barely = LinearDemand(math.nextafter(ends.ratio_D2, 1), 1, 1)
    assert solve(FACILITY, barely, 0.41).feasible


@pytest.mark.parametrize("sigma", [0, 0.1])
@pytest.mark.parametrize("S_p", [0.001, 0.05, 1, 30, 1e4])
def test_no_primary_customers(sigma, S_p):
    case = (0, 10, sigma, 100, 0.2, 5, S_p)
    assert solved(case).revenue == approx(float(fifty_digits(*case).revenue), rel=1e-12)
    assert solved(case).revenue == approx(brute_force(*case), rel=1e-6)


def test_units_change_nothing_else():
    time, money = 3600.0, 83.0
    factors = [1 / time, 1, money, time, time, money / time, money / time**2]
    for case in instances(200, seed=6):
        lambda_p, mu, sigma, a, b, c, S_p = case
        facility = Facility(lambda_p / time, mu / time, sigma * time)
        demand = LinearDemand(a / time, b / time / money, c / time**2)
        before, after = solved(case), solve(facility, demand, S_p * time)
        assert after.regime == before.regime
        for name, factor in zip(RESULTS, factors, strict=True):
            expected = getattr(before, name) * factor
            assert getattr(after, name) == approx(expected, rel=1e-8, abs=0, nan_ok=True)


def test_no_promise():
    assert solve(FACILITY, IMPATIENT, math.inf).revenue == solve(FACILITY, IMPATIENT, 20).revenue
    assert solve(Facility(0, 10, 0), DEMAND, math.inf).regime == "J"
    assert solve(FACILITY, LinearDemand(1, 1, 100), math.inf).regime == "no-market"
    assert solve(FACILITY, DEMAND, 1e299).revenue == approx(979.875)
    with pytest.raises(ValueError, match=r"S_p\[1\] = inf has no optimum.*979\.875"):
        solve(FACILITY, DEMAND, [6, math.inf])


@pytest.mark.parametrize("lambda_p", [0, 8])
def test_nothing_to_sell_is_an_answer(lambda_p):
    contract = solve(Facility(lambda_p, 10, 0.1), DEMAND, 0)
    assert (contract.lambda_s, contract.revenue, contract.shadow_price) == (0, 0, 0)
    assert np.isnan([contract.beta, contract.price, contract.S_s]).all()
    assert contract.feasible is False


def test_inputs_and_results_are_immutable():
    rates = np.array([7.0, 8.0])
    facility = Facility(rates, 10, 0.1)
    rates[0] = 99
    assert facility.lambda_p[0] == 7
    with pytest.raises(dataclasses.FrozenInstanceError):
        FACILITY.mu = 1
    contract = solve(FACILITY, DEMAND, 6)
    assert pickle.loads(pickle.dumps(contract)) == dataclasses.replace(contract) == contract


def test_a_scalar_solve_needs_only_the_standard_library():
    program = (
        "import sys; before = set(sys.modules);"
        "from sgpricing import Facility, LinearDemand, solve;"
        "print(solve(Facility(8, 10, 0), LinearDemand(100, 0.2, 0.1), 0));"
        "new = {name.split('.')[0] for name in set(sys.modules) - before};"
        "assert new - sys.stdlib_module_names == {'sgpricing'}, new"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
