"""Arrays, whether looped over or compiled, give the very floats of their cases."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from oracles import instances
from pytest import approx

from sgpricing import Facility, LinearDemand, mean_waits, solve, solve_fixed_priority, thresholds
from sgpricing._batch import MOST_LOOPED
from sgpricing.paper import DEMAND, FACILITY

RESULTS = ["lambda_s", "beta", "price", "S_s", "W_p", "revenue", "shadow_price"]
CASES = [*instances(400, seed=7, extreme=True), *instances(400, seed=8)]
LOOPED, COMPILED = 1, 200  # copies of the cases


def inputs(case):
    return Facility(*case[:3]), LinearDemand(*case[3:6]), case[6]


def solved(case):
    return solve(*inputs(case))


def terms(result):
    return [value for name, value in vars(result).items() if name in (*RESULTS, "regime")]


FUNCTIONS = {
    "solve": lambda f, d, S_p: terms(solve(f, d, S_p)),
    "thresholds": lambda f, d, _: list(vars(thresholds(f, d)).values()),
    "waits": lambda f, d, S_p: mean_waits(f, 0.6 * f.spare_rate, S_p * f.mu / 50),
    "primary first": lambda *given: terms(solve_fixed_priority(*given, 0)),
    "FCFS": lambda *given: terms(solve_fixed_priority(*given, 1)),
    "secondary first": lambda *given: terms(solve_fixed_priority(*given, math.inf)),
}


@pytest.mark.parametrize("copies", [LOOPED, COMPILED])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_batch_equals_its_cases(name, copies):
    assert LOOPED * len(CASES) <= MOST_LOOPED < COMPILED * len(CASES)
    batch = FUNCTIONS[name](*inputs(np.tile(np.array(CASES).T, copies)))
    each = zip(*(FUNCTIONS[name](*inputs(case)) for case in CASES), strict=True)
    for array, values in zip(batch, each, strict=True):
        np.testing.assert_array_equal(array, values * copies)


@pytest.mark.parametrize("copies", [LOOPED, COMPILED])
def test_beta_is_exact_at_the_thresholds(copies):
    facility, demand, _ = inputs(np.tile(np.array(CASES).T, copies))
    ends = thresholds(facility, demand)
    patient = ends.case == "D3"
    for end, beta in [(ends.I_l, 0), (ends.S_p_fcfs, 1), (ends.I_u, math.inf)]:
        assert set(solve(facility, demand, np.where(patient, end, 0)).beta[patient]) == {beta}


@pytest.mark.parametrize("size", [3, MOST_LOOPED + 1])
def test_a_case_without_an_answer_is_named(size):
    values = np.ones(size)
    values[2] = math.inf
    with pytest.raises(ValueError, match=r"S_p\[2\] = inf has no optimum"):
        solve(FACILITY, DEMAND, values)
    values[2] = 1e-200
    with pytest.raises(ValueError, match=r"mu\[2\] must be from 1e-50 to 1e\+50, .* got 1e-200"):
        solve(Facility(values / 2, values, 0), DEMAND, 6)
    values[2] = 1e-308
    with pytest.raises(ValueError, match=r"the inputs\[2\] are too large or too small"):
        solve(FACILITY, LinearDemand(100, values, 0.1), 6)


def test_an_array_of_a_thousand_does_not_load_the_compiler():
    program = (
        "import sys; from sgpricing import solve; from sgpricing.paper import DEMAND, FACILITY;"
        "solve(FACILITY, DEMAND, range(1000)); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
@pytest.mark.parametrize("position", range(7))
@pytest.mark.parametrize("S_p", [0, 0.45, 6, 15])
def test_any_input_may_be_an_array(kind, position, S_p):
    case = [8, 10, 0.1, 100, 0.2, 0.1, S_p]
    values = [case[position], case[position] * 1.1]
    batch = solved([*case[:position], kind(values), *case[position + 1 :]])
    for k, value in enumerate(values):
        one = solved([*case[:position], value, *case[position + 1 :]])
        for name in RESULTS:
            assert getattr(batch, name)[k] == approx(getattr(one, name), nan_ok=True)


def test_grids_and_frames():
    grid = solve(FACILITY, LinearDemand(100, 0.2, [[0.1], [550]]), [0.3, 6, 20])
    frame = grid.to_frame()
    assert grid.revenue.shape == (2, 3)
    assert frame.regime.tolist() == ["no-capacity", "I", "I+", "no-capacity", "J-", "J"]
    assert frame.c.tolist() == [0.1] * 3 + [550] * 3
    assert solve(FACILITY, DEMAND, 6).to_frame().revenue.tolist() == [grid.revenue[0, 1]]
    assert solve(FACILITY, DEMAND, []).to_frame().empty


def test_servers_may_be_an_array():
    counts = [1, 2, 5]
    facilities, each = (
        Facility(8, 10, [[0.1], [0]], counts),
        [Facility(8, 10, 0, k) for k in counts],
    )
    batch = solve(facilities, DEMAND, 0.5)
    assert batch.revenue[1].tolist() == [solve(one, DEMAND, 0.5).revenue for one in each]
    assert batch.to_frame().servers.tolist() == counts * 2
    assert batch.approximate.tolist() == [[False] * 3, [False, True, True]]
    assert mean_waits(facilities, 1, 2)[0][1] == approx([mean_waits(one, 1, 2)[0] for one in each])
    assert "6 contracts" in str(batch)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Facility(8, 10, 0.1, [1, 2.5]), r"servers\[1\] must be a whole number"),
        (lambda: Facility(8, 10, 0.1, [1, True]), r"servers\[1\] must be a number"),
        (lambda: Facility(8, 10, 0.1, [0, 1]), r"servers\[0\] must be"),
        (lambda: Facility(8, 3, 0.1, [3, 2]), r"lambda_p\[1\] = 8 must be below servers \* mu = 6"),
        (lambda: Facility([7, 8], 10, 0.1, [1, 2, 3]), r"servers has shape \(3,\)"),
        (lambda: thresholds(Facility(8, 10, 0.1, [1, 2]), DEMAND), "single server"),
    ],
)
def test_unusable_servers(call, message):
    with pytest.raises(ValueError, match=message):
        call()
