import pickle

import pytest

from sgpricing import CobbDouglasDemand, Facility, solve, solve_fixed_priority, thresholds
from sgpricing.paper import DEMAND, FACILITY

MAKERS = [
    lambda x: Facility(x, 10, 0.1),
    lambda x: CobbDouglasDemand(50, 2, x),
    lambda x: solve(FACILITY, DEMAND, x),
    lambda x: solve(FACILITY, CobbDouglasDemand(50, 2, 0.3), x),
    lambda x: solve_fixed_priority(FACILITY, DEMAND, x, 1),
    lambda x: thresholds(Facility(x, 10, 0.1), DEMAND),
]
VALUES = [0.3, 6, [0.3], [0.3, 6], [0.3, 7], [[0.3, 6]]]  # a promise of 0.3 sells nothing


@pytest.mark.parametrize("make", MAKERS)
def test_equal_exactly_when_made_from_the_same_inputs(make):
    for x in VALUES:
        assert (pickle.loads(pickle.dumps(make(x))) == make(x)) is True
        assert [y for y in VALUES if make(x) == make(y)] == [x]
        assert make(x) != x


@pytest.mark.parametrize("make", MAKERS)
def test_equal_single_cases_are_one_key(make):
    assert len({make(0.3), pickle.loads(pickle.dumps(make(0.3))), make(6)}) == 2
