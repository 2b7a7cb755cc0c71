import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from sgpricing import Facility, LinearDemand, solve
from sgpricing.paper import DEMAND, FACILITY

GOOD = {"lambda_p": 8, "mu": 10, "sigma": 0.1, "a": 100, "b": 0.2, "c": 0.1, "S_p": 6}


def solve_with(**changes):
    values = list((GOOD | changes).values())
    return solve(Facility(*values[:3]), LinearDemand(*values[3:6]), values[6])


@pytest.mark.parametrize("name", GOOD)
@pytest.mark.parametrize(
    "bad", [-1, math.nan, -math.inf, "8", None, True, 1j, pd.NA, pytest.param(10**400, id="huge")]
)
def test_a_bad_value_is_named_with_its_position(name, bad):
    with pytest.raises(ValueError, match=rf"^{name} must be"):
        solve_with(**{name: bad})
    with pytest.raises(ValueError, match=rf"^{name}\[1\] must be"):
        solve_with(**{name: [GOOD[name], bad]})


@pytest.mark.parametrize("name", ["mu", "a", "b", "c"])
@pytest.mark.parametrize("bad", [0, math.inf])
def test_rates_and_coefficients_are_positive_and_finite(name, bad):
    with pytest.raises(ValueError, match=f"^{name} must be a finite number greater than 0"):
        solve_with(**{name: bad})


@pytest.mark.parametrize(
    "bad",
    [
        np.array([6, 7], dtype="timedelta64[h]"),
        np.array(["6", "7"]),
        np.ma.array([6, 7], mask=[True, False]),
        pd.Series([None, 6], dtype="Float64"),
        [[6, 7], [8]],
    ],
)
def test_arrays_that_only_look_numeric(bad):
    with pytest.raises(ValueError, match=r"^S_p\[0\] must be"):
        solve_with(S_p=bad)


@pytest.mark.parametrize("six", [np.float32(6), np.int64(6), np.array(6), Fraction(6), Decimal(6)])
def test_any_kind_of_number_gives_floats(six):
    assert solve_with(S_p=six) == solve_with()
    assert type(solve_with(S_p=six).revenue) is float


def test_overload_explains_the_units():
    with pytest.raises(ValueError, match=r"lambda_p = 8 .* mu = 0\.1.*mu is a rate.*is a time"):
        Facility(8, 0.1, 0.1)
    with pytest.raises(ValueError, match=r"lambda_p\[1, 0\] = 10 must be below mu = 10"):
        Facility([[8], [10]], [10, 11], 0.1)


def test_shapes_that_do_not_fit():
    with pytest.raises(ValueError, match=r"a has shape \(2,\), S_p has shape \(3,\)"):
        solve_with(a=[1, 2], S_p=[1, 2, 3])


def test_swapped_arguments():
    with pytest.raises(TypeError, match="facility must be a Facility"):
        solve(DEMAND, FACILITY, 6)


@pytest.mark.parametrize("wrap", [float, np.atleast_1d])
def test_beyond_floating_point(wrap):
    with pytest.raises(ValueError, match="choose units"):
        solve_with(a=1e300, b=wrap(1e-300))


@pytest.mark.parametrize("scale", [1e-50, 1e50])
def test_rates_are_right_up_to_the_limit_and_refused_beyond_it(scale):
    def revenue(t):
        return (
            solve(Facility(0.8 * t, t, 1 / t), LinearDemand(10 * t, t, t * t), 60 / t).revenue / t
        )

    assert revenue(scale) == pytest.approx(revenue(1), rel=1e-12)
    with pytest.raises(ValueError, match=r"mu must be from 1e-50 to 1e\+50"):
        revenue(scale**1.6)
