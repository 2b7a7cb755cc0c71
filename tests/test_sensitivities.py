import math

import numpy as np
import pytest

from sgpricing import CobbDouglasDemand, Facility, LinearDemand, sensitivities, solve
from sgpricing.notebook import promises_by_regime

NAMES = ["lambda_p", "mu", "sigma", "a", "b", "c", "S_p"]
DEPOT = Facility(8, 10, 0.1)


def case(numbers):
    return Facility(*numbers[:3]), LinearDemand(*numbers[3:6]), numbers[6]


def test_they_are_the_slopes_of_the_best_revenue_in_every_regime():
    rng, regimes = np.random.default_rng(1), set()
    for _ in range(40):
        mu = 10 ** rng.uniform(-4, 4)
        a = mu * 10 ** rng.uniform(-1, 1)
        facility = [mu * rng.uniform(0.1, 0.9), mu, rng.uniform(0.1, 2) / mu]
        given = [*facility, a, a / 50, a * mu * 10 ** rng.uniform(-3, 0)]
        for S_p in promises_by_regime(*case([*given, 0])[:2]):
            numbers = np.array([*given, S_p])
            best, slopes = solve(*case(numbers)), sensitivities(*case(numbers))
            regimes.add(best.regime)
            assert list(slopes) == NAMES
            for name, value, step in zip(NAMES, numbers, 1e-7 * np.diag(numbers), strict=True):
                up, down = (solve(*case(numbers + each)).revenue for each in (step, -step))
                elasticity = slopes[name] * value / best.revenue
                assert elasticity == pytest.approx((up - down) / 2e-7 / best.revenue, 1e-4, 1e-6)
    assert regimes == {"I-", "I", "I+", "J-", "J"}


def test_where_nothing_is_sold_nothing_changes():
    assert sensitivities(DEPOT, LinearDemand(100, 0.2, 0.1), 0.3) == dict.fromkeys(NAMES, 0)


def test_no_promise_is_like_a_slack_one():
    small = LinearDemand(3, 0.2, 0.1)
    assert sensitivities(DEPOT, small, math.inf) == sensitivities(DEPOT, small, 50)


@pytest.mark.parametrize(
    ("inputs", "advice"),
    [
        ((Facility(8, 5, 0.2, servers=2), LinearDemand(3, 1, 1), 6), "not servers=2"),
        ((DEPOT, LinearDemand(3, 1, 1), [1, 6]), "give S_p as a number"),
        ((DEPOT, CobbDouglasDemand(50, 2, 0.3), 6), "must be a LinearDemand"),
    ],
)
def test_other_models_are_refused(inputs, advice):
    with pytest.raises((ValueError, TypeError), match=advice):
        sensitivities(*inputs)
