import math

import pandas as pd
import pytest
from pytest import approx

from sgpricing import CobbDouglasDemand, LinearDemand

CURVED = CobbDouglasDemand(50, 2, 0.3)
METHODS = [
    getattr(demand, name)
    for demand in (LinearDemand(100, 0.2, 0.1), CURVED)
    for name in ("price", "rate")
]


@pytest.mark.parametrize("method", METHODS)
def test_lists_and_series_are_paired_by_position(method):
    expected = [method(1, 3), method(2, 4)]
    assert method([1, 2], (3, 4)).tolist() == approx(expected)
    assert method(pd.Series([1, 2], [1, 0]), pd.Series([3, 4])).tolist() == approx(expected)


@pytest.mark.parametrize("method", METHODS)
def test_bad_input_is_named_and_the_terms_of_no_sale_give_nan(method):
    with pytest.raises(ValueError, match=r"S_s has shape \(3,\)"):
        method([1, 2], [1, 2, 3])
    with pytest.raises(ValueError, match="S_s must be a number"):
        method(1, "3")
    assert math.isnan(method(0, math.nan))


def test_a_curved_demand_refuses_a_negative_number():
    with pytest.raises(ValueError, match="lambda_s must be 0 or more, got -1"):
        CURVED.price(-1, 1)
    with pytest.raises(ValueError, match=r"S_s\[1\] must be 0 or more"):
        CURVED.rate(1, [1, -1])
